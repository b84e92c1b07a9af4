//! A few boxes that show where a set of cells lies.

use std::cmp::Reverse;

use quantloop_model::{Axis, Cell, CodeRange, Grid};

const MAX_CLUSTERS: usize = 4;
/// The narrowest gap that parts two clusters, as a share of its variable's range.
const LEAST_GAP: f64 = 1.0 / 16.0;

/// The values of one state variable from `lo` to `hi`, in its own unit.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Extent {
    /// The least value.
    pub lo: f64,
    /// The greatest value.
    pub hi: f64,
}

/// Cells that lie together.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Cluster {
    /// How many.
    pub cells: usize,
    /// The box around them, in the order of the state variables.
    pub bounds: Vec<Extent>,
}

/// Cuts the cells, of which there is at least one, at their widest gaps.
pub(super) fn clusters(grid: &Grid, cells: Vec<Cell>) -> Vec<Cluster> {
    let mut parts = vec![cells];
    while parts.len() < MAX_CLUSTERS {
        let gaps = parts.iter().enumerate().flat_map(|(part, cells)| {
            grid.axes().iter().filter_map(move |axis| Some((part, axis, widest_gap(axis, cells)?)))
        });
        let widest = gaps.max_by(|(.., a), (.., b)| a.share.total_cmp(&b.share));
        let Some((part, axis, gap)) = widest.filter(|(.., gap)| gap.share >= LEAST_GAP) else {
            break;
        };
        let (low, high) = parts[part].iter().partition(|&&cell| code(axis, cell) <= gap.after);
        parts.splice(part..=part, [low, high]);
    }
    parts.sort_by_key(|cells| Reverse(cells.len()));
    parts.iter().map(|cells| Cluster { cells: cells.len(), bounds: bounds(grid, cells) }).collect()
}

/// The box around the cells, of which there is at least one.
pub(super) fn bounds(grid: &Grid, cells: &[Cell]) -> Vec<Extent> {
    let extent = |axis: &Axis| {
        let codes = codes_in_use(axis, cells);
        let values = axis.bounds(CodeRange { first: codes[0], last: codes[codes.len() - 1] });
        Extent { lo: values.lo, hi: values.hi }
    };
    grid.axes().iter().map(extent).collect()
}

struct Gap {
    after: u16,
    share: f64,
}

fn widest_gap(axis: &Axis, cells: &[Cell]) -> Option<Gap> {
    let codes = codes_in_use(axis, cells);
    let (width, after) = codes.windows(2).map(|pair| (pair[1] - pair[0] - 1, pair[0])).max()?;
    Some(Gap { after, share: f64::from(width) / f64::from(axis.cells()) })
}

fn codes_in_use(axis: &Axis, cells: &[Cell]) -> Vec<u16> {
    let mut used = vec![false; axis.cells() as usize];
    cells.iter().for_each(|&cell| used[usize::from(code(axis, cell))] = true);
    (0..=axis.codes().last).filter(|&code| used[usize::from(code)]).collect()
}

fn code(axis: &Axis, cell: Cell) -> u16 {
    (cell.0 / axis.stride() % axis.cells()) as u16
}
