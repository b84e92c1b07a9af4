//! The greatest set of cells that the controller need not leave.
//!
//! Each cell relies on one action, and moves on to the next when that one fails. Predecessors are
//! kept only between blocks of cells, and only for the actions relied on.

use std::collections::VecDeque;

use quantloop_model::{Action, Cell, CellSet};

use crate::abstraction::Abstraction;

/// Larger blocks need fewer links, but are checked more often.
const BLOCK_CELLS: usize = 16;

/// The greatest subset of `cells` in each of which an `allowed` action leads into that subset or
/// into `exits`. No cell is an exit.
pub(crate) fn invariant(
    abstraction: &Abstraction,
    cells: &CellSet,
    exits: &CellSet,
    allowed: impl Fn(Cell, Action) -> bool,
) -> CellSet {
    let mut blocks = Blocks::new(abstraction.cell_count());
    cells.iter().for_each(|cell| blocks.enqueue(block_of(cell)));
    let mut alive = cells.union(exits);
    // A scenario has at most 2^16 actions.
    let mut relies_on = vec![0_u16; abstraction.cell_count()];
    while let Some((block, first_visit)) = blocks.dequeue() {
        let end = abstraction.cell_count().min((block + 1) * BLOCK_CELLS);
        for cell in (block * BLOCK_CELLS..end).map(|number| Cell(number as u32)) {
            if !cells.contains(cell) || !alive.contains(cell) {
                continue;
            }
            let old = Action(relies_on[cell.index()].into());
            let mut rest = (old.0..abstraction.action_count() as u32).map(Action);
            match rest.find(|&it| abstraction.leads_into(cell, it, &alive) && allowed(cell, it)) {
                Some(action) if action == old && !first_visit => {}
                Some(action) => {
                    relies_on[cell.index()] = action.0 as u16;
                    for next in abstraction.successors(cell, action) {
                        blocks.link(block_of(next), block);
                    }
                }
                None => {
                    alive.remove(cell);
                    blocks.enqueue_dependants(block);
                }
            }
        }
    }
    alive.intersection(cells)
}

fn block_of(cell: Cell) -> usize {
    cell.index() / BLOCK_CELLS
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Unseen,
    QueuedUnseen,
    Checked,
    Queued,
}

/// Which blocks have to be checked, and which depend on which.
struct Blocks {
    queue: VecDeque<u32>,
    status: Vec<Status>,
    /// For each block, where the list of its dependants begins in `links`; 0 ends a list.
    first_link: Vec<usize>,
    links: Vec<(u32, usize)>,
}

impl Blocks {
    fn new(cell_count: usize) -> Self {
        let count = cell_count.div_ceil(BLOCK_CELLS);
        Self {
            queue: VecDeque::new(),
            status: vec![Status::Unseen; count],
            first_link: vec![0; count],
            links: vec![(u32::MAX, 0)],
        }
    }

    #[inline]
    fn enqueue(&mut self, block: usize) {
        self.status[block] = match self.status[block] {
            Status::Unseen => Status::QueuedUnseen,
            Status::Checked => Status::Queued,
            Status::QueuedUnseen | Status::Queued => return,
        };
        self.queue.push_back(block as u32);
    }

    /// The next block, and whether this is its first check.
    fn dequeue(&mut self) -> Option<(usize, bool)> {
        let block = self.queue.pop_front()? as usize;
        let before = std::mem::replace(&mut self.status[block], Status::Checked);
        Some((block, before == Status::QueuedUnseen))
    }

    #[inline]
    fn link(&mut self, block: usize, dependant: usize) {
        let first = &mut self.first_link[block];
        if self.links[*first].0 != dependant as u32 {
            self.links.push((dependant as u32, *first));
            *first = self.links.len() - 1;
        }
    }

    fn enqueue_dependants(&mut self, block: usize) {
        let mut link = self.first_link[block];
        while link != 0 {
            let (dependant, next) = self.links[link];
            self.enqueue(dependant as usize);
            link = next;
        }
    }
}
