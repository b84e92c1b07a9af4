//! Simulated steps lie within the rigorous enclosures. The two share the modes and nothing else.

use quantloop_model::{Action, Cell, CellSet, Interval, Problem, Step, Stepper};
use quantloop_plant_sim::Plant;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fixture::*;

/// What the simulator may be off by in one period, as a share of a range.
const SIMULATION_ERROR: f64 = 2e-8;
const POINTS_IN_A_BOX: usize = 12;

struct Comparison<'a> {
    problem: &'a Problem,
    label: &'a str,
    plant: Plant,
    rng: &'a mut ChaCha8Rng,
    compared: usize,
}

impl Comparison<'_> {
    /// Simulates from corners and inner points of a box for which `step` is claimed.
    fn check(&mut self, from: &[Interval], action: Action, step: &Step) {
        let axes = self.problem.grid.axes();
        for _ in 0..POINTS_IN_A_BOX {
            let inner = self.rng.random_bool(0.3);
            let mut pick = |bounds: &Interval| {
                let share =
                    if inner { self.rng.random() } else { f64::from(self.rng.random::<bool>()) };
                bounds.lo + (bounds.hi - bounds.lo) * share
            };
            let start: Vec<f64> = from.iter().map(&mut pick).collect();
            if axes.iter().zip(&start).any(|(axis, &x)| axis.wrap(x) != x) {
                continue;
            }
            let seed = self.rng.random::<u32>().into();
            let case =
                || format!("{}\nfrom {start:?} in {from:?}, {action:?}, seed {seed}", self.label);
            let mut run = self.plant.start(&start, seed).unwrap();
            run.advance(action).unwrap_or_else(|stuck| panic!("{}\n{stuck}", case()));
            let enclosed = step.pieces().iter().any(|piece| {
                run.state().iter().enumerate().all(|(i, &next)| {
                    let slack = SIMULATION_ERROR * axes[i].range().width();
                    let near = Interval::point(next).widen(slack);
                    let codes = axes[i].codes_meeting(near);
                    piece.next[i].widen(slack).contains(next)
                        && piece.change[i].widen(slack).contains(next - start[i])
                        && piece.cells[i].first <= codes.last
                        && codes.first <= piece.cells[i].last
                })
            });
            assert!(enclosed, "{}\nreached {:?}, outside {step:?}", case(), run.state());
            self.compared += 1;
        }
    }
}

/// Compares `sweep` on some cells, and `step` on parts of them. Returns the number of steps compared.
fn compare(problem: &Problem, label: &str, cells: &[Cell], rng: &mut ChaCha8Rng) -> usize {
    let stepper = Stepper::new(problem, &problem.truth).unwrap();
    let plant = Plant::new(problem).unwrap();
    let mut comparison = Comparison { problem, label, plant, rng, compared: 0 };
    let mut wanted = CellSet::new(problem.grid.cell_count());
    cells.iter().for_each(|&cell| _ = wanted.insert(cell));
    for action in problem.actions() {
        for tile in stepper.tiles() {
            let visit = |cell, step: Result<&Step, _>| {
                if let Ok(step) = step {
                    comparison.check(&stepper.states_of(cell), action, step);
                }
            };
            stepper.sweep(tile, action, |cell| wanted.contains(cell), visit);
        }
        for &cell in cells {
            let share = *[1.0, 0.1, 1e-4].choose(comparison.rng).unwrap();
            let part = |x: &Interval| {
                let lo = x.lo + (x.hi - x.lo) * (1.0 - share) * comparison.rng.random::<f64>();
                Interval::new(lo, lo + (x.hi - x.lo) * share)
            };
            let from: Vec<Interval> = stepper.states_of(cell).iter().map(part).collect();
            if let Ok(step) = stepper.step(&from, action) {
                comparison.check(&from, action, &step);
            }
        }
    }
    comparison.compared
}

/// Random cells, half of them with a code near `edge` on the first axis.
fn some_cells(problem: &Problem, count: usize, edge: f64, rng: &mut ChaCha8Rng) -> Vec<Cell> {
    let grid = &problem.grid;
    let cell = |turn: usize| {
        let mut codes = grid.codes(Cell(rng.random_range(0..grid.cell_count() as u32)));
        if turn.is_multiple_of(2) {
            let code =
                grid.axes()[0].quantise(edge).saturating_add_signed(rng.random_range(-3..=3));
            codes[0] = code.min(grid.axes()[0].codes().last);
        }
        grid.cell(&codes)
    };
    (0..count).map(cell).collect()
}

/// A random expression over `leaves` that is defined everywhere.
fn expression(depth: u32, leaves: &[&str], rng: &mut ChaCha8Rng) -> String {
    const SHAPES: [&str; 18] = [
        "(A + B)",
        "(A - B)",
        "(A + B)",
        "A*B",
        "A/(2 + (B)^2)",
        "sin(2*A)",
        "cos(A)",
        "tan(sin(A))",
        "atan(A)",
        "exp(-(A)^2)",
        "log(1.5 + cos(A))",
        "sqrt(1 + (A)^2)",
        "tanh(3*A)",
        "abs(A)",
        "min(A, B)",
        "max(A, B)",
        "(A/3)^3",
        "(2 + sin(A))^0.7",
    ];
    if depth == 0 {
        return format!("({:.2}*{})", rng.random_range(-1.0..1.0), leaves.choose(rng).unwrap());
    }
    let [a, b] = [(); 2].map(|()| expression(rng.random_range(0..depth), leaves, rng));
    SHAPES.choose(rng).unwrap().replace('A', &a).replace('B', &b)
}

/// Compares many plants whose equations `write` makes from a source of random expressions.
fn compare_random_plants(
    seed: u64,
    disturbed: bool,
    write: impl Fn(&mut dyn FnMut() -> String) -> String,
) {
    const PLANTS: usize = 60;
    const CELLS: usize = 16;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let disturbances = "[disturbance]\nd = { range = [-0.2, 0.3] }\ne = { range = [0.9, 1.1] }";
    let variables = format!("{XY}\n{}", if disturbed { disturbances } else { "" });
    let leaves = &["x", "y", "x", "y", "u", "d", "e*x"][..if disturbed { 7 } else { 5 }];
    let mut compared = 0;
    for _ in 0..PLANTS {
        let equations = write(&mut || expression(3, leaves, &mut rng));
        let period = *[0.01, 0.1, 0.5].choose(&mut rng).unwrap();
        let problem = continuous(period, &variables, &equations);
        let cells = some_cells(&problem, CELLS, 0.0, &mut rng);
        compared += compare(&problem, &format!("period {period}\n{equations}"), &cells, &mut rng);
    }
    let possible = PLANTS * CELLS * 3 * 2 * POINTS_IN_A_BOX;
    assert!(compared > possible / 2, "only {compared} of {possible} steps had an enclosure");
}

fn smooth(term: &mut dyn FnMut() -> String) -> String {
    format!("der(x) = {} + {}\nder(y) = {} + {} + u", term(), term(), term(), term())
}

/// The field jumps across a border, which it may cross, leave or slide along.
fn discontinuous(term: &mut dyn FnMut() -> String) -> String {
    let border = format!("x + 0.1*sin({})", term());
    format!(
        "{border} > 0 -> der(x) = {} - 0.5 and der(y) = {}\n\
         {border} <= 0 -> der(x) = {} + u and der(y) = {}",
        term(),
        term(),
        term(),
        term()
    )
}

#[test]
fn random_smooth_plants() {
    compare_random_plants(1, false, smooth);
}

#[test]
fn random_smooth_plants_with_disturbances() {
    compare_random_plants(2, true, smooth);
}

#[test]
fn random_discontinuous_plants() {
    compare_random_plants(3, false, discontinuous);
}

#[test]
fn random_discontinuous_plants_with_disturbances() {
    compare_random_plants(4, true, discontinuous);
}

#[test]
fn shipped_plants_where_diodes_switch_and_angles_wrap() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for (name, edge, count) in [
        ("paper/buck-1", 0.0, 600),
        ("paper/buck-2", 0.0, 400),
        ("buck-robust", 0.0, 200),
        ("pendulum", 3.1, 200),
        ("dcdc", 1.2, 100),
        ("hotend", 250.0, 100),
        ("vehicle", 5.0, 10),
    ] {
        let problem = shipped(name);
        let cells = some_cells(&problem, count, edge, &mut rng);
        let compared = compare(&problem, name, &cells, &mut rng);
        let possible = count * problem.action_count() * 2 * POINTS_IN_A_BOX;
        assert!(compared > possible / 3, "{name}: {compared} of {possible} steps had an enclosure");
    }
}

#[test]
fn the_envelope_of_the_papers_pendulum() {
    let (mut problem, mut rng) = (shipped("paper/pendulum"), ChaCha8Rng::seed_from_u64(6));
    problem.truth = problem.model.take().unwrap();
    let cells = some_cells(&problem, 200, 3.1, &mut rng);
    assert!(compare(&problem, "the discrete-time model", &cells, &mut rng) > 5000);
}
