//! The closed loop as a finite graph: a node is a cell, or a part of one that has been split.

use std::ops::Range;

use quantloop_model::{
    Action, Blocked, Cell, CellSet, Coverage, Grid, Interval, PerState, Problem, Progress, Regions,
    SpecKind, Step, Stepper,
};
use rayon::prelude::*;

use super::Obstacle;
use crate::target::Answer;

/// A node is split across at most this many axes at once.
const MOST_AXES_A_SPLIT: usize = 3;
const PARTS_A_TASK: usize = 256;
const TILES_A_ROUND: usize = 64;

/// Cells keep their numbers, and parts follow them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node(pub u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The states of a box that the ADC reports as `cell`.
struct Part {
    cell: Cell,
    states: PerState<Interval>,
    depth: u8,
}

/// What the spec and the controller say of a node.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub initial: bool,
    /// Every state is in the goal.
    pub goal: bool,
    /// Some state may be.
    pub meets_goal: bool,
    safe: bool,
    split: bool,
    blocked: Option<Blocked>,
}

/// A node's number of successors and its dwell, if it has a step.
type Stepped = Result<(u32, f32), Blocked>;

/// The steps of some nodes, as one task found them.
#[derive(Default)]
struct Found {
    nodes: Vec<(Node, Stepped)>,
    targets: Vec<Node>,
    drifts: Vec<f32>,
}

pub(super) struct Graph<'a> {
    pub problem: &'a Problem,
    regions: &'a Regions,
    stepper: Stepper,
    answers: &'a [Answer],
    labels: Vec<Label>,
    parts: Vec<Part>,
    /// For a node with a step, where its successors are in `targets`; for a split one, its children.
    spans: Vec<(usize, u32)>,
    targets: Vec<Node>,
    /// By node and axis, a change that every step at least makes: positive, negative or zero.
    drifts: Vec<f32>,
    /// The most samples in a row that a run can spend in the node.
    dwells: Vec<f32>,
}

/// The least distance that a change covers, signed, and rounded towards zero.
fn drift(change: Interval) -> f32 {
    let least = if change.lo > 0.0 { change.lo } else { change.hi.min(0.0) };
    let rounded = (least * (1.0 - 1e-6)).clamp(f32::MIN.into(), f32::MAX.into()) as f32;
    if rounded.is_normal() { rounded } else { 0.0 }
}

/// The most samples that fit in `extent` when each is at least `drift` further on than the last.
pub(super) fn samples_within(extent: Interval, drift: f32) -> f64 {
    if drift == 0.0 {
        return f64::INFINITY;
    }
    (Interval::point(extent.width()) / Interval::point(drift.abs().into())).hi.floor() + 1.0
}

impl<'a> Graph<'a> {
    pub fn new(
        problem: &'a Problem,
        regions: &'a Regions,
        stepper: Stepper,
        answers: &'a [Answer],
        progress: &dyn Progress,
    ) -> Self {
        let label = |cell| Label {
            initial: regions.initial().contains(cell),
            goal: regions.goal().contains(cell),
            meets_goal: regions.meets_goal().contains(cell),
            safe: regions.safe().contains(cell),
            split: false,
            blocked: None,
        };
        let mut graph = Self {
            problem,
            regions,
            stepper,
            answers,
            labels: problem.grid.cells().map(label).collect(),
            parts: Vec::new(),
            spans: Vec::new(),
            targets: Vec::new(),
            drifts: Vec::new(),
            dwells: Vec::new(),
        };
        graph.make_room();
        progress.begin("proving", graph.stepper.tiles().len() as u64);
        graph.step_cells(&CellSet::from_fn(graph.len(), |_| true), progress);
        graph
    }

    fn grid(&self) -> &'a Grid {
        &self.problem.grid
    }

    fn make_room(&mut self) {
        self.spans.resize(self.len(), (0, 0));
        self.dwells.resize(self.len(), 1.0);
        self.drifts.resize(self.len() * self.grid().axes().len(), 0.0);
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.len() as u32).map(Node)
    }

    pub fn label(&self, node: Node) -> Label {
        self.labels[node.index()]
    }

    /// The nodes in which a run may begin.
    pub fn starts(&self) -> impl Iterator<Item = Node> {
        self.nodes().filter(|&node| self.label(node).initial && !self.label(node).split)
    }

    fn part(&self, node: Node) -> Option<&Part> {
        node.index().checked_sub(self.grid().cell_count()).map(|place| &self.parts[place])
    }

    pub fn cell(&self, node: Node) -> Cell {
        self.part(node).map_or(Cell(node.0), |part| part.cell)
    }

    /// How many times the node's cell was split to make it.
    pub fn depth(&self, node: Node) -> u8 {
        self.part(node).map_or(0, |part| part.depth)
    }

    pub fn states(&self, node: Node) -> PerState<Interval> {
        self.part(node)
            .map_or_else(|| self.stepper.states_of(Cell(node.0)), |part| part.states.clone())
    }

    pub fn successors(&self, node: Node) -> &[Node] {
        let (start, count) = self.spans[node.index()];
        if self.label(node).split { &[] } else { &self.targets[start..][..count as usize] }
    }

    fn children(&self, node: Node) -> Range<u32> {
        let (start, count) = self.spans[node.index()];
        start as u32..start as u32 + count
    }

    pub fn drifts(&self, node: Node) -> &[f32] {
        let axes = self.grid().axes().len();
        &self.drifts[node.index() * axes..][..axes]
    }

    pub fn dwell(&self, node: Node) -> f64 {
        self.dwells[node.index()].into()
    }

    /// Nothing more is asked of a run that gets here.
    fn is_final(&self, node: Node) -> bool {
        self.problem.spec.kind == SpecKind::ReachOnce && self.label(node).goal
    }

    /// The action to follow from a node, if the proof has to follow one.
    fn action(&self, node: Node) -> Option<Action> {
        match self.answers[self.cell(node).index()] {
            Answer::Act(action) if !self.is_final(node) && !self.label(node).split => Some(action),
            _ => None,
        }
    }

    /// Why the proof fails if a run can get here.
    pub fn obstacle(&self, node: Node) -> Option<Obstacle> {
        let label = self.label(node);
        match self.answers[self.cell(node).index()] {
            _ if !label.safe => Some(Obstacle::Unsafe),
            _ if self.is_final(node) => None,
            Answer::Outside => Some(Obstacle::OutsideRegion),
            Answer::Fault(_) => Some(Obstacle::ControllerFault),
            Answer::Act(_) => label.blocked.map(|blocked| match blocked {
                Blocked::LeavesRange => Obstacle::LeavesRange,
                Blocked::NoSuccessor => Obstacle::NoSuccessor,
                _ => Obstacle::NoEnclosure,
            }),
        }
    }

    /// Adds the unsplit nodes within `node` that a box meets.
    fn leaves(&self, node: Node, states: &[Interval], found: &mut Vec<Node>) {
        if !self.label(node).split {
            return found.push(node);
        }
        for child in self.children(node).map(Node) {
            let meets = |part: &Part| {
                part.states.iter().zip(states).all(|(a, &b)| a.intersect(b).is_some())
            };
            if self.part(child).is_some_and(meets) {
                self.leaves(child, states, found);
            }
        }
    }

    fn record(&self, node: Node, step: Result<&Step, Blocked>, found: &mut Found) {
        let outcome = step.map(|step| {
            let (first, axes) = (found.targets.len(), self.grid().axes().len());
            let mut returning: Option<PerState<Interval>> = None;
            for piece in step.pieces() {
                let before = found.targets.len();
                self.grid().for_each_cell(&piece.cells, |cell, _| {
                    self.leaves(Node(cell.0), &piece.next, &mut found.targets)
                });
                if found.targets[before..].contains(&node) {
                    let hull = returning.get_or_insert_with(|| piece.change.clone());
                    hull.iter_mut()
                        .zip(&piece.change)
                        .for_each(|(hull, &change)| *hull = hull.hull(change));
                }
            }
            let dwell = returning.map_or(1.0, |changes| {
                let each = self.states(node).into_iter().zip(changes);
                each.map(|(extent, change)| samples_within(extent, drift(change)))
                    .fold(f64::INFINITY, f64::min)
            });
            found.drifts.extend((0..axes).map(|axis| drift(step.change(axis))));
            let rounded_up = if f64::from(dwell as f32) < dwell {
                (dwell as f32).next_up()
            } else {
                dwell as f32
            };
            ((found.targets.len() - first) as u32, rounded_up)
        });
        found.nodes.push((node, outcome));
    }

    fn store(&mut self, found: Found) {
        let axes = self.grid().axes().len();
        let (mut start, mut drifts) = (self.targets.len(), found.drifts.chunks(axes));
        self.targets.extend(found.targets);
        for (node, outcome) in found.nodes {
            let (count, dwell) = outcome.unwrap_or((0, 1.0));
            self.labels[node.index()].blocked = outcome.err();
            (self.spans[node.index()], self.dwells[node.index()]) = ((start, count), dwell);
            start += count as usize;
            if let Some(drifts) = outcome.ok().and_then(|_| drifts.next()) {
                self.drifts[node.index() * axes..][..axes].copy_from_slice(drifts);
            }
        }
    }

    fn step_cells(&mut self, cells: &CellSet, progress: &dyn Progress) {
        for round in self.stepper.tiles().to_vec().chunks(TILES_A_ROUND) {
            let action = |cell: Cell| self.action(Node(cell.0)).filter(|_| cells.contains(cell));
            let step_tile = |tile: &quantloop_model::CellBox| {
                let mut used = vec![false; self.problem.action_count()];
                self.grid().for_each_cell(tile, |cell, _| {
                    action(cell).into_iter().for_each(|a| used[a.index()] = true)
                });
                let mut found = Found::default();
                for chosen in self.problem.actions().filter(|a| used[a.index()]) {
                    let wanted = |cell| action(cell) == Some(chosen);
                    self.stepper.sweep(tile, chosen, wanted, |cell, step| {
                        self.record(Node(cell.0), step, &mut found)
                    });
                }
                progress.advance(1);
                found
            };
            let all: Vec<Found> = round.par_iter().map(step_tile).collect();
            all.into_iter().for_each(|found| self.store(found));
        }
    }

    fn step_parts(&mut self, nodes: &[Node]) {
        let step_some = |nodes: &[Node]| {
            let mut found = Found::default();
            for &node in nodes {
                if let Some((part, action)) = self.part(node).zip(self.action(node)) {
                    let step = self.stepper.step_in(part.cell, &part.states, action);
                    self.record(node, step.as_ref().map_err(|&blocked| blocked), &mut found);
                }
            }
            found
        };
        let all: Vec<Found> = nodes.par_chunks(PARTS_A_TASK).map(step_some).collect();
        all.into_iter().for_each(|found| self.store(found));
    }

    /// The real axes, those on which a box is the greatest share of a cell first.
    fn axes_to_split(&self, states: &[Interval]) -> Vec<usize> {
        let axes = self.grid().axes();
        let mut real: Vec<usize> =
            (0..axes.len()).filter(|&axis| !axes[axis].is_discrete()).collect();
        let share = |axis: usize| states[axis].width() / axes[axis].cell_width();
        real.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
        real.truncate(MOST_AXES_A_SPLIT);
        real
    }

    /// The number of parts that splitting a node makes; 1 if all variables are discrete.
    pub fn parts_a_split(&self) -> usize {
        1 << self.axes_to_split(&self.states(Node(0))).len()
    }

    fn split_one(&mut self, node: Node) {
        let (whole, parent) = (self.states(node), self.label(node));
        let axes = self.axes_to_split(&whole);
        self.spans[node.index()] = (self.len(), 1 << axes.len());
        self.labels[node.index()].split = true;
        for corner in 0..1_usize << axes.len() {
            let mut states = whole.clone();
            for (bit, &axis) in axes.iter().enumerate() {
                let Interval { lo, hi } = &mut states[axis];
                *(if corner >> bit & 1 == 0 { hi } else { lo }) = whole[axis].mid();
            }
            let goal = self.regions.goal_coverage(&states);
            self.labels.push(Label {
                initial: parent.initial && self.regions.initial_coverage(&states) != Coverage::None,
                goal: parent.goal || (parent.meets_goal && goal == Coverage::All),
                meets_goal: parent.meets_goal && goal != Coverage::None,
                safe: parent.safe || self.regions.box_is_safe(&states),
                split: false,
                blocked: None,
            });
            self.parts.push(Part { cell: self.cell(node), states, depth: self.depth(node) + 1 });
        }
    }

    /// Halves the nodes, and steps their parts and every node that led to one of them.
    pub fn split(&mut self, nodes: &[Node]) {
        let first_new = self.len();
        nodes.iter().for_each(|&node| self.split_one(node));
        self.make_room();
        let is_stale = |&node: &Node| {
            node.index() >= first_new
                || self.successors(node).iter().any(|&next| self.label(next).split)
        };
        let (mut cells, mut parts) = (CellSet::new(self.grid().cell_count()), Vec::new());
        for node in self.nodes().filter(is_stale) {
            match self.part(node) {
                Some(_) => parts.push(node),
                None => _ = cells.insert(Cell(node.0)),
            }
        }
        self.step_cells(&cells, &());
        self.step_parts(&parts);
    }
}
