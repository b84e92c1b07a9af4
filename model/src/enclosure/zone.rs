//! Guards and gaps, compiled for testing and narrowing boxes of states.

use super::Blocked;
use super::forms::Form;
use crate::modes::linear::Linear;
use crate::modes::polyhedron::Polyhedron;
use crate::{Interval, PerState, Problem};

/// How a box stands to a [`Zone`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Overlap {
    Outside,
    Inside,
    /// The box may straddle an edge.
    Across,
    /// An edge's expression may be undefined in the box.
    Undefined,
}

/// `x <= limit` or `x >= limit`, by far the commonest kind of inequality, which needs no arithmetic.
#[derive(Debug)]
struct Wall {
    axis: usize,
    is_upper: bool,
    strict: bool,
    /// For a lower wall, negated.
    limit: Interval,
}

/// A conjunction of inequalities over the state.
#[derive(Debug)]
pub(super) struct Zone {
    walls: Vec<Wall>,
    /// Each other form, with whether it must be below zero rather than at most zero. Linear ones come
    /// first, so that `x >= y` narrows a box before `sqrt(x)` meets it.
    sides: Vec<(Form, bool)>,
}

/// How the values of an expression stand to an upper limit.
#[inline]
fn against(value: Interval, limit: Interval, strict: bool) -> Overlap {
    let beyond = |value: f64, limit: f64| value > limit || (strict && value == limit);
    match (beyond(value.lo, limit.hi), beyond(value.hi, limit.lo)) {
        (true, _) => Overlap::Outside,
        (_, true) => Overlap::Across,
        _ => Overlap::Inside,
    }
}

impl Zone {
    pub fn new(problem: &Problem, set: &Polyhedron, rewrite: impl Fn(&Linear) -> Linear) -> Self {
        let (mut walls, mut sides) = (Vec::new(), Vec::new());
        for side in set.inequalities() {
            let (form, strict) = (Form::new(problem, &rewrite(&side.form)), side.strict);
            match form.linear[..] {
                [(axis, factor)]
                    if form.is_linear()
                        && factor.abs() == Interval::ONE
                        && form.constant.is_finite() =>
                {
                    walls.push(Wall {
                        axis,
                        is_upper: factor.lo > 0.0,
                        strict,
                        limit: -form.constant,
                    });
                }
                _ => sides.push((form, strict)),
            }
        }
        sides.sort_by_key(|(form, _)| !form.is_linear());
        Self { walls, sides }
    }

    /// The linear sides that narrowing a box does not wholly account for.
    pub fn oblique_sides(&self) -> impl Iterator<Item = &Form> {
        self.sides
            .iter()
            .map(|(form, _)| form)
            .filter(|form| form.linear.len() > 1 && form.is_linear())
    }

    /// Narrows the box without losing a point of the zone.
    #[inline]
    pub fn clip(&self, states: &mut [Interval]) -> Overlap {
        let mut overlap = Overlap::Inside;
        for &Wall { axis, is_upper, strict, limit } in &self.walls {
            let x = &mut states[axis];
            match against(if is_upper { *x } else { -*x }, limit, strict) {
                Overlap::Outside => return Overlap::Outside,
                Overlap::Inside => continue,
                _ if is_upper => x.hi = x.hi.min(limit.hi),
                _ => x.lo = x.lo.max(-limit.hi),
            }
            overlap = Overlap::Across;
        }
        for (form, strict) in &self.sides {
            let value = form.sum(states);
            let side = if value.is_finite() {
                against(value, Interval::ZERO, *strict)
            } else {
                Overlap::Undefined
            };
            match side {
                Overlap::Outside => return side,
                Overlap::Across => narrow(form, value.lo, states),
                Overlap::Inside | Overlap::Undefined => {}
            }
            overlap = overlap.max(side);
        }
        overlap
    }

    pub fn overlap(&self, states: &[Interval]) -> Overlap {
        self.clip(&mut PerState::from_slice(states))
    }
}

/// The form is at least `least` with each variable at its best end, and must not exceed zero: so no
/// variable can be further from that end than `-least / coefficient`.
fn narrow(form: &Form, least: f64, states: &mut [Interval]) {
    for &(index, factor) in &form.linear {
        let room = Interval::point(-least) / factor;
        let x = &mut states[index];
        if room.is_finite() && factor.lo > 0.0 {
            x.hi = x.hi.min((Interval::point(x.lo) + room).hi);
        } else if room.is_finite() {
            x.lo = x.lo.max((Interval::point(x.hi) + room).lo);
        }
    }
}

/// The states at which the equations may have no solution.
#[derive(Debug)]
pub(super) struct Gaps(Vec<Zone>);

impl Gaps {
    pub fn new(
        problem: &Problem,
        gaps: &[Polyhedron],
        rewrite: impl Fn(&Linear) -> Linear,
    ) -> Self {
        Self(gaps.iter().map(|gap| Zone::new(problem, gap, &rewrite)).collect())
    }

    /// Succeeds if the equations have a solution throughout the box.
    pub fn avoid(&self, states: &[Interval]) -> Result<(), Blocked> {
        self.0.iter().try_for_each(|gap| match gap.overlap(states) {
            Overlap::Outside => Ok(()),
            Overlap::Undefined => Err(Blocked::NoEnclosure),
            Overlap::Inside | Overlap::Across => Err(Blocked::NoSuccessor),
        })
    }
}
