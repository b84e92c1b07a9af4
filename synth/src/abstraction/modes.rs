//! The default source of transitions: the enclosures of the model's modes.

use quantloop_model::{Action, CellBox, CellSet, CodeRange, Move, Run, Stepper};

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
        let record = |run: Run| {
            match run.outcome {
                Ok(Move { boxes, rising, falling, transient, .. }) => {
                    let motion = Motion { rising: rising as u32, falling: falling as u32 };
                    recorder.step(run.first, boxes.chunks(tile.len()), motion, transient);
                }
                Err(reason) => recorder.blocked(run.first, reason),
            }
            recorder.extend_last(run.count, run.stride);
        };
        self.sweep_runs(tile, action, |cell| wanted.contains(cell), record);
    }
}
