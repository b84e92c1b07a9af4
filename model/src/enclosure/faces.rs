//! The flow of a switching, stiff or set-valued field, by moving the faces of a box.
//!
//! No solution crosses a face that moves outward at least as fast as any mode that can apply just
//! outside it (Müller's comparison theorem). That needs no smoothness, and covers sliding along a
//! switching surface and disturbances that vary at will. It is only first-order accurate, so it
//! serves where Taylor steps cannot.

use super::Blocked;
use super::forms::Extremes;
use super::slow_coordinates::SlowCoordinates;
use super::vectors::Vector;
use super::zone::{Gaps, Overlap, Zone};
use crate::modes::ActionModes;
use crate::{Interval, Problem};

/// The sub-steps as shares of the period. A stiff mode's transient follows the sample, when the
/// action may have changed, so they start short.
const SCHEDULE: [f64; 7] = [0.03125, 0.03125, 0.0625, 0.125, 0.25, 0.25, 0.25];
/// Each sub-step is cut into this many, in turn, until the result stops improving.
const REFINEMENTS: [u32; 4] = [1, 4, 16, 64];
/// A box is not worth refining if it grows by less than this share of a cell, plus this share of the
/// cells that it travels.
const ACCEPTABLE_GROWTH: f64 = 0.3;
const ACCEPTABLE_DRIFT: f64 = 0.01;

struct SwitchedMode {
    guard: Zone,
    derivatives: Vec<Extremes>,
}

pub(super) struct SwitchedField {
    coordinates: SlowCoordinates,
    modes: Vec<SwitchedMode>,
    gaps: Gaps,
    /// The real state variables; the others keep their values.
    moving: Vec<usize>,
}

impl SwitchedField {
    pub fn new(problem: &Problem, analysed: &ActionModes) -> Self {
        let coordinates = SlowCoordinates::find(problem, &analysed.modes);
        let axes = 0..problem.states.len();
        let modes = analysed.modes.iter().map(|mode| SwitchedMode {
            guard: Zone::new(problem, &mode.guard, |form| coordinates.rewrite(form)),
            derivatives: axes
                .clone()
                .map(|axis| Extremes::new(problem, &coordinates.derivative(mode, axis)))
                .collect(),
        });
        Self {
            modes: modes.collect(),
            gaps: Gaps::new(problem, &analysed.gaps, |form| coordinates.rewrite(form)),
            moving: axes.filter(|&axis| !problem.grid.axes()[axis].is_discrete()).collect(),
            coordinates,
        }
    }

    /// The next states and the changes. `scale` is the size that errors are judged against.
    pub fn flow(
        &self,
        from: &[Interval],
        period: Interval,
        scale: &[f64],
    ) -> Result<(Vector, Vector), Blocked> {
        let start = self.coordinates.slow_from(from);
        self.gaps.avoid(&start)?;
        let exceeds = |wide: &[Interval], narrow: &[Interval]| {
            let moved = |&i: &usize| (wide[i].mid() - start[i].mid()).abs() / scale[i];
            let travel = self.moving.iter().map(moved).fold(0.0, f64::max);
            let acceptable = ACCEPTABLE_GROWTH + ACCEPTABLE_DRIFT * travel;
            self.moving.iter().any(|&i| wide[i].width() - narrow[i].width() > acceptable * scale[i])
        };
        let mut best: Result<(Vector, Vector), Blocked> = Err(Blocked::NoEnclosure);
        for pieces in REFINEMENTS {
            let attempt = self.integrate(&start, period, pieces, scale);
            let settled = match (&best, &attempt) {
                (Ok((coarse, _)), Ok((fine, _))) => !exceeds(coarse, fine),
                (Err(_), Ok((end, _))) => !exceeds(end, &start),
                (Ok(_), Err(_)) => break,
                (Err(_), Err(_)) => pieces >= REFINEMENTS[2],
            };
            best = attempt;
            if settled {
                break;
            }
        }
        let (end, change) = best?;
        let (next, change) =
            (self.coordinates.original_from(&end), self.coordinates.original_from(&change));
        let narrowed = |i: usize| next[i].intersect(from[i] + change[i]).unwrap_or(next[i]);
        Ok(((0..from.len()).map(narrowed).collect(), change))
    }

    fn integrate(
        &self,
        start: &[Interval],
        period: Interval,
        pieces: u32,
        scale: &[f64],
    ) -> Result<(Vector, Vector), Blocked> {
        let mut states = Vector::from_slice(start);
        let mut change = Vector::from_elem(Interval::ZERO, start.len());
        for share in SCHEDULE
            .into_iter()
            .flat_map(|share| (0..pieces).map(move |_| share / f64::from(pieces)))
        {
            let step = period * Interval::point(share);
            let (end, tube) = self.sub_step(&states, step, scale)?;
            self.gaps.avoid(&tube)?;
            for &axis in &self.moving {
                let speed = self.speed(&tube, axis).filter(|speed| speed.is_finite());
                change[axis] = change[axis] + step * speed.ok_or(Blocked::NoEnclosure)?;
            }
            states = end;
        }
        for &axis in &self.moving {
            change[axis] =
                change[axis].intersect(states[axis] - start[axis]).unwrap_or(change[axis]);
        }
        Ok((states, change))
    }

    /// The box at the end of a sub-step, and one that holds the states throughout. Each face assumes
    /// that the other variables keep to a tube, which holds if all faces stay in its interior.
    fn sub_step(
        &self,
        states: &[Interval],
        step: Interval,
        scale: &[f64],
    ) -> Result<(Vector, Vector), Blocked> {
        let (mut tube, mut end, mut swept) =
            (Vector::from_slice(states), Vector::from_slice(states), Vector::from_slice(states));
        for _ in 0..2 * states.len() + 4 {
            let mut contained = true;
            for &axis in &self.moving {
                let thickness = 1e-9 * scale[axis] + 1e-14 * states[axis].magnitude();
                let face = |outward: f64| Face {
                    field: self,
                    tube: &tube,
                    axis,
                    outward,
                    step,
                    thickness,
                };
                let (lowest, lo) =
                    face(-1.0).advance(-states[axis].lo).ok_or(Blocked::NoEnclosure)?;
                let (highest, hi) =
                    face(1.0).advance(states[axis].hi).ok_or(Blocked::NoEnclosure)?;
                (end[axis], swept[axis]) =
                    (Interval::new(-lo, hi), Interval::new(-lowest, highest));
                if !swept[axis].is_finite() {
                    return Err(Blocked::NoEnclosure);
                }
                if !(tube[axis].lo < swept[axis].lo && swept[axis].hi < tube[axis].hi) {
                    let beyond = |motion: f64| 0.125 * motion.abs() + 1e-3 * scale[axis];
                    let Interval { lo, hi } = swept[axis];
                    tube[axis] = tube[axis].hull(Interval::new(
                        lo - beyond(lo - states[axis].lo),
                        hi + beyond(hi - states[axis].hi),
                    ));
                    contained = false;
                }
            }
            if contained {
                return Ok((end, swept));
            }
        }
        Err(Blocked::NoEnclosure)
    }

    /// One variable's derivative over all modes that may apply in a box; `None` if no mode does.
    fn speed(&self, states: &[Interval], axis: usize) -> Option<Interval> {
        let in_mode = |mode: &SwitchedMode| {
            let mut states = Vector::from_slice(states);
            let speed = match mode.guard.clip(&mut states) {
                Overlap::Outside => return None,
                Overlap::Undefined => Interval::UNDEFINED,
                Overlap::Inside => mode.derivatives[axis].enclose(&states, None),
                Overlap::Across => mode.derivatives[axis].enclose(&states, Some(&mode.guard)),
            };
            (speed.lo <= speed.hi || !speed.is_finite()).then_some(speed)
        };
        self.modes.iter().filter_map(in_mode).reduce(Interval::hull)
    }
}

/// One face during one sub-step. Positions and speeds are measured outward, so that the code for an
/// upper face serves a lower one too.
struct Face<'a> {
    field: &'a SwitchedField,
    tube: &'a [Interval],
    axis: usize,
    outward: f64,
    step: Interval,
    /// How far beyond its path the face looks; a solution cannot get past without being there.
    thickness: f64,
}

impl Face<'_> {
    /// The greatest outward speed between two positions. Where no mode applies it is zero: the
    /// caller rejects a tube that has a gap.
    fn speed(&self, a: f64, b: f64) -> Option<f64> {
        let slab = Interval::new(a.min(b) - self.thickness, a.max(b) + self.thickness);
        let orient = |value: Interval| if self.outward > 0.0 { value } else { -value };
        let mut states = Vector::from_slice(self.tube);
        states[self.axis] = orient(slab);
        let speed = slab
            .is_finite()
            .then(|| self.field.speed(&states, self.axis))?
            .unwrap_or(Interval::ZERO);
        speed.is_finite().then(|| orient(speed).hi)
    }

    fn reach(&self, from: f64, speed: f64) -> f64 {
        (Interval::point(from) + self.step * Interval::point(speed)).hi
    }

    /// The greatest outward speed on the path of a face that moves at `speed`. The face may move at
    /// `speed` if this is no greater.
    fn speed_along(&self, from: f64, speed: f64) -> Option<f64> {
        self.speed(from, self.reach(from, speed))
    }

    /// The outermost position during the sub-step, and the position at its end.
    fn advance(&self, from: f64) -> Option<(f64, f64)> {
        let speed = self.speed(from, from)?;
        if speed <= 0.0 {
            return Some((from, self.reach(from, self.inward_speed(from, speed))));
        }
        let end = match self.resting_point(from, speed) {
            Some(rest) => match self.speed(rest, rest) {
                Some(residual) if residual <= 0.0 => rest,
                Some(residual) if residual < 0.5 * speed => self.outward_end(rest, residual)?,
                _ => self.outward_end(from, speed)?,
            },
            None => self.outward_end(from, speed)?,
        };
        Some((end, end))
    }

    /// Just past where the speed falls to zero, if its slope says that is within one step. A face
    /// may jump there at once, rather than overshoot as an explicit step of a stiff mode would.
    fn resting_point(&self, from: f64, speed: f64) -> Option<f64> {
        let travel = self.step.hi * speed;
        let probe = travel / 1024.0;
        let fall = speed - self.speed(from + probe, from + probe)?;
        let distance = 1.0005 * probe * speed / fall + 4.0 * self.thickness;
        (fall > 0.0 && distance < travel).then_some(from + distance)
    }

    fn outward_end(&self, from: f64, mut speed: f64) -> Option<f64> {
        for _ in 0..8 {
            let guess = 1.0625 * speed;
            speed = self.speed_along(from, guess)?;
            // The shorter path of this speed lies within the guess's, so it is allowed too.
            if speed <= guess {
                return Some(self.reach(from, speed.max(0.0)));
            }
        }
        None
    }

    /// A speed between `fastest`, the one at the face, and zero at which the face may move inward:
    /// in effect a backward Euler step, which stiffness cannot upset.
    fn inward_speed(&self, from: f64, fastest: f64) -> f64 {
        // Of a speed and the greatest one along its path, the slower is always allowed.
        let allowed_near = |speed: f64| {
            self.speed_along(from, speed).map_or(0.0, |along| along.max(speed).min(0.0))
        };
        let mut best = allowed_near(fastest);
        if self.step.hi * (best - fastest) <= 1e6 * self.thickness || best <= 0.9 * fastest {
            return best;
        }
        let probe = fastest / 1024.0;
        if let Some(along) = self.speed_along(from, probe) {
            let estimate = 0.9995 * fastest / (1.0 - (along - fastest) / probe).max(1.0);
            best = best.min(allowed_near(estimate));
            if best <= 0.99 * estimate {
                return best;
            }
        }
        let mut too_fast = fastest;
        for _ in 0..6 {
            let middle = best.midpoint(too_fast);
            best = best.min(allowed_near(middle));
            if best > middle {
                too_fast = middle;
            }
        }
        best
    }
}
