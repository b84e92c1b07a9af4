//! Modes that change within a period.

use std::f64::consts::{FRAC_PI_2, LN_2};

use quantloop_model::Action;
use quantloop_plant_sim::Plant;

use crate::fixture::*;

#[test]
fn a_switch_between_affine_modes_is_located() {
    let plant = flow(1.0, X, "x >= 1 -> der(x) = -x\nx < 1 -> der(x) = -3");
    let (mut run, mut seen) = (plant.start(&[2.0], 0).unwrap(), Vec::new());
    run.advance_watching(REST, 1, &mut |phase, state| seen.extend([phase, state[0]])).unwrap();
    assert_near(&seen, &[LN_2, 1.0], 1e-9);
    assert_near(run.state(), &[1.0 - 3.0 * (1.0 - LN_2)], 1e-9);
}

#[test]
fn a_switch_between_nonlinear_modes_is_located() {
    // x = 2 / (1 + 2 t) until t = 1/2, and then 1 / sqrt(1 + 8 (t - 1/2)).
    let plant = flow(1.5, X, "x^3 >= 1 -> der(x) = -x^2\nx^3 < 1 -> der(x) = -4*x^3");
    assert_near(after(&plant, &[2.0], REST, 1).state(), &[1.0 / 3.0], 1e-8);
}

#[test]
fn a_mode_that_is_entered_and_left_within_one_step_is_not_missed() {
    // The ball is above 0.4999 for 2 sqrt(0.0002) seconds.
    let states = format!("{XY}\nz = {{ range = [0, 1], bits = 4 }}");
    let equations = "der(x) = y\nder(y) = -1\nx > 0.4999 -> der(z) = 1\nx <= 0.4999 -> der(z) = 0";
    let plant = flow(1.7, &states, equations);
    let above = after(&plant, &[0.0, 1.0, 0.0], REST, 1).state()[2];
    assert_near(&[above], &[2.0 * 0.0002_f64.sqrt()], 1e-7);

    let strip = "der(x) = 1\n1 <= x <= 1.001 -> der(y) = 1000\nx < 1 or x > 1.001 -> der(y) = 0";
    assert_near(after(&flow(3.0, XY, strip), &[0.0, 0.0], REST, 1).state(), &[3.0, 1.0], 1e-6);
}

#[test]
fn opposed_fields_slide_as_filippov_prescribes() {
    // From t = 1 the weights are 3/4 and 1/4, so y grows at 3/4 - 2/4.
    let equations = "x > 0 -> der(x) = -1 and der(y) = 1\nx <= 0 -> der(x) = 3 and der(y) = -2";
    let plant = flow(0.7, XY, equations);
    let run = after(&plant, &[1.0, 0.0], REST, 10);
    assert_near(run.state(), &[0.0, 1.0 + 6.0 / 4.0], 1e-8);
    assert!(run.effort() < 500, "{} steps", run.effort());
}

#[test]
fn a_slide_follows_a_curved_border() {
    let equations = "x^2 + y^2 > 1 -> der(x) = -y - x and der(y) = x - y\n\
                     x^2 + y^2 <= 1 -> der(x) = x - y and der(y) = x + y";
    let plant = flow(0.5, XY, equations);
    assert_near(
        after(&plant, &[2.0, 0.0], REST, 12).state(),
        &[6.0_f64.cos(), 6.0_f64.sin()],
        1e-6,
    );
}

#[test]
fn a_slide_ends_when_one_field_lets_go() {
    // Dry friction holds x until the force y = t passes 1.
    let equations = "der(y) = 1\nx > 0 -> der(x) = y - 1\nx <= 0 -> der(x) = y + 1";
    let plant = flow(0.3, XY, equations);
    assert_near(after(&plant, &[0.0, 0.0], REST, 3).state(), &[0.0, 0.9], 1e-9);
    assert_near(after(&plant, &[0.0, 0.0], REST, 10).state(), &[2.0, 3.0], 1e-8);
}

#[test]
fn a_mass_with_dry_friction_stops_where_theory_says() {
    // Each half swing loses twice the friction: 3.25, -2.25, 1.25, -0.25.
    let friction = format!("{XY}\n[aux]\nf = {{ range = [-0.5, 0.5] }}");
    let equations = "der(x) = y\nder(y) = -x - f\ny > 0 -> f = 0.5\ny < 0 -> f = -0.5";
    let plant = flow(FRAC_PI_2 / 3.1, &friction, equations);
    assert_near(after(&plant, &[3.25, 0.0], REST, 40).state(), &[-0.25, 0.0], 1e-7);
}

#[test]
fn endless_switching_ends_near_its_limit() {
    // The twisting controller switches infinitely often before it comes to rest at the origin.
    let signs = format!("{XY}\n[aux]\na = {{ range = [-1, 1] }}\nb = {{ range = [-1, 1] }}");
    let equations = "der(x) = y\nder(y) = -2*a - b\n\
                     x > 0 -> a = 1\nx <= 0 -> a = -1\ny > 0 -> b = 1\ny <= 0 -> b = -1";
    let plant = flow(0.5, &signs, equations);
    let run = after(&plant, &[1.0, 0.0], REST, 30);
    assert_near(run.state(), &[0.0, 0.0], 2.0 * 3.0 * 0.5 / 1024.0);
    assert!(run.effort() < 60_000, "{} steps", run.effort());
}

#[test]
fn a_wall_holds_the_state_and_lets_it_go() {
    let equations = "(x > 0 and der(x) = u - 0.5) or (x = 0 and der(x) = max(u - 0.5, 0))";
    let plant = flow(0.3, "x = { range = [0, 2], bits = 6 }", equations);
    let mut run = after(&plant, &[0.4], REST, 50);
    assert_eq!(run.state(), [0.0]);
    run.advance(UP).unwrap();
    assert_near(run.state(), &[0.15], 1e-9);
}

#[test]
fn the_buck_blocks_its_diode_and_rests_at_the_leakage_current() {
    let plant = Plant::new(&shipped("paper/buck-1")).unwrap();
    let run = after(&plant, &[0.1, 5.0], Action(0), 20);
    let &[current, voltage] = run.state() else { panic!("two states") };
    // The open switch and the blocking diode divide the supply.
    assert_near(&[current], &[(10.0 - 2.0 * voltage) / 1e4], 1e-6);
    assert!(run.effort() < 150, "{} steps", run.effort());
}

#[test]
fn a_slide_follows_a_guard_with_a_corner_on_the_border() {
    let equations = "x + 0.1*sin(abs(0.49*x)) > 0 -> der(x) = abs(0.14*x) - 0.5 and der(y) = 1\n\
                     x + 0.1*sin(abs(0.49*x)) <= 0 -> der(x) = cos(log(2.5)) and der(y) = -1.04*y";
    let plant = flow(0.5, XY, equations);
    assert_near(&after(&plant, &[-0.05, -0.7], REST, 1).state()[..1], &[0.0], 1e-9);
}

#[test]
fn a_slide_turns_a_corner_of_its_border() {
    let equations = "der(x) = 1\ny > abs(x) -> der(y) = -2\ny <= abs(x) -> der(y) = 3";
    assert_near(after(&flow(0.7, XY, equations), &[-1.0, 1.0], REST, 3).state(), &[1.1, 1.1], 1e-7);
}
