//! The buck converter against a circuit simulator that is given its schematic, not its equations.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use quantloop_model::Action;
use quantloop_plant_sim::Plant;

use crate::fixture::shipped;

const PERIODS: usize = 600;
/// In amperes and in volts.
const TOLERANCE: f64 = 1e-5;

/// A start-up, a pause in which the current dies, short pulses, and then an even duty cycle.
fn is_on(period: usize) -> bool {
    match period {
        0..60 => true,
        60..260 => false,
        260..500 => period % 24 < 3,
        _ => period % 4 < 2,
    }
}

/// The current and the voltage at each sample.
fn ngspice_samples() -> Vec<[f64; 2]> {
    let folder = tempfile::tempdir().unwrap();
    let mut gate = String::from("Vgate gate 0 pwl(0 1\n");
    for period in 1..=PERIODS {
        let [before, after] = [period - 1, period].map(|period| u8::from(is_on(period)));
        writeln!(gate, "+ {period}u {before} {period}.00001u {after}").unwrap();
    }
    fs::write(folder.path().join("gate.cir"), gate + "+ )\n").unwrap();
    fs::write(folder.path().join("buck.cir"), include_str!("buck.cir")).unwrap();
    let output =
        Command::new("ngspice").args(["-n", "-b", "buck.cir"]).current_dir(&folder).output();
    let output = output.expect("ngspice is needed: apt install ngspice");
    let table = fs::read_to_string(folder.path().join("samples.txt"));
    let row = |line: &str| {
        let columns: Vec<f64> = line.split_whitespace().map(|x| x.parse().unwrap()).collect();
        [columns[1], columns[3]]
    };
    table.unwrap_or_else(|_| panic!("ngspice failed: {output:?}")).lines().map(row).collect()
}

#[test]
fn the_buck_agrees_with_ngspice_through_discontinuous_conduction() {
    let expected = ngspice_samples();
    assert_eq!(expected.len(), PERIODS + 1);
    let plant = Plant::new(&shipped("paper/buck-1")).unwrap();
    let mut run = plant.start(&[0.0, 0.0], 0).unwrap();
    let (mut worst, mut blocked) = ([0.0_f64; 2], 0);
    for (period, expected) in expected[1..].iter().enumerate() {
        run.advance(Action(is_on(period).into())).unwrap();
        worst = [0, 1].map(|i| worst[i].max((run.state()[i] - expected[i]).abs()));
        blocked += usize::from(expected[0].abs() < 1e-3);
    }
    println!(
        "largest differences in A and V: {worst:?}; {blocked} samples with the diode blocking"
    );
    assert!(worst.iter().all(|&difference| difference <= TOLERANCE), "{worst:?}");
    assert!(blocked >= 100, "the diode blocked at only {blocked} samples");
}
