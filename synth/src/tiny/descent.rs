//! Trades steps for nodes, at a rising price.
//!
//! A sweep visits the nodes from the top. Its moves are sure to win, but their cost is an estimate,
//! so they are assessed in batches. A batch that cost too much is undone and tried in smaller ones.

use quantloop_model::CellSet;

use super::Stop;
use super::allowance::Allowance;
use super::demands::Demands;
use super::draft::Draft;
use super::moves::{Mover, Terms};
use super::referee::Referee;
use super::space::Space;
use crate::codegen::Function;

/// A node's price is a multiple, the boldness, of its even share of the steps that may still be
/// spent. From this boldness on, sweeps that remove nothing count towards the end.
const BOLD: f64 = 2.0;
const BOLDEST: f64 = 16.0;
const IDLE_SWEEPS: usize = 4;
/// The boldness doubles after a sweep that keeps more than this share of the nodes.
const STALL: f64 = 0.85;
/// A batch ends when it has taken as much work as so many assessments.
const BATCH_WORK: u64 = 12;
/// A law is kept if it has at most this share of the nodes of the one kept before.
const KEPT: f64 = 0.9;

/// How a descent goes.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    first_boldness: f64,
    /// A batch ends when no more than this share of the nodes is left.
    least_share: f64,
}

impl Pace {
    /// Only the last law matters.
    pub const BRISK: Self = Self { first_boldness: 0.2, least_share: 0.0 };
    /// There should be laws of all sizes.
    pub const EVEN: Self = Self { least_share: 0.8, ..Self::BRISK };
    /// And each should be fast for its size.
    pub const GENTLE: Self = Self { first_boldness: 0.003, ..Self::EVEN };
}

pub(super) struct Descent<'a> {
    demands: &'a Demands<'a>,
    slack: f64,
    space: &'a Space<'a>,
    starts: &'a CellSet,
    referee: Referee<'a>,
    /// The law as it was last assessed.
    draft: Draft,
    /// The most nodes at which moves are made between two assessments.
    batch: usize,
    /// The laws that have been kept, the largest first.
    laws: Vec<Function>,
    /// The smallest law within the slack. It may be one that was undone as too slow for its size.
    smallest: Draft,
}

impl<'a> Descent<'a> {
    /// None unless `law` wins from the `starts` and keeps to the box.
    pub fn new(
        demands: &'a Demands,
        slack: f64,
        space: &'a Space,
        starts: &'a CellSet,
        law: &Function,
    ) -> Option<Self> {
        let draft = Draft::new(law);
        let actions = draft.tabulate(space);
        let basis = demands.assess(&actions, starts, slack)?;
        let referee = Referee::new(demands, actions, basis);
        let (laws, smallest) = (vec![law.clone()], draft.clone());
        Some(Self {
            demands,
            slack,
            space,
            starts,
            referee,
            draft,
            batch: usize::MAX,
            laws,
            smallest,
        })
    }

    /// Ever smaller laws, from the first to the smallest that is found.
    pub fn run(mut self, pace: Pace, allowance: &mut Allowance) -> (Vec<Function>, Stop) {
        let first_room = self.referee.basis.room;
        let (mut boldness, mut idle) = (pace.first_boldness, 0);
        while !allowance.is_spent() && idle < IDLE_SWEEPS && self.draft.size() > 0 {
            // However little effort there is, the price has to rise before it runs out.
            let due = pace.first_boldness + BOLD * allowance.share_spent().powi(2);
            boldness = f64::max(boldness, due);
            let (basis, before) = (&self.referee.basis, self.draft.size());
            let stake = basis.room.min(basis.initial_mean).max(1e-3);
            self.sweep(boldness * stake / before as f64, pace, allowance);
            let law = self.draft.function();
            self.draft = Draft::new(&law);
            idle = if law.size() == before && boldness >= BOLD { idle + 1 } else { 0 };
            if law.size() as f64 > STALL * before as f64 {
                boldness = BOLDEST.min(2.0 * boldness);
            }
        }
        self.keep(1.0);
        if self.smallest.size() < self.draft.size() {
            self.laws.push(self.smallest.function());
        }
        let stop = if self.draft.size() == 0 {
            Stop::NoMove
        } else if self.referee.basis.room <= first_room / 10.0 {
            Stop::Slack
        } else if allowance.is_spent() {
            Stop::Effort
        } else {
            Stop::NoMove
        };
        (self.laws, stop)
    }

    /// Keeps the present law if it has less than this share of the nodes of the last one kept.
    fn keep(&mut self, share: f64) {
        if (self.draft.size() as f64) < share * self.laws[self.laws.len() - 1].size() as f64 {
            self.laws.push(self.draft.function());
        }
    }

    /// Visits each node once, and pays up to `per_node` steps for each that goes.
    fn sweep(&mut self, per_node: f64, pace: Pace, allowance: &mut Allowance) {
        let mut mover = Mover::new(self.space, &self.draft, allowance.spent());
        let (nodes, mut start) = (self.draft.nodes_by_level(), 0);
        while start < nodes.len() && !allowance.is_spent() {
            let (mut trial, mut end) = (self.draft.clone(), start);
            let (room, mut cost, mut moves) = (self.referee.basis.room, 0.0, 0);
            // Where the effort pays for few assessments, an undone batch must not take most of it.
            let assessment = self.referee.basis.runs.work;
            let due = allowance.spent()
                + (allowance.left() / 8).clamp(assessment, BATCH_WORK * assessment);
            for &node in &nodes[start..] {
                let terms = Terms { per_node, at_most: (room - cost).max(0.0) };
                if let Some(paid) =
                    mover.visit(&mut trial, &mut self.referee, node, terms, allowance)
                {
                    (cost, moves) = (cost + paid, moves + 1);
                }
                end += 1;
                let is_full = moves == self.batch
                    || cost > room / 2.0
                    || allowance.spent() > due
                    || (trial.size() as f64) < pace.least_share * self.draft.size() as f64;
                if moves > 0 && is_full {
                    break;
                }
            }
            if moves == 0 {
                break;
            }
            (start, self.batch) = if self.adopt(trial, per_node, allowance) {
                (end, self.batch.saturating_mul(2))
            } else {
                (if moves == 1 { end } else { start }, (moves / 4).max(1))
            };
        }
    }

    /// Makes `trial` the law if it is worth what it really cost, and else undoes its moves.
    fn adopt(&mut self, trial: Draft, per_node: f64, allowance: &mut Allowance) -> bool {
        let old = &self.referee.basis;
        let freed = (self.draft.size() - trial.size()) as f64;
        // The estimates are rough, and an assessment is dear, so a batch may overrun by much.
        let overrun = old.room / 2.0 * (freed / self.draft.size() as f64).sqrt();
        let at_most = old.room.min(4.0 * per_node * (freed + 1.0) + overrun);
        allowance.spend(old.runs.work);
        let new = self.demands.assess(&self.referee.law, self.starts, self.slack);
        debug_assert!(new.is_some(), "the referee has let a losing law pass");
        if trial.size() < self.smallest.size() && new.as_ref().is_some_and(|new| new.room >= 0.0) {
            self.smallest = trial.clone();
        }
        let Some(new) = new.filter(|new| new.room >= old.room - at_most) else {
            self.referee.return_to_basis(self.draft.tabulate(self.space));
            return false;
        };
        self.referee.rebase(new);
        self.draft = trial;
        self.keep(KEPT);
        true
    }
}
