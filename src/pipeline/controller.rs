//! The controller's C: synthesised or the user's own, then compiled and put on its target.

use quantloop_hil::target::{Board, BoardTarget, Host, LinkFault, Source, TargetError};
use quantloop_model::{Progress, Regions};
use quantloop_synth::{CFiles, ControlLaw, Form, Measurement, synthesise, synthesise_to_budget};
use tempfile::TempDir;

use super::budget;
use super::design::{Design, Export};
use super::form::{goto_fits, haste, kind_of};
use crate::error::{Error, Exit, Result};
use crate::files::{self, TextFile};
use crate::outcome::Synthesis;
use crate::scenario::Scenario;

const SOURCE: &str = "controller.c";

pub(crate) struct Controller<'a> {
    scenario: &'a Scenario,
    regions: &'a Regions,
    design: &'a Design,
    /// None for the user's own C.
    generated: Option<Generated>,
    /// What is compiled lies here, where no other run can replace it.
    scratch: Option<TempDir>,
}

struct Generated {
    synthesis: Synthesis,
    c: CFiles,
    exports: Vec<TextFile>,
}

impl<'a> Controller<'a> {
    pub fn make(
        scenario: &'a Scenario,
        regions: &'a Regions,
        design: &'a Design,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let generated =
            design.controller.is_none().then(|| generate(scenario, regions, design, progress));
        Ok(Self { scenario, regions, design, generated: generated.transpose()?, scratch: None })
    }

    pub fn synthesis(&self) -> Option<Synthesis> {
        self.generated.as_ref().map(|it| it.synthesis.clone())
    }

    /// What belongs in the output folder; nothing for the user's own C.
    pub fn files(&self) -> Vec<TextFile> {
        let Some(Generated { c, exports, .. }) = &self.generated else { return Vec::new() };
        [
            &[TextFile::new(SOURCE, &c.source), TextFile::new("controller.h", &c.header)],
            &exports[..],
        ]
        .concat()
    }

    /// The C as a file, which lasts until this is dropped or called again.
    pub fn source(&mut self) -> Result<Source> {
        let source = match &self.generated {
            None => Source::foreign(self.design.controller.clone().unwrap_or_default())?,
            Some(generated) => {
                let path = self.scratch.insert(files::scratch()?).path().join(SOURCE);
                files::write(&path, &generated.c.source)?;
                Source::generated(path)?
            }
        };
        Ok(source.with_prefix(self.design.options().c.prefix.as_str())?)
    }

    /// Compiles it for the host and, if the target is a board, reaches that. A board that is not
    /// named may have been flashed with the C for any of them.
    pub fn load(&mut self, progress: &dyn Progress) -> Result<(Host, Option<BoardTarget>)> {
        let mut guesses = Board::ALL.iter().filter(|_| self.design.board().is_none());
        loop {
            let host = self.compile(progress)?;
            match self.design.target().open(&host, self.design.baud()) {
                Err(stale @ TargetError::Link { fault: LinkFault::StaleController, .. }) => {
                    self.generated = Some(self.other_c(&mut guesses, progress).ok_or(stale)?);
                }
                board => return Ok((host, board?)),
            }
        }
    }

    fn compile(&mut self, progress: &dyn Progress) -> Result<Host> {
        progress.begin("compiling", 1);
        Host::load(&self.source()?, &self.scenario.problem).map_err(|error| match error {
            TargetError::BadController { problem, .. } if self.generated.is_some() => {
                Error::environment(format!("the generated C {problem}"))
                    .with_help("check CC and CFLAGS")
            }
            _ => error.into(),
        })
    }

    /// The C for the next of `boards` for which it can be made, and is not the present C.
    fn other_c(
        &self,
        boards: &mut impl Iterator<Item = &'static Board>,
        progress: &dyn Progress,
    ) -> Option<Generated> {
        let present = &self.generated.as_ref()?.c;
        let designs = boards.map(|&board| Design { board: Some(board), ..self.design.clone() });
        let mut made = designs
            .filter_map(|design| generate(self.scenario, self.regions, &design, progress).ok());
        made.find(|other| other.c != *present)
    }
}

fn generate(
    scenario: &Scenario,
    regions: &Regions,
    design: &Design,
    progress: &dyn Progress,
) -> Result<Generated> {
    let (problem, mut options) = (&scenario.problem, design.options());
    options.c.target = kind_of(design.board());
    let (mut reason, mut hasty) = (haste(problem, &options.c), options.clone());
    hasty.c.form = Form::Goto;
    let found = match budget::limits(problem, design) {
        Some(limits) => {
            let measure = |c: &CFiles, found: &mut Measurement| {
                budget::measure(problem, regions, design, c, found)
            };
            let options = if reason.is_some() { &hasty } else { &options };
            synthesise_to_budget(problem, regions, options, &limits, measure, progress)
        }
        None => synthesise(problem, regions, &options, progress).map_err(Error::from),
    };
    let mut found = found.map_err(|error| {
        if error.exit() == Exit::BadInput { scenario.blame(error) } else { error }
    })?;
    if reason.is_some() && found.c.form == Form::Table && goto_fits(problem, &found.law)? {
        (found.c, found.statistics.form) = (found.law.to_c(&hasty.c)?, Form::Goto);
    }
    reason = reason.filter(|_| found.c.form == Form::Goto);
    let synthesis = Synthesis::new(problem, regions, &found.statistics, &found.diagnostics)?;
    Ok(Generated {
        synthesis: Synthesis { form_reason: reason, ..synthesis },
        exports: exports(&found.law, &design.export)?,
        c: found.c,
    })
}

fn exports(law: &ControlLaw, formats: &[Export]) -> Result<Vec<TextFile>> {
    let export = |format: &Export| match format {
        Export::Dot => Ok(TextFile::new("controller.dot", law.to_dot()?)),
        Export::Dddmp => Ok(TextFile::new("controller.dddmp", law.to_dddmp()?)),
    };
    formats.iter().map(export).collect()
}
