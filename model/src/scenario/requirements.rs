//! `[spec]`, `[simulation]` and `[limits]`.

use super::bounds::{MAX_HORIZON_PERIODS, MAX_RUNS};
use super::error::{Result, ScenarioError, quote};
use super::scope::{Context, Scope};
use super::syntax;
use super::table::{Item, Table, Value};
use super::text::Lines;
use crate::number::integer;
use crate::{
    Formula, GoalCells, Limits, Number, SimulationSettings, Spec, SpecKind, StateVar, to_f64,
};

const KINDS: &[(&str, SpecKind)] = &[
    ("reach", SpecKind::Reach),
    ("reach-once", SpecKind::ReachOnce),
    ("reach-stay", SpecKind::ReachStay),
    ("safety", SpecKind::Safety),
];

const GOAL_CELLS: &[(&str, GoalCells)] =
    &[("inside", GoalCells::Inside), ("touching", GoalCells::Touching)];

pub(super) fn spec(root: &Table, scope: &Scope, lines: &Lines) -> Result<Spec> {
    let item = root.require("spec", "under `[spec]`, give the predicates `initial` and `goal`")?;
    let table = item.table_of(&["initial", "goal", "safe", "kind", "goal_cells"])?;
    let kind = table.optional("kind", |item| item.choice(KINDS))?.unwrap_or(SpecKind::Reach);
    let initial = table.require("initial", "say where runs start: `initial = \"abs(x) <= 1\"`")?;
    let goal = match (kind, table.get("goal")) {
        (SpecKind::Safety, None) => None,
        (SpecKind::Safety, Some(goal)) => {
            let error = goal.error("has no meaning for `kind = \"safety\"`");
            return Err(
                error.help("say where the state must stay with `safe`, or choose another kind")
            );
        }
        _ => Some(table.require("goal", "say where runs must get to: `goal = \"abs(x) <= 0.1\"`")?),
    };
    let or_true =
        |item: Option<&Item>| item.map_or(Ok(Formula::TRUE), |item| predicate(item, scope));
    let goal_cells = table.optional("goal_cells", |item| item.choice(GOAL_CELLS))?;
    Ok(Spec {
        kind,
        initial: predicate(initial, scope)?,
        goal: or_true(goal)?,
        safe: or_true(table.get("safe"))?,
        goal_cells: goal_cells.unwrap_or(GoalCells::Inside),
        initial_line: lines.of(initial.key_span.start),
        goal_line: lines.of(goal.unwrap_or(item).key_span.start),
    })
}

fn predicate(item: &Item, scope: &Scope) -> Result<Formula> {
    match &item.value {
        Value::Boolean(true) => Ok(Formula::TRUE),
        Value::Boolean(false) => Ok(Formula::TRUE.negated()),
        _ => scope.formula(&syntax::parse_one(item.text()?)?, Context::Spec),
    }
}

pub(super) fn simulation(
    root: &Table,
    scope: &Scope,
    period: &Number,
) -> Result<SimulationSettings> {
    let Some(item) = root.get("simulation") else { return Ok(SimulationSettings::default()) };
    let table = item.table_of(&["horizon", "runs", "seed"])?;
    let runs = table.optional("runs", |item| item.whole(scope, 1..=MAX_RUNS))?;
    Ok(SimulationSettings {
        horizon: table.optional("horizon", |item| horizon(item, scope, period))?,
        runs: runs.map(|runs| runs as usize),
        seed: table.optional("seed", |item| item.whole(scope, 0..=u64::MAX))?,
    })
}

fn horizon(item: &Item, scope: &Scope, period: &Number) -> Result<f64> {
    let seconds = item.positive(scope)?;
    if seconds > period * integer(MAX_HORIZON_PERIODS) {
        let error =
            item.error(format!("is too long: the limit is {MAX_HORIZON_PERIODS:e} periods"));
        return Err(error.help("it is in seconds"));
    }
    Ok(to_f64(&seconds))
}

pub(super) fn limits(root: &Table, scope: &Scope, states: &[StateVar]) -> Result<Limits> {
    let Some(item) = root.get("limits") else { return Ok(Limits::default()) };
    let table =
        item.table_of(&["flash_bytes", "ram_bytes", "setup_time", "execution_time", "ripple"])?;
    let bytes = |item: &Item| item.whole(scope, 0..=u32::MAX.into());
    let amount = |item: &Item| item.non_negative(scope).map(|number| to_f64(&number));
    let ripple = table.entries_of("ripple").map_err(|e| e.help("write `ripple = { x = 0.1 }`"))?;
    let ripple = ripple.iter().map(|entry| Ok((state_index(entry, states)?, amount(entry)?)));
    Ok(Limits {
        flash_bytes: table.optional("flash_bytes", bytes)?,
        ram_bytes: table.optional("ram_bytes", bytes)?,
        setup_time: table.optional("setup_time", amount)?,
        execution_time: table.optional("execution_time", amount)?,
        ripple: ripple.collect::<Result<_>>()?,
    })
}

fn state_index(entry: &Item, states: &[StateVar]) -> Result<usize> {
    let names = || states.iter().map(|state| state.name.as_str());
    names().position(|name| name == entry.key).ok_or_else(|| {
        let message = format!("{} is not a state variable", quote(&entry.key));
        ScenarioError::at(&entry.key_span, message).suggest(&entry.key, names())
    })
}
