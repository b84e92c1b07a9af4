//! What a law has to do besides winning, and how well it does.

use quantloop_model::{Cell, CellSet, CodeRange};

use super::closed_loop::{Explorer, Rules, close};

/// The demands on a tiny law, taken from the law that `optimal` emits.
pub(super) struct Demands<'a> {
    pub rules: Rules<'a>,
    /// The controllable initial cells.
    pub initial: CellSet,
    /// The cells in which a run may set up; none if ripple is not protected.
    pub set_up: CellSet,
    /// The guaranteed box of the optimal law.
    pub guaranteed_box: CellSet,
    optimal_steps: Vec<u32>,
    /// The mean steps of the optimal law over its domain, and over the initial cells.
    optimal_mean: f64,
    pub optimal_initial_mean: f64,
    slack: f64,
}

/// A law that wins and keeps to the box.
pub(super) struct Assessment {
    /// Its visited cells are the live ones: those that a run can meet.
    pub runs: Explorer,
    /// The cells that a run can meet from set-up on.
    pub settled: CellSet,
    /// The mean steps over the initial cells.
    pub initial_mean: f64,
    /// By how much that mean, and the one over the live cells, may still grow within the slack.
    pub room: f64,
}

impl<'a> Demands<'a> {
    /// None if `optimal` does not win in all allowed cells.
    pub fn new(
        rules: Rules<'a>,
        optimal: &[u16],
        initial: CellSet,
        meets_goal: Option<&CellSet>,
        slack: f64,
    ) -> Option<Self> {
        let everywhere = Explorer::of_runs(&rules, optimal, rules.allowed)?;
        let mut demands = Self {
            rules,
            optimal_initial_mean: mean(&everywhere.steps, initial.iter()),
            initial,
            set_up: meets_goal.cloned().unwrap_or_else(|| CellSet::new(optimal.len())),
            guaranteed_box: rules.allowed.clone(),
            optimal_mean: mean(&everywhere.steps, rules.allowed.iter()),
            optimal_steps: everywhere.steps,
            slack,
        };
        let settled = demands.assess(optimal, &demands.initial, slack)?.settled;
        demands.guaranteed_box = hull(&rules, &settled);
        Some(demands)
    }

    /// Judges a law on the runs from `starts`, which include the initial cells.
    pub fn assess(&self, law: &[u16], starts: &CellSet, slack: f64) -> Option<Assessment> {
        let runs = Explorer::of_runs(&self.rules, law, starts)?;
        let live = runs.cells();
        let mut settled = live.intersection(&self.set_up);
        let mut pending = settled.iter().collect();
        if !close(&self.rules, law, &mut settled, &mut pending, &self.guaranteed_box) {
            return None;
        }
        let [initial_mean, live_mean] =
            [&self.initial, &live].map(|cells| mean(&runs.steps, cells.iter()));
        // The mean over the region is what gets reported. It is held to that of `optimal` on the
        // same cells and, as far as `optimal` itself would pass, to what `optimal` reports.
        let same_cells = mean(&self.optimal_steps, live.iter());
        let greatest_mean = (slack * same_cells.min(self.optimal_mean)).max(same_cells);
        let room =
            (slack * self.optimal_initial_mean - initial_mean).min(greatest_mean - live_mean);
        Some(Assessment { runs, settled, initial_mean, room })
    }

    /// The mean steps over the initial cells, if the law and its region meet every demand.
    pub fn accepts(&self, law: &[u16], region: &CellSet) -> Option<f64> {
        let assessment = self.assess(law, region, self.slack)?;
        let is_closed = assessment.runs.finished.len() == region.len();
        let covers = self.initial.difference(region).is_empty();
        (is_closed && covers && assessment.room >= 0.0).then_some(assessment.initial_mean)
    }
}

/// 0 for no cells.
fn mean(steps: &[u32], cells: impl Iterator<Item = Cell>) -> f64 {
    let add = |(sum, count), cell: Cell| (sum + u64::from(steps[cell.index()]), count + 1_u64);
    let (sum, count) = cells.fold((0, 0), add);
    sum as f64 / count.max(1) as f64
}

/// The least box around `cells`.
fn hull(rules: &Rules, cells: &CellSet) -> CellSet {
    let grid = rules.abstraction.grid();
    let mut hull = CellSet::new(grid.cell_count());
    let Some(first) = cells.iter().next() else { return hull };
    let mut sides: Vec<_> = grid.codes(first).into_iter().map(CodeRange::single).collect();
    for cell in cells.iter() {
        for (side, code) in sides.iter_mut().zip(grid.codes(cell)) {
            *side = CodeRange { first: side.first.min(code), last: side.last.max(code) };
        }
    }
    grid.for_each_cell(&sides, |cell, _| _ = hull.insert(cell));
    hull
}
