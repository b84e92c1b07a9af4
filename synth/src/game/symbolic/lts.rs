//! The abstraction as BDDs, and the operations on it.

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, FunctionSubst, Manager, ManagerRef,
    Subst,
};
use quantloop_model::{Action, Cell, Progress};

use super::encoding::{Assignment, Encoding};
use crate::Controller;
use crate::abstraction::Abstraction;

/// So many transitions are listed at a time.
const BATCH: usize = 1 << 20;

/// The paper's labelled transition system.
pub(super) struct Lts<'a> {
    pub abstraction: &'a Abstraction,
    pub encoding: Encoding<'a>,
    /// T(s, a, s').
    transitions: BDDFunction,
    /// ∃s' T(s, a, s').
    usable: BDDFunction,
    action_vars: BDDFunction,
    next_vars: BDDFunction,
    priming: Subst<BDDFunction>,
    manager: BDDManagerRef,
    capacity: usize,
}

impl<'a> Lts<'a> {
    pub fn new(
        abstraction: &'a Abstraction,
        capacity: usize,
        progress: &dyn Progress,
    ) -> AllocResult<Self> {
        let manager = oxidd::bdd::new_manager(capacity, (capacity / 32).clamp(1 << 10, 1 << 22), 1);
        let encoding = Encoding::new(&manager, abstraction.grid(), abstraction.action_count())?;
        let mut lts = Self {
            abstraction,
            transitions: encoding.never.clone(),
            usable: encoding.never.clone(),
            action_vars: encoding.variables(encoding.action_mask)?,
            next_vars: encoding.variables(encoding.next_mask)?,
            priming: encoding.priming(),
            encoding,
            manager,
            capacity,
        };
        progress.begin("transition relation", abstraction.action_count() as u64);
        for action in abstraction.actions() {
            let encoding = &lts.encoding;
            let transitions = abstraction.grid().cells().flat_map(|cell| {
                let pair = encoding.action(action) | encoding.state(cell);
                abstraction.successors(cell, action).map(move |next| pair | encoding.next(next))
            });
            let mask = encoding.action_mask | encoding.state_mask | encoding.next_mask;
            lts.transitions = lts.extended(lts.transitions.clone(), transitions, mask)?;
            progress.advance(1);
        }
        lts.usable = lts.tidily(|| lts.transitions.exists(&lts.next_vars))?;
        Ok(lts)
    }

    /// `set`, or one of the assignments to the variables in `mask`.
    fn extended(
        &self,
        mut set: BDDFunction,
        mut assignments: impl Iterator<Item = Assignment>,
        mask: Assignment,
    ) -> AllocResult<BDDFunction> {
        loop {
            let mut batch: Vec<_> = assignments.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                return Ok(set);
            }
            batch.sort_unstable();
            set = self.tidily(|| set.or(&self.encoding.any_of(&batch, mask)?))?;
        }
    }

    /// Does some work, collecting garbage so that only nodes in use can exhaust the capacity.
    pub fn tidily<T>(&self, work: impl Fn() -> AllocResult<T>) -> AllocResult<T> {
        let collect = || self.manager.with_manager_exclusive(|manager| manager.gc());
        if self.manager.with_manager_shared(|it| it.num_inner_nodes()) > self.capacity / 2 {
            collect();
        }
        work().or_else(|_| {
            collect();
            work()
        })
    }

    /// The pairs (s, a) that pass `test`.
    pub fn pairs(&self, test: impl Fn(Cell, Action) -> bool) -> AllocResult<BDDFunction> {
        let (abstraction, encoding) = (self.abstraction, &self.encoding);
        let all = abstraction
            .actions()
            .flat_map(|action| abstraction.grid().cells().map(move |cell| (cell, action)));
        let passing = all.filter(|&(cell, action)| test(cell, action));
        let assignments = passing.map(|(cell, it)| encoding.action(it) | encoding.state(cell));
        let mask = encoding.action_mask | encoding.state_mask;
        self.extended(encoding.never.clone(), assignments, mask)
    }

    /// a = `action`.
    pub fn action(&self, action: Action) -> AllocResult<BDDFunction> {
        self.encoding.any_of(&[self.encoding.action(action)], self.encoding.action_mask)
    }

    /// D(s'), from D(s).
    pub fn primed(&self, set: &BDDFunction) -> AllocResult<BDDFunction> {
        set.substitute(&self.priming)
    }

    /// ∃s' T(s, a, s') ∧ ∀s' [T(s, a, s') ⇒ `outcome`(s, a, s')].
    pub fn forcing(&self, outcome: &BDDFunction) -> AllocResult<BDDFunction> {
        let all = self.transitions.apply_forall(BooleanOperator::Imp, outcome, &self.next_vars)?;
        self.usable.and(&all)
    }

    /// The pairs all of whose successors are in `set`, which may depend on the action.
    pub fn strong_preimage(&self, set: &BDDFunction) -> AllocResult<BDDFunction> {
        self.forcing(&self.primed(set)?)
    }

    /// ∃a K(s, a).
    pub fn domain(&self, pairs: &BDDFunction) -> AllocResult<BDDFunction> {
        pairs.exists(&self.action_vars)
    }

    pub fn controller(&self, pairs: &BDDFunction) -> AllocResult<Controller> {
        let enabling = |action| {
            let cells = self.tidily(|| self.domain(&pairs.and(&self.action(action)?)?))?;
            Ok((action, self.encoding.decode(&cells)))
        };
        let sets = self.abstraction.actions().map(enabling).collect::<AllocResult<Vec<_>>>()?;
        Ok(Controller::from_sets(self.abstraction.cell_count(), |cell, enabled| {
            enabled.extend(sets.iter().filter(|(_, set)| set.contains(cell)).map(|&(it, _)| it));
        }))
    }
}
