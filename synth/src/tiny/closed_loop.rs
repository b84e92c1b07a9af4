//! The graph of the cells under one law, and whether it wins.

use quantloop_model::{Action, Cell, CellSet, SpecKind};

use crate::abstraction::{Abstraction, Motion};

/// Marks a cell whose strongly connected set is still being explored.
const OPEN: u32 = 1 << 31;

/// What it takes for a law to win.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub abstraction: &'a Abstraction,
    pub kind: SpecKind,
    pub target: &'a CellSet,
    /// No run may leave these cells.
    pub allowed: &'a CellSet,
    /// Whether a cycle will do if one variable moves strictly one way throughout its set.
    pub progress_groups: bool,
}

impl<'a> Rules<'a> {
    /// Whether nothing is asked of the law in `cell`.
    #[inline]
    pub fn is_final(&self, cell: Cell) -> bool {
        self.kind == SpecKind::ReachOnce && self.target.contains(cell)
    }

    #[inline]
    pub fn successors(&self, cell: Cell, action: u16) -> impl Iterator<Item = Cell> + use<'a> {
        let count = if self.is_final(cell) { 0 } else { usize::MAX };
        self.abstraction.successors(cell, Action(action.into())).take(count)
    }

    /// Whether the step is right in itself, wherever the run goes next.
    #[inline]
    pub fn permits(&self, cell: Cell, action: u16) -> bool {
        let action = Action(action.into());
        self.allowed.contains(cell)
            && match self.kind {
                SpecKind::ReachOnce if self.target.contains(cell) => true,
                SpecKind::ReachStay | SpecKind::Safety if self.target.contains(cell) => {
                    self.abstraction.leads_into(cell, action, self.target)
                }
                _ => self.abstraction.is_usable(cell, action),
            }
    }

    fn may_cycle(&self, law: &[u16], cells: &[Cell]) -> bool {
        let every_way = Motion { rising: u32::MAX, falling: u32::MAX };
        let common = cells.iter().fold(every_way, |common, &cell| {
            let own = self.abstraction.motion(cell, Action(law[cell.index()].into()));
            Motion { rising: common.rising & own.rising, falling: common.falling & own.falling }
        });
        self.progress_groups && common != Motion::default()
    }
}

/// A cell on the path of the search.
struct Visit<I> {
    successors: I,
    place: u32,
    /// The earliest open cell that an edge leads back to.
    earliest: u32,
    farthest: u32,
}

/// Tarjan's algorithm on the closed loop, with the edges into the target cut.
pub(super) struct Explorer {
    /// 0 for a cell that has not been visited; for a finished one, the longest way to the target,
    /// on which a strongly connected set counts as one step.
    pub steps: Vec<u32>,
    /// The finished cells, each after those that it leads to.
    pub finished: Vec<Cell>,
    open: Vec<Cell>,
    /// The number of edges followed.
    pub work: u64,
    /// With more work than this, a search fails as if a run lost.
    pub gives_up_at: u64,
}

impl Explorer {
    pub fn new(cell_count: usize) -> Self {
        Self {
            steps: vec![0; cell_count],
            finished: Vec::new(),
            open: Vec::new(),
            work: 0,
            gives_up_at: u64::MAX,
        }
    }

    pub fn clear(&mut self) {
        let visited = self.finished.drain(..).chain(self.open.drain(..));
        visited.for_each(|cell| self.steps[cell.index()] = 0);
    }

    /// After an error, hands out the cells that were left open. They count as finished from now on.
    pub fn abandon(&mut self, mut lose: impl FnMut(Cell)) {
        for cell in self.open.drain(..) {
            self.steps[cell.index()] = 1;
            self.finished.push(cell);
            lose(cell);
        }
    }

    /// Visits what the `roots` lead to, up to the cells whose steps are `known`. A root comes with a
    /// tag, which is passed to `known`. If some run loses, the error is its root, and the cells on its way are
    /// left open.
    pub fn explore<T: Copy>(
        &mut self,
        rules: &Rules,
        law: &[u16],
        roots: impl IntoIterator<Item = (Cell, T)>,
        mut known: impl FnMut(Cell, T) -> Option<u32>,
    ) -> Result<(), Cell> {
        let mut path: Vec<Visit<_>> = Vec::new();
        for (root, tag) in roots {
            let mut unvisited = Some(root).filter(|root| self.steps[root.index()] == 0);
            loop {
                if let Some(cell) = unvisited.take() {
                    let (place, action) = (self.open.len() as u32, law[cell.index()]);
                    self.open.push(cell);
                    self.steps[cell.index()] = OPEN | place;
                    if !rules.permits(cell, action) || self.work > self.gives_up_at {
                        return Err(root);
                    }
                    let successors = rules.successors(cell, action);
                    path.push(Visit { successors, place, earliest: u32::MAX, farthest: 0 });
                }
                let Some(visit) = path.last_mut() else { break };
                for next in visit.successors.by_ref() {
                    self.work += 1;
                    if let Some(steps) = known(next, tag) {
                        visit.farthest = visit.farthest.max(steps);
                        continue;
                    }
                    match self.steps[next.index()] {
                        0 => {
                            unvisited = Some(next);
                            break;
                        }
                        steps @ ..OPEN => visit.farthest = visit.farthest.max(steps),
                        // Both ends of this edge lie in one set, which often shows early that it loses.
                        _ if !rules.may_cycle(law, &[self.open[visit.place as usize], next]) => {
                            return Err(root);
                        }
                        open => visit.earliest = visit.earliest.min(open ^ OPEN),
                    }
                }
                if unvisited.is_some() {
                    continue;
                }
                let Visit { place, mut earliest, mut farthest, .. } = *visit;
                path.pop();
                if earliest >= place {
                    if earliest == place && !rules.may_cycle(law, &self.open[place as usize..]) {
                        return Err(root);
                    }
                    (earliest, farthest) = (u32::MAX, farthest + 1);
                    for cell in self.open.drain(place as usize..) {
                        self.steps[cell.index()] = farthest;
                        self.finished.push(cell);
                    }
                }
                if let Some(parent) = path.last_mut() {
                    parent.earliest = parent.earliest.min(earliest);
                    parent.farthest = parent.farthest.max(farthest);
                }
            }
        }
        Ok(())
    }

    /// Visits every cell that a run from `starts` can meet; none if such a run can lose.
    pub fn of_runs(rules: &Rules, law: &[u16], starts: &CellSet) -> Option<Self> {
        let (mut explorer, mut known) = (Self::new(law.len()), starts.clone());
        let mut roots: Vec<_> = starts.iter().collect();
        while !roots.is_empty() {
            let wave = std::mem::take(&mut roots).into_iter().map(|cell| (cell, ()));
            let cut = |next, ()| {
                let arrives = rules.target.contains(next);
                if arrives && known.insert(next) {
                    roots.push(next);
                }
                arrives.then_some(0)
            };
            explorer.explore(rules, law, wave, cut).ok()?;
        }
        Some(explorer)
    }

    /// The cells that have been visited.
    pub fn cells(&self) -> CellSet {
        CellSet::from_fn(self.steps.len(), |cell| self.steps[cell.index()] != 0)
    }
}

/// Adds to `closed` all that its `pending` members lead to, and lists the newcomers after them.
/// It stops at the first cell that is not `within` bounds, and returns false.
pub(super) fn close(
    rules: &Rules,
    law: &[u16],
    closed: &mut CellSet,
    pending: &mut Vec<Cell>,
    within: &CellSet,
) -> bool {
    let mut done = 0;
    while let Some(&cell) = pending.get(done) {
        if !within.contains(cell) {
            return false;
        }
        pending.extend(rules.successors(cell, law[cell.index()]).filter(|&it| closed.insert(it)));
        done += 1;
    }
    true
}
