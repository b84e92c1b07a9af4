//! The search on real plants, through the public interface.

use std::sync::Mutex;

use quantloop_model::{Progress, Regions};

use super::naive::Loop;
use super::{optimal, options, run, shipped, small_pendulum};
use crate::abstraction::Abstraction;
use crate::game::Game;
use crate::{Engine, Form, Stop, SynthError, TargetKind, TinyOptions, synthesise};

#[test]
fn the_quick_rows_take_a_twentieth_of_the_papers_small_controllers() {
    // With the size in KB, and the mean steps, of the paper's.
    let rows = [("paper/buck-1", "b=9", 30, 517.67), ("paper/pendulum", "b=8", 31, 58.0)];
    for (name, bits, kilobytes, mean_steps) in rows {
        let problem = shipped(name, &[bits]);
        let (tiny, optimal) = (run(&problem, &options(TinyOptions::default())), optimal(&problem));
        for target in [TargetKind::Host, TargetKind::CortexM] {
            assert!(tiny.law.flash_bytes(Form::Auto, target).unwrap() <= kilobytes * 1024 / 20);
        }
        let (ours, theirs) = (&tiny.statistics, &optimal.statistics);
        assert!(10 * ours.law_nodes < theirs.law_nodes, "{ours:?}");
        assert_eq!(ours.initial_controllable, theirs.initial_controllable);
        assert!(ours.mean_steps.unwrap() <= f64::min(mean_steps, 2.0 * theirs.mean_steps.unwrap()));

        let regions = Regions::new(&problem).unwrap();
        let (abstraction, _) =
            Abstraction::with_engine(&problem, regions.safe(), Engine::Auto, &()).unwrap();
        let game = &Game::new(&problem, &regions, &abstraction);
        let [tiny, optimal] = [&tiny.law, &optimal.law].map(|law| Loop { game, law });
        assert!(tiny.ripples_within(&optimal, regions.initial(), regions.meets_goal()));
    }
}

#[test]
fn more_slack_buys_fewer_nodes() {
    let problem = small_pendulum();
    let least = optimal(&problem).statistics.mean_steps.unwrap();
    let nodes = [1.0, 1.1, 3.0].map(|slack| {
        let statistics =
            run(&problem, &options(TinyOptions { slack, ..Default::default() })).statistics;
        assert!(statistics.tiny.unwrap().slack_used.unwrap() <= slack);
        assert!(slack == 1.0 || statistics.mean_steps.unwrap() <= slack * least);
        statistics.nodes
    });
    assert!(nodes[0] > nodes[1] && nodes[1] > nodes[2], "{nodes:?}");
}

#[test]
fn no_effort_leaves_the_optimal_law() {
    let problem = small_pendulum();
    let tiny = run(&problem, &options(TinyOptions { effort: 0.0, ..Default::default() }));
    let optimal = optimal(&problem);
    assert!(problem.grid.cells().all(|cell| tiny.law.action(cell) == optimal.law.action(cell)));
    assert!(tiny.statistics.region_nodes <= optimal.statistics.region_nodes);
    assert_eq!(tiny.statistics.tiny.unwrap().stopped_by, Stop::Effort);
}

#[test]
fn threads_have_no_say() {
    let problem = small_pendulum();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let synthesis = pool.install(|| run(&problem, &options(TinyOptions::default())));
        (synthesis.c, synthesis.statistics)
    });
    assert_eq!(one, three);
}

#[test]
fn progress_is_reported_within_each_stages_total() {
    #[derive(Default)]
    struct Stages(Mutex<Vec<(String, u64, u64)>>);
    impl Progress for Stages {
        fn begin(&self, stage: &str, total: u64) {
            self.0.lock().unwrap().push((stage.to_owned(), 0, total));
        }
        fn advance(&self, units: u64) {
            self.0.lock().unwrap().last_mut().unwrap().1 += units;
        }
    }
    let (problem, stages) = (small_pendulum(), Stages::default());
    let options = options(TinyOptions { effort: 0.1, ..Default::default() });
    synthesise(&problem, &Regions::new(&problem).unwrap(), &options, &stages).unwrap();
    let stages = stages.0.into_inner().unwrap();
    assert!(stages.iter().all(|(_, done, total)| done <= total));
    assert!(stages.iter().any(|(name, done, total)| name == "tiny law" && done == total));
}

#[test]
fn options_out_of_range_are_named() {
    let problem = small_pendulum();
    let regions = Regions::new(&problem).unwrap();
    let cases = [
        (0.9, 1.0, "slack"),
        (f64::NAN, 1.0, "slack"),
        (2.0, -1.0, "effort"),
        (2.0, f64::INFINITY, "effort"),
    ];
    for (slack, effort, expected) in cases {
        let options = options(TinyOptions { slack, effort, ..Default::default() });
        let error = synthesise(&problem, &regions, &options, &()).unwrap_err();
        assert!(matches!(error, SynthError::TinyOption { name, .. } if name == expected));
    }
}
