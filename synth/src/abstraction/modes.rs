//! The default source of transitions: the enclosures of the model's modes.

use quantloop_model::{Action, CellBox, CellSet, CodeRange, Stepper};

use super::{Motion, Recorder, Source};

impl Source for Stepper {
    fn tiles(&self) -> &[CellBox] {
        self.tiles()
    }

    fn record(
        &self,
        tile: &[CodeRange],
        action: Action,
        wanted: &CellSet,
        recorder: &mut Recorder,
    ) {
        self.sweep(
            tile,
            action,
            |cell| wanted.contains(cell),
            |cell, outcome| match outcome {
                Ok(step) => recorder.step(
                    cell,
                    step.pieces().iter().map(|piece| &piece.cells[..]),
                    Motion::of((0..tile.len()).map(|axis| step.change(axis))),
                    step.self_loop_is_transient(),
                ),
                Err(reason) => recorder.blocked(cell, reason),
            },
        );
    }
}
