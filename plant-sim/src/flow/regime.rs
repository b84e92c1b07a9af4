//! Following one field, with steps that halve and double, until a guard fails or the time is up.

use std::mem::swap;

use super::field::Field;
use super::trace::{Arc, Trace};
use super::{
    Exponentials, LEVELS, PERIOD, TOLERANCE, Ticks, Workspace, explicit, implicit, long_span, phase,
};
use crate::Obstacle;

/// After each so many explicit steps, the choice of method is reviewed.
const REVIEW: u64 = 24;
/// The longest step where a guard or the path may bend in ways that the step's error does not show.
const CAUTIOUS_LEVEL: u32 = LEVELS - 3;
/// A field that is undefined within so short a step ends at the edge of its domain.
const EDGE_LEVEL: u32 = LEVELS - 36;
/// So many times its range away, a variable is not coming back.
const FAR: f64 = 1e9;

#[derive(Clone, Copy)]
enum Method<'a> {
    Exact(&'a Exponentials),
    Explicit,
    Implicit,
}

pub(super) struct Regime<'a> {
    field: Field<'a>,
    work: &'a mut Workspace,
    method: Method<'a>,
    effort: &'a mut u64,
    most_effort: u64,
    /// The regime ends when a guard's excess passes this.
    limit: f64,
}

impl<'a> Regime<'a> {
    #[inline]
    pub fn new(
        field: Field<'a>,
        work: &'a mut Workspace,
        effort: &'a mut u64,
        most_effort: u64,
    ) -> Self {
        let method = field.exponentials().map_or(Method::Explicit, Method::Exact);
        Self { field, work, method, effort, most_effort, limit: 1.0 }
    }

    /// Moves the workspace on, to `end` or to just past the first guard that fails.
    #[inline]
    pub fn follow(mut self, end: Ticks, trace: &mut Trace) -> Result<(), Obstacle> {
        self.enter()?;
        let mut attempts = 0;
        while self.work.now < end {
            if *self.effort > self.most_effort {
                return Err(Obstacle::TooFast);
            }
            if self.field.has_curved_guards() || matches!(self.method, Method::Implicit) {
                self.work.level = self.work.level.min(CAUTIOUS_LEVEL);
            }
            let ticks = (end - self.work.now).min(1 << self.work.level);
            attempts += 1;
            if attempts % REVIEW == 0 && matches!(self.method, Method::Explicit) {
                self.review(attempts, end, trace)?;
                continue;
            }
            let error = self.step(ticks);
            if error.is_infinite() && ticks <= 1 << EDGE_LEVEL {
                return self.cross_edge(ticks, trace);
            }
            if error > 1.0 || (ticks > 1 && self.may_graze(ticks)) {
                self.work.level = (ticks - 1).checked_ilog2().ok_or(Obstacle::TooFast)?;
            } else if self.overshoot(&self.work.next.guards) > 0.0 {
                let ticks = self.locate_switch(ticks);
                return self.accept(ticks, trace);
            } else {
                self.accept(ticks, trace)?;
                if error < self.error_that_allows_doubling() && ticks == 1 << self.work.level {
                    self.work.level = LEVELS.min(self.work.level + 1);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn enter(&mut self) -> Result<(), Obstacle> {
        let here = &mut self.work.here;
        self.field.slope(&here.state, &mut here.slope);
        if !here.slope.iter().all(|slope| slope.is_finite()) {
            return Err(Obstacle::Undefined);
        }
        if self.field.guard_count() > 0 {
            self.field.guards(&here.state, &mut here.guards);
            // A mode that only nearly applies must get the chance to move inwards.
            self.limit += (self.overshoot(&self.work.here.guards) + self.limit).max(0.0);
        }
        Ok(())
    }

    #[inline]
    fn error_that_allows_doubling(&self) -> f64 {
        match self.method {
            Method::Exact(_) => 1.0 / 10.0,
            Method::Explicit => 1.0 / 40.0,
            Method::Implicit => 1.0 / 20.0,
        }
    }

    #[inline]
    fn seconds(&self, ticks: Ticks) -> f64 {
        self.field.plant.period * phase(ticks)
    }

    /// Fills in the next point, and returns the error as a multiple of what is allowed.
    #[inline]
    fn step(&mut self, ticks: Ticks) -> f64 {
        let time = self.seconds(ticks);
        let (field, Workspace { here, next, stages, .. }) = (&mut self.field, &mut *self.work);
        *self.effort += 1;
        let error = match self.method {
            Method::Exact(exponentials) => exponentials.step(field, here, ticks, next),
            Method::Explicit => explicit::step(field, here, time, next, stages),
            Method::Implicit => {
                *self.effort += implicit::COST;
                implicit::step(field, here, time, next)
            }
        };
        if field.guard_count() > 0 {
            field.guards(&next.state, &mut next.guards);
        }
        error
    }

    /// By how much the worst of these guards is past the limit.
    #[inline]
    fn overshoot(&self, guards: &[f64]) -> f64 {
        let excess = guards[..self.field.guard_count()].iter();
        excess.fold(f64::NEG_INFINITY, |worst, &new| if new > worst { new } else { worst })
            - self.limit
    }

    /// Whether a guard may peak past the limit within the step, where its ends would not show it.
    #[inline]
    fn may_graze(&mut self, ticks: Ticks) -> bool {
        if self.field.guard_count() == 0 {
            return false;
        }
        let time = self.curving_time(ticks);
        let Workspace { here, next, probe, .. } = &mut *self.work;
        Arc { from: here, to: next, time }.at(0.5, &mut probe.state);
        self.field.guards(&probe.state, &mut probe.guards);
        (0..self.field.guard_count()).any(|guard| {
            let (first, last) = (here.guards[guard], next.guards[guard]);
            let (mean, rise) = (0.5 * (first + last), last - first);
            // The parabola through the three values, with its bulge doubled for safety.
            let bulge = 2.0 * (probe.guards[guard] - mean);
            4.0 * bulge > rise.abs() && mean + bulge + rise * rise / (16.0 * bulge) > self.limit
        })
    }

    /// The duration of a step's cubic. A stiff field's slopes magnify errors too much to give one.
    #[inline]
    fn curving_time(&self, ticks: Ticks) -> Option<f64> {
        (!matches!(self.method, Method::Implicit)).then(|| self.seconds(ticks))
    }

    /// Shortens the step until it ends within one unit past the limit, by the Illinois method.
    fn locate_switch(&mut self, ticks: Ticks) -> Ticks {
        const AIM: f64 = 0.5;
        let mut inside = (0, self.overshoot(&self.work.here.guards) - AIM);
        let mut outside = (ticks, self.overshoot(&self.work.next.guards) - AIM);
        let mut last_was_outside = true;
        for round in 1.. {
            let span = outside.0 - inside.0;
            if span == 1 {
                break;
            }
            // Halving now and then bounds the rounds, whatever the guard's shape.
            let share = if round % 4 == 0 { 0.5 } else { inside.1 / (inside.1 - outside.1) };
            let guess = inside.0 + ((share * span as f64) as Ticks).clamp(1, span - 1);
            self.step(guess);
            let miss = self.overshoot(&self.work.next.guards) - AIM;
            if miss.abs() < AIM {
                return guess;
            }
            let (moved, kept) =
                if miss > 0.0 { (&mut outside, &mut inside) } else { (&mut inside, &mut outside) };
            *moved = (guess, miss);
            if round > 1 && last_was_outside == (miss > 0.0) {
                kept.1 *= 0.5;
            }
            last_was_outside = miss > 0.0;
        }
        self.step(outside.0);
        outside.0
    }

    #[inline]
    fn accept(&mut self, ticks: Ticks, trace: &mut Trace) -> Result<(), Obstacle> {
        let time = self.curving_time(ticks);
        let Workspace { now, here, next, probe, .. } = &mut *self.work;
        let mut moves = next.state.iter().zip(&here.state).zip(&self.field.plant.widths);
        if moves.any(|((new, old), width)| (new - old).abs() > FAR * width) {
            return Err(Obstacle::BlowUp);
        }
        trace.add(&Arc { from: here, to: next, time }, *now, ticks, &mut probe.state);
        swap(here, next);
        *now += ticks;
        Ok(())
    }

    /// Ends the regime with Euler's step over the edge of the field's domain. Beyond it another mode
    /// may apply, or the edge is a range's, as when a tank runs dry, and the state rests there.
    fn cross_edge(&mut self, ticks: Ticks, trace: &mut Trace) -> Result<(), Obstacle> {
        let time = self.seconds(ticks);
        let Workspace { here, next, level, .. } = &mut *self.work;
        next.clone_from(here);
        next.state.iter_mut().zip(&here.slope).for_each(|(value, slope)| *value += time * slope);
        self.field.plant.snap(&mut next.state, TOLERANCE);
        if next.state == here.state {
            return Err(Obstacle::Undefined);
        }
        *level = LEVELS;
        self.accept(ticks, trace)
    }

    /// Many explicit steps mean a stiff field or a long span.
    #[cold]
    fn review(&mut self, attempts: u64, end: Ticks, trace: &mut Trace) -> Result<(), Obstacle> {
        if (end - self.work.now) >> self.work.level < REVIEW {
            return Ok(());
        }
        let rate = implicit::fastest_rate(&mut self.field, &self.work.here);
        if rate * self.seconds(1 << self.work.level) > 0.5 {
            self.method = Method::Implicit;
        } else if attempts == 4 * REVIEW && self.field.guard_count() == 0 {
            let (begin, state) = (phase(self.work.now), &self.work.here.state);
            for (reached, state) in long_span::steps(&mut self.field, state, begin, phase(end)) {
                let reached = end.min((reached * PERIOD as f64).round() as Ticks);
                self.field.slope(&state, &mut self.work.next.slope);
                self.work.next.state = state;
                *self.effort += long_span::COST;
                self.accept(reached.saturating_sub(self.work.now), trace)?;
            }
        }
        Ok(())
    }
}
