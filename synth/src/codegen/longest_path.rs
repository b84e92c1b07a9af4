//! The state for which the C tests the most bits.

use rustc_hash::FxHashMap;

use super::ControlLaw;
use super::diagram::{Edge, Level};

/// What matters about the bits chosen so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    level: Level,
    /// What is left of the law and of the region.
    rest: [Edge; 2],
    /// The levels whose variable has so far followed its greatest code, and may not exceed it.
    capped: u64,
}

/// The best way on from a position. Ending in the region counts first, then the tests made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    in_region: bool,
    tests: usize,
    set_levels: u64,
}

impl ControlLaw<'_> {
    /// The codes of a cell on the longest path through law and region together, for timing the C.
    /// It lies in the region unless that is empty. A path's length is the number of bits tested,
    /// which is not all that time depends on: other cells may take somewhat longer.
    pub fn longest_path_codes(&self) -> Vec<u16> {
        let axes = self.problem.grid.axes();
        // Where every combination of bits is a code, there is no cap to remember.
        let capped = self.levels_of(|state| !axes[state].cells().is_power_of_two());
        let start = Position { level: 0, rest: [self.law, self.region], capped };
        let path = self.longest_path(start, &mut FxHashMap::default());
        let mut codes = vec![0; axes.len()];
        for (level, bit) in self.order.0.iter().enumerate() {
            codes[bit.state] |= u16::from(path.set_levels >> level & 1 == 1) << bit.place;
        }
        codes
    }

    fn levels_of(&self, test: impl Fn(usize) -> bool) -> u64 {
        self.order
            .0
            .iter()
            .enumerate()
            .map(|(level, bit)| u64::from(test(bit.state)) << level)
            .sum()
    }

    fn longest_path(&self, from: Position, known: &mut FxHashMap<Position, Path>) -> Path {
        let Position { level, rest, capped } = from;
        let Some(bit) = self.order.0.get(level) else {
            return Path { in_region: rest[1] == Edge::leaf(1), tests: 0, set_levels: 0 };
        };
        if let Some(&path) = known.get(&from) {
            return path;
        }
        let is_capped = capped >> level & 1 == 1;
        let greatest = self.problem.grid.axes()[bit.state].codes().last;
        let top = if is_capped { usize::from(greatest >> bit.place & 1) } else { 1 };
        let tests = rest.iter().filter(|&&edge| self.diagram.level(edge) == level).count();
        let mut take = |side: usize| {
            let freed = if is_capped && side < top {
                self.levels_of(|state| state == bit.state)
            } else {
                0
            };
            let rest = rest.map(|edge| self.diagram.cofactors(edge, level)[side]);
            let next = Position { level: level + 1, rest, capped: capped & !freed & !(1 << level) };
            let path = self.longest_path(next, known);
            Path {
                tests: path.tests + tests,
                set_levels: path.set_levels | (side as u64) << level,
                ..path
            }
        };
        let path = if top == 1 { take(0).max(take(1)) } else { take(0) };
        known.insert(from, path);
        path
    }
}
