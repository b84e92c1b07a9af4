//! Small scenarios, and running them.

use std::path::Path;

use quantloop_model::{Action, Problem, scenario};
use quantloop_plant_sim::{Plant, Run};

pub const X: &str = "x = { range = [-4, 4], bits = 6 }";
pub const XY: &str = "x = { range = [-4, 4], bits = 6 }\ny = { range = [-4, 4], bits = 6 }";

/// The actions under which `u` is 0, 1 and -1.
pub const REST: Action = Action(0);
pub const UP: Action = Action(1);

fn problem_with(table: &str, period: f64, variables: &str, equations: &str) -> Problem {
    let text = format!(
        "name = 'test'\nperiod = {period:e}\n[input]\nu = {{ values = [0, 1, -1] }}\n\
         [state]\n{variables}\n[{table}]\nequations = '''\n{equations}\n'''\n\
         [spec]\ninitial = 'x <= 1e9'\ngoal = 'x <= 1e9'\n"
    );
    scenario::parse(&text, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// `variables` are the states, and any tables after them.
pub fn continuous(period: f64, variables: &str, equations: &str) -> Problem {
    problem_with("plant", period, variables, equations)
}

pub fn flow(period: f64, variables: &str, equations: &str) -> Plant {
    Plant::new(&continuous(period, variables, equations)).unwrap()
}

fn discrete(variables: &str, equations: &str) -> Problem {
    problem_with("model", 1.0, variables, equations)
}

pub fn jumps(variables: &str, equations: &str) -> Plant {
    Plant::new(&discrete(variables, equations)).unwrap()
}

pub fn shipped(name: &str) -> Problem {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../scenarios/{name}.toml"));
    scenario::parse(&std::fs::read_to_string(path).unwrap(), &[]).unwrap()
}

pub fn after<'a>(plant: &'a Plant, start: &[f64], action: Action, periods: usize) -> Run<'a> {
    let mut run = plant.start(start, 0).unwrap();
    (0..periods).for_each(|_| run.advance(action).unwrap());
    run
}

/// The first variable after one period at rest, for each of many seeds.
pub fn outcomes(plant: &Plant, start: &[f64]) -> Vec<f64> {
    let outcome = |seed| {
        let mut run = plant.start(start, seed).unwrap();
        run.advance(REST).unwrap();
        run.state()[0]
    };
    (0..240).map(outcome).collect()
}

pub fn extremes(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap())
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near, "found {found:?}, expected {expected:?} within {tolerance:e}");
}
