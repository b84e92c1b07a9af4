//! Disturbances, sensor errors and the ADC.

use std::collections::BTreeSet;

use crate::fixture::*;

const PUSHED: &str = "x = { range = [-4, 4], bits = 6 }\n[disturbance]\nd = { range = [-1, 2] }";

#[test]
fn disturbances_reach_both_extremes_and_no_further() {
    let found = outcomes(&flow(1.0, PUSHED, "der(x) = d - x"), &[0.0]);
    let gain = 1.0 - (-1.0_f64).exp();
    assert_near(&extremes(&found), &[-gain, 2.0 * gain], 1e-14);
    assert!(found.iter().any(|x| x.abs() < 0.1));
}

#[test]
fn an_uncertain_parameter_reaches_both_extremes() {
    let found = outcomes(&flow(0.5, PUSHED, "der(x) = d*x"), &[1.0]);
    assert_near(&extremes(&found), &[(-0.5_f64).exp(), 1.0_f64.exp()], 1e-8);
}

#[test]
fn some_disturbances_change_within_a_period_and_some_never() {
    let plant = flow(1.0, PUSHED, "der(x) = d/100");
    let (mut turned_back, mut steady) = (0, 0);
    for seed in 0..60 {
        let mut run = plant.start(&[0.0], seed).unwrap();
        let turns = (0..50).filter(|_| {
            let before = run.state()[0];
            run.advance(REST).unwrap();
            run.extent()[0].hi > before.max(run.state()[0]) + 1e-6
        });
        turned_back += usize::from(turns.count() > 0);
        steady += usize::from((run.state()[0] - 1.0).abs() < 1e-12);
    }
    assert_eq!(turned_back, 20);
    assert!(steady >= 5);
}

#[test]
fn a_seed_determines_a_run_whoever_watches() {
    let plant = flow(0.5, PUSHED, "der(x) = d - sin(x) - x");
    let mut watched = plant.start(&[1.0], 4).unwrap();
    let (mut twin, mut other) = (watched.clone(), plant.start(&[1.0], 10).unwrap());
    for _ in 0..20 {
        watched.advance_watching(UP, 5, &mut |_, _| {}).unwrap();
        twin.advance(UP).unwrap();
        other.advance(UP).unwrap();
        assert_eq!(watched.state(), twin.state());
        assert_ne!(watched.state(), other.state());
    }
}

#[test]
fn noise_is_added_after_wrapping_and_the_adc_saturates() {
    let plant =
        flow(1.0, "x = { range = [0, 8], cells = 8, wrap = [0, 8], noise = 2 }", "der(x) = 0");
    let codes = |start: f64| -> BTreeSet<u16> {
        (0..100).map(|seed| plant.start(&[start], seed).unwrap().codes()[0]).collect()
    };
    assert_eq!(plant.start(&[8.5], 0).unwrap().state(), [0.5]);
    assert_eq!(codes(8.5), (0..=2).collect());
    assert_eq!(codes(4.0), (2..=6).collect());
    assert_eq!(codes(-0.5), (5..=7).collect());
}
