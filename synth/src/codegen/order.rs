//! Orders of the state's bits, and the search for a good one.

use quantloop_model::Grid;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// How hard to look for a good order of the bits. Each order tried costs one pass over the cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// One order.
    Quick,
    /// A few orders, down to one on a large grid.
    #[default]
    Normal,
    /// Up to some hundreds, down to the place of single bits.
    Thorough,
}

impl Effort {
    /// The number of orders that may be tried.
    fn orders(self, cell_count: usize) -> usize {
        match self {
            Self::Quick => 1,
            // A second order gains a few percent, and doubles the stage's time and memory.
            Self::Normal if cell_count >= 1 << 20 => 1,
            Self::Normal => ((1 << 21) / cell_count).min(24),
            Self::Thorough => ((1 << 28) / cell_count).clamp(32, 256),
        }
    }
}

/// One bit of the code of one state variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StateBit {
    pub state: usize,
    /// 0 for the least significant.
    pub place: u32,
}

impl StateBit {
    #[inline]
    pub fn is_set(self, codes: &[u16]) -> bool {
        codes[self.state] >> self.place & 1 == 1
    }
}

/// The order in which a diagram tests the state's bits. Each variable's own bits always run from
/// the most significant to the least.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BitOrder(pub(crate) Vec<StateBit>);

impl BitOrder {
    /// The bits sorted by a key of the variable, the bit's place and the variable's number of bits.
    fn by_key(grid: &Grid, key: impl Fn(i64, i64, i64) -> (i64, i64)) -> Self {
        let axes = grid.axes();
        let bits_of =
            |state: usize| (0..axes[state].bits()).map(move |place| StateBit { state, place });
        let mut bits: Vec<_> = (0..axes.len()).flat_map(bits_of).collect();
        bits.sort_by_key(|bit| {
            key(bit.state as i64, bit.place.into(), axes[bit.state].bits().into())
        });
        Self(bits)
    }

    /// Interleaved from the most significant bits, and from the least, each with the variables
    /// forwards and backwards.
    fn interleavings(grid: &Grid) -> Vec<Self> {
        vec![
            Self::by_key(grid, |state, place, bits| (bits - place, state)),
            Self::by_key(grid, |state, place, bits| (bits - place, -state)),
            Self::by_key(grid, |state, place, _| (-place, state)),
            Self::by_key(grid, |state, place, _| (-place, -state)),
        ]
    }

    /// Variable by variable, forwards and backwards.
    fn concatenations(grid: &Grid) -> Vec<Self> {
        [-1, 1].map(|sign| Self::by_key(grid, |state, place, _| (sign * state, -place))).into()
    }

    /// Whether it orders exactly the bits of this grid.
    pub(super) fn fits(&self, grid: &Grid) -> bool {
        let bits = |order: &Self| order.0.iter().copied().collect::<FxHashSet<_>>();
        bits(self) == bits(&Self::concatenations(grid)[0])
    }

    /// For each variable, the orders in which all its bits come one step sooner, or one step later.
    fn shifts(&self) -> Vec<Self> {
        let pairs = 1..self.0.len();
        let states = self.0.iter().filter(|bit| bit.place == 0).map(|bit| bit.state);
        let shifted = |state| {
            let (mut sooner, mut later) = (self.clone(), self.clone());
            for (down, up) in pairs.clone().zip(pairs.clone().rev()) {
                if sooner.0[down].state == state {
                    sooner.exchange(down);
                }
                if later.0[up - 1].state == state {
                    later.exchange(up);
                }
            }
            [sooner, later]
        };
        states.flat_map(shifted).collect()
    }

    /// Exchanges the bit at `level` with the one before, unless both belong to one variable.
    fn exchange(&mut self, level: usize) {
        if self.0[level - 1].state != self.0[level].state {
            self.0.swap(level - 1, level);
        }
    }
}

/// The best order so far, with what was made under it.
struct Search<T, F> {
    attempt: F,
    tried: FxHashSet<BitOrder>,
    budget: usize,
    best: Option<(usize, BitOrder, T)>,
}

impl<T: Send, F: Fn(&BitOrder) -> (usize, T) + Sync> Search<T, F> {
    /// Tries those orders that are new, as far as the budget goes; true if one is the best yet.
    fn improve(&mut self, mut orders: Vec<BitOrder>) -> bool {
        orders.retain(|order| self.tried.len() < self.budget && self.tried.insert(order.clone()));
        let attempt = &self.attempt;
        let results = orders.into_par_iter().enumerate().map(|(rank, order)| {
            let (size, made) = attempt(&order);
            (rank, (size, order, made))
        });
        // Ties go to the earlier order, so that threads have no say.
        let winner = results.min_by_key(|&(rank, (size, ..))| (size, rank)).map(|(_, best)| best);
        let winner = winner.filter(|new| self.best.as_ref().is_none_or(|old| new.0 < old.0));
        winner.map(|winner| self.best = Some(winner)).is_some()
    }

    fn best_order(&self) -> BitOrder {
        self.best.as_ref().expect("the first order is always tried").1.clone()
    }

    /// One sweep of exchanges of neighbouring bits, keeping each that helps.
    fn exchange_neighbours(&mut self) -> bool {
        let levels: Vec<_> = (1..self.best_order().0.len()).collect();
        levels.chunks(2).fold(false, |improved, levels| {
            let exchanged = |&level| {
                let mut order = self.best_order();
                order.exchange(level);
                order
            };
            let orders = levels.iter().map(exchanged).collect();
            self.improve(orders) | improved
        })
    }
}

/// Looks for the order under which `attempt` reports the least size, and returns what it made.
pub(super) fn search<T: Send>(
    grid: &Grid,
    start: Option<&BitOrder>,
    effort: Effort,
    attempt: impl Fn(&BitOrder) -> (usize, T) + Sync,
) -> (BitOrder, T) {
    let budget = effort.orders(grid.cell_count());
    let mut search = Search { attempt, tried: FxHashSet::default(), budget, best: None };
    search.improve(start.cloned().into_iter().chain(BitOrder::interleavings(grid)).collect());
    while search.improve(search.best_order().shifts()) {}
    search.improve(BitOrder::concatenations(grid));
    while search.improve(search.best_order().shifts())
        || effort == Effort::Thorough && search.exchange_neighbours()
    {}
    let (_, order, made) = search.best.expect("the first order is always tried");
    (order, made)
}
