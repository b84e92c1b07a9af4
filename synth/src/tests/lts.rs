//! Transition systems given edge by edge.

use quantloop_model::{Action, Cell, CellBox, CellSet, CodeRange, Problem};
use rand::Rng;

use crate::abstraction::{Abstraction, Motion, Recorder, Source};

/// What an action does in a cell. It is not usable if there is no successor.
#[derive(Clone, Default)]
pub struct Move {
    pub successors: Vec<u32>,
    pub motion: Motion,
}

pub struct Lts {
    problem: Problem,
    tiles: [CellBox; 1],
    /// By cell, and then by action.
    pub moves: Vec<Vec<Move>>,
}

impl Lts {
    /// On a grid that is `width` cells wide.
    pub fn new(width: usize, moves: Vec<Vec<Move>>) -> Self {
        let text = format!(
            "period = 1\n[state]\nx = {{ range = [0, 1], cells = {width} }}\n\
             y = {{ range = [0, 1], cells = {} }}\n[input]\nu = {{ values = {:?} }}\n\
             [model]\nequations = [\"x' = x\", \"y' = y\"]\n\
             [spec]\ninitial = 'x <= 1'\ngoal = 'x <= 1'",
            moves.len() / width,
            Vec::from_iter(0..moves[0].len())
        );
        let problem = super::parse(&text, "");
        Self { tiles: [problem.grid.whole()], problem, moves }
    }

    /// Moves are short, so that there are long paths, and many stay within a row or a column.
    pub fn random(rng: &mut impl Rng) -> Self {
        let (width, height) = (rng.random_range(1..=9_i32), rng.random_range(1..=6_i32));
        let (actions, strict) = (rng.random_range(1..=5), rng.random_range(0.0..0.8));
        let mut random_move = |cell: i32| {
            let mut motion = Motion::default();
            for axis in 0..2 {
                let way = if rng.random() { &mut motion.rising } else { &mut motion.falling };
                *way |= u32::from(rng.random_bool(strict)) << axis;
            }
            let successors = (0..rng.random_range(0..=3)).map(|_| {
                let x = (cell % width + rng.random_range(-1..=1)).rem_euclid(width);
                let y = (cell / width + rng.random_range(-1..=1)).clamp(0, height - 1);
                (y * width + x) as u32
            });
            Move { successors: successors.collect(), motion }
        };
        let moves = (0..width * height).map(|it| (0..actions).map(|_| random_move(it)).collect());
        Self::new(width as usize, moves.collect())
    }

    pub fn cells(&self, test: impl FnMut(Cell) -> bool) -> CellSet {
        CellSet::from_fn(self.moves.len(), test)
    }

    pub fn abstraction(&self, safe: &CellSet) -> Abstraction {
        Abstraction::new(&self.problem, safe, self, &())
    }
}

impl Source for Lts {
    fn tiles(&self) -> &[CellBox] {
        &self.tiles
    }

    fn record(&self, _: &[CodeRange], action: Action, wanted: &CellSet, recorder: &mut Recorder) {
        for cell in wanted.iter() {
            let Move { successors, motion } = &self.moves[cell.index()][action.index()];
            let single = |&next: &u32| -> CellBox {
                self.problem.grid.codes(Cell(next)).into_iter().map(CodeRange::single).collect()
            };
            let boxes: Vec<_> = successors.iter().map(single).collect();
            let transient = *motion != Motion::default();
            recorder.step(cell, boxes.iter().map(|cells| &cells[..]), *motion, transient);
        }
    }
}
