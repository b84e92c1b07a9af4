//! Starts and periods that cannot be simulated.

use quantloop_plant_sim::{BadStart, Obstacle, Plant, Stuck};

use crate::fixture::*;

fn stuck(plant: &Plant, start: &[f64]) -> Stuck {
    let mut run = plant.start(start, 0).unwrap();
    let stuck = run.advance(REST).unwrap_err();
    assert_eq!(run.state(), start);
    stuck
}

#[test]
fn a_flow_into_a_gap_names_the_state() {
    let found = stuck(&flow(2.0, X, "der(x) = 1\nx <= 1.5"), &[1.0]);
    assert_eq!(found.obstacle, Obstacle::NoMode);
    assert_near(&[found.state[0], found.phase], &[1.5, 0.25], 1e-9);
}

#[test]
fn an_auxiliary_out_of_range_is_a_gap() {
    let plant = jumps(&format!("{X}\n[aux]\na = {{ range = [-1, 1] }}"), "a = x\nx' = a/2");
    assert_eq!(stuck(&plant, &[1.5]).obstacle, Obstacle::NoMode);
    assert_eq!(after(&plant, &[1.0], REST, 1).state(), [0.5]);
}

#[test]
fn leaving_a_domain_names_the_state() {
    let found = stuck(&flow(2.0, XY, "der(x) = -1\nder(y) = sqrt(x)"), &[1.0, 0.0]);
    assert_eq!(found.obstacle, Obstacle::Undefined);
    assert_near(&found.state, &[0.0, 2.0 / 3.0], 1e-6);
    assert_eq!(stuck(&flow(1.0, X, "der(x) = 1/x"), &[0.0]).obstacle, Obstacle::Undefined);
    assert_eq!(stuck(&jumps(X, "x' = log(x)"), &[-1.0]).obstacle, Obstacle::Undefined);
}

#[test]
fn blow_up_is_reported_when_it_happens() {
    let found = stuck(&flow(2.0, X, "der(x) = x^2"), &[1.0]);
    assert_eq!(found.obstacle, Obstacle::BlowUp);
    assert_near(&[found.phase], &[0.5], 1e-6);
    assert_eq!(stuck(&flow(1.0, X, "der(x) = 1e4*x"), &[1.0]).obstacle, Obstacle::BlowUp);
}

#[test]
fn the_work_of_a_period_is_bounded() {
    for equations in ["der(x) = 1e6*y\nder(y) = -1e6*x", "der(x) = 1e9*y\nder(y) = -1e9*sin(x)"] {
        assert_eq!(stuck(&flow(1.0, XY, equations), &[1.0, 0.0]).obstacle, Obstacle::TooFast);
    }
}

#[test]
fn a_start_must_be_a_state() {
    let plant = jumps(&format!("{X}\nn = {{ type = 'int', range = [0, 3] }}"), "x' = x\nn' = n");
    let refusal = |start: &[f64]| plant.start(start, 0).unwrap_err();
    assert_eq!(refusal(&[0.0]), BadStart::Length { given: 1, wanted: 2 });
    assert_eq!(refusal(&[4.5, 0.0]).to_string(), "x = 4.5 is outside its range, -4 to 4");
    assert_eq!(refusal(&[f64::NAN, 0.0]).to_string(), "x = NaN is outside its range, -4 to 4");
    assert_eq!(refusal(&[0.0, 1.5]).to_string(), "n = 1.5 is not a whole number");
}
