//! Tests of the stages before code generation, and of all stages together.

mod diagnoses;
mod engines;
mod examples;
mod games;
mod lts;
mod naive;
mod paper;
mod soundness;

use quantloop_model::scenario::{self, Override};
use quantloop_model::{Problem, Regions};

use crate::abstraction::Abstraction;
use crate::{Algorithm, Engine, Options, SynthError, Synthesis, synthesise};

const ALGORITHMS: [Algorithm; 2] = [Algorithm::Optimal, Algorithm::Small];

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../scenarios/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// `settings` are like `b=8 F=0.5`.
fn parse(text: &str, settings: &str) -> Problem {
    let overrides: Vec<Override> =
        settings.split_whitespace().map(|setting| setting.parse().unwrap()).collect();
    scenario::parse(text, &overrides).unwrap()
}

fn shipped(name: &str, settings: &str) -> Problem {
    parse(&read(&format!("{name}.toml")), settings)
}

/// A model over x in [0, 8], in 8 cells, all of them initial, and u in {0, -1, 1}.
pub(crate) fn line_problem(equations: &str, tables: &str, spec: &str) -> Problem {
    let text = format!(
        "period = 1\n[state]\nx = {{ range = [0, 8], cells = 8 }}\n\
         [input]\nu = {{ values = [0, -1, 1] }}\n\
         [model]\nequations = \"\"\"\n{equations}\n\"\"\"\n{tables}\n\
         [spec]\ninitial = 'x <= 8'\n{spec}"
    );
    parse(&text, "")
}

fn try_run<'p>(problem: &'p Problem, options: &Options) -> Result<Synthesis<'p>, SynthError> {
    synthesise(problem, &Regions::new(problem).unwrap(), options, &())
}

fn run(problem: &Problem, algorithm: Algorithm) -> Synthesis<'_> {
    try_run(problem, &Options { algorithm, ..Options::default() }).unwrap()
}

fn abstraction(problem: &Problem, engine: Engine) -> Abstraction {
    let regions = Regions::new(problem).unwrap();
    Abstraction::with_engine(problem, regions.safe(), engine, &()).unwrap().0
}
