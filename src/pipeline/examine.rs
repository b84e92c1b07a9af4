//! The costly part of a check: synthesis, proof, simulation and measurement.

use std::collections::BTreeMap;

use quantloop_hil::judge::{JudgeOptions, judge};
use quantloop_hil::target::{Board, BoardTarget, Firmware, Source, TargetError};
use quantloop_model::{Problem, Progress};
use serde::{Deserialize, Serialize};

use super::replay::start_at;
use super::{Check, Controller, Design, board, save};
use crate::error::Result;
use crate::files::{Folder, TextFile};
use crate::outcome::{Breakdown, Findings, Footprint, Proof, Simulation, Variables};
use crate::report::Gallery;
use crate::scenario::Scenario;

/// What a cache keeps. Whatever needs the running controller must be made here.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Examination {
    pub findings: Findings,
    pub files: Vec<TextFile>,
    /// Drawn only where there is a folder for the report.
    pub gallery: Option<Gallery>,
}

pub(super) fn examine(
    scenario: &Scenario,
    check: &Check,
    folder: Option<&mut Folder>,
    progress: &dyn Progress,
) -> Result<Examination> {
    let settings = &check.settings;
    let (problem, design, regions) = (&scenario.problem, &settings.design, scenario.regions()?);
    let mut controller = Controller::make(scenario, &regions, design, progress)?;
    let has_folder = folder.is_some();
    // The C is worth having even if a compiler or a board then fails.
    folder.map(|folder| save(folder, &controller.files())).transpose()?;
    let (host, target) = controller.load(progress)?;

    let mut options = JudgeOptions::default();
    options.campaign = settings.run.options();
    options.campaign.runs = settings.runs;
    options.campaign.workers = (check.sharding.as_ref().zip(check.out.as_ref()))
        .map(|(sharding, out)| sharding.workers(out, scenario, design, controller.files()));
    let mut judgement = judge(problem, &regions, &host, &options, progress)
        .map_err(|it| scenario.blame_campaign(it))?;
    // Whatever repeats those runs does so here.
    judgement.campaign.workers = None;
    let board = match target.as_ref().filter(|_| judgement.breakdown.is_none()) {
        Some(target) => Some(board::repeat(
            scenario,
            &regions,
            settings,
            &judgement,
            (&host, target),
            progress,
        )?),
        None => None,
    };

    let variables = Variables::of(problem);
    let mut findings = Findings {
        host_verdict: judgement.verdict,
        grown_goal: variables.grown_goal(problem, &regions),
        synthesis: controller.synthesis(),
        proof: Proof::new(&variables, &judgement),
        no_proof: Proof::excuse(&judgement),
        breakdown: judgement.breakdown.clone().map(|at| Breakdown {
            start: start_at(problem, &regions, &at.codes),
            fault: at.fault,
            codes: at.codes,
            state: variables.name(at.state),
        }),
        simulation: Simulation::new(&variables, &judgement.simulation),
        footprint: BTreeMap::from([("host".into(), Footprint::new(host.footprint())?)]),
        misfit: None,
        board,
    };
    match (&target, design.board) {
        (Some(target), _) => measure_target(target, design, &mut findings)?,
        (None, Some(board)) => {
            measure_board(board, &controller.source()?, problem, design, &mut findings)?
        }
        (None, None) => {}
    }
    let gallery = has_folder.then(|| Gallery::draw(problem, &regions, &host, &judgement));
    let gallery = gallery.transpose().map_err(|it| scenario.blame_campaign(it))?;
    Ok(Examination { findings, files: controller.files(), gallery })
}

fn measure_target(target: &BoardTarget, design: &Design, findings: &mut Findings) -> Result<()> {
    match target.footprint() {
        Ok(Some(footprint)) => {
            _ = findings.footprint.insert(design.measured_target(), Footprint::new(&footprint)?)
        }
        // A board on a serial port may have been flashed elsewhere. Its limits are then untested.
        Ok(None) | Err(TargetError::MissingTool { .. }) => {}
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

/// For a board that is named, but on which nothing runs.
fn measure_board(
    board: Board,
    source: &Source,
    problem: &Problem,
    design: &Design,
    findings: &mut Findings,
) -> Result<()> {
    let footprint = match Firmware::build(source, problem, board, design.baud()) {
        Err(misfit @ TargetError::DoesNotFit { .. }) => {
            findings.misfit = Some(misfit.to_string());
            board.footprint(source).ok()
        }
        firmware => Some(firmware?.footprint().clone()),
    };
    if let Some(footprint) = footprint {
        findings.footprint.insert(design.measured_target(), Footprint::new(&footprint)?);
    }
    Ok(())
}
