//! Budgets that can be met, and budgets that cannot.

use quantloop_model::{Limits, Problem, Regions};

use super::{optimal, small_pendulum};
use crate::{
    BudgetReport, Form, Limit, Measurement, Options, Statistics, Stop, SynthError, TargetKind,
    synthesise_to_budget,
};

fn limits(flash_bytes: Option<u64>, setup_time: Option<f64>, ripple: &[(usize, f64)]) -> Limits {
    let mut limits = Limits::default();
    (limits.flash_bytes, limits.setup_time, limits.ripple) =
        (flash_bytes, setup_time, ripple.into());
    limits
}

/// Stands in for a simulation: the smaller the controller, the slower.
fn simulate(measurement: &mut Measurement) {
    measurement.setup_time = Some(1000.0 / measurement.flash_bytes as f64);
    measurement.ripple = vec![0.1, 0.3];
}

fn meet(problem: &Problem, limits: &Limits) -> (Statistics, BudgetReport) {
    let (regions, mut sources) = (Regions::new(problem).unwrap(), Vec::new());
    let measure = |c: &crate::CFiles, measurement: &mut Measurement| {
        simulate(measurement);
        sources.push((c.source.clone(), measurement.clone()));
        Ok::<_, SynthError>(())
    };
    let synthesis =
        synthesise_to_budget(problem, &regions, &Options::default(), limits, measure, &()).unwrap();
    let report = synthesis.statistics.tiny.clone().unwrap().budget.unwrap();
    assert_eq!(report.candidates, sources.len());
    assert!(sources.contains(&(synthesis.c.source, report.measured.clone())));
    (synthesis.statistics, report)
}

#[test]
fn spare_bytes_are_spent_on_speed() {
    let problem = small_pendulum();
    let steps = [400, 600, 32_000].map(|bytes| {
        let (statistics, report) = meet(&problem, &limits(Some(bytes), None, &[(1, 0.3)]));
        assert!(report.missed.is_empty() && report.measured.flash_bytes <= bytes, "{report:?}");
        assert!(bytes < 32_000 || report.candidates == 1);
        let tiny = statistics.tiny.unwrap();
        assert_eq!(tiny.stopped_by, Stop::Budget);
        tiny.slack_used.unwrap()
    });
    assert!(steps[0] > steps[1] && steps[2] == 1.0, "{steps:?}");
}

#[test]
fn without_a_limit_on_flash_the_smallest_that_is_fast_enough_is_taken() {
    let problem = small_pendulum();
    let largest = optimal(&problem).law.flash_bytes(Form::Auto, TargetKind::Host).unwrap() as u64;
    let (_, report) = meet(&problem, &limits(None, Some(2.5), &[]));
    assert!(report.missed.is_empty());
    assert!((400..largest.min(550)).contains(&report.measured.flash_bytes), "{report:?}");
}

#[test]
fn too_little_flash_gives_the_smallest_and_says_so() {
    let (_, report) = meet(&small_pendulum(), &limits(Some(50), Some(100.0), &[]));
    let [miss] = &report.missed[..] else { panic!("{report:?}") };
    assert_eq!((&miss.limit, miss.allowed), (&Limit::FlashBytes, 50.0));
    assert_eq!(serde_json::to_value(miss).unwrap()["limit"], "flash_bytes");
    assert!(miss.measured == miss.best && miss.measured < 400.0, "{miss:?}");
}

#[test]
fn a_ripple_that_none_meets_is_named_and_the_other_limits_are_kept() {
    let (_, report) = meet(&small_pendulum(), &limits(Some(500), None, &[(0, 0.2), (1, 0.2)]));
    let [miss] = &report.missed[..] else { panic!("{report:?}") };
    let expected = serde_json::json!({
        "limit": "ripple", "variable": "x2", "allowed": 0.2, "measured": 0.3, "best": 0.3,
    });
    assert_eq!(serde_json::to_value(miss).unwrap(), expected);
}

#[test]
fn limits_that_exclude_each_other_could_each_be_met() {
    let (_, report) = meet(&small_pendulum(), &limits(Some(400), Some(2.0), &[]));
    let [miss] = &report.missed[..] else { panic!("{report:?}") };
    assert!(miss.best <= miss.allowed && miss.allowed < miss.measured, "{miss:?}");
}

#[test]
fn a_failure_to_measure_is_passed_on() {
    let problem = small_pendulum();
    let (regions, limits) = (Regions::new(&problem).unwrap(), limits(Some(500), None, &[]));
    let measure = |_: &_, _: &mut _| Err::<(), Box<dyn std::error::Error>>("no compiler".into());
    let outcome =
        synthesise_to_budget(&problem, &regions, &Options::default(), &limits, measure, &());
    assert_eq!(outcome.unwrap_err().to_string(), "no compiler");
}
