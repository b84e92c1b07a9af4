//! Branch and bound over the solutions that start in a cell.

use quantloop_model::{Blocked, Interval, PerState, Problem};

use super::image::{Image, Piece, Sensor};
use super::lp::Relaxation;
use super::node::{Infeasible, Node};
use super::program::{Output, Program};

/// After so many cases, those still open count as they stand: coarser, but sound.
const MAX_CASES: usize = 4096;
const MAX_PROBED_CORNERS: u64 = 16;
/// Corners are probed this share of a cell inside it, clear of rounding.
const INSET: f64 = 1e-6;

pub(super) struct Search<'a> {
    problem: &'a Problem,
    program: &'a Program,
    sensors: Vec<Sensor<'a>>,
    relaxation: Relaxation<'a>,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, program: &'a Program) -> Self {
        Self {
            problem,
            program,
            sensors: Sensor::all(problem),
            relaxation: Relaxation::new(program),
        }
    }

    /// Every transition from the cell with these codes.
    pub fn image_of(&mut self, codes: &[u16]) -> Result<Image, Blocked> {
        let states: PerState<Interval> =
            self.sensors.iter().zip(codes).map(|(sensor, &code)| sensor.values(code)).collect();
        if probes(&states).any(|point| !self.may_have_successor(&point)) {
            return Err(Blocked::NoSuccessor);
        }
        let mut image = Image::new();
        let mut pending = Vec::from_iter(Node::root(self.program, &states));
        let mut cases = 0;
        while let Some(mut node) = pending.pop() {
            cases += 1;
            if self.covers(&image, codes, &node) {
                continue;
            }
            let children = if cases < MAX_CASES { node.children() } else { None };
            // Before the first piece, an inner case cannot be covered however well it is bounded.
            let worth_bounding = children.is_none() || !image.is_empty();
            if self.relaxation.is_infeasible(&node.bounds)
                || worth_bounding
                    && (self.bound_outputs(&mut node).is_err() || self.covers(&image, codes, &node))
            {
                continue;
            }
            match children {
                Some(children) => pending.extend(children),
                None => image.add(self.piece(codes, &node)?),
            }
        }
        Ok(image)
    }

    fn piece(&self, codes: &[u16], node: &Node) -> Result<Piece, Blocked> {
        Piece::new(&self.sensors, codes, &self.program.outputs, &node.bounds)
    }

    fn covers(&self, image: &Image, codes: &[u16], node: &Node) -> bool {
        self.piece(codes, node).is_ok_and(|piece| image.covers(&piece, &self.problem.grid))
    }

    fn bound_outputs(&mut self, node: &mut Node) -> Result<(), Infeasible> {
        for &Output { next, change } in &self.program.outputs {
            // Of the change, only the sign matters.
            let unsigned = node.bounds[change.0].contains(0.0).then_some(change);
            for column in [next].into_iter().chain(unsigned) {
                if node.bounds[column.0].lo < node.bounds[column.0].hi {
                    node.tighten(column, self.relaxation.range(&node.bounds, column))?;
                }
            }
        }
        Ok(())
    }

    /// False only if the equations have no solution in this state.
    fn may_have_successor(&mut self, state: &[Interval]) -> bool {
        let mut pending = Vec::from_iter(Node::root(self.program, state));
        for _ in 0..MAX_CASES {
            let Some(node) = pending.pop() else { return false };
            if !self.relaxation.is_infeasible(&node.bounds) {
                let Some(children) = node.children() else { return true };
                pending.extend(children);
            }
        }
        true
    }
}

/// The states at which to look for a gap in the equations: the corners, and the centre.
fn probes(states: &[Interval]) -> impl Iterator<Item = PerState<Interval>> {
    let point = move |share: &dyn Fn(usize) -> f64| {
        let at = |(axis, side): (usize, &Interval)| side.lo + share(axis) * (side.hi - side.lo);
        states.iter().enumerate().map(at).map(Interval::point).collect()
    };
    let corners = (0..MAX_PROBED_CORNERS.min(1 << states.len())).map(move |corner| {
        point(&|axis| if corner >> (axis % 4) & 1 == 1 { 1.0 - INSET } else { INSET })
    });
    corners.chain([point(&|_| 0.5)])
}
