//! What the proof and the simulation say of the closed loop.

use quantloop_model::SpecKind;

use super::{Row, under};
use crate::Outcome;
use crate::outcome::{Simulation, Times, Values, Variables};
use crate::units::{bound, count, counted, percent, quantity, time};

pub(super) fn rows(outcome: &Outcome) -> Vec<Row> {
    let (simulation, guarantee) = (&outcome.findings.simulation, outcome.guarantee());
    let is_safety = outcome.kind == SpecKind::Safety;
    let evidence = |proved: bool, runs: usize| {
        let status = if proved { "proved" } else { "not proved" };
        format!("{status}; seen in {} of {} simulated runs", count(runs), count(simulation.runs))
    };
    let mut rows = Vec::new();
    let reaches = evidence(guarantee.is_some(), simulation.reached);
    match is_safety {
        true => rows.push(("Stays safe", format!("{reaches}, for {}", time(simulation.horizon)))),
        false => rows.push(("Reaches", reaches)),
    }
    rows.extend(simulation.stopped_early.as_ref().map(|why| {
        ("", format!("{} runs were planned, but {why}", count(simulation.planned_runs)))
    }));
    if let Some(stayed) = simulation.stayed.filter(|_| !is_safety) {
        let stays = evidence(guarantee.is_some_and(|it| it.stays == Some(true)), stayed);
        rows.push(("Stays", format!("{stays}, for {}", time(simulation.ripple_window))));
    }
    rows.extend(under("Unproved", unproved(outcome)));
    if !is_safety {
        rows.push((
            "Set-up time",
            times(guarantee.and_then(|it| it.setup_time), simulation.setup_time, "none"),
        ));
    }
    if matches!(outcome.kind, SpecKind::Reach | SpecKind::ReachStay) {
        rows.push((
            "Settling time",
            times(
                guarantee.and_then(|it| it.settling_time),
                simulation.settling_time,
                "not settled",
            ),
        ));
    }
    if let Some(guarantee) = guarantee.filter(|it| !it.after_setup.is_empty()) {
        let when = match outcome.kind {
            SpecKind::Safety => "at every sample",
            SpecKind::ReachOnce => "at set-up",
            _ => "at every sample from set-up on",
        };
        rows.push((
            "Guaranteed box",
            format!("{}, {when}", outcome.variables.bounds(&guarantee.after_setup)),
        ));
    }
    rows.extend(ripple(
        &simulation.ripple,
        simulation.ripple_window,
        outcome.kind,
        &outcome.variables,
    ));
    rows.push(("Between samples", excursions(simulation)));
    rows
}

pub(crate) fn ripple(
    swings: &Values,
    window: f64,
    kind: SpecKind,
    variables: &Variables,
) -> Option<Row> {
    let list = variables.list(swings, ", ", |it, &swing| {
        format!("{} {}", it.name, quantity(swing, it.unit.as_deref()))
    });
    let window = match kind {
        SpecKind::Safety => format!("the last {}", time(window)),
        _ => format!("the {} after set-up", time(window)),
    };
    (!swings.is_empty()).then(|| ("Ripple", format!("{list}, peak to peak over {window}")))
}

fn unproved(outcome: &Outcome) -> Vec<String> {
    let mut lines =
        Vec::from_iter(outcome.findings.no_proof.as_ref().map(|why| format!("everything: {why}")));
    if let Some(proof) = outcome.findings.proof.as_ref().filter(|it| it.guarantee.is_none()) {
        let share = percent(proof.unproved_cells, proof.initial_cells);
        let aimed = match proof.aimed_runs {
            0 => String::new(),
            runs => format!(", at which {} more runs were aimed", count(runs)),
        };
        lines.push(format!("{share} of the initial cells{aimed}"));
        lines.extend(proof.doubts.iter().map(|it| {
            format!(
                "{}: {}, as at {}",
                it.message,
                counted(it.cells, "cell"),
                outcome.variables.values(&it.example)
            )
        }));
    }
    lines
}

fn times(guaranteed: Option<f64>, simulated: Times, absent: &str) -> String {
    let simulated = match simulated.mean.zip(simulated.max) {
        Some((mean, max)) => format!("simulated {} at most, {} on average", time(max), time(mean)),
        None => format!("{absent} in the simulated runs"),
    };
    match guaranteed {
        Some(seconds) => format!("guaranteed {}; {simulated}", time(bound(seconds, true))),
        None => simulated,
    }
}

fn excursions(simulation: &Simulation) -> String {
    match (simulation.excursions.range, simulation.excursions.safe) {
        (0, 0) => "no run strayed from the ranges or the safe set".into(),
        (range, safe) => format!(
            "{} strayed from a range, and {} from the safe set",
            counted(range, "run"),
            count(safe)
        ),
    }
}
