//! The games by their definitions, on sets of at most 64 cells.

use quantloop_model::{CellSet, SpecKind};

use super::lts::Lts;
use crate::Algorithm;

/// Bit `i` is cell `i`.
pub type Set = u64;

pub fn set_of(cells: &CellSet) -> Set {
    cells.iter().map(|cell| 1 << cell.0).sum()
}

pub fn has(set: Set, cell: usize) -> bool {
    set >> cell & 1 == 1
}

pub fn fixpoint(mut set: Set, step: impl Fn(Set) -> Set) -> Set {
    while step(set) != set {
        set = step(set);
    }
    set
}

/// For each cell and action, the successors (none if it is not usable) and a bit for each group.
pub struct Naive(pub Vec<Vec<(Set, u32)>>);

impl Naive {
    pub fn new(lts: &Lts, safe: Set) -> Self {
        let row = |(cell, moves): (usize, &Vec<super::lts::Move>)| {
            let pairs = moves.iter().map(|step| {
                let all = step.successors.iter().fold(0, |set, next| set | 1 << next);
                let groups = step.motion.rising | step.motion.falling << 2;
                let kept = if groups != 0 && all != 1 << cell { all & !(1 << cell) } else { all };
                (if (all | 1 << cell) & !safe == 0 { kept } else { 0 }, groups)
            });
            pairs.collect()
        };
        Self(lts.moves.iter().enumerate().map(row).collect())
    }

    pub fn cells(&self, test: impl Fn(usize) -> bool) -> Set {
        (0..self.0.len()).filter(|&cell| test(cell)).map(|cell| 1 << cell).sum()
    }

    /// The actions that lead from `cell` into `set`.
    pub fn leading_into(&self, cell: usize, set: Set) -> Vec<usize> {
        let leads = |next: Set| next != 0 && next & !set == 0;
        (0..self.0[cell].len()).filter(|&action| leads(self.0[cell][action].0)).collect()
    }

    fn pre(&self, set: Set, allowed: impl Fn(usize, usize) -> bool) -> Set {
        self.cells(|cell| self.leading_into(cell, set).iter().any(|&action| allowed(cell, action)))
    }

    /// The cells that can be forced into `target` in one step or more.
    fn attractor(&self, target: Set, with_groups: bool) -> Set {
        let won = fixpoint(target, |won| {
            let by_group = (0..4).filter(|_| with_groups).map(|group| {
                let member = |cell: usize, action: usize| self.0[cell][action].1 >> group & 1 == 1;
                fixpoint(Set::MAX, |kept| self.pre(kept | won, member))
            });
            by_group.fold(won | self.pre(won, |_, _| true), |all, set| all | set)
        });
        self.pre(won, |_, _| true)
    }

    /// The target and the greatest domain.
    pub fn solve(&self, kind: SpecKind, goal: Set, with_groups: bool) -> (Set, Set) {
        let target = match kind {
            SpecKind::ReachOnce => goal,
            SpecKind::Reach => fixpoint(goal, |set| set & self.attractor(set, with_groups)),
            _ => fixpoint(goal, |set| set & self.pre(set, |_, _| true)),
        };
        let reaching =
            if kind == SpecKind::Safety { 0 } else { self.attractor(target, with_groups) };
        (target, target | reaching)
    }

    /// The paper's algorithms: for each cell, its actions and the round in which it got them.
    pub fn controller(&self, algorithm: Algorithm, target: Set) -> Vec<(Vec<usize>, u32)> {
        let mut k = vec![(Vec::new(), 0); self.0.len()];
        for round in 1..=self.0.len() as u32 {
            let o = target | self.cells(|cell| !k[cell].0.is_empty());
            let e = |action| fixpoint(0, |e| self.pre(e | o, |_, other| other == action));
            let e: Vec<Set> = (0..self.0[0].len()).map(e).collect();
            for (cell, entry) in k.iter_mut().enumerate().filter(|(_, entry)| entry.0.is_empty()) {
                let actions = match algorithm {
                    Algorithm::Optimal | Algorithm::Tiny => self.leading_into(cell, o),
                    Algorithm::Small => Vec::from_iter(e.iter().position(|&e| has(e, cell))),
                };
                *entry = (actions, round);
            }
        }
        k
    }
}
