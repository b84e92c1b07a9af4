//! `[constants]`, evaluated in the order of their dependencies, and overrides of them.

use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::error::{Result, ScenarioError, list, quote};
use super::scope::Scope;
use super::syntax::{self, Node};
use super::table::{Item, Table};
use super::text::Text;
use crate::Number;

/// `NAME=VALUE`: a constant expression to use in place of a constant's definition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    name: String,
    value: String,
}

impl Override {
    fn expression(&self) -> Result<Node> {
        syntax::parse_one(&Text::new(&self.value)).map_err(|error| self.blame(error))
    }

    fn blame(&self, error: ScenarioError) -> ScenarioError {
        let message = format!("cannot set {}: {}", quote(&self.to_string()), error.message);
        ScenarioError { message, ..error.outside_file() }
    }
}

impl FromStr for Override {
    type Err = ScenarioError;

    fn from_str(text: &str) -> Result<Self, ScenarioError> {
        let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
        let (name, value) = parts.ok_or_else(|| {
            ScenarioError::new(format!("expected NAME=VALUE, not {}", quote(text)))
        })?;
        let parsed = Self { name: name.trim().into(), value: value.trim().into() };
        parsed.expression()?;
        Ok(parsed)
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value)
    }
}

struct Definition<'a> {
    entry: &'a Item,
    expression: Node,
    overridden_by: Option<&'a Override>,
}

impl Definition<'_> {
    fn blame(&self, error: ScenarioError) -> ScenarioError {
        match self.overridden_by {
            Some(source) => source.blame(error),
            None => error,
        }
    }
}

/// Adds the constants to `scope`, and gives them in the order of the file.
pub(super) fn read(
    root: &Table,
    overrides: &[Override],
    scope: &mut Scope,
) -> Result<Vec<(String, Number)>> {
    let entries = root.entries_of("constants")?;
    let mut definitions = Vec::new();
    for entry in entries {
        definitions.push(Definition {
            entry,
            expression: entry.expression()?,
            overridden_by: None,
        });
    }
    for source in overrides {
        let Some(definition) = definitions.iter_mut().find(|d| d.entry.key == source.name) else {
            return Err(source.blame(no_such_constant(&source.name, entries)));
        };
        definition.expression = source.expression()?;
        definition.overridden_by = Some(source);
    }
    // Constants that are yet to be evaluated can be suggested for a misspelt name too.
    scope.constants.extend(entries.iter().map(|entry| (entry.key.clone(), Number::default())));
    for index in evaluation_order(&definitions)? {
        let definition = &definitions[index];
        let value = scope.constant(&definition.expression).map_err(|e| definition.blame(e))?;
        scope.constants.insert(definition.entry.key.clone(), value);
    }
    Ok(entries
        .iter()
        .map(|entry| (entry.key.clone(), scope.constants[&entry.key].clone()))
        .collect())
}

fn no_such_constant(name: &str, entries: &[Item]) -> ScenarioError {
    let names = || entries.iter().map(|entry| entry.key.as_str());
    let help = match entries {
        [] => "only names in `[constants]` can be set, and the scenario has none".into(),
        _ => format!("the constants are {}", list(names())),
    };
    let error = ScenarioError::new(format!("the scenario has no constant {}", quote(name)));
    error.help(help).suggest(name, names())
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    OnPath,
    Ordered,
}

/// A depth-first search with its own stack, as a chain of definitions may be long.
fn evaluation_order(definitions: &[Definition]) -> Result<Vec<usize>> {
    let indices: FxHashMap<&str, usize> =
        definitions.iter().enumerate().map(|(index, d)| (d.entry.key.as_str(), index)).collect();
    let dependencies = |definition: &Definition| -> Vec<usize> {
        let mut names = Vec::new();
        definition.expression.collect_names(&mut names);
        names.iter().filter_map(|name| indices.get(name).copied()).collect()
    };
    let mut pending: Vec<_> = definitions.iter().map(dependencies).collect();
    let mut marks = vec![Mark::Unseen; definitions.len()];
    let mut order = Vec::new();
    for start in 0..definitions.len() {
        let mut path = Vec::from_iter((marks[start] == Mark::Unseen).then_some(start));
        while let Some(&current) = path.last() {
            marks[current] = Mark::OnPath;
            match pending[current].pop().map(|next| (next, marks[next])) {
                Some((next, Mark::Unseen)) => path.push(next),
                Some((next, Mark::OnPath)) => {
                    let cycle = path.iter().skip_while(|&&index| index != next);
                    return Err(circular(&cycle.map(|&i| &definitions[i]).collect::<Vec<_>>()));
                }
                Some((_, Mark::Ordered)) => {}
                None => {
                    marks[current] = Mark::Ordered;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}

fn circular(cycle: &[&Definition]) -> ScenarioError {
    let message = match cycle {
        [only] => format!("circular definition: `{}` depends on itself", only.entry.key),
        _ => {
            let names = list(cycle.iter().map(|definition| definition.entry.key.as_str()));
            format!("circular definition: {names} depend on one another")
        }
    };
    let culprit = cycle.iter().find(|d| d.overridden_by.is_some()).unwrap_or(&cycle[0]);
    culprit.blame(ScenarioError::at(&culprit.entry.span, message))
}
