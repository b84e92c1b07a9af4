//! The paper's solver: Algorithms 1 and 2 on BDDs, with its names for the sets.

mod encoding;
mod lts;

use oxidd::BooleanFunction;
use oxidd::bdd::BDDFunction;
use oxidd::util::AllocResult;
use quantloop_model::{CellSet, Progress};

use super::progress::{Group, Span};
use super::{Fixpoints, Solution};
use crate::abstraction::Abstraction;
use crate::{Algorithm, SynthError};
use lts::Lts;

pub(crate) struct Symbolic<'a> {
    lts: Lts<'a>,
    capacity: usize,
    progress: &'a dyn Progress,
}

impl<'a> Symbolic<'a> {
    /// With room for `capacity` nodes.
    pub fn new(
        abstraction: &'a Abstraction,
        capacity: usize,
        progress: &'a dyn Progress,
    ) -> Result<Self, SynthError> {
        let lts = Lts::new(abstraction, capacity, progress);
        Ok(Self {
            lts: lts.map_err(|_| SynthError::OutOfBddNodes { capacity })?,
            capacity,
            progress,
        })
    }

    /// Repeats `step` until it changes nothing.
    fn fixpoint(
        &self,
        mut set: BDDFunction,
        step: impl Fn(&BDDFunction) -> AllocResult<BDDFunction>,
    ) -> AllocResult<BDDFunction> {
        loop {
            let next = self.lts.tidily(|| step(&set))?;
            if next == set {
                return Ok(set);
            }
            set = next;
        }
    }

    /// K(s, a) ∨ (F(s, a) ∧ ∄b K(s, b)).
    fn extend(&self, k: &BDDFunction, f: &BDDFunction) -> AllocResult<BDDFunction> {
        k.or(&f.and(&self.lts.domain(k)?.not()?)?)
    }

    /// Extends K by one action after another, so that each new state gets only its first.
    fn extend_in_order(&self, k: &BDDFunction, e: &BDDFunction) -> AllocResult<BDDFunction> {
        let mut actions = self.lts.abstraction.actions();
        actions.try_fold(k.clone(), |k, action| self.extend(&k, &e.and(&self.lts.action(action)?)?))
    }

    /// Algorithm 1, going on from K.
    fn mgo_ctr(&self, k: BDDFunction, g: &BDDFunction) -> AllocResult<BDDFunction> {
        self.fixpoint(k, |k| {
            let d = g.or(&self.lts.domain(k)?)?;
            self.extend(k, &self.lts.strong_preimage(&d)?)
        })
    }

    /// Algorithm 2, going on from K.
    fn small_ctr(&self, k: BDDFunction, g: &BDDFunction) -> AllocResult<BDDFunction> {
        self.fixpoint(k, |k| {
            let o = g.or(&self.lts.domain(k)?)?;
            let none = self.lts.encoding.never.clone();
            let e = self.fixpoint(none, |e| e.or(&self.lts.strong_preimage(&e.or(&o)?)?))?;
            self.extend_in_order(k, &e)
        })
    }

    /// The pairs of a group that keep a run, within its `span`, in the greatest set from which
    /// only O can be entered.
    fn group_pairs(
        &self,
        (group, members): &(Group, BDDFunction),
        span: Span,
        o: &BDDFunction,
    ) -> AllocResult<BDDFunction> {
        let lts = &self.lts;
        let near = match span {
            Span::Slab => lts.encoding.same_code(group.axis.into())?,
            Span::Grid => lts.encoding.always.clone(),
        };
        let o_next = lts.primed(o)?;
        self.fixpoint(members.and(&o.not()?)?, |pairs| {
            let y_next = lts.primed(&lts.domain(pairs)?)?;
            pairs.and(&lts.forcing(&o_next.or(&y_next.and(&near)?)?)?)
        })
    }

    /// K with what the groups win within slabs or, if that is nothing, anywhere.
    fn cross(
        &self,
        algorithm: Algorithm,
        groups: &[(Group, BDDFunction)],
        k: &BDDFunction,
        g: &BDDFunction,
    ) -> AllocResult<BDDFunction> {
        let o = g.or(&self.lts.domain(k)?)?;
        let within = |span| {
            groups.iter().try_fold(k.clone(), |k, group| {
                let pairs = self.group_pairs(group, span, &o)?;
                match algorithm {
                    Algorithm::Optimal | Algorithm::Tiny => self.extend(&k, &pairs),
                    Algorithm::Small => self.extend_in_order(&k, &pairs),
                }
            })
        };
        let crossed = within(Span::Slab)?;
        if crossed == *k { within(Span::Grid) } else { Ok(crossed) }
    }

    fn try_attractor(
        &self,
        algorithm: Algorithm,
        target: &CellSet,
        wants_groups: &mut dyn FnMut(&CellSet) -> bool,
    ) -> AllocResult<Solution> {
        let (lts, abstraction) = (&self.lts, self.lts.abstraction);
        let g = lts.tidily(|| lts.encoding.encode(target))?;
        let play = |k| match algorithm {
            Algorithm::Optimal | Algorithm::Tiny => self.mgo_ctr(k, &g),
            Algorithm::Small => self.small_ctr(k, &g),
        };
        let mut k = play(lts.encoding.never.clone())?;
        let plain = lts.encoding.decode(&lts.tidily(|| lts.domain(&k))?);
        if wants_groups(&plain) {
            let with_members = |group: Group| {
                Ok((group, lts.pairs(|cell, action| group.contains(abstraction, cell, action))?))
            };
            let groups = Group::all(abstraction).map(with_members);
            let groups = groups.collect::<AllocResult<Vec<_>>>()?;
            k = self.fixpoint(k, |k| play(self.cross(algorithm, &groups, k, &g)?))?;
        }
        let controller = lts.controller(&k)?;
        let domain = controller.domain();
        let progress_cells = domain.len() - plain.len();
        Ok(Solution { controller, domain, target: target.clone(), progress_cells, rounds: None })
    }

    fn out_of_nodes(&self) -> SynthError {
        SynthError::OutOfBddNodes { capacity: self.capacity }
    }
}

impl Fixpoints for Symbolic<'_> {
    fn attractor(
        &self,
        algorithm: Algorithm,
        target: &CellSet,
        wants_groups: &mut dyn FnMut(&CellSet) -> bool,
    ) -> Result<Solution, SynthError> {
        self.progress.begin("game", 1);
        let solution = self.try_attractor(algorithm, target, wants_groups);
        self.progress.advance(1);
        solution.map_err(|_| self.out_of_nodes())
    }

    fn invariant(&self, cells: &CellSet) -> Result<CellSet, SynthError> {
        let lts = &self.lts;
        let shrink = |y: &BDDFunction| y.and(&lts.domain(&lts.strong_preimage(y)?)?);
        let greatest =
            lts.tidily(|| lts.encoding.encode(cells)).and_then(|y| self.fixpoint(y, shrink));
        Ok(lts.encoding.decode(&greatest.map_err(|_| self.out_of_nodes())?))
    }
}
