//! Plants with one mode, against closed forms and `ode_solvers`.

use std::f64::consts::PI;

use ode_solvers::{Dopri5, OutputType, System, Vector2};
use quantloop_model::Action;
use quantloop_plant_sim::Plant;

use crate::fixture::*;

#[test]
fn affine_plants_are_exact_at_any_time_scale() {
    for period in [1e-6, 0.3, 10.0] {
        let rate = 0.7 / period;
        let equations = format!("der(x) = {rate:e}*y\nder(y) = {rate:e}*(u - x)");
        let plant = flow(period, XY, &equations);
        let (sin, cos) = 70.0_f64.sin_cos();
        assert_near(
            after(&plant, &[3.0, 0.0], UP, 100).state(),
            &[1.0 + 2.0 * cos, -2.0 * sin],
            1e-11,
        );
    }
}

#[test]
fn a_singular_affine_plant_is_exact() {
    let plant = flow(0.25, XY, "der(x) = y\nder(y) = u");
    assert_near(after(&plant, &[-1.0, -0.5], UP, 8).state(), &[0.0, 1.5], 1e-14);
}

#[test]
fn affine_plants_of_any_stiffness_take_little_work() {
    for rate in [1e2, 1e4, 1e6, 1e9, 1e13] {
        let plant = flow(1.0, XY, &format!("der(x) = {rate:e}*(y - x)\nder(y) = -y"));
        let run = after(&plant, &[-3.0, 2.0], REST, 2);
        let y = 2.0 * (-2.0_f64).exp();
        assert_near(run.state(), &[y * rate / (rate - 1.0), y], 1e-8);
        assert!(run.effort() < 5000, "{} steps at {rate:e}", run.effort());
    }
}

#[test]
fn logistic_growth_follows_its_closed_form() {
    let plant = flow(0.5, X, "der(x) = x*(1 - x)");
    let expected = 1.0 / (1.0 + 99.0 * (-5.0_f64).exp());
    assert_near(after(&plant, &[0.01], REST, 10).state(), &[expected], 1e-7);
}

#[test]
fn a_stiff_nonlinear_plant_follows_its_closed_form() {
    // x - sin(y) decays at once, and y = 1 / (1 + t).
    for rate in [1e3, 1e6, 1e10] {
        let equations = format!("der(x) = {rate:e}*(sin(y) - x) - cos(y)*y^2\nder(y) = -y^2");
        let plant = flow(0.5, XY, &equations);
        let run = after(&plant, &[3.0, 1.0], REST, 6);
        assert_near(run.state(), &[0.25_f64.sin(), 0.25], 1e-7);
        assert!(run.effort() < 10_000, "{} steps at {rate:e}", run.effort());
    }
}

#[test]
fn a_free_pendulum_keeps_its_energy() {
    let plant = Plant::new(&shipped("pendulum")).unwrap();
    let energy = |x: &[f64]| 0.5 * x[1] * x[1] + x[0].cos();
    for start in [[0.1, 0.0], [2.0, 0.5], [-3.0, 3.5]] {
        assert_near(&[energy(after(&plant, &start, REST, 1000).state())], &[energy(&start)], 2e-6);
    }
}

#[test]
fn a_period_of_many_turns_is_followed() {
    // The unit circle is a limit cycle, run at one radian a second.
    let plant = flow(200.0, XY, "der(x) = x*(1 - x^2 - y^2) - y\nder(y) = y*(1 - x^2 - y^2) + x");
    let run = after(&plant, &[1.0, 0.0], REST, 1);
    assert_near(run.state(), &[200.0_f64.cos(), 200.0_f64.sin()], 1e-5);
    assert_near(&[run.extent()[1].lo, run.extent()[1].hi], &[-1.0, 1.0], 1e-5);
}

struct Pendulum(f64);

impl System<f64, Vector2<f64>> for Pendulum {
    fn system(&self, _time: f64, x: &Vector2<f64>, slope: &mut Vector2<f64>) {
        *slope = Vector2::new(x[1], x[0].sin() + self.0);
    }
}

#[test]
fn the_driven_pendulum_agrees_with_ode_solvers() {
    let plant = Plant::new(&shipped("pendulum")).unwrap();
    let mut run = plant.start(&[PI, 0.0], 0).unwrap();
    for step in 0..200 {
        let (action, torque) = if run.state()[1] < 0.0 { (1, -0.5) } else { (2, 0.5) };
        let (action, torque) =
            if step % 80 < 50 { (action, torque) } else { (3 - action, -torque) };
        let from = Vector2::new(run.unwrapped(0), run.unwrapped(1));
        let mut oracle = Dopri5::new(Pendulum(torque), 0.0, 0.1, 0.1, from, 1e-13, 1e-13);
        oracle.set_output(OutputType::Sparse);
        oracle.integrate().unwrap();
        run.advance(Action(action)).unwrap();
        let expected = oracle.y_out().last().unwrap().as_slice();
        assert_near(&[run.unwrapped(0), run.unwrapped(1)], expected, 1e-8);
    }
    assert!((run.unwrapped(0) - run.state()[0]).abs() > PI, "the angle never wrapped");
}

#[test]
fn an_equation_may_be_long() {
    let terms: Vec<String> = (1..=60).map(|k| format!("sin({k}*y)")).collect();
    let plant = flow(0.5, XY, &format!("der(x) = {}\nder(y) = 1", terms.join(" + ")));
    let expected: f64 = (1..=60).map(f64::from).map(|k| (1.0 - (0.5 * k).cos()) / k).sum();
    assert_near(after(&plant, &[-2.0, 0.0], REST, 1).state(), &[expected - 2.0, 0.5], 1e-7);
}

#[test]
fn a_tank_runs_dry_and_stays_empty() {
    let tank = "x = { range = [0, 2], bits = 6 }";
    for equations in ["der(x) = u - sqrt(x)", "x >= 0 -> der(x) = u - sqrt(x)\nx < 0 -> der(x) = u"]
    {
        let plant = flow(0.3, tank, equations);
        assert_near(after(&plant, &[1.0], REST, 5).state(), &[0.0625], 1e-8);
        let mut run = after(&plant, &[1.0], REST, 10);
        assert_near(run.state(), &[0.0], 1e-12);
        assert_eq!(run.outside_range(), None);
        run.advance(UP).unwrap();
        assert!(run.state()[0] > 0.1);
    }
}
