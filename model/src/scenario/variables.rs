//! `[state]`, `[input]`, `[aux]` and `[disturbance]`.

use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::FxHashSet;

use super::bounds::{self, MAX_BITS, MAX_CODES, MAX_INTEGER};
use super::error::{Result, ScenarioError};
use super::scope::Scope;
use super::table::{Item, Table, Value, show};
use crate::number::integer;
use crate::{Domain, InputVar, Number, Range, RangedVar, StateVar, Var};

pub(super) struct Variables {
    pub states: Vec<StateVar>,
    pub inputs: Vec<InputVar>,
    pub aux: Vec<RangedVar>,
    pub disturbances: Vec<RangedVar>,
}

/// Reads the variables, and tells `scope` their domains.
pub(super) fn read(root: &Table, scope: &mut Scope) -> Result<Variables> {
    let state_table = non_empty(root, "state", "x = { range = [-1, 1], bits = 8 }")?;
    let states = each(root, "state", scope, state)?;
    let input_table = non_empty(root, "input", "u = { values = [0, -1, 1] }")?;
    let inputs = each(root, "input", scope, input)?;
    bounds::check_actions(&inputs, &input_table.key_span)?;
    bounds::check_grid(&states, &inputs, &state_table.key_span)?;
    let aux = each(root, "aux", scope, ranged)?;
    let disturbances = each(root, "disturbance", scope, disturbance)?;
    for (index, state) in states.iter().enumerate() {
        scope.set_domain(Var::State(index), state.domain);
    }
    for (index, aux) in aux.iter().enumerate() {
        scope.set_domain(Var::Aux(index), aux.domain);
    }
    for (index, input) in inputs.iter().enumerate() {
        if input.values.iter().all(is_bit) {
            scope.set_domain(Var::Input(index), Domain::Bool);
        }
    }
    Ok(Variables { states, inputs, aux, disturbances })
}

fn non_empty<'a>(root: &'a Table, key: &str, example: &str) -> Result<&'a Item> {
    let help = format!("under `[{key}]`, declare a variable such as `{example}`");
    let item = root.require(key, &help)?;
    if item.table()?.entries.is_empty() {
        return Err(item.error("has no variables").help(help));
    }
    Ok(item)
}

fn each<T>(
    root: &Table,
    key: &str,
    scope: &Scope,
    read: fn(&Item, &Scope) -> Result<T>,
) -> Result<Vec<T>> {
    root.entries_of(key)?.iter().map(|entry| read(entry, scope)).collect()
}

fn is_bit(value: &Number) -> bool {
    value.is_zero() || value.is_one()
}

fn domain(table: &Table) -> Result<Domain> {
    let choices = [("real", Domain::Real), ("int", Domain::Int), ("bool", Domain::Bool)];
    Ok(table.optional("type", |item| item.choice(&choices))?.unwrap_or(Domain::Real))
}

fn range(table: &Table, domain: Domain, scope: &Scope) -> Result<Range> {
    let bit = Range { lo: integer(0), hi: integer(1) };
    if domain == Domain::Bool && table.get("range").is_none() {
        return Ok(bit);
    }
    let item = table.require("range", "give it bounds, as in `range = [-1, 1]`")?;
    let range = item.range(scope)?;
    let whole = |end: &Number| end.is_integer() && end.abs() <= integer(MAX_INTEGER);
    match domain {
        Domain::Bool if range != bit => Err(item.error("of a bool can only be [0, 1]")),
        Domain::Int if !(whole(&range.lo) && whole(&range.hi)) => {
            Err(item.error(format!("of an int needs whole numbers of at most {MAX_INTEGER:e}")))
        }
        _ if !(range.nearest().hi - range.nearest().lo).is_finite() => {
            Err(item.error("is too wide"))
        }
        _ => Ok(range),
    }
}

fn state(entry: &Item, scope: &Scope) -> Result<StateVar> {
    let table = entry.table_of(&["range", "bits", "cells", "type", "unit", "wrap", "noise"])?;
    let domain = domain(table)?;
    let range = range(table, domain, scope)?;
    let cells = match domain {
        Domain::Real => real_cells(table, &range, scope)?,
        Domain::Int | Domain::Bool => discrete_cells(table, &range, scope)?,
    };
    Ok(StateVar {
        name: entry.key.clone(),
        unit: table.optional("unit", Item::label)?,
        wrap: table.optional("wrap", |item| wrap(item, &range, scope))?,
        noise: table.optional("noise", |item| item.non_negative(scope))?.unwrap_or_default(),
        domain,
        range,
        cells: cells as u32,
    })
}

fn real_cells(table: &Table, range: &Range, scope: &Scope) -> Result<u64> {
    let title = &table.title;
    let cells = match (table.get("bits"), table.get("cells")) {
        (Some(bits), None) => 1 << bits.whole(scope, 1..=MAX_BITS)?,
        (None, Some(cells)) => cells.whole(scope, 1..=MAX_CODES)?,
        (Some(_), Some(cells)) => {
            let message = format!("{title} has both `bits` and `cells`");
            return Err(ScenarioError::at(&cells.key_span, message).help("keep one of them"));
        }
        (None, None) => {
            let error = table.error(format!("{title} has neither `bits` nor `cells`"));
            return Err(error.help("give the resolution of its ADC, as in `bits = 8`"));
        }
    };
    if range.lo == range.hi {
        return Err(table.error(format!("the range of {title} is a single point")));
    }
    // Doubles must tell the edges of a cell apart, with room to spare for rounding.
    let ends = range.nearest();
    let width = (ends.hi - ends.lo) / cells as f64;
    if !width.is_normal() || width < 1e-13 * ends.lo.abs().max(ends.hi.abs()) {
        let error = table.error(format!("the cells of {title} are too narrow for floating point"));
        return Err(error.help("measure the variable from the middle of its range, or rescale it"));
    }
    Ok(cells)
}

fn discrete_cells(table: &Table, range: &Range, scope: &Scope) -> Result<u64> {
    let title = &table.title;
    let count = &range.hi - &range.lo + integer(1);
    let Some(cells) = count.to_u64().filter(|&cells| cells <= MAX_CODES) else {
        let count = show(&count);
        return Err(table.error(format!("{title} has {count} values: the limit is {MAX_CODES}")));
    };
    for item in &table.entries {
        let applies = match item.key.as_str() {
            "bits" | "wrap" | "noise" => false,
            "cells" => item.number(scope)? == count,
            _ => true,
        };
        if !applies {
            let error = item.error(format!("does not apply to the discrete variable {title}"));
            return Err(
                error.help("a discrete variable is read exactly, with one cell for each value")
            );
        }
    }
    Ok(cells)
}

fn wrap(item: &Item, range: &Range, scope: &Scope) -> Result<Range> {
    let wrap = item.range(scope)?;
    let ends = wrap.nearest();
    if ends.lo == ends.hi {
        return Err(item.error("is a single point").help("give one turn, as in [\"-pi\", \"pi\"]"));
    }
    if wrap.lo < range.lo || wrap.hi > range.hi {
        let [a, b, c, d] = [&wrap.lo, &wrap.hi, &range.lo, &range.hi].map(show);
        return Err(
            item.error(format!("must lie within `range`, but [{a}, {b}] exceeds [{c}, {d}]"))
        );
    }
    Ok(wrap)
}

fn input(entry: &Item, scope: &Scope) -> Result<InputVar> {
    let help = "an input takes finitely many values: list them, as in `values = [0, -1, 1]`, \
                or write `type = \"bool\"`";
    let table = entry.table_of(&["values", "type", "unit"]).map_err(|error| {
        let has_range = entry.table().is_ok_and(|table| table.get("range").is_some());
        if has_range { error.help(help) } else { error }
    })?;
    let domain = domain(table)?;
    let values = match table.get("values") {
        None if domain == Domain::Bool => vec![integer(0), integer(1)],
        _ => input_values(table.require("values", help)?, domain, scope)?,
    };
    Ok(InputVar { name: entry.key.clone(), unit: table.optional("unit", Item::label)?, values })
}

fn input_values(list: &Item, domain: Domain, scope: &Scope) -> Result<Vec<Number>> {
    let mut values = Vec::new();
    let mut seen = FxHashSet::default();
    for item in list.array()? {
        let value = match item.value {
            Value::Boolean(value) => integer(value.into()),
            _ => item.number(scope)?,
        };
        let error = |reason| item.error(format!("has {}{reason}", show(&value)));
        match domain {
            Domain::Bool if !is_bit(&value) => return Err(error(", but a bool is 0 or 1")),
            Domain::Int if !value.is_integer() => return Err(error(", but an int is whole")),
            _ if !seen.insert(value.clone().into_raw()) => {
                return Err(
                    error(" twice").help("list each value once, and write no decimal commas")
                );
            }
            _ => values.push(value),
        }
    }
    if values.is_empty() {
        return Err(list.error("is empty: an input needs at least one value"));
    }
    Ok(values)
}

fn ranged(entry: &Item, scope: &Scope) -> Result<RangedVar> {
    let table = entry.table_of(&["range", "type", "unit"])?;
    table.optional("unit", Item::label)?;
    let domain = domain(table)?;
    Ok(RangedVar { name: entry.key.clone(), domain, range: range(table, domain, scope)? })
}

fn disturbance(entry: &Item, scope: &Scope) -> Result<RangedVar> {
    let var = ranged(entry, scope)?;
    if var.domain != Domain::Real {
        let error = entry.error("is a disturbance, and so must be real");
        return Err(error.help("for a discrete choice of the adversary, use a variable in `[aux]`"));
    }
    Ok(var)
}
