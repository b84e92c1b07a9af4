//! One period of a continuous-time system: Taylor steps where a single smooth mode applies, shared
//! by as large a block of cells as accuracy allows, and moving faces everywhere else.

use super::affine_flow::AffineFlow;
use super::faces::SwitchedField;
use super::step::Sampler;
use super::sweep::{Sweep, axis_to_cut};
use super::taylor::SmoothField;
use super::zone::{Gaps, Overlap, Zone};
use super::{Blocked, Step};
use crate::grid::halves;
use crate::modes::linear::Linear;
use crate::modes::{ActionModes, Bounds};
use crate::number::enclose;
use crate::{CellBox, CodeRange, Interval, PerState, Problem};

/// The share of a cell's width by which sharing an enclosure may widen a cell's successors.
const SHARING_LOSS: f64 = 0.01;
/// The most halvings of the period. With several modes, a stiff one is better left to the faces.
const HALVINGS_ONE_MODE: u32 = 10;
const HALVINGS_SEVERAL_MODES: u32 = 4;

/// A continuous-time system under one action.
pub(super) struct Flow {
    period: Interval,
    cell_widths: PerState<f64>,
    /// Each mode's guard, and its field unless the adversary has a say beyond the disturbances.
    modes: Vec<(Zone, Option<SmoothField>)>,
    gaps: Gaps,
    switched: SwitchedField,
}

impl Flow {
    pub fn new(problem: &Problem, analysed: &ActionModes) -> Self {
        let modes = analysed.modes.iter().map(|mode| {
            let exact: Option<Vec<&Linear>> = mode.bounds.iter().map(Bounds::exact).collect();
            let field = exact.map(|derivatives| SmoothField::new(problem, &derivatives));
            (Zone::new(problem, &mode.guard, Linear::clone), field)
        });
        Self {
            period: enclose(&problem.period),
            cell_widths: problem.grid.axes().iter().map(crate::Axis::cell_width).collect(),
            modes: modes.collect(),
            gaps: Gaps::new(problem, &analysed.gaps, Linear::clone),
            switched: SwitchedField::new(problem, analysed),
        }
    }

    /// The size that errors are judged against: a cell, or the box if that is smaller.
    fn scale(&self, from: &[Interval]) -> PerState<f64> {
        from.iter()
            .zip(&self.cell_widths)
            .map(|(x, &cell)| x.width().clamp(cell / 64.0, cell))
            .collect()
    }

    /// The one mode that can apply in a box without gaps.
    fn only_mode(&self, states: &[Interval]) -> Option<usize> {
        self.gaps.avoid(states).ok()?;
        let mut possible = (0..self.modes.len())
            .filter(|&mode| self.modes[mode].0.overlap(states) != Overlap::Outside);
        possible.next().filter(|_| possible.next().is_none())
    }

    fn smooth_flow(&self, from: &[Interval]) -> Option<AffineFlow> {
        let mode = self.only_mode(from)?;
        let halvings =
            if self.modes.len() == 1 { HALVINGS_ONE_MODE } else { HALVINGS_SEVERAL_MODES };
        let stays = |tube: &[Interval]| self.only_mode(tube) == Some(mode);
        self.modes[mode].1.as_ref()?.flow(from, self.period, &self.scale(from), halvings, stays)
    }

    pub fn step(
        &self,
        from: &[Interval],
        sampler: &Sampler,
        step: &mut Step,
    ) -> Result<(), Blocked> {
        let (next, change) = match self.smooth_flow(from) {
            Some(flow) => flow.apply(from),
            None => self.switched.flow(from, self.period, &self.scale(from))?,
        };
        sampler.land(next, change, step)
    }

    pub fn sweep(&self, block: &[CodeRange], matters: &[bool], sweep: &mut Sweep) {
        if !sweep.wants_any(block) {
            return;
        }
        let sampler = sweep.sampler;
        let states = sampler.states_of(block);
        let flow = self.smooth_flow(&states);
        let cut = axis_to_cut(block, matters).filter(|&axis| matters[axis]);
        match (flow, cut) {
            (Some(flow), None) => sweep.visit(block, Some(&flow), &mut |from, step| {
                let (next, change) = flow.apply(from);
                sampler.land(next, change, step)
            }),
            (None, None) => sweep.visit(block, None, &mut |from, step| {
                let (next, change) = self.switched.flow(from, self.period, &self.scale(from))?;
                sampler.land(next, change, step)
            }),
            (None, Some(axis)) => {
                halves(block, axis).iter().for_each(|half| self.sweep(half, matters, sweep))
            }
            (Some(flow), Some(longest)) => {
                match self.cut_for_accuracy(&flow, block, longest, sampler) {
                    Some(axis) => {
                        halves(block, axis).iter().for_each(|half| self.sweep(half, matters, sweep))
                    }
                    None => {
                        let excess = excess(&flow, &states);
                        sweep.visit(block, Some(&flow), &mut |from, step| {
                            self.shared_step(&flow, &excess, from, sampler, step)
                        });
                    }
                }
            }
        }
    }

    /// Whether a self-loop can be dropped hangs on a sign, so where the slack of a shared enclosure
    /// may hide the only sign there is, the cell gets its own.
    #[inline]
    fn shared_step(
        &self,
        flow: &AffineFlow,
        excess: &[f64],
        from: &[Interval],
        sampler: &Sampler,
        step: &mut Step,
    ) -> Result<(), Blocked> {
        let (mut next, mut change) = flow.apply(from);
        let nearly_signed =
            |(change, &excess): (&Interval, &f64)| change.lo > -excess || change.hi < excess;
        if change.iter().all(|change| change.contains(0.0))
            && change.iter().zip(excess).any(nearly_signed)
            && let Some(own) = self.smooth_flow(from)
        {
            (next, change) = own.apply(from);
        }
        sampler.land(next, change, step)
    }

    /// The axis across which to cut a block, unless its enclosure is nearly as tight as its cells' own.
    fn cut_for_accuracy(
        &self,
        flow: &AffineFlow,
        block: &[CodeRange],
        longest: usize,
        sampler: &Sampler,
    ) -> Option<usize> {
        let n = block.len();
        let states = sampler.states_of(block);
        let loss_along = |axis: usize| {
            let loss = |row: usize| {
                flow.slope[row * n + axis].width() * 0.5 * states[axis].width()
                    / self.cell_widths[row]
            };
            (0..n).map(loss).fold(0.0, f64::max)
        };
        let divisible = (0..n).filter(|&axis| block[axis].count() > 1);
        let worst = divisible.max_by(|&a, &b| loss_along(a).total_cmp(&loss_along(b)))?;
        if loss_along(worst) > SHARING_LOSS {
            return Some(worst);
        }
        // What is left may be no fault of the block: a disturbance, or the curvature within one cell.
        let shared = excess(flow, &states);
        let near = |own: &[f64]| {
            (0..n).all(|i| {
                shared[i] - own[i] <= 2.0 * SHARING_LOSS * (self.cell_widths[i] + 2.0 * own[i])
            })
        };
        let corner_is_near = |code: fn(&CodeRange) -> u16| {
            let corner: CellBox =
                block.iter().map(|codes| CodeRange::single(code(codes))).collect();
            let corner = sampler.states_of(&corner);
            self.smooth_flow(&corner).is_none_or(|own| near(&excess(&own, &corner)))
        };
        let tight = near(&PerState::from_elem(0.0, n))
            || (corner_is_near(|c| c.first) && corner_is_near(|c| c.last));
        (!tight).then_some(longest)
    }
}

/// The most that the widths of a flow's coefficients add to the width of a change.
fn excess(flow: &AffineFlow, states: &[Interval]) -> PerState<f64> {
    let row_excess = |(row, offset): (&[Interval], &Interval)| {
        offset.width()
            + row.iter().zip(states).map(|(slope, x)| slope.width() * 0.5 * x.width()).sum::<f64>()
    };
    flow.slope.chunks(states.len()).zip(&flow.offset).map(row_excess).collect()
}
