//! Commands that repeat a failure.

use quantloop_model::{Problem, Regions, SpecKind};
use quantloop_plant_sim::Plant;
use quantloop_synth::Algorithm;

use super::Check;
use super::design::flag;
use crate::Outcome;
use crate::outcome::{Start, Variables};
use crate::text::shell_path;

/// Sensor noise may move a state into another cell, under this seed or that.
const SEEDS_TRIED: u64 = 10_000;

/// The command that repeats a run to the bit.
pub(super) fn replay(check: &Check, outcome: &Outcome, start: &Start, on_target: bool) -> String {
    let design = &check.settings.design;
    let from =
        outcome.variables.list(&start.from, ",", |it, value| format!("{}={value:?}", it.name));
    let mut words = vec!["quantloop simulate".into(), shell_path(&check.scenario)];
    words.extend([flag("from", from), flag("seed", start.seed)]);
    words.extend(design.flags());
    // A proof lengthens the default horizon, and `simulate` makes none.
    if check.settings.run.horizon.is_some() || outcome.guarantee().is_some() {
        words.push(flag("horizon", outcome.findings.simulation.horizon));
    }
    // Under a budget, the target decides which law `tiny` chooses.
    if on_target || design.algorithm == Some(Algorithm::Tiny) {
        words.extend(design.target_flags());
    }
    words.join(" ")
}

/// A run whose first question to the controller is `codes`. There is none if the cell lies beyond
/// an angle's wrap, or if a run would end there at once.
pub(super) fn start_at(problem: &Problem, regions: &Regions, codes: &[u16]) -> Option<Start> {
    let middle: Vec<_> =
        problem.grid.bounds(problem.grid.cell(codes)).iter().map(|it| it.mid()).collect();
    if !regions.is_safe(&middle)
        || (problem.spec.kind == SpecKind::ReachOnce && regions.is_goal(&middle))
    {
        return None;
    }
    let plant = Plant::new(problem).ok()?;
    let seed = (0..SEEDS_TRIED)
        .find(|&seed| plant.start(&middle, seed).is_ok_and(|run| run.codes() == codes))?;
    Some(Start { from: Variables::of(problem).name(middle), seed })
}
