//! A run depends on its start and its controller alone.

use std::sync::atomic::Ordering;

use quantloop_hil::campaign::Start;
use quantloop_hil::target::Answer;
use quantloop_model::scenario;

use crate::fixture::*;

/// A nonlinear plant with noise, whose disturbance can beat the controller.
fn stormy() -> Case {
    let states = "x = { range = [-4, 4], bits = 6, noise = 0.1 }";
    let system = "[disturbance]\nd = { range = [-0.5, 0.5] }\n\
                  [plant]\nequations = 'der(x) = u + d + 0.7*sin(x/2)'";
    let mut case = Case::new(states, system, HOMING);
    (case.options.runs, case.options.horizon) = (Some(300), Some(40.0));
    case
}

#[test]
fn threads_and_batching_change_nothing() {
    let case = stormy();
    let board = law(home).in_lockstep();
    let expected = case.run(&board);
    assert!(0 < expected.failed && expected.failed < expected.runs);
    for threads in [1, 2, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| case.run(&law(home))), expected);
    }
    // A board gets one batch for each sample of the longest run.
    let longest = expected.per_run.iter().map(|run| run.steps).max().unwrap();
    assert_eq!(board.queries.load(Ordering::Relaxed) as u64, longest);
    assert_eq!(board.answers.load(Ordering::Relaxed) as u64, expected.steps);
}

#[test]
fn the_digest_shows_another_seed_or_one_other_action() {
    let mut case = stormy();
    let digest = case.run(&law(home)).digest;
    let hesitant = law(|code| if code == 32 { REST } else { home(code) });
    assert_ne!(case.run(&hesitant).digest, digest);
    case.options.seed = Some(1);
    assert_ne!(case.run(&law(home)).digest, digest);
}

#[test]
fn every_run_replays_from_its_printed_start() {
    let (case, target) = (stormy(), law(home));
    let (campaign, outcome) = (case.campaign(), case.run(&target));
    let reread = |start: &Start| {
        let text = start.assignments(&case.problem);
        let x = scenario::constant(text.strip_prefix("x=").unwrap(), &case.problem).unwrap();
        campaign.replay(&target, &Start { state: vec![x], seed: start.seed }).unwrap()
    };
    for run in &outcome.per_run {
        let trajectory = reread(&run.start);
        assert_eq!((&trajectory.record, trajectory.samples.len() as u64), (run, run.steps + 1));
    }
    for failure in outcome.failures.iter().flat_map(|group| &group.examples) {
        assert_eq!(reread(&failure.start).failure.as_ref(), Some(failure));
    }
}

#[test]
fn a_trajectory_has_samples_actions_and_what_lies_between() {
    let case = Case::homing("kind = 'reach-once'");
    let trajectory =
        case.campaign().replay(&law(home), &Start { state: vec![0.5], seed: 0 }).unwrap();
    let rows: Vec<_> = (trajectory.samples.iter())
        .map(|at| (at.time, at.state[0], at.codes[0], at.action.map(Answer::Act), at.in_goal))
        .collect();
    let expected = [
        (0.0, 0.5, 36, Some(DOWN), false),
        (0.125, 0.375, 35, Some(DOWN), false),
        (0.25, 0.25, 34, None, true),
    ];
    assert_eq!(rows, expected);
    let between: Vec<_> =
        trajectory.samples[1].between.iter().map(|p| (p.time, p.state[0])).collect();
    let line: Vec<_> = (9..16).map(|k| f64::from(k) / 64.0).map(|t| (t, 0.5 - t)).collect();
    assert_eq!(between, line);
}
