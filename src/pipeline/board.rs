//! The host's runs over again on a board.

use quantloop_hil::campaign::Campaign;
use quantloop_hil::judge::Judgement;
use quantloop_hil::target::{Agreement, BoardTarget, Host, Target};
use quantloop_model::{Progress, Regions};

use super::Settings;
use super::replay::start_at;
use crate::error::Result;
use crate::outcome::{Board, Timing};
use crate::scenario::Scenario;

/// The runs that a board repeats unless their number is stated. A link is slower than the host by
/// a factor of hundreds.
const DEFAULT_RUNS: usize = 40;

pub(super) fn repeat(
    scenario: &Scenario,
    regions: &Regions,
    settings: &Settings,
    judgement: &Judgement,
    (host, board): (&Host, &BoardTarget),
    progress: &dyn Progress,
) -> Result<Board> {
    let (problem, made) = (&scenario.problem, judgement.simulation.runs);
    let stated = settings.runs.or(problem.simulation.runs).is_some();
    let stride = if stated { 1 } else { made.div_ceil(DEFAULT_RUNS).max(1) };
    let starts: Vec<_> = judgement.starts.iter().take(made).step_by(stride).cloned().collect();
    let campaign = Campaign::new(problem, regions, &judgement.campaign)
        .map_err(|it| scenario.blame_campaign(it))?;
    let run_on = |target: &dyn Target| {
        campaign.run_from(target, &starts, progress).map_err(|it| scenario.blame_campaign(it))
    };
    let (expected, found) = (run_on(host)?, run_on(board)?);

    if !board.report().agreement.is_failure() {
        match settings.exhaustive {
            true => board.compare_everywhere(progress)?,
            false => board.time_longest_paths(progress)?,
        }
    }
    let report = board.report();
    Ok(Board {
        name: report.board,
        emulated: report.emulated,
        runs: found.runs,
        identical: found.digest == expected.digest,
        proof_carries_over: report.agreement == Agreement::Everywhere,
        agreement: report.agreement.to_string(),
        differs: report.agreement.is_failure(),
        difference: match &report.agreement {
            Agreement::Differs(difference) => start_at(problem, regions, &difference.state),
            _ => None,
        },
        timing: report.timing.map(|timing| Timing::new(&timing, problem.period_seconds())),
        resends: report.resends,
    })
}
