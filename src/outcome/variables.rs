//! States and boxes by the names of their variables.

use std::collections::BTreeMap;

use quantloop_model::{CellSet, CodeRange, Problem, Regions};
use serde::Serialize;

use crate::units::{bound, number, quantity};

pub(crate) type Values = BTreeMap<String, f64>;
/// The least and the greatest value of each variable.
pub(crate) type Bounds = BTreeMap<String, [f64; 2]>;

/// The state variables, in the scenario's order.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Variables(pub Vec<Variable>);

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Variable {
    pub name: String,
    pub unit: Option<String>,
}

impl Variables {
    pub fn of(problem: &Problem) -> Self {
        Self(
            problem
                .states
                .iter()
                .map(|it| Variable { name: it.name.clone(), unit: it.unit.clone() })
                .collect(),
        )
    }

    /// Names one item for each variable.
    pub fn name<T>(&self, items: impl IntoIterator<Item = T>) -> BTreeMap<String, T> {
        self.0.iter().map(|it| it.name.clone()).zip(items).collect()
    }

    /// The box around some cells, if there are any.
    pub fn around(&self, problem: &Problem, cells: &CellSet) -> Option<Bounds> {
        let mut codes = cells.iter().map(|cell| problem.grid.codes(cell));
        let mut hull: Vec<_> = codes.next()?.into_iter().map(CodeRange::single).collect();
        for codes in codes {
            for (range, code) in hull.iter_mut().zip(codes) {
                *range = CodeRange { first: range.first.min(code), last: range.last.max(code) };
            }
        }
        Some(self.name(problem.grid.box_bounds(&hull).iter().map(|it| [it.lo, it.hi])))
    }

    /// The box around the goal, if it has grown to the cells that touch it.
    pub fn grown_goal(&self, problem: &Problem, regions: &Regions) -> Option<Bounds> {
        self.around(problem, regions.grown_goal()?)
    }

    /// Writes each of `items` that there is, in the variables' order.
    pub fn list<T>(
        &self,
        items: &BTreeMap<String, T>,
        separator: &str,
        write: impl Fn(&Variable, &T) -> String,
    ) -> String {
        let present = self.0.iter().filter_map(|it| Some(write(it, items.get(&it.name)?)));
        present.collect::<Vec<_>>().join(separator)
    }

    /// As `x = 0.25 rad, v = -1 rad/s`.
    pub fn values(&self, values: &Values) -> String {
        self.list(values, ", ", |it, &value| {
            format!("{} = {}", it.name, quantity(value, it.unit.as_deref()))
        })
    }

    /// As `x from -0.1 to 0.1 rad`, rounded outward.
    pub fn bounds(&self, bounds: &Bounds) -> String {
        self.list(bounds, ", ", |it, &[lo, hi]| {
            let hi = quantity(bound(hi, true), it.unit.as_deref());
            format!("{} from {} to {hi}", it.name, number(bound(lo, false)))
        })
    }
}
