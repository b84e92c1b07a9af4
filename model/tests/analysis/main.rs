//! What the model crate derives from a problem: modes, regions and enclosures.

mod flows;
mod jumps;
mod modes;
mod regions;
mod runs;

use quantloop_model::{Action, Blocked, Cell, Problem, Step, Stepper, scenario};

fn problem(text: &str) -> Problem {
    scenario::parse(text, &[]).unwrap_or_else(|error| panic!("{error}"))
}

/// One real state `x` in 16 cells of width 0.5, one boolean input `u`, and whatever `rest` adds.
fn scalar(rest: &str) -> Problem {
    problem(&format!(
        "period = 0.5\n[state]\nx = {{ range = [-4, 4], bits = 4 }}\n[input]\nu = {{ type = 'bool' }}\n\
         [spec]\ninitial = 'true'\ngoal = 'abs(x) <= 1'\n{rest}"
    ))
}

/// The step of every cell of the truth under one action.
fn steps(problem: &Problem, action: u32) -> Vec<Result<Step, Blocked>> {
    let stepper = Stepper::new(problem, &problem.truth).unwrap();
    let mut found = vec![None; problem.grid.cell_count()];
    for tile in stepper.tiles() {
        stepper.sweep(
            tile,
            Action(action),
            |_| true,
            |cell: Cell, step| {
                assert!(
                    found[cell.index()].replace(step.cloned()).is_none(),
                    "{cell:?} was visited twice"
                );
            },
        );
    }
    found.into_iter().map(Option::unwrap).collect()
}

/// The ends of the hull of a step's next values on one axis.
fn next(step: &Result<Step, Blocked>, axis: usize) -> (f64, f64) {
    let pieces = step.as_ref().unwrap().pieces().iter();
    let hull = pieces.map(|piece| piece.next[axis]).reduce(|a, b| a.hull(b)).unwrap();
    (hull.lo, hull.hi)
}

#[track_caller]
fn assert_encloses((lo, hi): (f64, f64), (exact_lo, exact_hi): (f64, f64), slack: f64) {
    assert!(
        lo <= exact_lo + 1e-14 && exact_hi - 1e-14 <= hi,
        "[{lo}, {hi}] misses [{exact_lo}, {exact_hi}]"
    );
    assert!(
        exact_lo - lo <= slack && hi - exact_hi <= slack,
        "[{lo}, {hi}] is loose on [{exact_lo}, {exact_hi}]"
    );
}

fn blocked(steps: &[Result<Step, Blocked>], why: Blocked) -> Vec<usize> {
    (0..steps.len()).filter(|&cell| steps[cell].as_ref().err() == Some(&why)).collect()
}
