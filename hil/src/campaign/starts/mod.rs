//! Where runs begin: at the corners, on the edges and in the interior of the initial region.
//!
//! The region's cells say where those are, whatever its shape. A corner is a cell that lacks a
//! neighbour along every axis, and an edge along some.

mod points;

use quantloop_model::{Cell, CellSet, Grid, PerState, Problem, Regions, Time};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::failure::shortest;
use points::Finder;

/// Against an adversary, each corner is tried with up to so many seeds.
const CORNER_SEEDS: usize = 24;

/// All that determines a run, given the controller.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Start {
    /// The value of each state variable.
    pub state: Vec<f64>,
    /// The seed of the disturbances, the sensor errors and whatever else the plant leaves open.
    pub seed: u64,
}

impl Start {
    /// The state as `x1=3.14,x2=0`, in the shortest decimals that read back exactly.
    pub fn assignments(&self, problem: &Problem) -> String {
        let pairs = problem.states.iter().zip(&self.state);
        let parts: Vec<_> = pairs.map(|(x, &at)| format!("{}={}", x.name, shortest(at))).collect();
        parts.join(",")
    }
}

/// Along one axis, whether a cell lacks its lower neighbour and its upper one.
type Exposure = [bool; 2];

/// Up to a quarter of the starts are corners; of the rest, one in three is on an edge.
pub(super) fn draw(
    problem: &Problem,
    regions: &Regions,
    count: usize,
    seed: u64,
) -> Option<Vec<Start>> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (finder, cells) = (Finder::new(problem, regions), regions.initial());
    let (corners, edges) = outline(&problem.grid, cells, &mut rng);
    let on_outline = |cell: Cell, rng: &mut ChaCha8Rng| {
        finder.on_outline(cell, &exposures(&problem.grid, cells, cell), rng)
    };
    let seeds = if has_adversary(problem) { CORNER_SEEDS } else { 1 };
    let corners = (0..seeds as u64).flat_map(|seed| corners.iter().map(move |&cell| (cell, seed)));
    let mut starts: Vec<Start> = (corners.take(count.div_ceil(4)))
        .filter_map(|(cell, seed)| Some(Start { state: on_outline(cell, &mut rng)?, seed }))
        .collect();
    // A cell may only seem to meet the region, so some draws find nothing.
    for _ in 0..4 {
        let interior = random_cells(cells, count - starts.len(), &mut rng);
        for (turn, cell) in interior.into_iter().enumerate() {
            let state = match edges.choose(&mut rng).filter(|_| turn % 3 == 1) {
                Some(&edge) => on_outline(edge, &mut rng),
                None => finder.within(cell, &mut rng),
            };
            starts.extend(state.map(|state| Start { state, seed: rng.random::<u32>().into() }));
        }
    }
    let found = starts.len();
    for place in found..count {
        let state = starts.get(place.checked_rem(found)?)?.state.clone();
        starts.push(Start { state, seed: rng.random::<u32>().into() });
    }
    Some(starts)
}

fn has_adversary(problem: &Problem) -> bool {
    let noisy = problem.states.iter().any(|state| quantloop_model::to_f64(&state.noise) > 0.0);
    noisy || !problem.disturbances.is_empty() || problem.truth.time == Time::Discrete
}

fn exposures(grid: &Grid, cells: &CellSet, cell: Cell) -> PerState<Exposure> {
    let axes = grid.axes().iter().zip(grid.codes(cell));
    axes.map(|(axis, code)| {
        [
            code == 0 || !cells.contains(Cell(cell.0 - axis.stride())),
            code == axis.codes().last || !cells.contains(Cell(cell.0 + axis.stride())),
        ]
    })
    .collect()
}

/// The corners, with the most exposed first so that no speck is missed, and the edges.
fn outline(grid: &Grid, cells: &CellSet, rng: &mut ChaCha8Rng) -> (Vec<Cell>, Vec<Cell>) {
    let (mut corners, mut edges) = (Vec::new(), Vec::new());
    for cell in cells.iter() {
        let exposures = exposures(grid, cells, cell);
        match exposures.iter().filter(|sides| sides.contains(&true)).count() {
            0 => {}
            axes if axes == exposures.len() => corners.push(cell),
            _ => edges.push(cell),
        }
    }
    corners.shuffle(rng);
    corners.sort_by_cached_key(|&cell| {
        exposures(grid, cells, cell).iter().flatten().filter(|&&exposed| !exposed).count()
    });
    (corners, edges)
}

/// Members drawn with replacement, in one pass over the set.
fn random_cells(cells: &CellSet, count: usize, rng: &mut ChaCha8Rng) -> Vec<Cell> {
    let members = cells.len() as u64;
    let mut ranks: Vec<u64> = (0..count).map(|_| rng.random_range(0..members)).collect();
    ranks.sort_unstable();
    let mut ranked = (0..).zip(cells.iter()).peekable();
    let mut drawn: Vec<Cell> = (ranks.into_iter())
        .filter_map(|rank| {
            while ranked.next_if(|&(passed, _)| passed < rank).is_some() {}
            ranked.peek().map(|&(_, cell)| cell)
        })
        .collect();
    drawn.shuffle(rng);
    drawn
}
