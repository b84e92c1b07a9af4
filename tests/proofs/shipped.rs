//! The scenarios that ship, as they ship.

use quantloop_hil::judge::Verdict;
use quantloop_hil::proof::Guarantee;
use quantloop_synth::Algorithm;

use crate::Case;

/// Gives the number of controllable cells too.
fn prove(name: &str, algorithm: Algorithm) -> (Guarantee, usize) {
    let case = Case::shipped(name, &[]);
    let synthesis = case.synthesise(algorithm);
    let judgement = case.judge(&synthesis.c.source);
    assert_eq!(judgement.verdict, Verdict::Proved, "{name}: {:?}", judgement.proof);
    let proof = judgement.proof.unwrap();
    assert_eq!(proof.split_parts, 0, "{name}: the proof should see what synthesis saw");
    let guarantee = proof.guarantee.unwrap();
    assert!(judgement.simulation.setup_time.map(|times| times.max) <= guarantee.setup_time);
    (guarantee, synthesis.statistics.controllable)
}

#[test]
fn the_pendulum_is_proved_and_optimal_is_the_quicker() {
    let [optimal, small] =
        [Algorithm::Optimal, Algorithm::Small].map(|algorithm| prove("pendulum", algorithm).0);
    assert!(optimal.setup_time < small.setup_time);
}

#[test]
fn the_buck_is_proved_on_the_circuit() {
    prove("buck", Algorithm::Small);
}

#[test]
fn the_buck_is_proved_with_tolerances() {
    prove("buck-robust", Algorithm::Small);
}

#[test]
fn dcdc_wins_as_many_cells_as_scots() {
    assert!(prove("dcdc", Algorithm::Small).1 >= 593_089);
}

#[test]
fn vehicle_wins_as_many_cells_as_scots() {
    assert!(prove("vehicle", Algorithm::Optimal).1 >= 48_018 + 140);
}

#[test]
fn the_hot_end_is_proved_to_stay() {
    assert_eq!(prove("hotend", Algorithm::Small).0.stays, Some(true));
}

#[test]
fn the_servo_is_proved() {
    prove("servo", Algorithm::Small);
}

#[test]
fn the_euler_design_fails_on_the_real_pendulum_and_aimed_runs_find_where() {
    let mut case = Case::shipped("paper/pendulum", &[]);
    case.options.campaign.runs = Some(1);
    let judgement = case.judge(&case.synthesise(Algorithm::Optimal).c.source);
    assert!(judgement.verdict == Verdict::Failed && judgement.aimed_runs > 0);
    assert!(judgement.proof.unwrap().guarantee.is_none());
    assert!(judgement.simulation.first_failure().unwrap().state[1].abs() > 4.0);
}
