//! Decides whether a change keeps a law winning, by looking only where the change leads uphill.
//!
//! Every live cell has a rank, and no step raises the rank, so a cycle lies within one rank. After a
//! change, a new cycle must pass through a changed cell that has a successor of its own rank or
//! more. The search from there stops at lower ranks, and what it has visited takes the rank of its
//! root, which restores the order. So no predecessors are needed, and the answer is exact.
//!
//! The cost in steps is only estimated, from the `sensitivity` of the law as it was last assessed.

use quantloop_model::{Cell, CellSet};

use super::closed_loop::{Explorer, close};
use super::demands::{Assessment, Demands};
use super::moves::{Cap, Judge, Refusal};
use super::sensitivity::Sensitivity;

/// The rank of a cell that no run meets. The law may do anything there.
const DEAD: u32 = u32::MAX;
/// The rank of a live target cell. The edges into it are cut, so it may lead anywhere.
const TOP: u32 = DEAD - 1;
/// The part of a rise in the worst case that one move pays: the moves after it can use it too.
const PROBE_SHARE: f64 = 0.05;

pub(super) struct Referee<'a> {
    demands: &'a Demands<'a>,
    pub law: Vec<u16>,
    ranks: Vec<u32>,
    /// Each live cell's steps when it was last visited.
    steps: Vec<u32>,
    settled: CellSet,
    /// The law as it was last assessed.
    pub basis: Assessment,
    sensitivity: Sensitivity,
    explorer: Explorer,
    work: u64,
}

impl<'a> Referee<'a> {
    pub fn new(demands: &'a Demands, law: Vec<u16>, basis: Assessment) -> Self {
        let explorer = Explorer::new(law.len());
        let (ranks, steps, sensitivity, work) = Default::default();
        let settled = CellSet::new(0);
        let mut referee =
            Self { demands, law, ranks, steps, settled, basis, sensitivity, explorer, work };
        referee.take_in_basis();
        referee
    }

    /// Takes in the assessment of the present law.
    pub fn rebase(&mut self, basis: Assessment) {
        self.basis = basis;
        self.take_in_basis();
    }

    fn take_in_basis(&mut self) {
        self.sensitivity.measure(self.demands, &self.law, &self.basis.runs);
        self.work += self.basis.runs.work;
        let law = std::mem::take(&mut self.law);
        self.return_to_basis(law);
    }

    /// Forgets all changes, given the law as it was before them.
    pub fn return_to_basis(&mut self, law: Vec<u16>) {
        let rank = |(&steps, cell)| match steps {
            0 => DEAD,
            _ if self.demands.rules.target.contains(Cell(cell)) => TOP,
            _ => steps,
        };
        self.steps.clone_from(&self.basis.runs.steps);
        self.ranks.clear();
        self.ranks.extend(self.steps.iter().zip(0..).map(rank));
        self.settled = self.basis.settled.clone();
        self.work += law.len() as u64;
        self.law = law;
    }

    /// Whether the step from `cell` leads anywhere that is not known to win without it.
    fn climbs(&self, cell: Cell) -> bool {
        let (rules, own) = (&self.demands.rules, self.ranks[cell.index()]);
        rules.successors(cell, self.law[cell.index()]).any(|next| {
            let rank = self.ranks[next.index()];
            rank == DEAD || rank >= own && !rules.target.contains(next)
        })
    }

    /// Searches from the cells that climb, the lowest first. Returns the new ranks.
    fn rerank(&mut self, mut roots: Vec<(Cell, u32)>) -> Result<Vec<(Cell, u32)>, Cell> {
        roots.sort_unstable_by_key(|&(cell, rank)| (rank, cell.0));
        let (rules, ranks, steps) = (&self.demands.rules, &self.ranks, &self.steps);
        let mut lowered = roots.clone();
        while !roots.is_empty() {
            let wave = std::mem::take(&mut roots);
            let known = |next: Cell, floor| {
                let (rank, arrives) = (ranks[next.index()], rules.target.contains(next));
                if arrives && rank == DEAD {
                    roots.push((next, TOP));
                }
                let enters = !arrives && rank >= floor;
                if enters && rank > floor {
                    lowered.push((next, floor));
                }
                (!enters).then(|| if arrives { 0 } else { steps[next.index()] })
            };
            self.explorer.explore(rules, &self.law, wave, known)?;
            roots.retain(|(cell, _)| self.explorer.steps[cell.index()] == 0);
            lowered.extend(&roots);
        }
        Ok(lowered)
    }

    /// Extends the settled cells, unless they would leave the box.
    fn settle(&mut self, changed: &[(Cell, u16)], ranked: &[(Cell, u32)]) -> bool {
        let Demands { rules, set_up, guaranteed_box, .. } = self.demands;
        let mut pending: Vec<_> = changed.iter().map(|&(cell, _)| cell).collect();
        pending.retain(|&cell| self.settled.contains(cell));
        let old = pending.len();
        let revived = ranked.iter().map(|&(cell, _)| cell);
        pending.extend(revived.filter(|&cell| set_up.contains(cell) && self.settled.insert(cell)));
        let stays = close(rules, &self.law, &mut self.settled, &mut pending, guaranteed_box);
        self.work += 4 * pending.len() as u64;
        if !stays {
            pending[old..].iter().for_each(|&cell| _ = self.settled.remove(cell));
        }
        stays
    }

    /// Judges the changes that have been made to the law, and brings all else up to date if they
    /// pass. Returns the cost of their longest detours, which is at most `limit`.
    fn admit(&mut self, changed: &[(Cell, u16)], limit: f64) -> Result<f64, Refusal> {
        let cells = changed.iter().map(|&(cell, _)| cell);
        let climbers = cells.filter(|&cell| self.minds(cell) && self.climbs(cell));
        let roots: Vec<_> = climbers.map(|cell| (cell, self.ranks[cell.index()])).collect();
        self.work += 4 * (changed.len() + roots.len()) as u64;
        let ranked = self.rerank(roots.clone()).map_err(|root| Refusal(Some(root)))?;

        let (new, old) = (&self.explorer.steps, &self.basis.runs.steps);
        let detour =
            |&(cell, _): &(Cell, u32)| (cell, new[cell.index()].saturating_sub(old[cell.index()]));
        let (rise, culprit) = self.sensitivity.by_probes(roots.iter().map(detour));
        let cost = rise * PROBE_SHARE;
        if cost > limit {
            return Err(Refusal(culprit));
        }
        if !self.settle(changed, &ranked) {
            return Err(Refusal(None));
        }
        for (cell, rank) in ranked {
            self.ranks[cell.index()] = rank.min(self.ranks[cell.index()]);
            self.steps[cell.index()] = self.explorer.steps[cell.index()];
        }
        Ok(cost)
    }

    fn swap_actions(&mut self, changes: &mut [(Cell, u16)]) {
        for (cell, action) in changes {
            std::mem::swap(&mut self.law[cell.index()], action);
        }
    }
}

impl Judge for Referee<'_> {
    fn leaves(&self) -> u32 {
        self.demands.rules.abstraction.action_count() as u32
    }

    #[inline]
    fn minds(&self, cell: Cell) -> bool {
        self.ranks[cell.index()] != DEAD
    }

    #[inline]
    fn price(&mut self, cell: Cell, action: u16) -> f32 {
        let (rules, steps) = (&self.demands.rules, &self.steps);
        if action == self.law[cell.index()] {
            return 0.0;
        }
        if !rules.permits(cell, action) {
            return f32::INFINITY;
        }
        let bounds =
            if self.settled.contains(cell) { &self.demands.guaranteed_box } else { rules.allowed };
        let (own, mut farthest) = (steps[cell.index()], 0);
        for next in rules.successors(cell, action) {
            self.work += 1;
            farthest = farthest.max(match steps[next.index()] {
                _ if !bounds.contains(next) => return f32::INFINITY,
                _ if rules.target.contains(next) => 0,
                0 => own + 1,
                known => known,
            });
        }
        self.sensitivity.by_traffic(cell, (farthest + 1) as f32 - own as f32)
    }

    fn change(
        &mut self,
        changes: impl Iterator<Item = (Cell, u16)>,
        cap: Cap,
    ) -> Result<f64, Refusal> {
        let (mut all, mut cost, mut dearest) = (Vec::new(), 0.0, (0.0, None));
        for (cell, action) in changes {
            self.work += 2;
            all.push((cell, action));
            let price = if self.minds(cell) { self.price(cell, action) } else { 0.0 };
            if price == f32::INFINITY {
                return Err(Refusal(Some(cell)));
            }
            cost += f64::from(price);
            if price > dearest.0 {
                dearest = (price, Some(cell));
            }
        }
        if cost > cap.cost {
            return Err(Refusal(dearest.1));
        }
        self.swap_actions(&mut all);
        self.explorer.gives_up_at = self.explorer.work + cap.work;
        let verdict = self.admit(&all, cap.cost - cost);
        self.explorer.clear();
        if verdict.is_err() {
            self.swap_actions(&mut all);
        }
        Ok(cost + verdict?)
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + std::mem::take(&mut self.explorer.work)
    }
}
