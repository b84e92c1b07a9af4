//! Finds a better place for some edges of a diagram to lead to.
//!
//! The candidates are the leaves and the nodes below. They are priced on a sample of the cells that
//! pass the edges, and the most promising ones go before a [`Judge`].

use quantloop_model::Cell;
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::allowance::Allowance;
use super::draft::{Draft, Slot};
use super::space::{Cube, Point, Space};
use crate::codegen::{Edge, Target};

/// One for each bit of a word.
const SAMPLES: usize = 64;
/// The most points that are drawn to find them.
const DRAWS: u64 = 512;
/// The most leaves, and the most nodes, that are priced for one site.
const POOL: usize = 128;
/// The most candidates that go before the judge for one site.
const TRIES: usize = 6;
/// About what a judge spends on each changed cell.
const WORK_PER_CELL: u64 = 8;
/// In nodes, the worth of a move that frees none: gained if it leads to a leaf or to a more popular
/// node, since the other comes nearer to its end, and else lost.
const DRIFT: f64 = 0.1;

/// Why a change is refused: it seems to be wrong in this cell.
pub(super) struct Refusal(pub Option<Cell>);

/// The most that one change may take.
#[derive(Clone, Copy)]
pub(super) struct Cap {
    pub cost: f64,
    /// A share of the allowance by the nodes that it frees, or a few large changes would take all.
    pub work: u64,
}

/// Knows what a function may be changed to, and at what cost.
pub(super) trait Judge {
    /// The number of different leaves.
    fn leaves(&self) -> u32;

    /// Whether the leaf of `cell` matters at all.
    fn minds(&self, cell: Cell) -> bool;

    /// An estimate of the cost of giving `leaf` to a cell that matters; infinite if it cannot be.
    fn price(&mut self, cell: Cell, leaf: u16) -> f32;

    /// Makes all the changes and returns their cost, or makes none.
    fn change(
        &mut self,
        changes: impl Iterator<Item = (Cell, u16)>,
        cap: Cap,
    ) -> Result<f64, Refusal>;

    /// The work done since the last call, in edges of the closed loop.
    fn take_work(&mut self) -> u64;
}

/// What a move may cost.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub per_node: f64,
    pub at_most: f64,
}

/// Some cells that pass a site.
struct Sample {
    cells: Vec<Cell>,
    /// For each level, the samples in which its bit is set.
    set: Vec<u64>,
    /// The number of cells that each stands for.
    weight: f64,
    /// For each leaf met so far: the samples that cannot have it, those in which it has a price, and the prices.
    prices: FxHashMap<u32, (u64, u64, [f32; SAMPLES])>,
    work: u64,
}

impl Sample {
    /// The price of following `edge` in the samples `among`.
    fn price(&mut self, draft: &Draft, judge: &mut impl Judge, edge: Edge, among: u64) -> f32 {
        if among == 0 {
            return 0.0;
        }
        self.work += 1;
        match edge.target() {
            Target::Node(node) => {
                let ([low, high], set) = (draft.children(node), self.set[draft.level(node)]);
                match self.price(draft, judge, low, among & !set) {
                    f32::INFINITY => f32::INFINITY,
                    price => price + self.price(draft, judge, high, among & set),
                }
            }
            Target::Leaf(leaf) => {
                let (barred, priced, prices) = self.prices.entry(leaf).or_insert_with(|| {
                    let (mut barred, mut priced, mut prices) = (0, 0, [0.0; SAMPLES]);
                    for (index, &cell) in self.cells.iter().enumerate() {
                        prices[index] = judge.price(cell, leaf as u16);
                        barred |= u64::from(prices[index] == f32::INFINITY) << index;
                        priced |= u64::from(prices[index] != 0.0) << index;
                    }
                    (barred, priced, prices)
                });
                if among & *barred != 0 {
                    return f32::INFINITY;
                }
                let (mut rest, mut sum) = (among & *priced, 0.0);
                while rest != 0 {
                    sum += prices[rest.trailing_zeros() as usize];
                    rest &= rest - 1;
                }
                sum
            }
        }
    }
}

/// Makes moves in one draft.
pub(super) struct Mover<'a> {
    space: &'a Space<'a>,
    /// The draft's nodes, from the top.
    nodes: Vec<usize>,
    rng: ChaCha8Rng,
    work: u64,
    /// What a move may take for each node that it frees.
    work_per_node: u64,
}

impl<'a> Mover<'a> {
    pub fn new(space: &'a Space, draft: &Draft, seed: u64) -> Self {
        Self {
            space,
            nodes: draft.nodes_by_level(),
            rng: ChaCha8Rng::seed_from_u64(seed),
            work: 0,
            work_per_node: 0,
        }
    }

    /// Tries to do without `node`, or else to improve its edges one by one. Returns the cost of
    /// what was done, if anything.
    pub fn visit(
        &mut self,
        draft: &mut Draft,
        judge: &mut impl Judge,
        node: usize,
        terms: Terms,
        allowance: &mut Allowance,
    ) -> Option<f64> {
        let parents = draft.parents(node).to_vec();
        if parents.is_empty() || allowance.is_spent() {
            return None;
        }
        self.work_per_node = allowance.left() / (TRIES * draft.size()) as u64;
        let cost = self.improve(draft, judge, &parents, terms).or_else(|| {
            let costs = (0..2).filter_map(|side| {
                // The only edge to a node has its turn with that node.
                let is_sole = matches!(draft.children(node)[side].target(),
                    Target::Node(child) if draft.parents(child).len() == 1);
                let slot = Slot::Child { node, side };
                if is_sole { None } else { self.improve(draft, judge, &[slot], terms) }
            });
            costs.reduce(|a, b| a + b)
        });
        allowance.spend(judge.take_work() + std::mem::take(&mut self.work));
        cost
    }

    /// Redirects the `slots`, which hold the same edge, if that pays.
    fn improve(
        &mut self,
        draft: &mut Draft,
        judge: &mut impl Judge,
        slots: &[Slot],
        terms: Terms,
    ) -> Option<f64> {
        let (space, old, mut cubes) = (self.space, draft.edge(slots[0]), Vec::new());
        slots.iter().for_each(|&slot| draft.cubes_through(space, slot, space.whole(), &mut cubes));
        self.work += 4 * cubes.len() as u64;
        let mut offers = self.offers(draft, judge, slots, &cubes, terms);
        for _ in 0..TRIES {
            let (new, cap) = offers.pop()?;
            let differences = draft.differences(space, old, new);
            self.work += 8 * differences.len() as u64;
            let above: u64 = cubes.iter().map(|cube| cube.volume()).sum();
            let below: u64 = differences.iter().map(|(cube, _)| cube.volume()).sum();
            let share = below as f64 / space.whole().volume() as f64;
            if share * (above * WORK_PER_CELL) as f64 > cap.work as f64 {
                continue;
            }
            let changes = differences.iter().flat_map(|&(below, leaf)| {
                let cells = cubes.iter().flat_map(move |above| space.cells(above.meet(below)));
                cells.map(move |cell| (cell, leaf as u16))
            });
            match judge.change(changes, cap) {
                Ok(cost) => {
                    draft.redirect(slots, new);
                    return Some(cost);
                }
                Err(Refusal(None)) => {}
                Err(Refusal(Some(cell))) => {
                    let leaf_of = |edge| draft.evaluate(space, edge, space.point(cell));
                    offers.retain(|&(other, _)| leaf_of(other) != leaf_of(new));
                }
            }
        }
        None
    }

    /// The candidates that seem to pay, each with what it may cost; the best comes last.
    fn offers(
        &mut self,
        draft: &mut Draft,
        judge: &mut impl Judge,
        slots: &[Slot],
        cubes: &[Cube],
        terms: Terms,
    ) -> Vec<(Edge, Cap)> {
        let old = draft.edge(slots[0]);
        let mut sample = self.sample(judge, cubes);
        let all = ((1_u128 << sample.cells.len()) - 1) as u64;
        let most_freed = draft.freed(old, slots.len(), Edge::leaf(0));
        let parents_of = |draft: &Draft, edge: Edge| match edge.target() {
            Target::Leaf(_) => usize::MAX,
            Target::Node(node) => draft.parents(node).len(),
        };
        let mut offers = Vec::new();
        for new in self.candidates(draft, judge.leaves(), slots) {
            let price = f64::from(sample.price(draft, judge, new, all)) * sample.weight;
            if new == old || price > terms.per_node * (most_freed as f64 + DRIFT) {
                continue;
            }
            self.work += most_freed as u64;
            let freed = draft.freed(old, slots.len(), new);
            let is_simpler = parents_of(draft, new) >= parents_of(draft, old)
                && parents_of(draft, old) != usize::MAX;
            let worth = freed as f64 + if is_simpler { DRIFT } else { -DRIFT };
            let limit = (terms.per_node * worth).min(terms.at_most);
            if price <= limit {
                let cap = Cap { cost: limit, work: self.work_per_node * (freed as u64 + 1) };
                offers.push((terms.per_node * worth - price, new, cap));
            }
        }
        self.work += sample.work;
        offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        offers.into_iter().map(|(_, new, cap)| (new, cap)).collect()
    }

    fn candidates(&mut self, draft: &Draft, leaves: u32, slots: &[Slot]) -> Vec<Edge> {
        let top = slots.iter().map(|&slot| draft.level_below(slot)).max().unwrap_or(0);
        let below = &self.nodes[self.nodes.partition_point(|&node| draft.level(node) < top)..];
        // A random run of the nodes, mostly from the nearest levels.
        let spare = below.len().saturating_sub(POOL);
        let reach = self.rng.random_range(0..=spare);
        let below = below[self.rng.random_range(0..=reach)..].iter();
        let alive = below.filter(|&&node| !draft.parents(node).is_empty());
        let mut edges: Vec<_> = alive.take(POOL).map(|&node| Edge::node(node)).collect();
        let first = self.rng.random_range(0..=leaves.saturating_sub(POOL as u32));
        edges.extend((first..leaves).take(POOL).map(Edge::leaf));
        let mut generation = vec![draft.edge(slots[0])];
        for _ in 0..3 {
            let children = generation.iter().filter_map(|edge| match edge.target() {
                Target::Node(node) => Some(draft.children(node)),
                Target::Leaf(_) => None,
            });
            generation = children.flatten().collect();
            edges.extend(&generation);
        }
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    fn sample(&mut self, judge: &impl Judge, cubes: &[Cube]) -> Sample {
        let ends = cubes.iter().scan(0, |sum, cube| {
            *sum += cube.volume();
            Some(*sum)
        });
        let ends: Vec<u64> = ends.collect();
        let (space, volume) = (self.space, ends[ends.len() - 1]);
        let minded = |point| Some((point, space.cell(point).filter(|&cell| judge.minds(cell))?));
        let (mut found, mut draws): (Vec<(Point, Cell)>, _) = (Vec::new(), volume);
        if volume <= DRAWS {
            found.extend(cubes.iter().flat_map(|cube| cube.points()).filter_map(minded));
        }
        if volume > DRAWS || found.len() > SAMPLES {
            (found, draws) = (Vec::new(), 0);
            while found.len() < SAMPLES && draws < DRAWS {
                let place = self.rng.random_range(0..volume);
                let cube = cubes[ends.partition_point(|&end| end <= place)];
                found.extend(minded(cube.point(self.rng.next_u64())));
                draws += 1;
            }
        }
        let set = (0..space.levels()).map(|level| {
            let sides = found.iter().map(|&(point, _)| space.side(point, level) as u64);
            sides.enumerate().map(|(index, side)| side << index).sum()
        });
        Sample {
            set: set.collect(),
            cells: found.iter().map(|&(_, cell)| cell).collect(),
            weight: volume as f64 / draws as f64,
            prices: FxHashMap::default(),
            work: 4 * draws + 100,
        }
    }
}
