//! The part of a reachability game that has been won so far.

use quantloop_model::{Action, Cell, CellSet, Progress};

use super::Rounds;
use crate::{Controller, SetId};

pub(super) struct Winning<'a> {
    /// The paper's K.
    pub controller: Controller,
    /// The cells in which it enables an action.
    pub domain: CellSet,
    /// The paper's O: the target, and the domain as it was when the last round ended.
    pub won: CellSet,
    /// The cells that have joined the domain since.
    newcomers: Vec<Cell>,
    pub rounds: Rounds,
    last_enabled: (Vec<Action>, SetId),
    progress: &'a dyn Progress,
}

impl<'a> Winning<'a> {
    pub fn new(cell_count: usize, target: &CellSet, progress: &'a dyn Progress) -> Self {
        Self {
            controller: Controller::new(cell_count),
            domain: CellSet::new(cell_count),
            won: target.clone(),
            newcomers: Vec::new(),
            rounds: Rounds::default(),
            last_enabled: (Vec::new(), SetId::EMPTY),
            progress,
        }
    }

    /// Enables `actions` in `cell`, unless it has some already.
    #[inline]
    pub fn control(&mut self, cell: Cell, actions: &[Action]) {
        if !self.domain.insert(cell) {
            return;
        }
        let (last, set) = &mut self.last_enabled;
        if last != actions {
            actions.clone_into(last);
            *set = self.controller.intern(actions);
        }
        self.controller.assign(cell, *set);
        self.newcomers.push(cell);
    }

    /// Adds the newcomers to the won cells, and returns those that were not won before.
    pub fn end_round(&mut self) -> Vec<Cell> {
        let mut fresh = std::mem::take(&mut self.newcomers);
        self.progress.advance(fresh.len() as u64);
        let Rounds { all, inbound } = &mut self.rounds;
        *all = all.with(fresh.len(), all.max + 1);
        fresh.retain(|&cell| self.won.insert(cell));
        *inbound = inbound.with(fresh.len(), all.max);
        fresh
    }
}
