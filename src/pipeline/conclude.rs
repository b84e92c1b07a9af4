//! From findings to a verdict, with its reasons and the commands that replay them.

use quantloop_hil::judge::Verdict;
use quantloop_model::Problem;

use super::replay::replay;
use super::{Check, limits};
use crate::Outcome;
use crate::outcome::{Failure, FailureKind, Findings, LimitStatus, Start, Variables};
use crate::summary::{synthesis, target};
use crate::units::count;

pub(super) fn conclude(check: &Check, problem: &Problem, findings: Findings) -> Outcome {
    let design = &check.settings.design;
    // A proof is of the host's build, and speaks for a board only if that answers alike everywhere.
    let carries_over = findings.board.as_ref().is_none_or(|board| board.proof_carries_over);
    let mut outcome = Outcome {
        verdict: findings.host_verdict.min(if carries_over {
            Verdict::Proved
        } else {
            Verdict::Passed
        }),
        scenario: check.scenario.clone(),
        name: problem.name.clone(),
        kind: problem.spec.kind,
        period: problem.period_seconds(),
        variables: Variables::of(problem),
        controller: design.controller.as_ref().map(|path| path.display().to_string()),
        target: design.target().to_string(),
        options: check.settings.flags().join(" "),
        findings,
        limits: Vec::new(),
        baseline: None,
        failures: Vec::new(),
        untested: Vec::new(),
        warnings: Vec::new(),
        cached: false,
        seconds: 0.0,
        out: None,
        files: Vec::new(),
    };
    outcome.warnings = warnings(check, &outcome);
    for failure in host_failures(check, &outcome).into_iter().chain(board_failure(check, &outcome))
    {
        outcome.fail(failure);
    }
    apply_limits(problem, &mut outcome, &design.measured_target());
    apply_baseline(check, &mut outcome);
    if check.strict && !outcome.untested.is_empty() {
        let message =
            format!("under --strict nothing may be untested: {}", outcome.untested.join(", "));
        outcome.fail(Failure::new(FailureKind::Untested, message));
    }
    outcome
}

fn warnings(check: &Check, outcome: &Outcome) -> Vec<String> {
    let findings = &outcome.findings;
    let mut warnings: Vec<_> = findings
        .synthesis
        .iter()
        .flat_map(|it| synthesis::warnings(it, &outcome.variables))
        .collect();
    warnings.extend(target::too_slow(outcome));
    if findings.host_verdict != Verdict::Failed {
        let excused = findings.simulation.failures.iter();
        warnings.extend(
            excused.map(|it| {
                format!("the simulator gave up on {} runs: {}", count(it.runs), it.message)
            }),
        );
    }
    if let Some(start) = &findings.simulation.excursions.example {
        let replay = replay(check, outcome, start, false);
        warnings.push(format!(
            "some runs leave a range or the safe set between samples, as in: {replay}"
        ));
    }
    warnings
}

fn host_failures(check: &Check, outcome: &Outcome) -> Vec<Failure> {
    let Findings { synthesis, breakdown, simulation, host_verdict, misfit, .. } = &outcome.findings;
    let replayed = |kind, message, start: Option<&Start>| Failure {
        replay: start.map(|start| replay(check, outcome, start, false)),
        ..Failure::new(kind, message)
    };
    let mut failures = Vec::from_iter(
        synthesis.as_ref().and_then(|it| synthesis::shortfall(it, &outcome.variables)),
    );
    failures.extend(breakdown.as_ref().map(|at| {
        let message = format!(
            "{} where {} (codes {:?})",
            at.fault,
            outcome.variables.values(&at.state),
            at.codes
        );
        replayed(FailureKind::Controller, message, at.start.as_ref())
    }));
    for run in simulation.failures.iter().filter(|_| *host_verdict == Verdict::Failed) {
        let message = format!(
            "{} of {} runs failed like this one: {}",
            count(run.runs),
            count(simulation.runs),
            run.message
        );
        failures.push(replayed(FailureKind::Run, message, Some(&run.start)));
    }
    failures.extend(misfit.iter().map(|misfit| Failure::new(FailureKind::Board, misfit)));
    failures
}

fn board_failure(check: &Check, outcome: &Outcome) -> Option<Failure> {
    let board =
        outcome.findings.board.as_ref().filter(|board| board.differs || !board.identical)?;
    let message = if board.differs {
        &board.agreement
    } else {
        "the runs on the board are not those on the host"
    };
    Some(Failure {
        help: Some("look for C that depends on the width of int, on undefined behaviour, or on earlier calls".into()),
        replay: board.difference.as_ref().map(|start| replay(check, outcome, start, true)),
        ..Failure::new(FailureKind::Board, message)
    })
}

fn apply_limits(problem: &Problem, outcome: &mut Outcome, target: &str) {
    let limits = limits::apply(problem, outcome, target);
    for limit in &limits {
        match limit.status {
            LimitStatus::Met => {}
            LimitStatus::Exceeded => outcome
                .fail(Failure::new(FailureKind::Limit, format!("the limit {}", limit.message))),
            LimitStatus::Untested => outcome.untested.push(format!("the limit {}", limit.name)),
        }
    }
    outcome.limits = limits;
}

fn apply_baseline(check: &Check, outcome: &mut Outcome) {
    let Some(baseline) = &check.baseline else { return };
    let comparison = baseline.compare(outcome);
    if !check.updating {
        outcome.untested.extend(comparison.untested());
        if comparison.has_regressed() {
            let message =
                format!("worse than the baseline in {}", comparison.regressions().join(", "));
            let help = Some("if that is intended, run again with --update-baseline".into());
            outcome.fail(Failure { help, ..Failure::new(FailureKind::Baseline, message) });
        }
    }
    outcome.baseline = Some(comparison).filter(|it| !check.updating || it.has_entry());
}
