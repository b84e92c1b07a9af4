//! Periods a second of the pendulum in closed loop: the simulator, a hand-written C loop with the
//! same method and tolerance, and `ode_solvers` called once a period.

use std::process::Command;
use std::time::Instant;

use ode_solvers::{Dopri5, OutputType, System, Vector2};
use quantloop_model::{Action, scenario};
use quantloop_plant_sim::Plant;

const RUNS: usize = 20;
const PERIODS: usize = 200;
/// Each contestant's best round counts, so a busy machine matters little.
const ROUNDS: usize = 100;

/// Keeps the speed near 1.5 rad/s either way.
fn pushes_forward(speed_code: u16) -> bool {
    speed_code < 160 || (256..352).contains(&speed_code)
}

/// The seconds that all runs take, and the speed at which the last one ends.
fn timed(run: impl Fn([f64; 2]) -> f64) -> [f64; 2] {
    let began = Instant::now();
    let starts = (0..RUNS).map(|run| [6.0 * run as f64 / RUNS as f64 - 3.0, 0.5]);
    let end = starts.fold(0.0, |_, start| std::hint::black_box(run(start)));
    [began.elapsed().as_secs_f64(), end]
}

struct Pendulum(f64);

impl System<f64, Vector2<f64>> for Pendulum {
    fn system(&self, _time: f64, x: &Vector2<f64>, slope: &mut Vector2<f64>) {
        (slope[0], slope[1]) = (x[1], x[0].sin() + self.0);
    }
}

fn with_ode_solvers(start: [f64; 2]) -> f64 {
    let period = |x: Vector2<f64>, _| {
        let torque = if pushes_forward(((x[1] + 4.0) * 64.0) as u16) { 0.5 } else { -0.5 };
        let mut solver = Dopri5::new(Pendulum(torque), 0.0, 0.1, 0.1, x, 0.0, 7e-9);
        solver.set_output(OutputType::Sparse);
        solver.integrate().unwrap();
        *solver.y_out().last().unwrap()
    };
    (0..PERIODS).fold(start.into(), period)[1]
}

fn with_simulator(plant: &Plant, start: [f64; 2]) -> f64 {
    let mut run = plant.start(&start, 0).unwrap();
    for _ in 0..PERIODS {
        run.advance(Action(if pushes_forward(run.codes()[1]) { 2 } else { 1 })).unwrap();
    }
    run.state()[1]
}

fn main() {
    let text = std::fs::read_to_string("../scenarios/pendulum.toml").unwrap();
    let plant = Plant::new(&scenario::parse(&text, &[]).unwrap()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("loop");
    let built = Command::new("cc")
        .args(["-O2", "-Wall", "-Wextra", "-Werror", "benches/pendulum/loop.c", "-lm", "-o"])
        .arg(&program)
        .args([format!("-DRUNS={RUNS}"), format!("-DPERIODS={PERIODS}")])
        .status();
    assert!(built.unwrap().success());
    let in_c = || {
        let output = String::from_utf8(Command::new(&program).output().unwrap().stdout).unwrap();
        [0, 1].map(|place| output.split_whitespace().nth(place).unwrap().parse().unwrap())
    };
    let round = |_| [in_c(), timed(|start| with_simulator(&plant, start)), timed(with_ode_solvers)];
    let rounds: Vec<[[f64; 2]; 3]> = (0..ROUNDS).map(round).collect();
    let best = |place: usize| rounds.iter().map(|round| round[place][0]).fold(f64::MAX, f64::min);
    for (place, name) in ["hand-written C", "quantloop", "ode_solvers"].into_iter().enumerate() {
        let (rate, share) = ((RUNS * PERIODS) as f64 / best(place), best(0) / best(place));
        let end = rounds[0][place][1];
        println!("{name:15} {rate:9.0} periods/s  {share:.2} of C  last speed {end:.7}");
    }
}
