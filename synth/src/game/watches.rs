//! Lists of who waits for which cell.
//!
//! Whatever needs all of its successors won waits for one that is not, and looks again when that
//! one is. So a game needs no predecessors, and four bytes for each waiter.

use quantloop_model::Cell;

/// Waiters are numbered from 0, and each waits for at most one cell.
pub(super) struct Watches {
    /// For each cell its first waiter, and for each waiter the next: the number plus 1, or 0.
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Watches {
    pub fn new(cell_count: usize, waiters: usize) -> Self {
        Self { first: vec![0; cell_count], next: vec![0; waiters] }
    }

    #[inline]
    pub fn wait(&mut self, waiter: u32, cell: Cell) {
        self.next[waiter as usize] = std::mem::replace(&mut self.first[cell.index()], waiter + 1);
    }

    /// Asks each waiter of `cell` what it waits for now, if anything.
    #[inline]
    pub fn wake(&mut self, cell: Cell, mut look_again: impl FnMut(u32) -> Option<Cell>) {
        let mut link = std::mem::take(&mut self.first[cell.index()]);
        while let Some(waiter) = link.checked_sub(1) {
            link = self.next[waiter as usize];
            if let Some(other) = look_again(waiter) {
                self.wait(waiter, other);
            }
        }
    }
}
