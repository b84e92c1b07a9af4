//! One step of a discrete-time system.

use super::forms::{Extremes, Terms};
use super::runs::{Part, Separable};
use super::step::Sampler;
use super::sweep::Sweep;
use super::zone::{Gaps, Overlap, Zone};
use super::{Blocked, Step};
use crate::grid::halves;
use crate::modes::ActionModes;
use crate::modes::linear::Linear;
use crate::{CodeRange, Interval, PerState, Problem, Var};

/// Below this many cells, sorting out a block's modes costs more than it saves.
const SMALL_BLOCK: usize = 16;

struct JumpMode {
    guard: Zone,
    /// For each state variable, its next value and its change.
    outputs: Vec<(Extremes, Extremes)>,
}

impl JumpMode {
    fn part(&self, output: usize, states: &[Interval], keep: Terms) -> Part {
        let (next, change) = &self.outputs[output];
        Part { next: next.part(states, keep), change: change.part(states, keep) }
    }
}

impl Separable for JumpMode {
    fn splits_along(&self, axis: usize) -> bool {
        self.outputs
            .iter()
            .all(|(next, change)| next.splits_along(axis) && change.splits_along(axis))
    }

    fn along(&self, output: usize, axis: usize, states: &[Interval]) -> Part {
        self.part(output, states, Terms::Along(axis))
    }

    fn across(&self, output: usize, axis: usize, states: &[Interval]) -> Part {
        self.part(output, states, Terms::Across(axis))
    }
}

/// A mode that may apply in a block, with whether its guard holds throughout.
type Candidate<'a> = (&'a JumpMode, bool);

/// A discrete-time system under one action.
pub(super) struct Jump {
    modes: Vec<JumpMode>,
    gaps: Gaps,
}

impl Jump {
    pub fn new(problem: &Problem, analysed: &ActionModes) -> Self {
        let modes = analysed.modes.iter().map(|mode| {
            let outputs = mode.bounds.iter().enumerate().map(|(index, next)| {
                let change = next.map(|form| form.clone().minus(&Linear::var(Var::State(index))));
                (Extremes::new(problem, next), Extremes::new(problem, &change))
            });
            JumpMode {
                guard: Zone::new(problem, &mode.guard, Linear::clone),
                outputs: outputs.collect(),
            }
        });
        Self { modes: modes.collect(), gaps: Gaps::new(problem, &analysed.gaps, Linear::clone) }
    }

    fn all_modes(&self) -> Vec<Candidate<'_>> {
        self.modes.iter().map(|mode| (mode, false)).collect()
    }

    pub fn step(
        &self,
        from: &[Interval],
        sampler: &Sampler,
        step: &mut Step,
    ) -> Result<(), Blocked> {
        self.gaps.avoid(from)?;
        step_in(&self.all_modes(), from, sampler, step)
    }

    pub fn sweep(&self, tile: &[CodeRange], sweep: &mut Sweep) {
        self.sweep_block(tile, &self.all_modes(), sweep);
    }

    fn sweep_block(&self, block: &[CodeRange], modes: &[Candidate], sweep: &mut Sweep) {
        if !sweep.wants_any(block) {
            return;
        }
        let sampler = sweep.sampler;
        let states = sampler.states_of(block);
        let modes: Vec<Candidate> = (modes.iter())
            .map(|&(mode, _)| (mode, mode.guard.overlap(&states)))
            .filter(|&(_, overlap)| overlap != Overlap::Outside)
            .map(|(mode, overlap)| (mode, overlap == Overlap::Inside))
            .collect();
        let gapless = self.gaps.avoid(&states).is_ok();
        let uniform = gapless && modes.iter().all(|&(_, throughout)| throughout);
        if uniform || block.iter().map(|codes| codes.count()).product::<usize>() <= SMALL_BLOCK {
            let separable = match modes[..] {
                [(only, _)] if uniform => Some(only as &dyn Separable),
                _ => None,
            };
            return sweep.visit(block, separable, &mut |from, step| {
                if !gapless {
                    self.gaps.avoid(from)?;
                }
                step_in(&modes, from, sampler, step)
            });
        }
        let longest = (0..block.len()).max_by_key(|&axis| block[axis].count()).unwrap_or(0);
        for half in halves(block, longest) {
            self.sweep_block(&half, &modes, sweep);
        }
    }
}

#[inline]
fn step_in(
    modes: &[Candidate],
    from: &[Interval],
    sampler: &Sampler,
    step: &mut Step,
) -> Result<(), Blocked> {
    'modes: for &(mode, throughout) in modes {
        let mut states = PerState::from_slice(from);
        let edge = match if throughout { Overlap::Inside } else { mode.guard.clip(&mut states) } {
            Overlap::Outside => continue,
            Overlap::Undefined => return Err(Blocked::NoEnclosure),
            Overlap::Inside => None,
            Overlap::Across => Some(&mode.guard),
        };
        let (mut next, mut change) = (states.clone(), states.clone());
        for ((next, change), (next_value, change_value)) in
            next.iter_mut().zip(&mut change).zip(&mode.outputs)
        {
            (*next, *change) =
                (next_value.enclose(&states, edge), change_value.enclose(&states, edge));
            if next.lo > next.hi || change.lo > change.hi {
                continue 'modes;
            }
        }
        sampler.land(next, change, step)?;
    }
    Ok(())
}
