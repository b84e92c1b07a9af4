//! What it means for a law and a region to win, in the plainest terms.

use std::collections::{BTreeMap, BTreeSet};

use quantloop_model::{Cell, CellSet, SpecKind};

use crate::ControlLaw;
use crate::game::Game;

type Cells = BTreeSet<u32>;

pub struct Loop<'a> {
    pub game: &'a Game<'a>,
    pub law: &'a ControlLaw<'a>,
}

impl Loop<'_> {
    fn in_goal(&self, cell: u32) -> bool {
        self.game.goal.contains(Cell(cell))
    }

    fn ends_in(&self, cell: u32) -> bool {
        self.game.kind == SpecKind::ReachOnce && self.in_goal(cell)
    }

    fn successors(&self, cell: u32) -> Vec<u32> {
        let all = self.game.abstraction.successors(Cell(cell), self.law.action(Cell(cell)));
        all.map(|next| next.0).filter(|_| !self.ends_in(cell)).collect()
    }

    /// `from`, and all that it leads to through cells that pass `test`.
    fn closure(&self, from: impl IntoIterator<Item = u32>, test: impl Fn(u32) -> bool) -> Cells {
        let (mut pending, mut closure) = (Vec::from_iter(from), Cells::new());
        while let Some(cell) = pending.pop() {
            if test(cell) && closure.insert(cell) {
                pending.extend(self.successors(cell));
            }
        }
        closure
    }

    /// The strongly connected set of `cell` among the cells that pass `test`; empty if it is on no cycle.
    fn cycle(&self, cell: u32, test: impl Fn(u32) -> bool) -> Cells {
        let onward = |from| self.closure(self.successors(from), &test);
        onward(cell).into_iter().filter(|&other| onward(other).contains(&cell)).collect()
    }

    pub fn region(&self) -> Cells {
        let cells = self.game.abstraction.grid().cells();
        cells.filter(|&cell| self.law.in_region(cell)).map(|cell| cell.0).collect()
    }

    /// Panics unless every run from the region stays in it and wins. True if it has a cycle that
    /// only a progress group ends.
    pub fn assert_wins(&self) -> bool {
        let (abstraction, kind, region) = (self.game.abstraction, self.game.kind, self.region());
        assert_eq!(self.closure(region.clone(), |_| true), region);
        let mut has_cycle = false;
        for &cell in &region {
            let is_usable = abstraction.is_usable(Cell(cell), self.law.action(Cell(cell)));
            assert!(is_usable || self.ends_in(cell));
            if self.in_goal(cell) {
                continue;
            }
            assert_ne!(kind, SpecKind::Safety);
            let set = self.cycle(cell, |it| kind == SpecKind::ReachStay || !self.in_goal(it));
            let motions =
                set.iter().map(|&it| abstraction.motion(Cell(it), self.law.action(Cell(it))));
            let ways =
                motions.map(|motion| u64::from(motion.rising) << 32 | u64::from(motion.falling));
            assert_ne!(ways.fold(u64::MAX, |all, own| all & own), 0, "cell {cell} may cycle");
            has_cycle |= !set.is_empty();
        }
        has_cycle
    }

    /// The sum over `cells` of the longest way to the target, on which a cycle counts as one step.
    pub fn total_steps(&self, cells: &CellSet, target: &CellSet) -> u32 {
        let mut known = BTreeMap::new();
        cells.iter().map(|cell| self.steps(cell.0, target, &mut known)).sum()
    }

    fn steps(&self, cell: u32, target: &CellSet, known: &mut BTreeMap<u32, u32>) -> u32 {
        if let Some(&steps) = known.get(&cell) {
            return steps;
        }
        let outside = |it| !target.contains(Cell(it));
        let mut set = self.cycle(cell, outside);
        set.insert(cell);
        let exits = set.iter().flat_map(|&it| self.successors(it));
        let exits = exits.filter(|&it| outside(it) && !set.contains(&it));
        let steps = 1 + exits.map(|it| self.steps(it, target, known)).max().unwrap_or(0);
        known.insert(cell, steps);
        steps
    }

    /// The least and the greatest code of each variable from set-up on; none if no run sets up.
    fn guaranteed_box(&self, initial: &CellSet, meets_goal: &CellSet) -> Vec<(u16, u16)> {
        let live = self.closure(initial.iter().map(|cell| cell.0), |_| true);
        let set_up = live.into_iter().filter(|&cell| meets_goal.contains(Cell(cell)));
        let (settled, grid) = (self.closure(set_up, |_| true), self.game.abstraction.grid());
        let side = |axis: usize| {
            let codes = || settled.iter().map(|&cell| grid.codes(Cell(cell))[axis]);
            codes().min().zip(codes().max())
        };
        (0..grid.axes().len()).filter_map(side).collect()
    }

    /// Whether its guaranteed box lies within that of `other`.
    pub fn ripples_within(&self, other: &Self, initial: &CellSet, meets_goal: &CellSet) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.guaranteed_box(initial, meets_goal));
        let within =
            |(ours, theirs): (&(u16, u16), &(u16, u16))| theirs.0 <= ours.0 && ours.1 <= theirs.1;
        ours.len() <= theirs.len() && ours.iter().zip(&theirs).all(within)
    }
}
