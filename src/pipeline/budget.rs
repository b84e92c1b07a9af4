//! The limits that `tiny` searches under, and how its candidates are measured against them.

use quantloop_hil::campaign::{self, Campaign};
use quantloop_hil::target::{Board, Footprint, Host, Source, TargetError};
use quantloop_model::{Limits, Problem, Regions};
use quantloop_synth::{Algorithm, CFiles, Measurement};

use super::Design;
use super::form::room;
use crate::error::Result;
use crate::files;

/// None unless the algorithm is `tiny` and there is something to aim at. Only a board that
/// `--board` names offers its flash: a mere target gets the smallest controller.
pub(super) fn limits(problem: &Problem, design: &Design) -> Option<Limits> {
    let mut limits = problem.limits.clone();
    limits.flash_bytes = limits.flash_bytes.into_iter().chain(design.board.map(room)).min();
    let has_aim = limits.flash_bytes.is_some() || is_simulated(&limits);
    (design.algorithm == Some(Algorithm::Tiny) && has_aim).then_some(limits)
}

/// The runs are the scenario's own, whatever `--runs` and `--seed` say, so that every command
/// arrives at the same controller.
pub(super) fn measure(
    problem: &Problem,
    regions: &Regions,
    design: &Design,
    c: &CFiles,
    measurement: &mut Measurement,
) -> Result<()> {
    let scratch = files::scratch()?;
    let path = scratch.path().join("candidate.c");
    files::write(&path, &c.source)?;
    let source = Source::generated(path)?.with_prefix(design.options().c.prefix.as_str())?;
    measurement.flash_bytes = flash_bytes(&source, design.board())?;
    if is_simulated(&problem.limits) {
        let campaign = Campaign::new(problem, regions, &campaign::Options::default())?;
        let runs = campaign.run(&Host::load(&source, problem)?, &())?;
        measurement.setup_time = runs.setup_time.map(|times| times.max);
        measurement.ripple = runs.ripple.0.iter().map(|(_, swing)| *swing).collect();
    }
    Ok(())
}

fn is_simulated(limits: &Limits) -> bool {
    limits.setup_time.is_some() || !limits.ripple.is_empty()
}

fn flash_bytes(source: &Source, board: Option<Board>) -> Result<u64> {
    match board.map_or_else(|| Footprint::on_host(source), |board| board.footprint(source)) {
        Err(TargetError::DoesNotFit { needed, .. }) => Ok(needed),
        footprint => Ok(footprint?.flash_bytes),
    }
}
