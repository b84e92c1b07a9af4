//! What each kind of spec asks of a run, and what is measured.

use quantloop_hil::campaign::{Cause, Outcome};
use quantloop_hil::target::Answer;

use crate::fixture::*;

fn ripple(outcome: &Outcome) -> Vec<(&str, f64)> {
    outcome.ripple.0.iter().map(|(name, swing)| (name.as_str(), *swing)).collect()
}

/// An angle that turns by one cell a period, past a goal.
fn rotor(more: &str) -> Case {
    let angle = "x = { range = [-4, 4], bits = 6, wrap = [-4, 4] }";
    Case::new(angle, CART, &format!("{HOMING}\n{more}"))
}

#[test]
fn reach_measures_set_up_settling_and_ripple() {
    let outcome = Case::homing("").run(&law(home));
    assert!(outcome.passed());
    assert_eq!((outcome.runs, outcome.reached, outcome.stayed), (100, 100, Some(100)));
    // The worst start is the corner at -3, and the widest swing is from 0.25 down to -0.125.
    assert_eq!(outcome.setup_time.unwrap().max, 2.75);
    assert_eq!(outcome.settling_time, outcome.setup_time);
    assert_eq!((ripple(&outcome), outcome.ripple_window), (vec![("x", 0.375)], 2.5));
    for run in &outcome.per_run {
        let periods = ((run.start.state[0].abs() - 0.25) * 8.0).ceil().max(0.0);
        assert_eq!((run.setup_time, run.steps), (Some(periods / 8.0), periods as u64 + 20));
    }
}

#[test]
fn reach_lets_a_run_leave_the_goal_if_it_returns() {
    let outcome = rotor("").run(&law(|_| UP));
    assert!(outcome.passed());
    assert_eq!((outcome.reached, outcome.stayed, outcome.settling_time), (100, Some(0), None));
    assert!(outcome.per_run.iter().all(|run| run.settling_time.is_none()));
    assert!((ripple(&outcome)[0].1 - 2.5).abs() < 1e-12);
}

#[test]
fn reach_fails_a_run_that_does_not_return() {
    let passing_through = law(|code| if code < 40 { UP } else { REST });
    let case = Case::homing("[simulation]\nhorizon = 10");
    let failure = case.failure_from(&passing_through, -1.0);
    assert_eq!((failure.cause, failure.time), (Cause::NotReachedAgain, 1.25 + 10.0));
    assert_eq!(case.run_one(&passing_through, -1.0).reached, 1);
}

#[test]
fn reach_once_asks_nothing_in_the_goal() {
    let undefined_at_home =
        law(|code| if (30..34).contains(&code) { Answer::Outside } else { home(code) });
    let outcome = Case::homing("kind = 'reach-once'").run(&undefined_at_home);
    assert!(outcome.passed());
    assert_eq!((outcome.reached, outcome.stayed, ripple(&outcome)), (100, None, vec![]));
    assert_eq!(Case::homing("").run(&undefined_at_home).failed, 100);
}

#[test]
fn reach_stay_fails_a_run_that_only_passes_through() {
    let outcome = rotor("kind = 'reach-stay'\n[simulation]\nhorizon = 30").run(&law(|_| UP));
    assert_eq!((outcome.reached, outcome.stayed, outcome.failed), (100, Some(0), 100));
    assert_eq!(outcome.failures[0].cause, Cause::NotSettled);
    assert_eq!(Case::homing("kind = 'reach-stay'").run(&law(home)).stayed, Some(100));
}

#[test]
fn settling_follows_the_last_overshoot() {
    // x runs through 2, 0, -1, 0.25 and then halves.
    let system = "[model]\nequations = '''\nx > 1 -> x' = 0\nx = 0 -> x' = -1\nx < 0 -> x' = 0.25\n\
                  0 < x <= 1 -> x' = x/2\n'''";
    for kind in ["reach", "reach-stay"] {
        let case = Case::new(LINE, system, &format!("{HOMING}\nkind = '{kind}'"));
        let run = case.run_one(&law(|_| REST), 2.0).per_run.remove(0);
        assert_eq!(
            (run.setup_time, run.settling_time, run.stayed),
            (Some(0.125), Some(0.375), true)
        );
    }
}

#[test]
fn safety_survives_the_horizon_and_measures_the_last_window() {
    let spec =
        "kind = 'safety'\ninitial = '-3 <= x <= 2'\nsafe = 'x <= 3'\n[simulation]\nhorizon = 8";
    let case = Case::new(LINE, CART, spec);
    let outcome = case.run(&law(home));
    assert!(outcome.passed());
    assert_eq!((outcome.reached, outcome.setup_time, outcome.steps), (100, None, 6400));
    assert!((ripple(&outcome)[0].1 - 0.125).abs() < 1e-12);
    let outcome = case.run(&law(|_| UP));
    assert_eq!((outcome.reached, outcome.failures[0].cause), (0, Cause::Unsafe));
}

#[test]
fn a_grown_goal_counts_from_its_cells() {
    let spec =
        |cells| format!("initial = 'x = 1.1'\ngoal = 'abs(x) <= 0.01'\ngoal_cells = '{cells}'");
    let reached = |cells| {
        let mut case = Case::new(LINE, CART, &spec(cells));
        case.options.horizon = Some(10.0);
        case.run(&law(home)).reached
    };
    assert_eq!((reached("touching"), reached("inside")), (100, 0));
}

#[test]
fn excursions_between_samples_are_counted_and_do_not_fail() {
    let case = Case::homing("safe = 'x <= 1.02 or x >= 1.1'");
    let outcome = case.run_one(&law(home), 2.0);
    assert!(outcome.passed());
    assert_eq!((outcome.excursions.safe, outcome.excursions.range), (1, 0));
    assert_eq!(outcome.excursions.example.unwrap().state, [2.0]);
    assert_eq!(case.run_one(&law(home), 1.0).excursions.safe, 0);
}

#[test]
fn the_default_horizon_covers_what_a_proof_guarantees() {
    let mut case = Case::new(LINE, "[plant]\nequations = 'der(x) = u/10000'", HOMING);
    assert_eq!(case.failure_from(&law(home), 1.0).cause, Cause::NeverReached);
    case.options.guaranteed_steps = Some(60_001);
    assert!(case.run_one(&law(home), 1.0).passed());
}
