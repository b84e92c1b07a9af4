//! The paper's Algorithm 1, `mgoCtr`: each round adds the strong preimage of the won cells.

use quantloop_model::{Action, Cell};

use super::watches::Watches;
use super::winning::Winning;
use crate::abstraction::Abstraction;

pub(super) struct Optimal<'a> {
    abstraction: &'a Abstraction,
    /// The waiters are the pairs, numbered cell by cell. A scenario has at most 2^31.
    watches: Watches,
}

impl<'a> Optimal<'a> {
    /// Plays the first round.
    pub fn new(abstraction: &'a Abstraction, winning: &mut Winning) -> Self {
        let (cells, actions) = (abstraction.cell_count(), abstraction.action_count());
        let (mut watches, mut enabled) = (Watches::new(cells, cells * actions), Vec::new());
        for cell in abstraction.grid().cells() {
            for action in abstraction.actions().filter(|&it| abstraction.is_usable(cell, it)) {
                if let Some(next) = examine(abstraction, winning, cell, action, &mut enabled) {
                    watches.wait(cell.0 * actions as u32 + action.0, next);
                }
            }
        }
        Self { abstraction, watches }
    }

    /// Plays rounds until one wins nothing.
    pub fn play(&mut self, winning: &mut Winning) {
        let (actions, mut enabled) = (self.abstraction.action_count() as u32, Vec::new());
        loop {
            let mut fresh = winning.end_round();
            if fresh.is_empty() {
                return;
            }
            // Any order gives the same controller, and this one is kind to the cache.
            fresh.sort_unstable();
            for won in fresh {
                self.watches.wake(won, |pair| {
                    let (cell, action) = (Cell(pair / actions), Action(pair % actions));
                    examine(self.abstraction, winning, cell, action, &mut enabled)
                });
            }
        }
    }
}

/// What a usable pair has to wait for. If nothing, its cell gets every action that is as good.
#[inline]
fn examine(
    abstraction: &Abstraction,
    winning: &mut Winning,
    cell: Cell,
    action: Action,
    enabled: &mut Vec<Action>,
) -> Option<Cell> {
    if winning.domain.contains(cell) {
        return None;
    }
    let awaited = abstraction.successor_outside(cell, action, &winning.won);
    if awaited.is_none() {
        let wins = |&it: &Action| it == action || abstraction.leads_into(cell, it, &winning.won);
        enabled.clear();
        enabled.extend(abstraction.actions().filter(wins));
        winning.control(cell, enabled);
    }
    awaited
}
