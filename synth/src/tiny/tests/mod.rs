//! The search on random games, on the shipped scenarios, and to budgets.

mod budgets;
mod naive;
mod random_games;
mod scenarios;

use quantloop_model::scenario::{self, Override};
use quantloop_model::{Problem, Regions};

use crate::{Algorithm, Options, Synthesis, TinyOptions, synthesise};

fn shipped(name: &str, settings: &[&str]) -> Problem {
    let path = format!("{}/../scenarios/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    let overrides: Vec<Override> = settings.iter().map(|it| it.parse().unwrap()).collect();
    scenario::parse(&std::fs::read_to_string(path).unwrap(), &overrides).unwrap()
}

/// Quick to solve, and not trivial.
fn small_pendulum() -> Problem {
    shipped("paper/pendulum", &["b=7", "F=2"])
}

fn options(tiny: TinyOptions) -> Options {
    Options { algorithm: Algorithm::Tiny, tiny, ..Options::default() }
}

fn run<'p>(problem: &'p Problem, options: &Options) -> Synthesis<'p> {
    synthesise(problem, &Regions::new(problem).unwrap(), options, &()).unwrap()
}

fn optimal(problem: &Problem) -> Synthesis<'_> {
    run(problem, &Options { algorithm: Algorithm::Optimal, ..Options::default() })
}
