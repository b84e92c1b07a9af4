//! From a finished branch of the search to a mode: the auxiliaries that are left go.

use super::linear::Linear;
use super::polyhedron::{Inequality, Polyhedron};
use super::search::Branch;
use super::{Bounds, Context, Failure, Mode};
use crate::{Domain, Expr, Var};

/// Stands for an update's value while it is projected; no scenario has so many auxiliaries.
const PROJECTED: Var = Var::Aux(usize::MAX);

/// The mode that a branch describes, unless the auxiliaries' ranges rule it out.
pub(super) fn mode_of(context: &Context, branch: &Branch) -> Result<Option<Mode>, Failure> {
    let value = |var: Var| branch.value(var).cloned().unwrap_or_else(|| Linear::var(var));
    let all = constraints(context, branch, &value)?;
    if context.is_empty(&all) {
        return Ok(None);
    }
    let updates: Vec<Linear> =
        (0..context.problem.states.len()).map(Var::Update).map(value).collect();
    let is_free = |&var: &Var| {
        branch.value(var).is_none()
            && (context.domain(var) == Domain::Real || matches!(var, Var::Update(_)))
    };
    let (parameters, linear): (Vec<Var>, Vec<Var>) = (context.unknowns().filter(is_free))
        .partition(|&var| all.inequalities().any(|known| known.form.is_nonlinear_in(var)));

    let mut guard = all.clone();
    let mut choices = Vec::new();
    for &var in &linear {
        choices.push((var, bounds_on(&guard, var, var)?));
        guard = guard.without(&Expr::Var(var))?;
    }
    for &var in &parameters {
        let Var::Aux(index) = var else { return Err(Failure::Unsolvable(var)) };
        let range = &context.problem.aux[index].range;
        let end = |number: &crate::Number| vec![Linear::constant(number.clone())];
        choices.push((var, Bounds { lower: end(&range.lo), upper: end(&range.hi) }));
    }
    choices.reverse();
    if !updates.iter().any(|update| update.mentions(&Context::is_unknown)) && parameters.is_empty()
    {
        choices.clear();
    }

    let guard = context.tightened(guard.inequalities());
    if context.is_empty(&guard) {
        return Ok(None);
    }
    let project = |(index, update)| project(context, &all, update, &linear, Var::Update(index));
    let bounds = updates.iter().enumerate().map(project).collect::<Result<_, _>>()?;
    Ok(Some(Mode { guard: guard.simplified(&context.domain_box), choices, updates, bounds }))
}

/// All that the branch asks of the state and the free unknowns, the auxiliaries' ranges included.
fn constraints(
    context: &Context,
    branch: &Branch,
    value: &impl Fn(Var) -> Linear,
) -> Result<Polyhedron, Failure> {
    let mut all: Polyhedron = branch.inequalities.iter().cloned().collect();
    for form in &branch.equations {
        if let Some(var) = context.unknowns().find(|&var| form.mentions(&|v| v == var)) {
            return Err(Failure::Unsolvable(var));
        }
        all.add(Inequality::at_most_zero(form.clone()));
        all.add(Inequality::at_most_zero(form.negated()));
    }
    let real = context.problem.aux.iter().enumerate().filter(|(_, aux)| aux.domain == Domain::Real);
    Ok(all.with(
        real.flat_map(|(index, aux)| Inequality::within(&value(Var::Aux(index)), &aux.range)),
    ))
}

/// The least and greatest value of `update` over the `free` unknowns, as functions of the rest.
fn project(
    context: &Context,
    all: &Polyhedron,
    update: &Linear,
    free: &[Var],
    name: Var,
) -> Result<Bounds, Failure> {
    if free.iter().any(|&var| matches!(var, Var::Update(_)) && update.is_nonlinear_in(var)) {
        return Err(Failure::Unsolvable(name));
    }
    // An auxiliary inside a nonlinear term stays, and is enclosed by its range.
    let free: Vec<Var> = free.iter().copied().filter(|&var| !update.is_nonlinear_in(var)).collect();
    if !update.vars().any(|var| free.contains(&var)) {
        return Ok(Bounds { lower: vec![update.clone()], upper: vec![update.clone()] });
    }
    let definition = Linear::var(PROJECTED).minus(update);
    let mut shadow = all.with([definition.negated(), definition].map(Inequality::at_most_zero));
    for var in free {
        shadow = shadow.without(&Expr::Var(var))?;
    }
    bounds_on(&shadow.simplified(&context.domain_box), PROJECTED, name)
}

fn bounds_on(polyhedron: &Polyhedron, var: Var, name: Var) -> Result<Bounds, Failure> {
    let (lower, upper) = polyhedron.bounds_on(var);
    if lower.is_empty() || upper.is_empty() {
        return Err(Failure::Undetermined(name));
    }
    Ok(Bounds { lower, upper })
}
