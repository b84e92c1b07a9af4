//! The paper's J: the worst-case number of abstract steps to the target.
//!
//! The time within a cell counts as one step, since its self-loop is dropped. In the same way, the
//! time within a strongly connected set of cells, which only a progress group leaves, counts as one.
//! The sets are found by Tarjan's algorithm.

use quantloop_model::{Cell, CellSet, SpecKind};

use super::Game;
use crate::Controller;

/// Marks a cell whose set is still being explored; the other bits are its place among those cells.
const OPEN: u32 = 1 << 31;

/// The sum and the greatest of some cells' distances.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Steps {
    pub total: u64,
    pub max: u32,
}

impl Steps {
    /// With so many more cells at one distance.
    pub fn with(self, cells: usize, steps: u32) -> Self {
        let max = if cells == 0 { self.max } else { self.max.max(steps) };
        Self { total: self.total + cells as u64 * u64::from(steps), max }
    }
}

/// The rounds in which the cells were won: of all cells, and of those outside the target.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rounds {
    pub all: Steps,
    pub inbound: Steps,
}

/// A cell on the path of the search.
struct Visit<I> {
    successors: I,
    place: u32,
    /// The earliest open cell that it leads back to.
    earliest: u32,
    /// The greatest distance among the finished cells that it leads to.
    farthest: u32,
}

/// For each cell the distance under the worst of the enabled actions: at least 1 in the controller's
/// domain, and 0 outside. From a target cell it is the way back, if the spec asks for one.
pub(crate) fn distances(game: &Game, controller: &Controller, target: &CellSet) -> Vec<u32> {
    let successors = |cell: Cell| {
        let is_final = game.kind != SpecKind::Reach && target.contains(cell);
        let actions = if is_final { &[] } else { controller.actions(cell) };
        let all = actions.iter().flat_map(move |&it| game.abstraction.successors(cell, it));
        all.filter(|&next| !target.contains(next))
    };
    let mut steps = vec![0; controller.cell_count()];
    let (mut path, mut open) = (Vec::new(), Vec::new());
    for root in game.abstraction.grid().cells().filter(|&cell| controller.controls(cell)) {
        let mut unvisited = Some(root).filter(|root| steps[root.index()] == 0);
        loop {
            if let Some(cell) = unvisited.take() {
                let place = open.len() as u32;
                open.push(cell);
                steps[cell.index()] = OPEN | place;
                path.push(Visit {
                    successors: successors(cell),
                    place,
                    earliest: place,
                    farthest: 0,
                });
            }
            let Some(visit) = path.last_mut() else { break };
            unvisited = visit.advance(&steps);
            if unvisited.is_some() {
                continue;
            }
            let Visit { place, earliest, mut farthest, .. } = *visit;
            path.pop();
            if earliest == place {
                farthest += 1;
                open.drain(place as usize..).for_each(|cell| steps[cell.index()] = farthest);
            }
            if let Some(parent) = path.last_mut() {
                parent.earliest = parent.earliest.min(earliest);
                parent.farthest = parent.farthest.max(farthest);
            }
        }
    }
    steps
}

impl<I: Iterator<Item = Cell>> Visit<I> {
    /// Takes in successors up to the next that has not been visited.
    #[inline]
    fn advance(&mut self, steps: &[u32]) -> Option<Cell> {
        self.successors.find(|next| {
            let known = steps[next.index()];
            if known & OPEN == 0 {
                self.farthest = self.farthest.max(known);
            } else {
                self.earliest = self.earliest.min(known ^ OPEN);
            }
            known == 0
        })
    }
}
