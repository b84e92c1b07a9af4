//! A system, analysed once: under each action, its feasible modes with the auxiliaries eliminated.

mod clause;
mod eliminate;
mod gaps;
mod isolate;
pub(crate) mod linear;
pub(crate) mod polyhedron;
mod search;

use num_traits::Signed;
use rayon::prelude::*;

use crate::{
    Action, Binary, Domain, Expr, ModelError, Problem, Range, System, Time, Unary, Var, to_f64,
};
use clause::Clause;
use linear::Linear;
use polyhedron::{Inequality, Polyhedron, TooComplex};

/// The most modes that one action may have.
const MAX_MODES: usize = 1024;

/// The modes of a system under each action.
#[derive(Debug)]
pub struct Modes {
    pub(crate) time: Time,
    pub(crate) actions: Vec<ActionModes>,
}

#[derive(Debug)]
pub(crate) struct ActionModes {
    pub modes: Vec<Mode>,
    /// Where the equations may have no solution.
    pub gaps: Vec<Polyhedron>,
}

/// One way of satisfying the equations. Where guards overlap, any of the modes may apply.
///
/// Its expressions mention states, disturbances and the variables of its [`choices`](Self::choices).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode {
    pub(crate) guard: Polyhedron,
    choices: Vec<(Var, Bounds)>,
    updates: Vec<Linear>,
    /// The extremes of each update over the choices.
    pub(crate) bounds: Vec<Bounds>,
}

/// A value lies above all of `lower` and below all of `upper`; neither is empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bounds {
    pub lower: Vec<Linear>,
    pub upper: Vec<Linear>,
}

impl Bounds {
    /// The value, if the bounds leave no choice.
    pub fn exact(&self) -> Option<&Linear> {
        (self.lower.len() == 1 && self.lower == self.upper).then(|| &self.lower[0])
    }

    pub fn map(&self, change: impl Fn(&Linear) -> Linear) -> Self {
        Self {
            lower: self.lower.iter().map(&change).collect(),
            upper: self.upper.iter().map(&change).collect(),
        }
    }
}

/// A condition for a mode to apply.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Guard {
    /// It must not be positive.
    pub expr: Expr,
    /// Whether it must not be zero either.
    pub strict: bool,
}

/// A variable that the equations bound but do not determine; the adversary picks its value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// An auxiliary or an update.
    pub var: Var,
    /// It is at least each of these, which may mention earlier choices.
    pub lower: Vec<Expr>,
    /// It is at most each of these.
    pub upper: Vec<Expr>,
}

impl Mode {
    /// The conditions, all of which hold where the mode applies.
    pub fn guards(&self) -> Vec<Guard> {
        let guard = |known: Inequality| Guard { expr: known.form.to_expr(), strict: known.strict };
        self.guard.inequalities().map(guard).collect()
    }

    /// What is left to choose, in the order in which to choose it.
    pub fn choices(&self) -> Vec<Choice> {
        let exprs = |forms: &[Linear]| forms.iter().map(Linear::to_expr).collect();
        let choice = |(var, bounds): &(Var, Bounds)| Choice {
            var: *var,
            lower: exprs(&bounds.lower),
            upper: exprs(&bounds.upper),
        };
        self.choices.iter().map(choice).collect()
    }

    /// The derivative or the next value of each state variable, before wrapping.
    pub fn updates(&self) -> Vec<Expr> {
        self.updates.iter().map(Linear::to_expr).collect()
    }
}

impl Modes {
    /// Analyses `system`, which is the problem's truth or its model.
    ///
    /// # Errors
    /// If the equations leave an update unbounded, cannot be solved, or have too many modes.
    pub fn new(problem: &Problem, system: &System) -> Result<Self, ModelError> {
        let context = Context::new(problem, system);
        let analyse = |action| context.analyse(action).map_err(|why| context.explain(action, why));
        let actions: Vec<Action> = problem.actions().collect();
        // In batches, so that a fault ends the analysis early, and the same one is always named.
        let mut analysed = Vec::new();
        for batch in actions.chunks(2 * rayon::current_num_threads()) {
            for modes in batch.par_iter().copied().map(analyse).collect::<Vec<_>>() {
                analysed.push(modes?);
            }
        }
        Ok(Self { time: system.time, actions: analysed })
    }

    /// Whether the updates are derivatives or next values.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The modes under an action; none if the equations rule the action out.
    pub fn under(&self, action: Action) -> &[Mode] {
        &self.actions[action.index()].modes
    }
}

enum Failure {
    TooManyModes,
    Undetermined(Var),
    Unsolvable(Var),
}

impl From<TooComplex> for Failure {
    fn from(_: TooComplex) -> Self {
        Self::TooManyModes
    }
}

/// What the analysis of every action shares.
struct Context<'a> {
    problem: &'a Problem,
    system: &'a System,
    clauses: Vec<Clause>,
    /// The ranges that states and disturbances keep to wherever the equations are evaluated. A flow
    /// may leave a real state's range between two samples.
    domain_box: Polyhedron,
}

impl<'a> Context<'a> {
    fn new(problem: &'a Problem, system: &'a System) -> Self {
        let states = (problem.states.iter().enumerate())
            .filter(|(_, state)| system.time == Time::Discrete || state.domain != Domain::Real)
            .map(|(index, state)| (Var::State(index), &state.range));
        let disturbances = (problem.disturbances.iter().enumerate())
            .map(|(index, disturbance)| (Var::Disturbance(index), &disturbance.range));
        let within = |(var, range)| Inequality::within(&Linear::var(var), range);
        Self {
            problem,
            system,
            clauses: system.equations.iter().rev().map(|line| Clause::of(&line.formula)).collect(),
            domain_box: states.chain(disturbances).flat_map(within).collect(),
        }
    }

    fn analyse(&self, action: Action) -> Result<ActionModes, Failure> {
        let mut modes = Vec::new();
        for branch in search::Search::run(self, action)? {
            modes.extend(eliminate::mode_of(self, &branch)?);
        }
        modes.sort();
        modes.dedup();
        Ok(ActionModes { gaps: gaps::gaps(self, &modes)?, modes })
    }

    fn is_unknown(var: Var) -> bool {
        matches!(var, Var::Aux(_) | Var::Update(_))
    }

    fn unknowns(&self) -> impl Iterator<Item = Var> + use<> {
        let updates = (0..self.problem.states.len()).map(Var::Update);
        updates.chain((0..self.problem.aux.len()).map(Var::Aux))
    }

    fn discrete_unknowns(&self) -> impl Iterator<Item = (Var, &'a Range)> {
        let aux = self.problem.aux.iter().enumerate().map(|(i, aux)| (Var::Aux(i), &aux.range));
        let states =
            self.problem.states.iter().enumerate().map(|(i, x)| (Var::Update(i), &x.range));
        aux.chain(states).filter(|&(var, _)| self.domain(var) != Domain::Real)
    }

    fn domain(&self, var: Var) -> Domain {
        match var {
            Var::State(index) | Var::Update(index) => self.problem.states[index].domain,
            Var::Aux(index) => self.problem.aux[index].domain,
            Var::Input(_) | Var::Disturbance(_) => Domain::Real,
        }
    }

    /// Whether an expression can only take whole values.
    fn is_whole(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Const(number) => number.is_integer(),
            Expr::Var(var) => self.domain(*var) != Domain::Real,
            Expr::Unary(op, a) => matches!(op, Unary::Neg | Unary::Abs) && self.is_whole(a),
            Expr::Binary(Binary::Div, ..) => false,
            Expr::Binary(Binary::Pow, _, n) if !matches!(&**n, Expr::Const(n) if n.is_positive()) => {
                false
            }
            Expr::Binary(_, a, b) => self.is_whole(a) && self.is_whole(b),
        }
    }

    /// The set of these inequalities, with no room left between whole values.
    fn tightened(&self, inequalities: impl Iterator<Item = Inequality>) -> Polyhedron {
        inequalities.map(|known| known.tightened(&|term| self.is_whole(term))).collect()
    }

    /// Whether a set surely has no point within the ranges.
    fn is_empty(&self, set: &Polyhedron) -> bool {
        set.with(self.domain_box.inequalities()).is_surely_empty()
    }

    fn name(&self, var: Var) -> String {
        match (var, self.system.time) {
            (Var::Update(i), Time::Continuous) => format!("der({})", self.problem.states[i].name),
            (Var::Update(i), Time::Discrete) => format!("{}'", self.problem.states[i].name),
            (Var::State(i), _) => self.problem.states[i].name.clone(),
            (Var::Aux(i), _) => self.problem.aux[i].name.clone(),
            (Var::Input(i), _) => self.problem.inputs[i].name.clone(),
            (Var::Disturbance(i), _) => self.problem.disturbances[i].name.clone(),
        }
    }

    fn explain(&self, action: Action, failure: Failure) -> ModelError {
        let line_of = |var: Var| {
            let mut lines = self.system.equations.iter();
            let first = lines.find(|line| line.formula.mentions(&|v| v == var));
            first.map_or(self.system.line, |equation| equation.line)
        };
        let values = self.problem.inputs.iter().zip(self.problem.input_values(action));
        let inputs: Vec<String> =
            values.map(|(input, value)| format!("{} = {}", input.name, to_f64(value))).collect();
        match failure {
            Failure::TooManyModes => {
                ModelError::TooManyModes { line: self.system.line, limit: MAX_MODES }
            }
            Failure::Undetermined(var) => ModelError::Undetermined {
                line: line_of(var),
                name: self.name(var),
                inputs: inputs.join(", "),
            },
            Failure::Unsolvable(var) => {
                ModelError::Unsolvable { line: line_of(var), name: self.name(var) }
            }
        }
    }
}
