//! Progress groups: no run goes on for ever with steps that all move one variable strictly one way.
//!
//! There are finitely many pairs, so the steps have a least size, and the variable is bounded. If
//! such steps can keep a run within a set of cells until it reaches a won cell, the set is won.
//! A group says nothing of speed, so it is made to win as little as it can, and then the plain game
//! goes on. Each cycle of the closed loop thus lies within one set that one group has won.

use quantloop_model::{Action, Cell, CellSet};

use super::invariant;
use super::watches::Watches;
use super::winning::Winning;
use crate::Algorithm;
use crate::abstraction::Abstraction;

/// The pairs that move one variable strictly one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Group {
    pub axis: u8,
    rising: bool,
}

impl Group {
    /// In the order in which they claim cells.
    pub fn all(abstraction: &Abstraction) -> impl Iterator<Item = Self> + use<> {
        let axes = 0..abstraction.grid().axes().len() as u8;
        axes.flat_map(|axis| [true, false].map(|rising| Self { axis, rising }))
    }

    #[inline]
    pub fn contains(self, abstraction: &Abstraction, cell: Cell, action: Action) -> bool {
        let motion = abstraction.motion(cell, action);
        (if self.rising { motion.rising } else { motion.falling }) >> self.axis & 1 == 1
    }

    /// Whether two cells are in one slab: they have the same code of the group's variable.
    #[inline]
    fn same_slab(self, abstraction: &Abstraction, a: Cell, b: Cell) -> bool {
        let axis = &abstraction.grid().axes()[usize::from(self.axis)];
        a.0 / axis.stride() % axis.cells() == b.0 / axis.stride() % axis.cells()
    }
}

/// How far a run may wander before it reaches a won cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Span {
    /// Within the slab in which it began.
    Slab,
    /// Anywhere. This wins more only where sensor error lets a code move against its value.
    Grid,
}

/// A pair of a group.
#[derive(Clone, Copy)]
struct Member {
    cell: Cell,
    action: u16,
    group: Group,
}

impl Member {
    fn new(cell: Cell, action: Action, group: Group) -> Self {
        Self { cell, action: action.0 as u16, group }
    }

    /// A successor in another slab that has not been won.
    fn obstacle(self, abstraction: &Abstraction, won: &CellSet) -> Option<Cell> {
        let mut successors = abstraction.successors(self.cell, Action(self.action.into()));
        successors.find(|&next| {
            !won.contains(next) && !self.group.same_slab(abstraction, self.cell, next)
        })
    }
}

pub(super) struct ProgressGroups<'a> {
    abstraction: &'a Abstraction,
    algorithm: Algorithm,
    /// The cells that are not won, yet need not be lost; all others are beyond help.
    viable: CellSet,
    /// Their pairs that may stay within a slab. Each waits until it has no obstacle.
    members: Vec<Member>,
    watches: Watches,
    /// Those that have none. They lie along the border of the won cells, so they are few.
    ready: Vec<Member>,
}

impl<'a> ProgressGroups<'a> {
    pub fn new(abstraction: &'a Abstraction, algorithm: Algorithm, won: &CellSet) -> Self {
        let open = CellSet::from_fn(abstraction.cell_count(), |cell| !won.contains(cell));
        let viable = invariant(abstraction, &open, won, |_, _| true);
        let alive = viable.union(won);
        let mut members = Vec::new();
        for cell in viable.iter() {
            for action in
                abstraction.actions().filter(|&it| abstraction.leads_into(cell, it, &alive))
            {
                let lingers = |group: &Group| {
                    let stays = |next| group.same_slab(abstraction, cell, next);
                    group.contains(abstraction, cell, action)
                        && abstraction.successors(cell, action).any(stays)
                };
                let groups = Group::all(abstraction).filter(lingers);
                members.extend(groups.map(|group| Member::new(cell, action, group)));
            }
        }
        let mut watches = Watches::new(abstraction.cell_count(), members.len());
        let mut ready = Vec::new();
        for (&member, number) in members.iter().zip(0..) {
            match member.obstacle(abstraction, won) {
                Some(obstacle) => watches.wait(number, obstacle),
                None => ready.push(member),
            }
        }
        Self { abstraction, algorithm, viable, members, watches, ready }
    }

    /// When the plain game is stuck, controls what the groups win within slabs or, if that is
    /// nothing, anywhere. False if there is nothing left to win.
    pub fn cross(&mut self, winning: &mut Winning) -> bool {
        self.catch_up(&winning.won);
        [Span::Slab, Span::Grid].into_iter().any(|span| {
            let groups = Group::all(self.abstraction);
            groups.fold(false, |any, group| self.claim(group, span, winning) | any)
        })
    }

    fn catch_up(&mut self, won: &CellSet) {
        for cell in self.viable.intersection(won).iter() {
            self.viable.remove(cell);
            self.watches.wake(cell, |number| {
                let member = self.members[number as usize];
                if won.contains(member.cell) {
                    return None;
                }
                let obstacle = member.obstacle(self.abstraction, won);
                self.ready.extend(obstacle.is_none().then_some(member));
                obstacle
            });
        }
        self.ready.retain(|member| !won.contains(member.cell));
    }

    /// Controls the cells that `group` wins, unless an earlier one has. False if it wins none.
    fn claim(&self, group: Group, span: Span, winning: &mut Winning) -> bool {
        let abstraction = self.abstraction;
        let allowed = |cell, action, won: &CellSet| {
            group.contains(abstraction, cell, action)
                && (span == Span::Grid
                    || Member::new(cell, action, group).obstacle(abstraction, won).is_none())
        };
        let mut border = CellSet::new(abstraction.cell_count());
        for member in self.ready.iter().filter(|member| member.group == group) {
            border.insert(member.cell);
        }
        let candidates = if span == Span::Slab { &border } else { &self.viable };
        let won = &winning.won;
        let claimed = invariant(abstraction, candidates, won, |cell, it| allowed(cell, it, won));
        let (alive, mut enabled) = (claimed.union(won), Vec::new());
        for cell in claimed.iter() {
            let good = |&action: &Action| {
                abstraction.leads_into(cell, action, &alive) && allowed(cell, action, &winning.won)
            };
            enabled.clear();
            enabled.extend(self.algorithm.select(abstraction.actions().filter(good)));
            winning.control(cell, &enabled);
        }
        !claimed.is_empty()
    }
}
