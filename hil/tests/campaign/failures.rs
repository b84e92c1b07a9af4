//! Every way to fail says which, when and where, and failing costs bounded work.

use std::sync::atomic::Ordering;

use quantloop_hil::campaign::{CampaignError, Cause, EarlyStop, Failure, Start};
use quantloop_hil::target::{Answer, Batching, Fault, Target, TargetError};

use crate::fixture::*;

fn told(failure: Failure) -> (Cause, String) {
    (failure.cause, failure.message)
}

/// Homes, except at x = 1.
fn quirky(quirk: Answer) -> impl Fn(u16) -> Answer {
    move |code| if code == 40 { quirk } else { home(code) }
}

#[test]
fn a_controller_of_the_wrong_sign_leaves_the_range() {
    let wrong = law(|code| home(63 - code));
    let outcome = Case::homing("").run(&wrong);
    assert_eq!((outcome.failed, outcome.failures.len(), outcome.failures[0].count), (100, 1, 100));
    assert_eq!(outcome.failures[0].examples.len(), 3);
    assert_eq!(
        told(Case::homing("").failure_from(&wrong, 2.0)),
        (Cause::LeftRange, "x left its range at t = 2.125 s, where x = 4.125".into())
    );
}

#[test]
fn an_obstacle_is_judged_at_the_samples_and_at_the_start() {
    let case = Case::homing("safe = 'x < 1 or x > 1.2'");
    assert_eq!(
        told(case.failure_from(&law(home), 2.0)),
        (Cause::Unsafe, "the state left the safe set at t = 0.875 s, where x = 1.125".into())
    );
    assert_eq!(case.failure_from(&law(home), 1.1).step, 0);
}

#[test]
fn what_the_controller_does_wrong_names_the_codes() {
    for (answer, cause, what) in [
        (Answer::Outside, Cause::OutsideRegion, "ctrlRegion was false"),
        (Answer::Fault(Fault::Hang), Cause::ControllerFault, "the controller did not return"),
        (Answer::Fault(Fault::Overrun), Cause::ControllerFault, "ctrlLaw wrote past the end of u"),
    ] {
        assert_eq!(
            told(Case::homing("").failure_from(&law(quirky(answer)), 2.0)),
            (cause, format!("{what} at t = 1 s, where x = 1 (codes [40])"))
        );
    }
}

#[test]
fn a_plant_without_a_successor_names_the_state() {
    let case = Case::new(LINE, "[plant]\nequations = 'der(x) = u and x >= 1.05'", HOMING);
    let message = "the plant's equations have no solution at x = 1.05, \
                   after the sample at t = 0.875 s, where x = 1.125";
    assert_eq!(told(case.failure_from(&law(home), 2.0)), (Cause::NoSuccessor, message.into()));
}

#[test]
fn a_plant_too_fast_to_integrate_is_not_blamed_on_its_equations() {
    let angle = "x = { range = [-4, 4], bits = 6, wrap = [-4, 4] }";
    let case = Case::new(angle, "[plant]\nequations = 'der(x) = 1e7*(2 + sin(x))'", HOMING);
    assert_eq!(case.failure_from(&law(home), 2.0).cause, Cause::NotIntegrable);
}

#[test]
fn the_horizon_is_the_last_sample_that_counts() {
    let case = Case::homing("[simulation]\nhorizon = 1.5");
    assert!(case.run_one(&law(home), 1.75).passed());
    assert_eq!(
        told(case.failure_from(&law(home), 1.875)),
        (Cause::NeverReached, "the goal had not been reached at t = 1.5 s, where x = 0.375".into())
    );
}

#[test]
fn a_controller_that_never_arrives_ends_the_campaign_early() {
    let mut case = Case::homing("");
    case.options.runs = Some(2000);
    let (idle, idle_board) = (law(|_| REST), law(|_| REST).in_lockstep());
    let outcome = case.run(&idle);
    assert_eq!((outcome.stopped_early, outcome.planned_runs), (Some(EarlyStop::Failures), 2000));
    assert_eq!(outcome.failed, 40);
    assert_eq!(case.run(&idle_board), outcome);
    assert!(idle_board.answers.load(Ordering::Relaxed) < 12_000_000);
}

#[test]
fn one_hang_or_a_few_crashes_end_the_campaign() {
    for (fault, failures) in [(Fault::Hang, 1), (Fault::Crash { signal: 11 }, 8)] {
        let outcome = Case::homing("").run(&law(quirky(Answer::Fault(fault))));
        assert_eq!((outcome.failed, outcome.stopped_early), (failures, Some(EarlyStop::Failures)));
        let board = law(quirky(Answer::Fault(fault))).in_lockstep();
        assert_eq!(Case::homing("").run(&board), outcome);
    }
}

#[test]
fn cheap_failures_are_all_counted_unless_one_is_enough() {
    let (mut case, holed) = (Case::homing(""), law(quirky(Answer::Outside)));
    let outcome = case.run(&holed);
    let beyond = outcome.per_run.iter().filter(|run| run.start.state[0] >= 1.0).count();
    assert_eq!((outcome.runs, outcome.failed, outcome.stopped_early), (100, beyond, None));
    case.options.stop_at_first_failure = true;
    let first = case.run(&holed);
    assert_eq!((first.failed, first.first_failure()), (1, outcome.first_failure()));
}

struct Unplugged;

impl Target for Unplugged {
    fn query(&self, _: &[u16], _: &mut Vec<Answer>) -> Result<(), TargetError> {
        Err(TargetError::ToolFailed { tool: "the link".into(), output: "unplugged".into() })
    }

    fn batching(&self) -> Batching {
        Batching::Lockstep
    }
}

#[test]
fn a_broken_target_or_a_bad_start_is_an_error_and_no_failure() {
    let case = Case::homing("");
    assert!(matches!(case.campaign().run(&Unplugged, &()), Err(CampaignError::Target(_))));
    let refusal = case.campaign().replay(&law(home), &Start { state: vec![5.0], seed: 0 });
    assert_eq!(refusal.unwrap_err().to_string(), "x = 5.0 is outside its range, -4 to 4");
}
