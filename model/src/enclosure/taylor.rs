//! The flow of one smooth vector field over a period, by validated Taylor steps in mean-value form.
//!
//! A sub-step first finds a tube that provably holds every solution (Picard). The Taylor polynomial
//! `P` of the increment is then linearised, `P(x) ∈ P(m) + DP(X)·(x − m)`, and the Lagrange remainder
//! is bounded on the tube. Disturbances enter as a bounded deviation from the flow with each one at
//! the middle of its range, which holds however they vary in time.

use smallvec::SmallVec;

use super::affine_flow::AffineFlow;
use super::forms::Parameters;
use super::vectors::{Matrix, Vector, times, zeros, zip_with};
use crate::modes::linear::Linear;
use crate::program::graph::{Graph, NodeId};
use crate::{Binary, Interval, Problem, Program, Var};

/// The orders to try, each with the most halvings of the period that are worth spending on its
/// accuracy. Order 2 needs only a Lipschitz field, and order 1 only a bounded one.
const ORDERS: [(usize, u32); 3] = [(4, 7), (2, 4), (1, 4)];
/// The share of a cell's width that the remainders of a period may add up to.
const REMAINDER_SHARE: f64 = 0.005;
/// The deviation bound ignores decay within a sub-step; this keeps rate · step small.
const DISTURBED_DECAY: f64 = 0.04;

/// Over one sub-step the state changes by `increment + slope·(x − pivot)`.
struct SubStep {
    increment: Vector,
    slope: Matrix,
    /// The remainder over what is allowed, at its worst.
    inaccuracy: f64,
    useful_halvings: u32,
}

/// Programs of one order; their slots are the state and then the step's length.
struct Expansion {
    polynomial: Program,
    gradient: Program,
    remainder: Program,
    useful_halvings: u32,
}

/// What the deviation from the undisturbed flow needs.
struct Disturbed {
    nominal: Program,
    nominal_jacobian: Program,
    /// Each parameter's derivative times its distance from the middle, summed.
    push: Program,
}

pub(super) struct SmoothField {
    parameters: Parameters,
    field: Program,
    expansions: Vec<Expansion>,
    disturbed: Option<Disturbed>,
}

fn jacobian(graph: &mut Graph, functions: &[NodeId]) -> Vec<NodeId> {
    let entries = functions.iter().flat_map(|&f| (0..functions.len()).map(move |slot| (f, slot)));
    entries.map(|(f, slot)| graph.derivative(f, slot)).collect()
}

/// `Σ ∂f/∂slot · direction` for each function.
fn directional(
    graph: &mut Graph,
    functions: &[NodeId],
    directions: &[(usize, NodeId)],
) -> Vec<NodeId> {
    let along = |&f: &NodeId| {
        let zero = graph.number(0.0);
        directions.iter().fold(zero, |sum, &(slot, direction)| {
            let slope = graph.derivative(f, slot);
            let term = graph.mul(slope, direction);
            graph.add(sum, term)
        })
    };
    functions.iter().map(along).collect()
}

fn expansions(graph: &mut Graph, field: &[NodeId]) -> Vec<Expansion> {
    let step = graph.slot(field.len());
    let velocity: Vec<_> = field.iter().copied().enumerate().collect();
    let (mut derivative, mut weight) = (field.to_vec(), step);
    let mut polynomial = vec![graph.number(0.0); field.len()];
    let mut found = Vec::new();
    for order in 1..=ORDERS[0].0 {
        if order > 1 {
            derivative = directional(graph, &derivative, &velocity);
            let divisor = graph.number(order as f64);
            let factor = graph.binary(Binary::Div, step, divisor);
            weight = graph.mul(weight, factor);
        }
        let term: Vec<NodeId> = derivative.iter().map(|&value| graph.mul(weight, value)).collect();
        if let Some(&(_, useful_halvings)) = ORDERS.iter().find(|(wanted, _)| *wanted == order) {
            let gradient = jacobian(graph, &polynomial);
            found.push(Expansion {
                polynomial: Program::from_graph(graph, &polynomial),
                gradient: Program::from_graph(graph, &gradient),
                remainder: Program::from_graph(graph, &term),
                useful_halvings,
            });
        }
        polynomial = polynomial.iter().zip(term).map(|(&sum, term)| graph.add(sum, term)).collect();
    }
    found.reverse();
    found
}

impl SmoothField {
    pub fn new(problem: &Problem, derivatives: &[&Linear]) -> Self {
        let n = derivatives.len();
        let parameters = Parameters::of(problem, derivatives);
        let exprs: Vec<_> = derivatives.iter().map(|form| form.to_expr()).collect();
        let mut graph = Graph::default();
        let free = |graph: &mut Graph, var| graph.slot(parameters.slot(var));
        let centred = |graph: &mut Graph, var| match var {
            Var::State(index) => graph.slot(index),
            _ => graph.number(parameters.ranges[parameters.slot(var) - n].mid()),
        };
        let field: Vec<NodeId> = exprs.iter().map(|expr| graph.expr(expr, &free)).collect();
        let nominal: Vec<NodeId> = exprs.iter().map(|expr| graph.expr(expr, &centred)).collect();
        let disturbed = (!parameters.ranges.is_empty()).then(|| {
            let distance = |(slot, range): (usize, &Interval)| {
                let (value, middle) = (graph.slot(slot), graph.number(range.mid()));
                (slot, graph.binary(Binary::Sub, value, middle))
            };
            let distances: Vec<_> = (n..).zip(&parameters.ranges).map(distance).collect();
            let (push, slopes) =
                (directional(&mut graph, &field, &distances), jacobian(&mut graph, &nominal));
            Disturbed {
                nominal: Program::from_graph(&graph, &nominal),
                nominal_jacobian: Program::from_graph(&graph, &slopes),
                push: Program::from_graph(&graph, &push),
            }
        });
        let expansions = expansions(&mut graph, &nominal);
        Self { field: Program::from_graph(&graph, &field), parameters, expansions, disturbed }
    }

    fn velocity(&self, states: &[Interval]) -> Option<Vector> {
        let mut velocity: Vector = zeros(states.len());
        self.field.enclose(&self.parameters.after(states), &mut velocity).map(|()| velocity)
    }

    /// The flow from a box over `period`, in sub-steps no shorter than `period / 2^most_halvings`.
    /// `scale` is the size that errors are judged against, and every tube must pass `valid`.
    pub fn flow(
        &self,
        from: &[Interval],
        period: Interval,
        scale: &[f64],
        most_halvings: u32,
        valid: impl Fn(&[Interval]) -> bool,
    ) -> Option<AffineFlow> {
        let mut flow = AffineFlow::at_rest(from);
        let mut states = Vector::from_slice(from);
        let (mut halvings, mut remaining) = (0, 1_u32 << most_halvings);
        while remaining > 0 {
            let pivot =
                zip_with(&flow.centre, &flow.offset, |c, b| Interval::point(c.mid() + b.mid()));
            let around = zip_with(&states, &pivot, Interval::hull);
            let velocity = self.velocity(&around)?;
            let sub = loop {
                let share = 0.5_f64.powi(halvings as i32);
                let step = period * Interval::point(share);
                let tube = self.tube(&around, &velocity, step);
                let allowed = |axis: usize| REMAINDER_SHARE * share * scale[axis];
                let sub = tube
                    .as_ref()
                    .and_then(|tube| self.sub_step(&around, &pivot, tube, step, allowed));
                match sub.zip(tube) {
                    Some((sub, tube))
                        if sub.inaccuracy <= 1.0
                            || halvings >= sub.useful_halvings.min(most_halvings) =>
                    {
                        break valid(&tube).then_some(sub)?;
                    }
                    _ if halvings == most_halvings => return None,
                    _ => halvings += 1,
                }
            };
            flow.then(&pivot, &sub.increment, &sub.slope);
            remaining -= 1 << (most_halvings - halvings);
            if halvings > 0
                && sub.inaccuracy < 0.03
                && remaining.trailing_zeros() > most_halvings - halvings
            {
                halvings -= 1;
            }
            states = flow.apply(from).0;
        }
        states.iter().all(|value| value.is_finite()).then_some(flow)
    }

    /// A box that no solution from `states` leaves within `step`: it maps into its own interior.
    fn tube(&self, states: &[Interval], velocity: &[Interval], step: Interval) -> Option<Vector> {
        let time = Interval::new(0.0, step.hi);
        let mut motion: Vector = velocity.iter().map(|&speed| time * speed).collect();
        for _ in 0..states.len() + 2 {
            let margin = |x: Interval, motion: Interval| {
                0.125 * motion.width() + 1e-12 * x.magnitude() + 1e-100
            };
            let guess =
                zip_with(states, &motion, |x, motion| (x + motion).widen(margin(x, motion)));
            motion = self.velocity(&guess)?.iter().map(|&speed| time * speed).collect();
            let reached = zip_with(states, &motion, |x, motion| x + motion);
            if reached
                .iter()
                .zip(&guess)
                .all(|(inner, outer)| outer.lo < inner.lo && inner.hi < outer.hi)
            {
                return Some(reached);
            }
        }
        None
    }

    fn sub_step(
        &self,
        states: &[Interval],
        pivot: &[Interval],
        tube: &[Interval],
        step: Interval,
        allowed: impl Fn(usize) -> f64,
    ) -> Option<SubStep> {
        let n = states.len();
        let with_step = |states: &[Interval]| -> SmallVec<[Interval; 8]> {
            states.iter().copied().chain([step]).collect()
        };
        let (mut value, mut remainder, mut slope): (Vector, Vector, Matrix) =
            (zeros(n), zeros(n), zeros(n * n));
        let expansion = self.expansions.iter().find(|expansion| {
            expansion.remainder.enclose(&with_step(tube), &mut remainder).is_some()
                && expansion.gradient.enclose(&with_step(states), &mut slope).is_some()
                && expansion.polynomial.enclose(&with_step(pivot), &mut value).is_some()
        })?;
        let mut inaccuracy =
            (0..n).map(|axis| remainder[axis].width() / allowed(axis)).fold(0.0, f64::max);
        let mut increment = zip_with(&value, &remainder, |value, remainder| value + remainder);
        if let Some(disturbed) = &self.disturbed {
            let (deviation, decay) = self.deviation(disturbed, tube, step)?;
            increment = zip_with(&increment, &deviation, |nominal, deviation| nominal + deviation);
            inaccuracy = inaccuracy.max(decay / DISTURBED_DECAY);
        }
        Some(SubStep { increment, slope, inaccuracy, useful_halvings: expansion.useful_halvings })
    }

    /// How far a disturbed solution gets from the nominal one with the same start, and the largest
    /// own rate times step among the variables that are pushed. The difference `e` obeys
    /// `e' ∈ push + A·e`, with `A` the nominal Jacobian on the tube.
    fn deviation(
        &self,
        disturbed: &Disturbed,
        tube: &[Interval],
        step: Interval,
    ) -> Option<(Vector, f64)> {
        let n = tube.len();
        let (mut nominal, mut push, mut jacobian): (Vector, Vector, Matrix) =
            (zeros(n), zeros(n), zeros(n * n));
        disturbed.nominal.enclose(tube, &mut nominal)?;
        let mut rate = zip_with(&self.velocity(tube)?, &nominal, |real, nominal| real - nominal);
        if disturbed.nominal_jacobian.enclose(tube, &mut jacobian).is_none() {
            return Some((rate.iter().map(|&rate| step * rate).collect(), 0.0));
        }
        let push = match disturbed.push.enclose(&self.parameters.after(tube), &mut push) {
            Some(()) => zip_with(&push, &rate, |push, rate| push.intersect(rate).unwrap_or(rate)),
            None => rate.clone(),
        };
        let time = Interval::new(0.0, step.hi);
        for _ in 0..3 {
            rate =
                zip_with(&push, &times(&jacobian, &rate), |push, feedback| push + time * feedback);
        }
        let half_square = step * step * Interval::point(0.5);
        let deviation = zip_with(&push, &times(&jacobian, &rate), |push, feedback| {
            step * push + half_square * feedback
        });
        let pushed = (0..n).filter(|&axis| push[axis] != Interval::ZERO);
        Some((
            deviation,
            pushed.map(|axis| jacobian[axis * (n + 1)].magnitude() * step.hi).fold(0.0, f64::max),
        ))
    }
}
