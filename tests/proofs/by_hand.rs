//! Loops small enough to work out on paper.

use quantloop_hil::campaign::Cause;
use quantloop_hil::judge::{Judgement, Verdict};
use quantloop_hil::proof::{Guarantee, Obstacle};

use crate::{Case, controller};

/// `x` in [0, 8], in cells of width 1; `u[0] = 1` moves it up and `u[0] = 0` down.
fn line(state: &str, dynamics: &str, spec: &str) -> Case {
    Case::new(
        &format!(
            "period = 2\n[state]\nx = {{ range = [0, 8], cells = 8 {state} }}\n[input]\nu = {{ values = [-1, 1] }}\n\
             {dynamics}\n[spec]\n{spec}"
        ),
        &[],
    )
}

const CRAWL: &str = "[plant]\nequations = 'der(x) = 0.15*u'";

fn guarantee(judgement: Judgement) -> Guarantee {
    assert_eq!(judgement.verdict, Verdict::Proved, "{:?}", judgement.proof);
    judgement.proof.unwrap().guarantee.unwrap()
}

fn obstacles(judgement: &Judgement) -> Vec<Obstacle> {
    judgement.proof.as_ref().unwrap().doubts.iter().map(|doubt| doubt.obstacle).collect()
}

#[test]
fn the_set_up_time_counts_the_samples_within_each_cell() {
    let case = line("", CRAWL, "initial = '0 <= x < 1'\ngoal = '3 <= x < 5'");
    let guarantee = guarantee(case.judge(&controller("true", "x[0] < 4")));
    // Three cells, each with up to four samples 0.3 apart.
    assert_eq!((guarantee.setup_time, guarantee.settling_time), (Some(24.0), Some(24.0)));
    assert_eq!((guarantee.stays, guarantee.after_setup), (Some(true), vec![[3.0, 5.0]]));
}

#[test]
fn reaching_is_not_staying() {
    let law = controller("true", "x[0] < 4");
    let spec = |kind| format!("kind = '{kind}'\ninitial = 'x < 1'\ngoal = '4 <= x < 5'");
    let guarantee = guarantee(line("", CRAWL, &spec("reach")).judge(&law));
    assert_eq!((guarantee.stays, guarantee.settling_time), (Some(false), None));
    let staying = line("", CRAWL, &spec("reach-stay")).judge(&law);
    assert_eq!(
        (staying.verdict, obstacles(&staying)),
        (Verdict::Failed, vec![Obstacle::LeavesGoal])
    );
}

#[test]
fn only_reach_once_may_pass_through_the_goal_and_go() {
    let law = controller("x[0] < 6", "1");
    let spec = |kind| format!("kind = '{kind}'\ninitial = 'x < 1'\ngoal = '4 <= x < 5'");
    assert_eq!(line("", CRAWL, &spec("reach-once")).judge(&law).verdict, Verdict::Proved);
    let again = line("", CRAWL, &spec("reach")).judge(&law);
    assert_eq!(
        (again.verdict, obstacles(&again)),
        (Verdict::Failed, vec![Obstacle::OutsideRegion])
    );
}

#[test]
fn an_unsafe_cell_on_the_way_is_found() {
    let case = line("", CRAWL, "kind = 'safety'\ninitial = 'x < 1'\nsafe = 'x <= 5'");
    assert_eq!(guarantee(case.judge(&controller("true", "x[0] < 4"))).after_setup, [[0.0, 5.0]]);
    let too_far = case.judge(&controller("true", "x[0] < 5"));
    assert_eq!((too_far.verdict, obstacles(&too_far)), (Verdict::Failed, vec![Obstacle::Unsafe]));
}

#[test]
fn cells_that_noise_links_both_ways_are_still_left() {
    let case = line(
        ", noise = 0.2",
        CRAWL,
        "kind = 'reach-once'\ninitial = '1 <= x <= 2'\ngoal = 'x >= 5.6'",
    );
    let judgement = case.judge(&controller("true", "1"));
    let (simulated, proved) =
        (judgement.simulation.setup_time.unwrap().max, guarantee(judgement).setup_time.unwrap());
    assert!(simulated == 32.0 && (32.0..=60.0).contains(&proved), "{simulated} {proved}");
}

#[test]
fn going_round_and_round_is_no_progress() {
    let jump = "[model]\nequations = \"x' = x + 2*u\"";
    let case = line(", wrap = [0, 8]", jump, "initial = '0.4 <= x <= 0.6'\ngoal = '1 <= x < 2'");
    let judgement = case.judge(&controller("true", "1"));
    assert_eq!(judgement.simulation.first_failure().unwrap().cause, Cause::NeverReached);
    assert_eq!(obstacles(&judgement), [Obstacle::AvoidsGoal]);
}

#[test]
fn splitting_proves_a_goal_that_no_cell_fits_in() {
    let mut case = line(
        "",
        "[plant]\nequations = 'der(x) = (4.3 - x)/4'",
        "initial = 'true'\ngoal = 'abs(x - 4.3) <= 0.2'",
    );
    let law = controller("true", "0");
    let split = case.judge(&law);
    assert!(split.proof.as_ref().unwrap().split_parts > 0);
    assert_eq!(guarantee(split).stays, Some(true));
    case.options.split_parts = 0;
    let whole = case.judge(&law);
    assert_eq!((whole.verdict, whole.proof.unwrap().unproved_share), (Verdict::Passed, 1.0));
}

#[test]
fn an_unstable_point_that_no_run_hits_is_not_proved() {
    let repelling = "[plant]\nequations = 'der(x) = (x - 4 - 1/pi)/9'";
    let case = line(
        "",
        repelling,
        "kind = 'reach-once'\ninitial = '2 <= x <= 5.9'\ngoal = 'x < 2 or x >= 6'",
    );
    let judgement = case.judge(&controller("true", "0"));
    assert_eq!(
        (judgement.verdict, obstacles(&judgement)),
        (Verdict::Passed, vec![Obstacle::AvoidsGoal])
    );
    assert_eq!(judgement.proof.unwrap().unproved_share, 0.25);
}

#[test]
fn a_controller_with_memory_only_passes() {
    let case = line("", CRAWL, "initial = 'x < 1'\ngoal = '3 <= x < 5'");
    let law = format!("unsigned bias;\n{}", controller("true", "x[0] + bias < 4"));
    let judgement = case.judge(&law);
    assert!(
        judgement.verdict == Verdict::Passed
            && judgement.proof.is_none()
            && judgement.impurity.is_some()
    );
}
