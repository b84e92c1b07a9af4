//! Chooses the source of the transitions.

use quantloop_model::{CellSet, ModelError, Problem, Progress, Stepper, Time};

use super::Abstraction;
use crate::{Engine, SynthError};

impl Abstraction {
    /// The abstraction of the problem's design model, and the engine that made it.
    pub fn with_engine(
        problem: &Problem,
        safe: &CellSet,
        engine: Engine,
        progress: &dyn Progress,
    ) -> Result<(Self, Engine), SynthError> {
        let design = problem.design();
        let mut needed_for = None;
        if engine != Engine::Milp {
            progress.begin("analysis of the modes", 1);
            match Stepper::new(problem, design) {
                Ok(modes) => {
                    return Ok((Self::new(problem, safe, &modes, progress), Engine::Modes));
                }
                Err(cause @ ModelError::TooManyModes { .. }) if engine == Engine::Auto => {
                    needed_for = Some(cause);
                }
                Err(error) => return Err(error.into()),
            }
        }
        if design.time != Time::Discrete {
            return Err(SynthError::MilpNeedsDiscreteTime { line: design.line });
        }
        cfg_select! {
            feature = "milp" => {
                drop(needed_for);
                let milp = super::milp::Milp::new(problem)?;
                Ok((Self::new(problem, safe, &milp, progress), Engine::Milp))
            }
            _ => { Err(SynthError::MilpNotBuilt { needed_for }) }
        }
    }
}
