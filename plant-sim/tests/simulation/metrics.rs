//! Set-up time, settling time, ripple and what happens between samples.

use std::f64::consts::TAU;

use quantloop_plant_sim::{Meter, Plant};

use crate::fixture::*;

fn measure(plant: &Plant, start: &[f64], window: u64, in_goal: &[u8]) -> Meter {
    let (mut run, mut meter) = (plant.start(start, 0).unwrap(), Meter::new(window));
    for &inside in in_goal {
        meter.record(&run, inside == 1);
        run.advance(UP).unwrap();
    }
    meter
}

#[test]
fn set_up_is_the_first_sample_inside_and_settling_follows_the_last_outside() {
    let plant = flow(0.25, X, "der(x) = u");
    let times = |in_goal: &[u8]| {
        let meter = measure(&plant, &[0.0], 2, in_goal);
        (meter.setup(), meter.settling(), meter.has_stayed(), meter.ripple())
    };
    assert_eq!(times(&[0, 0, 0]), (None, None, false, None));
    assert_eq!(times(&[1, 1]), (Some(0), Some(0), false, None));
    assert_eq!(times(&[0, 1, 1, 0]), (Some(1), None, false, Some(vec![0.5])));
    assert_eq!(times(&[0, 1, 0, 1, 1]), (Some(1), Some(3), false, Some(vec![0.5])));
    assert_eq!(times(&[0, 1, 0, 1, 1, 1]), (Some(1), Some(3), true, Some(vec![0.5])));
}

#[test]
fn ripple_counts_what_the_samples_miss() {
    // Every sample finds the oscillator where it began.
    for equations in ["der(x) = y\nder(y) = -x", "der(x) = y\nder(y) = -min(x, 9)"] {
        let meter = measure(&flow(TAU, XY, equations), &[0.6, 0.8], 3, &[1; 4]);
        assert_near(&meter.ripple().unwrap(), &[2.0, 2.0], 1e-6);
    }
}

#[test]
fn ripple_unwraps_angles() {
    let angle = "x = { range = [-4, 4], bits = 6, wrap = [-3, 3] }";
    let wraps_itself = "x <= 2 -> x' = x + 1\nx > 2 -> x' = x - 5";
    for plant in
        [flow(1.0, angle, "der(x) = 1"), jumps(angle, "x' = x + 1"), jumps(angle, wraps_itself)]
    {
        assert_near(&measure(&plant, &[2.5], 2, &[1; 3]).ripple().unwrap(), &[2.0], 1e-12);
        assert_near(&measure(&plant, &[2.5], 20, &[1; 21]).ripple().unwrap(), &[20.0], 1e-12);
    }
}

#[test]
fn an_excursion_between_samples_is_no_violation() {
    let plant = flow(4.0, XY, "der(x) = y\nder(y) = -1");
    let (high, low) = (after(&plant, &[3.0, 2.0], REST, 1), after(&plant, &[1.0, 2.0], REST, 1));
    assert_eq!((high.outside_range(), high.strayed_from_range()), (None, true));
    assert_eq!((low.outside_range(), low.strayed_from_range()), (None, false));
    assert_eq!(after(&plant, &[3.0, 2.5], REST, 1).outside_range(), Some(0));
}

#[test]
fn a_watcher_sees_equal_parts_of_the_period() {
    let plant = flow(2.0, X, "der(x) = -x^2");
    let (mut run, mut seen) = (plant.start(&[1.0], 0).unwrap(), Vec::new());
    run.advance_watching(REST, 4, &mut |phase, state| seen.extend([phase, state[0]])).unwrap();
    assert_near(&seen, &[0.25, 1.0 / 1.5, 0.5, 0.5, 0.75, 0.4], 1e-5);
}
