//! `[plant]` and `[model]`.

use super::error::{Result, ScenarioError};
use super::scope::{Context, Scope};
use super::syntax;
use super::table::{Item, Table, Value};
use super::text::Lines;
use crate::{Domain, Equation, Expr, Formula, Number, Relation, StateVar, System, Time, Var};

/// The truth, and the model for synthesis if that is another system.
pub(super) fn read(
    root: &Table,
    scope: &Scope,
    states: &[StateVar],
    period: &Number,
    lines: &Lines,
) -> Result<(System, Option<System>)> {
    let reader = Reader { scope, states, period, lines };
    let plant = root.optional("plant", |item| reader.plant(item))?;
    let model = root.optional("model", |item| reader.model(item, plant.as_ref()))?;
    match (plant, model) {
        (Some(plant), model) => Ok((plant, model)),
        (None, Some(model)) => Ok((model, None)),
        (None, None) => Err(ScenarioError::new("the scenario has neither `[plant]` nor `[model]`")
            .help("under `[plant]`, write `equations` with a `der(x) = ...` for each state")),
    }
}

struct Reader<'a> {
    scope: &'a Scope,
    states: &'a [StateVar],
    period: &'a Number,
    lines: &'a Lines,
}

impl Reader<'_> {
    fn plant(&self, item: &Item) -> Result<System> {
        let help = "write them one a line, as in `equations = \"der(x) = u - x\"`";
        let equations = item.table_of(&["equations"])?.require("equations", help)?;
        self.system(equations, Time::Continuous)
    }

    fn model(&self, item: &Item, plant: Option<&System>) -> Result<System> {
        let table = item.table_of(&["equations", "discretize"])?;
        let Some(method) = table.get("discretize") else {
            let help = "write difference equations, or `discretize = \"euler\"`";
            return self.system(table.require("equations", help)?, Time::Discrete);
        };
        if table.get("equations").is_some() {
            return Err(method
                .error("and `equations` exclude each other")
                .help("keep one of them"));
        }
        method.choice(&[("euler", ())])?;
        let plant = plant.ok_or_else(|| method.error("needs a `[plant]`"))?;
        Ok(self.euler(plant, self.lines.of(method.key_span.start)))
    }

    fn system(&self, item: &Item, time: Time) -> Result<System> {
        let blocks = match &item.value {
            Value::Array(items) => items,
            _ => std::slice::from_ref(item),
        };
        let mut equations = Vec::new();
        for block in blocks {
            for node in syntax::parse_lines(block.text()?)? {
                let formula = self.scope.formula(&node, Context::Equations(time))?;
                equations.push(Equation { formula, line: self.lines.of(node.span.start) });
            }
        }
        let system = System { time, equations, line: self.lines.of(item.key_span.start) };
        self.check_updates(&system, item)?;
        Ok(system)
    }

    fn check_updates(&self, system: &System, item: &Item) -> Result<()> {
        for (index, StateVar { name, domain, .. }) in self.states.iter().enumerate() {
            let (table, update, rest) = match system.time {
                Time::Continuous if *domain != Domain::Real => continue,
                Time::Continuous => ("plant", format!("der({name})"), "0"),
                Time::Discrete => ("model", format!("{name}'"), name.as_str()),
            };
            let is_update = |var| var == Var::Update(index);
            if !system.equations.iter().any(|equation| equation.formula.mentions(&is_update)) {
                let message = format!("`[{table}]` has no equation for `{update}`");
                let help = format!("if `{name}` does not change, write `{update} = {rest}`");
                return Err(ScenarioError::at(&item.key_span, message).help(help));
            }
        }
        Ok(())
    }

    fn euler(&self, plant: &System, line: usize) -> System {
        let (next, now) = (|i| Expr::Var(Var::Update(i)), |i| Expr::Var(Var::State(i)));
        let quotient = |var| match var {
            Var::Update(i) => Some((next(i) - now(i)) / Expr::Const(self.period.clone())),
            _ => None,
        };
        let flowing = plant.equations.iter().map(|equation| Equation {
            formula: equation.formula.substitute(&quotient),
            line: equation.line,
        });
        let held =
            (0..self.states.len()).filter(|&i| self.states[i].domain != Domain::Real).map(|i| {
                Equation { formula: Formula::Compare(next(i), Relation::Equal, now(i)), line }
            });
        System { time: Time::Discrete, equations: flowing.chain(held).collect(), line }
    }
}
