//! A region with few nodes, for a given law: any set of winning cells will do that covers the
//! initial ones, and that the law does not leave.

use quantloop_model::{Action, Cell, CellSet};

use super::allowance::Allowance;
use super::closed_loop::{Explorer, Rules, close};
use super::demands::Demands;
use super::draft::Draft;
use super::moves::{Cap, Judge, Mover, Refusal, Terms};
use super::space::Space;
use crate::codegen::Function;
use crate::game::invariant;

/// So many sweeps in a row that remove nothing end the search from one set.
const IDLE_SWEEPS: usize = 3;
/// The most bits of each code that a seed ignores. Coarser ones grow to the greatest region.
const COARSEST: u32 = 2;

/// The region with the fewest nodes that is found, and whether a smaller one was too slow for the
/// slack. None unless `law` meets the demands from the `starts`.
pub(super) fn simplest(
    demands: &Demands,
    space: &Space,
    law: &[u16],
    starts: &CellSet,
    allowance: &mut Allowance,
) -> Option<(Function, bool)> {
    let rules = &demands.rules;
    let must = Explorer::of_runs(rules, law, &demands.initial)?.cells();
    let may = greatest(demands, law);
    // The simplest set between the two is seldom closed, but the closed sets next to it are simple.
    let between = Draft::new(&space.indicator(&must, &may)).tabulate(space);
    let between = CellSet::from_fn(law.len(), |cell| between[cell.index()] == 1);
    let mut outer = between.clone();
    close(rules, law, &mut outer, &mut between.iter().collect(), &may);
    let inner = closed_part(rules, law, &between);

    let assured = Explorer::of_runs(rules, law, starts)?.cells();
    let mut seeds = vec![outer, may.clone(), inner];
    seeds.dedup();
    let mut border = Border::new(rules, law, &must, &may);
    let mut regions: Vec<_> =
        seeds.into_iter().map(|seed| border.simplify(space, seed, allowance)).collect();
    for bits in 1..=COARSEST {
        if !allowance.is_spent() {
            let seed = border.in_blocks(space, bits);
            regions.push(border.simplify(space, seed, allowance));
        }
    }
    regions.push(border.simplify(space, assured.clone(), allowance));
    regions.sort_by_key(|(region, _)| region.size());
    Some(match regions.iter().position(|(_, cells)| demands.accepts(law, cells).is_some()) {
        Some(place) => (regions.swap_remove(place).0, place > 0),
        None => (space.indicator(&assured, &assured), true),
    })
}

/// The greatest region in which `law` wins and keeps to the box.
pub(super) fn greatest(demands: &Demands, law: &[u16]) -> CellSet {
    let rules = &demands.rules;
    let safe = closed_part(rules, law, rules.allowed);
    let boxed = closed_part(rules, law, &safe.intersection(&demands.guaranteed_box));
    let mut cells = safe.difference(&demands.set_up.difference(&boxed));
    let (mut explorer, mut roots) = (Explorer::new(law.len()), safe.iter().map(|cell| (cell, ())));
    let cut = |next, ()| rules.target.contains(next).then_some(0);
    while explorer.explore(rules, law, &mut roots, cut).is_err() {
        explorer.abandon(|cell| _ = cells.remove(cell));
    }
    closed_part(rules, law, &cells)
}

/// The greatest subset of `cells` that `law` does not leave.
fn closed_part(rules: &Rules, law: &[u16], cells: &CellSet) -> CellSet {
    let ends = CellSet::from_fn(law.len(), |cell| cells.contains(cell) && rules.is_final(cell));
    let follows = |cell: Cell, action: Action| {
        action.0 == u32::from(law[cell.index()]) && rules.permits(cell, law[cell.index()])
    };
    invariant(rules.abstraction, &cells.difference(&ends), &ends, follows).union(&ends)
}

/// Keeps a set closed under the law, and between two bounds.
struct Border<'a> {
    rules: &'a Rules<'a>,
    law: &'a [u16],
    must: &'a CellSet,
    may: &'a CellSet,
    members: CellSet,
    /// For each cell, the number of members that lead to it.
    entries: Vec<u32>,
    work: u64,
}

impl<'a> Border<'a> {
    fn new(rules: &'a Rules, law: &'a [u16], must: &'a CellSet, may: &'a CellSet) -> Self {
        let (members, entries) = (CellSet::new(law.len()), vec![0; law.len()]);
        Self { rules, law, must, may, members, entries, work: 0 }
    }

    /// The least closed set that holds what it must, and consists of whole blocks where it may.
    fn in_blocks(&mut self, space: &Space, bits: u32) -> CellSet {
        let (mut cells, mut filled) = (self.must.clone(), CellSet::new(self.law.len()));
        let mut pending: Vec<_> = cells.iter().collect();
        while let Some(cell) = pending.pop() {
            let onward = self.rules.successors(cell, self.law[cell.index()]);
            pending.extend(onward.inspect(|_| self.work += 1).filter(|&next| cells.insert(next)));
            if !filled.contains(cell) {
                let block = space.cells(space.block(cell, bits)).filter(|&it| filled.insert(it));
                pending.extend(block.filter(|&it| self.may.contains(it) && cells.insert(it)));
            }
        }
        cells
    }

    /// Begins with `seed`, which is closed and within the bounds, and makes moves while they help.
    fn simplify(
        &mut self,
        space: &Space,
        seed: CellSet,
        allowance: &mut Allowance,
    ) -> (Function, CellSet) {
        let (mut region, mut idle) = (space.indicator(&seed, &seed), 0);
        if allowance.is_spent() || region.size() == 0 {
            return (region, seed);
        }
        let different = seed.difference(&self.members).union(&self.members.difference(&seed));
        different.iter().for_each(|cell| self.flip(cell));
        while idle < IDLE_SWEEPS && !allowance.is_spent() {
            let mut draft = Draft::new(&region);
            let mut mover = Mover::new(space, &draft, allowance.spent());
            for node in draft.nodes_by_level() {
                mover.visit(
                    &mut draft,
                    self,
                    node,
                    Terms { per_node: 1.0, at_most: 0.0 },
                    allowance,
                );
            }
            let before = std::mem::replace(&mut region, draft.function()).size();
            idle = if region.size() == before { idle + 1 } else { 0 };
        }
        (region, self.members.clone())
    }

    fn flip(&mut self, cell: Cell) {
        let joins = self.members.insert(cell) || !self.members.remove(cell);
        for next in self.rules.successors(cell, self.law[cell.index()]) {
            let entries = &mut self.entries[next.index()];
            *entries = if joins { *entries + 1 } else { *entries - 1 };
            self.work += 1;
        }
    }

    fn leaks_at(&self, cell: Cell) -> bool {
        if self.members.contains(cell) {
            self.rules.successors(cell, self.law[cell.index()]).any(|it| !self.members.contains(it))
        } else {
            self.entries[cell.index()] > 0
        }
    }
}

impl Judge for Border<'_> {
    fn leaves(&self) -> u32 {
        2
    }

    fn minds(&self, _: Cell) -> bool {
        true
    }

    fn price(&mut self, cell: Cell, leaf: u16) -> f32 {
        let is_barred = if leaf == 0 { self.must.contains(cell) } else { !self.may.contains(cell) };
        self.work += 1;
        if is_barred { f32::INFINITY } else { 0.0 }
    }

    fn change(
        &mut self,
        changes: impl Iterator<Item = (Cell, u16)>,
        _: Cap,
    ) -> Result<f64, Refusal> {
        let allowed = |(cell, leaf)| {
            if self.price(cell, leaf) == 0.0 { Ok(cell) } else { Err(Refusal(Some(cell))) }
        };
        let cells = changes.map(allowed).collect::<Result<Vec<_>, _>>()?;
        cells.iter().for_each(|&cell| self.flip(cell));
        let Some(&leak) = cells.iter().find(|&&cell| self.leaks_at(cell)) else { return Ok(0.0) };
        cells.iter().for_each(|&cell| self.flip(cell));
        Err(Refusal(Some(leak)))
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}
