//! Enumerating the feasible modes of a system under one action.
//!
//! A depth-first search fixes the discrete unknowns and picks a side of each disjunction. It solves
//! each equation as soon as it must hold, and abandons a branch whose inequalities have no solution.

use num_traits::{One, ToPrimitive};

use super::clause::Clause;
use super::isolate::isolate;
use super::linear::Linear;
use super::polyhedron::Inequality;
use super::{Context, Failure, MAX_MODES};
use crate::number::integer;
use crate::{Action, Domain, Number, Range, Time, Var};

/// The branches that the search may try under one action.
const MAX_BRANCHES: usize = 16 * MAX_MODES;
/// Keeps the recursion well within a thread's stack.
const MAX_DEPTH: usize = 512;

/// A point of the search. When no clause is open it describes one mode.
#[derive(Clone)]
pub(super) struct Branch {
    open: Vec<Clause>,
    /// Equations that no unknown could be taken from yet.
    pub equations: Vec<Linear>,
    pub inequalities: Vec<Inequality>,
    /// The unknowns that have a value, in terms of the others.
    pub solved: Vec<(Var, Linear)>,
    /// Integer next states known to be out of range, whose exact value no longer matters.
    overflowed: Vec<Var>,
}

impl Branch {
    pub fn value(&self, var: Var) -> Option<&Linear> {
        self.solved.iter().find(|(known, _)| *known == var).map(|(_, value)| value)
    }

    fn assign(&mut self, var: Var, value: Linear) {
        self.open.extend(self.equations.drain(..).map(Clause::Zero));
        self.open.iter_mut().for_each(|clause| clause.substitute(var, &value));
        self.inequalities.iter_mut().for_each(|known| known.form.substitute(var, &value));
        self.solved.iter_mut().for_each(|(_, known)| known.substitute(var, &value));
        self.solved.push((var, value));
    }

    fn mentions(&self, var: Var) -> bool {
        let forms = self.equations.iter().chain(self.inequalities.iter().map(|known| &known.form));
        forms
            .chain(self.solved.iter().map(|(_, value)| value))
            .any(|form| form.mentions(&|v| v == var))
    }
}

pub(super) struct Search<'a> {
    context: &'a Context<'a>,
    branches: usize,
    found: Vec<Branch>,
}

impl<'a> Search<'a> {
    pub fn run(context: &'a Context<'a>, action: Action) -> Result<Vec<Branch>, Failure> {
        let mut root = Branch {
            open: context.clauses.clone(),
            equations: Vec::new(),
            inequalities: Vec::new(),
            solved: Vec::new(),
            overflowed: Vec::new(),
        };
        for (index, value) in context.problem.input_values(action).into_iter().enumerate() {
            root.assign(Var::Input(index), Linear::constant(value.clone()));
        }
        for (index, state) in context.problem.states.iter().enumerate() {
            if context.system.time == Time::Continuous && state.domain != Domain::Real {
                root.assign(Var::Update(index), Linear::default());
            }
        }
        let mut search = Self { context, branches: 0, found: Vec::new() };
        search.explore(root, 0)?;
        Ok(search.found)
    }

    fn explore(&mut self, mut branch: Branch, depth: usize) -> Result<(), Failure> {
        self.branches += 1;
        if self.branches > MAX_BRANCHES || self.found.len() > MAX_MODES || depth > MAX_DEPTH {
            return Err(Failure::TooManyModes);
        }
        if !self.propagate(&mut branch) || self.is_infeasible(&branch) {
            return Ok(());
        }
        if let Some((var, range)) = self.discrete_unknown(&branch) {
            return self.try_values(&branch, var, range, depth);
        }
        if let Some(Clause::Any(sides)) = branch.open.pop() {
            return self.try_sides(branch, sides, depth);
        }
        if self.isolate_one(&mut branch) {
            return self.explore(branch, depth + 1);
        }
        self.found.push(branch);
        Ok(())
    }

    /// Each side excludes the conditions on the state before it, so `a -> b` yields `b` only with `a`.
    fn try_sides(
        &mut self,
        mut branch: Branch,
        sides: Vec<Clause>,
        depth: usize,
    ) -> Result<(), Failure> {
        for side in sides {
            let mut child = branch.clone();
            if let Clause::Holds(condition) = &side
                && !condition.form.mentions(&Context::is_unknown)
            {
                branch.inequalities.push(condition.negated());
            }
            child.open.push(side);
            self.explore(child, depth + 1)?;
        }
        Ok(())
    }

    /// Takes in all that must hold, leaving only true disjunctions open. False on a contradiction.
    fn propagate(&self, branch: &mut Branch) -> bool {
        let is_choice = |clause: &Clause| match clause {
            Clause::Any(sides) => {
                sides.len() > 1 && sides.iter().all(|side| side.truth().is_none())
            }
            _ => false,
        };
        while let Some(place) = branch.open.iter().rposition(|clause| !is_choice(clause)) {
            let clause = branch.open.remove(place);
            match (clause.truth(), clause) {
                (Some(false), _) => return false,
                (Some(true), _) => {}
                (None, Clause::Holds(inequality)) => branch.inequalities.push(inequality),
                (None, Clause::All(parts)) => branch.open.extend(parts),
                (None, Clause::Any(mut sides)) => {
                    sides.retain(|side| side.truth().is_none());
                    let all_that_is_left = if sides.len() == 1 { Clause::All } else { Clause::Any };
                    branch.open.insert(place, all_that_is_left(sides));
                }
                (None, Clause::Zero(form)) => match self.pivot(branch, &form) {
                    Some((var, value)) => branch.assign(var, value),
                    None => branch.equations.push(form),
                },
            }
        }
        true
    }

    /// An unknown that the equation `form = 0` determines. Updates go first, so that what stays free
    /// is an auxiliary, which has a range.
    fn pivot(&self, branch: &Branch, form: &Linear) -> Option<(Var, Linear)> {
        form.vars().rev().filter(|&var| Context::is_unknown(var)).find_map(|var| {
            let domain = self.context.domain(var);
            let exact = domain == Domain::Real || branch.overflowed.contains(&var);
            let counter = domain == Domain::Int && matches!(var, Var::Update(_));
            let value = (exact || counter).then(|| form.solved_for(var))??;
            (exact || self.context.is_whole(&value.to_expr())).then_some((var, value))
        })
    }

    fn is_infeasible(&self, branch: &Branch) -> bool {
        let both_ways = branch.equations.iter().flat_map(|form| [form.clone(), form.negated()]);
        let known =
            both_ways.map(Inequality::at_most_zero).chain(branch.inequalities.iter().cloned());
        self.context.is_empty(&self.context.tightened(known))
    }

    /// The discrete unknown to fix next: one in the disjunction that is due, else any that matters.
    fn discrete_unknown(&self, branch: &Branch) -> Option<(Var, &'a Range)> {
        self.context.discrete_unknowns().find(|&(var, _)| {
            let matters = || match branch.open.last() {
                Some(due) => due.mentions(var),
                None => matches!(var, Var::Update(_)) || branch.mentions(var),
            };
            branch.value(var).is_none() && !branch.overflowed.contains(&var) && matters()
        })
    }

    fn try_values(
        &mut self,
        branch: &Branch,
        var: Var,
        range: &Range,
        depth: usize,
    ) -> Result<(), Failure> {
        let ends = range.lo.ceil().to_i64().zip(range.hi.floor().to_i64());
        let (lo, hi) = ends.ok_or(Failure::TooManyModes)?;
        for value in lo..=hi {
            let mut child = branch.clone();
            child.assign(var, Linear::constant(integer(value)));
            self.explore(child, depth + 1)?;
        }
        // A next state is not confined to its range: leaving it is a transition, and a violation.
        if matches!(var, Var::Update(_)) && self.context.domain(var) == Domain::Int {
            for mut inside in Inequality::within(&Linear::var(var), range) {
                inside.form.constant -= Number::one();
                let mut child = branch.clone();
                child.overflowed.push(var);
                child.inequalities.push(Inequality::at_most_zero(inside.form.negated()));
                child.open.extend(child.equations.drain(..).map(Clause::Zero));
                self.explore(child, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Solves one of the remaining equations by dividing through an expression.
    fn isolate_one(&self, branch: &mut Branch) -> bool {
        let solution = branch.equations.iter().enumerate().find_map(|(place, form)| {
            let mut unknowns = self.context.unknowns().filter(|&var| form.mentions(&|v| v == var));
            unknowns.find_map(|var| Some((place, var, isolate(form, var)?)))
        });
        let Some((place, var, value)) = solution else { return false };
        branch.equations.remove(place);
        branch.assign(var, value);
        true
    }
}
