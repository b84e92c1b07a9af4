//! The paper's Algorithm 2, `smallCtr`: each round adds, for each action in order of preference,
//! the cells from which repeating that action reaches the won cells.

use quantloop_model::{Action, Cell};

use super::watches::Watches;
use super::winning::Winning;
use crate::abstraction::Abstraction;

pub(super) struct Small<'a> {
    abstraction: &'a Abstraction,
    /// For each action; the waiters are cells.
    watches: Vec<Watches>,
}

impl<'a> Small<'a> {
    /// Plays the first round.
    pub fn new(abstraction: &'a Abstraction, winning: &mut Winning) -> Self {
        let first_turn = |action| {
            let mut watches = Watches::new(abstraction.cell_count(), abstraction.cell_count());
            let mut turn = Turn { abstraction, winning, action, reached: Vec::new() };
            for cell in abstraction.grid().cells().filter(|&it| abstraction.is_usable(it, action)) {
                if let Some(next) = turn.examine(cell) {
                    watches.wait(cell.0, next);
                }
            }
            turn.finish(&mut watches, &[]);
            watches
        };
        Self { abstraction, watches: abstraction.actions().map(first_turn).collect() }
    }

    /// Plays rounds until one wins nothing.
    pub fn play(&mut self, winning: &mut Winning) {
        let abstraction = self.abstraction;
        loop {
            let fresh = winning.end_round();
            if fresh.is_empty() {
                return;
            }
            for (action, watches) in abstraction.actions().zip(&mut self.watches) {
                Turn { abstraction, winning, action, reached: Vec::new() }.finish(watches, &fresh);
            }
        }
    }
}

/// One action's part of a round.
struct Turn<'a, 'w> {
    abstraction: &'a Abstraction,
    winning: &'a mut Winning<'w>,
    action: Action,
    /// The paper's E(s, action) less O(s). These cells count as won until the turn ends.
    reached: Vec<Cell>,
}

impl Turn<'_, '_> {
    /// What a cell in which the action is usable has to wait for.
    #[inline]
    fn examine(&mut self, cell: Cell) -> Option<Cell> {
        let winning = &mut *self.winning;
        if winning.won.contains(cell) && winning.domain.contains(cell) {
            return None;
        }
        let awaited = self.abstraction.successor_outside(cell, self.action, &winning.won);
        if awaited.is_none() {
            winning.control(cell, &[self.action]);
            if winning.won.insert(cell) {
                self.reached.push(cell);
            }
        }
        awaited
    }

    /// Works backwards from the `fresh` cells and from those reached, as far as the action goes.
    fn finish(mut self, watches: &mut Watches, fresh: &[Cell]) {
        for &cell in fresh {
            watches.wake(cell, |waiter| self.examine(Cell(waiter)));
        }
        let mut done = 0;
        while let Some(&cell) = self.reached.get(done) {
            watches.wake(cell, |waiter| self.examine(Cell(waiter)));
            done += 1;
        }
        for &cell in &self.reached {
            self.winning.won.remove(cell);
        }
    }
}
