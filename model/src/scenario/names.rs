//! The built-in names, and the rules for the user's own.

use rustc_hash::FxHashMap;

use super::bounds::{MAX_AUX, MAX_CONSTANTS, MAX_NAME_LENGTH, MAX_VARIABLES};
use super::error::{Result, ScenarioError, quote};
use super::lexer::{is_name_character, keyword};
use super::scope::Scope;
use super::table::{Item, Table};
use crate::{Binary, Unary, Var};

#[derive(Clone, Copy)]
pub(super) enum Function {
    Unary(Unary),
    /// Takes two arguments or more.
    Fold(Binary),
    Derivative,
}

const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("atan", Function::Unary(Unary::Atan)),
    ("exp", Function::Unary(Unary::Exp)),
    ("log", Function::Unary(Unary::Log)),
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("abs", Function::Unary(Unary::Abs)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("min", Function::Fold(Binary::Min)),
    ("max", Function::Fold(Binary::Max)),
    ("der", Function::Derivative),
];

pub(super) const BUILT_IN_CONSTANTS: [&str; 3] = ["pi", "true", "false"];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        FUNCTIONS.iter().map(|entry| entry.0)
    }
}

/// A table that declares names: its key, its largest size, and what its entries are.
type Declarations = (&'static str, usize, Option<fn(usize) -> Var>);

const DECLARATIONS: [Declarations; 5] = [
    ("constants", MAX_CONSTANTS, None),
    ("state", MAX_VARIABLES, Some(Var::State)),
    ("input", MAX_VARIABLES, Some(Var::Input)),
    ("aux", MAX_AUX, Some(Var::Aux)),
    ("disturbance", MAX_VARIABLES, Some(Var::Disturbance)),
];

/// Checks all names that the scenario declares, and gives a scope that knows its variables.
pub(super) fn declare(root: &Table) -> Result<Scope> {
    let mut scope = Scope::default();
    let mut homes = FxHashMap::default();
    for (table, most, var) in DECLARATIONS {
        for (index, entry) in root.entries_of(table)?.iter().enumerate() {
            let error = |message| Err(ScenarioError::at(&entry.key_span, message));
            if index == most {
                return error(format!("`[{table}]` has too many entries: the limit is {most}"));
            }
            check_name(entry)?;
            if let Some(home) = homes.insert(&entry.key, table) {
                return error(format!(
                    "`{}` is declared in both `[{home}]` and `[{table}]`",
                    entry.key
                ));
            }
            scope.variables.extend(var.map(|var| (entry.key.clone(), var(index))));
        }
    }
    Ok(scope)
}

fn check_name(entry: &Item) -> Result<()> {
    let name = entry.key.as_str();
    let well_formed =
        name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_name_character);
    let (reason, help) = if !well_formed {
        ("is not a valid name".into(), "use ASCII letters, digits and `_`, and no digit first")
    } else if name.len() > MAX_NAME_LENGTH {
        (format!("is longer than {MAX_NAME_LENGTH} characters"), "choose a shorter name")
    } else if Function::named(name).is_some() {
        ("is a built-in function".into(), "choose another name")
    } else if BUILT_IN_CONSTANTS.contains(&name) {
        ("is a built-in constant".into(), "remove this line, or choose another name")
    } else if keyword(name).is_some() {
        ("is a keyword".into(), "choose another name")
    } else {
        return Ok(());
    };
    Err(ScenarioError::at(&entry.key_span, format!("{} {reason}", quote(name))).help(help))
}
