//! Many checks in one table.

use std::path::PathBuf;

use quantloop_hil::judge::Verdict;

use super::table;
use crate::Outcome;
use crate::error::Result;
use crate::outcome::label;
use crate::units::{bound, count, time};

/// A scenario of a suite, and how its check ended.
pub(crate) type Checked = (PathBuf, Result<Outcome>);

/// `target` names the footprint to show.
pub(crate) fn overview(results: &[Checked], target: &str) -> String {
    let head = ["Scenario", "Verdict", "Runs passed", "Set-up", "Guaranteed", "Flash", "Notes"]
        .map(String::from);
    let rows = results.iter().map(|(path, result)| {
        let cells =
            result.as_ref().map_or_else(|_| vec!["error".into()], |outcome| cells(outcome, target));
        [vec![path.display().to_string()], cells].concat()
    });
    let verdicts = || results.iter().map(|(_, result)| result.as_ref().ok().map(Outcome::verdict));
    let tally = |wanted| verdicts().filter(|&verdict| verdict == wanted).count();
    format!(
        "{}\n{}: {} proved, {} passed, {} failed, {} could not be checked.\n",
        table([head.to_vec()].into_iter().chain(rows)),
        label(verdict(results)).to_uppercase(),
        tally(Some(Verdict::Proved)),
        tally(Some(Verdict::Passed)),
        tally(Some(Verdict::Failed)),
        tally(None)
    )
}

/// The worst verdict. A scenario that could not be checked counts as failed.
pub(crate) fn verdict(results: &[Checked]) -> Verdict {
    let verdicts =
        results.iter().map(|(_, result)| result.as_ref().map_or(Verdict::Failed, Outcome::verdict));
    verdicts.min().unwrap_or(Verdict::Failed)
}

fn cells(outcome: &Outcome, target: &str) -> Vec<String> {
    let simulation = &outcome.findings.simulation;
    let mut notes: Vec<_> = outcome.failures.iter().map(|failure| label(failure.kind)).collect();
    let too_slow = outcome.timing().is_some_and(|timing| timing.within_period == Some(false));
    let remarks = [
        (!outcome.untested.is_empty(), "untested"),
        (too_slow, "TOO SLOW"),
        (outcome.cached, "cached"),
    ];
    notes.extend(remarks.into_iter().filter(|it| it.0).map(|it| it.1.into()));
    notes.dedup();
    let figures = [
        simulation.setup_time.max.map(time),
        outcome.guarantee().and_then(|it| it.setup_time).map(|seconds| time(bound(seconds, true))),
        outcome.findings.footprint.get(target).map(|it| format!("{} B", count(it.flash_bytes))),
    ];
    let runs =
        format!("{} of {}", count(simulation.runs - simulation.failed), count(simulation.runs));
    let figures = figures.map(|figure| figure.unwrap_or("-".into()));
    [label(outcome.verdict), runs].into_iter().chain(figures).chain([notes.join(", ")]).collect()
}
