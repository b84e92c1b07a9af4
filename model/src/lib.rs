//! From a scenario's text to a checked [`Problem`], and from there to rigorous enclosures of its steps.

mod cell_set;
mod enclosure;
mod error;
mod expr;
mod formula;
mod grid;
mod interval;
mod modes;
mod number;
mod problem;
mod program;
mod progress;
mod regions;
pub mod scenario;

pub use cell_set::CellSet;
pub use enclosure::{Blocked, Move, Piece, Run, Step, Stepper};
pub use error::ModelError;
pub use expr::{Binary, Expr, Unary, Var};
pub use formula::{Formula, Relation};
pub use grid::{Axis, Cell, CellBox, CodeRange, Grid, PerState};
pub use interval::Interval;
pub use modes::{Choice, Guard, Mode, Modes};
pub use number::{Number, to_f64};
pub use problem::{
    Action, Domain, Equation, GoalCells, InputVar, Limits, Problem, Range, RangedVar,
    SimulationSettings, Spec, SpecKind, StateVar, System, Time,
};
pub use program::Program;
pub use progress::Progress;
pub use regions::{Coverage, Regions};
