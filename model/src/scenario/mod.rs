//! The scenario language: from the bytes of a file to a checked [`Problem`].
//!
//! `decode` makes text of the bytes and `document` a tree of the TOML. Each string that holds
//! mathematics goes through `lexer` and `syntax`, and `scope` gives it its meaning. `constants`,
//! `variables`, `systems` and `requirements` read the tables.

mod arithmetic;
mod bounds;
mod constants;
mod decode;
mod document;
mod error;
mod lexer;
mod names;
mod requirements;
mod scope;
mod syntax;
mod systems;
mod table;
mod text;
mod tidy;
mod toml_errors;
mod typography;
mod variables;

pub use bounds::MAX_FILE_BYTES;
pub use constants::Override;
pub use decode::decode;
pub use error::ScenarioError;

use self::error::Result;
use self::scope::Scope;
use self::table::Table;
use self::text::{Lines, Text};
use self::variables::Variables;
use crate::{Grid, Number, Problem, to_f64};

const KEYS: &[&str] = &[
    "name",
    "period",
    "constants",
    "state",
    "input",
    "aux",
    "disturbance",
    "plant",
    "model",
    "spec",
    "simulation",
    "limits",
];

/// Parses and checks a scenario. Of two overrides of one constant, the later counts.
pub fn parse(text: &str, overrides: &[Override]) -> Result<Problem, ScenarioError> {
    bounds::check_file_size(text.len())?;
    let lines = Lines::new(text);
    let problem = document::read(text).and_then(|root| read_problem(&root, overrides, &lines));
    problem.map_err(|error| error.located(&lines))
}

/// The value of a constant expression, which may use the problem's constants.
///
/// An error has neither span nor line, as `text` is no part of the scenario.
pub fn constant(text: &str, problem: &Problem) -> Result<f64, ScenarioError> {
    let mut scope = Scope::default();
    scope.constants.extend(problem.constants.iter().cloned());
    let value = syntax::parse_one(&Text::new(text)).and_then(|node| scope.constant(&node));
    value.map(|value| to_f64(&value)).map_err(ScenarioError::outside_file)
}

fn read_problem(root: &Table, overrides: &[Override], lines: &Lines) -> Result<Problem> {
    root.allow(KEYS)?;
    let name = root.optional("name", |name| name.label())?;
    let mut scope = names::declare(root)?;
    let constants = constants::read(root, overrides, &mut scope)?;
    let period = read_period(root, &scope)?;
    let Variables { states, inputs, aux, disturbances } = variables::read(root, &mut scope)?;
    let (truth, model) = systems::read(root, &scope, &states, &period, lines)?;
    Ok(Problem {
        name: name.filter(|name| !name.trim().is_empty()).unwrap_or_else(|| "controller".into()),
        spec: requirements::spec(root, &scope, lines)?,
        simulation: requirements::simulation(root, &scope, &period)?,
        limits: requirements::limits(root, &scope, &states)?,
        grid: Grid::new(&states),
        period,
        constants,
        states,
        inputs,
        aux,
        disturbances,
        truth,
        model,
    })
}

fn read_period(root: &Table, scope: &Scope) -> Result<Number> {
    let help = "give the sampling period in seconds above the first [table], as in `period = 0.01`";
    let misplaced = root.entries_of("constants")?.iter().find(|entry| entry.key == "period");
    if let (None, Some(constant)) = (root.get("period"), misplaced) {
        return Err(constant
            .error("is under `[constants]`, where it is only a constant")
            .help(help));
    }
    root.require("period", help)?.positive(scope)
}
