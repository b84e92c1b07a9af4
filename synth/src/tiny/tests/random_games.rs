//! Seeded random games of every kind, in one to three dimensions, against the naive checker.

use quantloop_model::{Action, Cell, CellBox, CellSet, CodeRange, Problem, SpecKind, scenario};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::naive::Loop;
use super::options;
use crate::abstraction::{Abstraction, Motion, Recorder, Source};
use crate::game::{Explicit, Game, solve};
use crate::tiny::{Optimal, search};
use crate::{Algorithm, ControlLaw, LawOptions, SynthError, TinyOptions};

/// Each action has a drift of its own, which chance disturbs and blurs in each cell.
struct Drifts {
    problem: Problem,
    tiles: [CellBox; 1],
    seed: u64,
}

impl Drifts {
    fn new(rng: &mut impl Rng) -> Self {
        let axes = rng.random_range(1..=3);
        let (mut states, mut equations) = (String::new(), Vec::new());
        for axis in 0..axes {
            let cells = rng.random_range(1..=[40, 11, 5][axes - 1]);
            states += &format!("x{axis} = {{ range = [0, 1], cells = {cells} }}\n");
            equations.push(format!("x{axis}' = x{axis}"));
        }
        let [u, v] = [3, 3].map(|most| Vec::from_iter(0..rng.random_range(1..=most)));
        let text = format!(
            "period = 1\n[state]\n{states}[input]\nu.values = {u:?}\nv.values = {v:?}\n\
             [model]\nequations = {equations:?}\n[spec]\ninitial = 'x0 <= 1'\ngoal = 'x0 <= 1'"
        );
        let problem = scenario::parse(&text, &[]).unwrap();
        Self { tiles: [problem.grid.whole()], problem, seed: rng.random() }
    }
}

impl Source for Drifts {
    fn tiles(&self) -> &[CellBox] {
        &self.tiles
    }

    fn record(&self, _: &[CodeRange], action: Action, wanted: &CellSet, recorder: &mut Recorder) {
        let (grid, mut rng) = (&self.problem.grid, ChaCha8Rng::seed_from_u64(self.seed));
        rng.set_stream(action.0.into());
        let drifts: Vec<i32> = grid.axes().iter().map(|_| rng.random_range(-1..=1)).collect();
        for cell in wanted.iter().filter(|cell| !(cell.0 + 5 * action.0).is_multiple_of(23)) {
            let (mut motion, mut sides) = (Motion::default(), CellBox::new());
            for (axis, code) in grid.codes(cell).into_iter().enumerate() {
                let drift =
                    if rng.random_bool(0.8) { drifts[axis] } else { rng.random_range(-2..=2) };
                let ends = [drift, drift + i32::from(rng.random_bool(0.3))];
                let last = grid.axes()[axis].codes().last.into();
                let [first, last] = ends.map(|by| (i32::from(code) + by).clamp(0, last) as u16);
                sides.push(CodeRange { first, last });
                motion.rising |= u32::from(drift >= 0 && rng.random_bool(0.5)) << axis;
                motion.falling |= u32::from(drift < 0 && rng.random_bool(0.5)) << axis;
            }
            recorder.step(cell, [&sides[..]].into_iter(), motion, motion != Motion::default());
        }
    }
}

/// How often the games exercised what they are meant to.
#[derive(Debug, Default)]
struct Tally {
    shrunk: usize,
    slower: usize,
    smaller_region: usize,
    with_cycles: usize,
    wider_box: usize,
}

fn check(
    problem: &Problem,
    game: &Game,
    meets_goal: &CellSet,
    tiny: TinyOptions,
    tally: &mut Tally,
) {
    let solution = solve(game, &Explicit::new(game.abstraction, &()), Algorithm::Optimal).unwrap();
    let law = ControlLaw::new(problem, &solution.controller, &LawOptions::default()).unwrap();
    let start = Optimal { meets_goal, game, solution: &solution, law: &law };
    let found = search::<SynthError>(problem, &start, &options(tiny), None, &()).unwrap();
    let [before, after] = [&law, &found.law].map(|law| Loop { game, law });

    let has_cycles = after.assert_wins();
    assert!(!has_cycles || solution.progress_cells > 0);
    let initial = game.initial.intersection(&solution.domain);
    assert!(initial.iter().all(|cell| found.law.in_region(cell)));
    let [least, steps] =
        [&before, &after].map(|it| f64::from(it.total_steps(&initial, &solution.target)));
    assert!(steps <= tiny.slack * least + 1e-9);
    assert!(found.report.slack_used.is_none_or(|used| (used - steps / least).abs() < 1e-9));
    let is_wider = !after.ripples_within(&before, &initial, meets_goal);
    assert!(!(is_wider && tiny.protect_ripple));

    tally.shrunk += usize::from(found.law.nodes().law < law.nodes().law);
    tally.slower += usize::from(steps > least);
    tally.smaller_region += usize::from(after.region().len() < before.region().len());
    tally.with_cycles += usize::from(has_cycles);
    tally.wider_box += usize::from(is_wider);
}

fn play(kind: SpecKind, goal_share: f64) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..400 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let drifts = Drifts::new(&mut rng);
        let (problem, initial_share) = (&drifts.problem, rng.random_range(0.02..1.0));
        let tiny = TinyOptions {
            slack: [1.0, 1.2, 2.0, 50.0][rng.random_range(0..4)],
            effort: [0.0, 0.05, 1.0, 1.0][rng.random_range(0..4)],
            protect_ripple: rng.random_bool(0.7),
        };
        let mut some =
            |share| CellSet::from_fn(problem.grid.cell_count(), |_: Cell| rng.random_bool(share));
        let (safe, initial) = (some(0.97), some(initial_share));
        let goal = if kind == SpecKind::Safety {
            safe.clone()
        } else {
            some(goal_share).intersection(&safe)
        };
        let meets_goal = goal.union(&some(0.02));
        let abstraction = Abstraction::new(problem, &safe, &drifts, &());
        let game = Game { abstraction: &abstraction, kind, initial: &initial, goal };
        check(problem, &game, &meets_goal, tiny, &mut tally);
    }
    assert!(tally.shrunk > 40 && tally.smaller_region > 40, "{tally:?}");
    tally
}

#[test]
fn reach_is_won_within_the_slack_and_the_box() {
    let tally = play(SpecKind::Reach, 0.08);
    assert!(tally.slower > 20 && tally.with_cycles > 3 && tally.wider_box > 3, "{tally:?}");
}

#[test]
fn reach_once_is_won_within_the_slack() {
    let tally = play(SpecKind::ReachOnce, 0.08);
    assert!(tally.slower > 20 && tally.with_cycles > 3, "{tally:?}");
}

#[test]
fn reach_stay_is_won_within_the_slack_and_the_box() {
    let tally = play(SpecKind::ReachStay, 0.5);
    assert!(tally.slower > 20 && tally.with_cycles > 3, "{tally:?}");
}

#[test]
fn safety_is_won_within_the_box() {
    assert_eq!(play(SpecKind::Safety, 1.0).slower, 0);
}
