//! The controller's C: synthesised or the user's own, then compiled and put on its target.

use quantloop_hil::target::{Board, BoardTarget, Host, LinkFault, Source, TargetError, TargetName};
use quantloop_model::{Problem, Progress, Regions};
use quantloop_synth::{ControlLaw, synthesise};
use tempfile::TempDir;

use super::design::{Design, Export};
use super::form::{Emitted, in_time, kind_of};
use crate::error::{Error, Result};
use crate::files::{self, TextFile};
use crate::outcome::{Synthesis, label};
use crate::scenario::Scenario;

const SOURCE: &str = "controller.c";

pub(crate) struct Controller<'a> {
    design: &'a Design,
    problem: &'a Problem,
    /// None for the user's own C.
    synthesis: Option<Synthesis>,
    /// The C, and after it what an unnamed board may have been flashed with instead.
    forms: Vec<Emitted>,
    exports: Vec<TextFile>,
    /// What is compiled lies here, where no other run can replace it.
    scratch: Option<TempDir>,
}

impl<'a> Controller<'a> {
    pub fn make(
        scenario: &'a Scenario,
        regions: &Regions,
        design: &'a Design,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let problem = &scenario.problem;
        let mut made = Self {
            design,
            problem,
            synthesis: None,
            forms: vec![],
            exports: vec![],
            scratch: None,
        };
        if design.controller.is_some() {
            return Ok(made);
        }
        let mut options = design.options();
        options.c.target = kind_of(design.board());
        let found = synthesise(problem, regions, &options, progress)
            .map_err(|error| scenario.blame(error))?;
        made.synthesis =
            Some(Synthesis::new(problem, regions, &found.statistics, &found.diagnostics)?);
        made.exports = exports(&found.law, &design.export)?;
        made.forms.push(in_time(problem, &found.law, &options.c, found.c)?);
        if matches!(design.target(), TargetName::Serial(_)) && design.board.is_none() {
            for &board in Board::ALL {
                options.c.target = kind_of(Some(board));
                let form = in_time(problem, &found.law, &options.c, found.law.to_c(&options.c)?)?;
                if made.forms.iter().all(|known| known.c != form.c) {
                    made.forms.push(form);
                }
            }
        }
        Ok(made)
    }

    pub fn synthesis(&self) -> Option<Synthesis> {
        let (mut synthesis, form) = (self.synthesis.clone()?, self.forms.first()?);
        synthesis.figures.form = label(form.c.form);
        synthesis.form_reason = form.reason.clone();
        Some(synthesis)
    }

    /// What belongs in the output folder; nothing for the user's own C.
    pub fn files(&self) -> Vec<TextFile> {
        let pair = |it: &Emitted| {
            [TextFile::new(SOURCE, &it.c.source), TextFile::new("controller.h", &it.c.header)]
        };
        self.forms.first().into_iter().flat_map(pair).chain(self.exports.clone()).collect()
    }

    /// The C as a file, which lasts until this is dropped or called again.
    pub fn source(&mut self) -> Result<Source> {
        let source = match &self.design.controller {
            Some(path) => Source::foreign(path)?,
            None => {
                let path = self.scratch.insert(files::scratch()?).path().join(SOURCE);
                files::write(&path, &self.forms[0].c.source)?;
                Source::generated(path)?
            }
        };
        Ok(source.with_prefix(self.design.options().c.prefix.as_str())?)
    }

    /// Compiles it for the host and, if the target is a board, reaches that.
    pub fn load(&mut self, progress: &dyn Progress) -> Result<(Host, Option<BoardTarget>)> {
        progress.begin("compiling", 1);
        loop {
            let host = Host::load(&self.source()?, self.problem).map_err(|error| match error {
                TargetError::BadController { problem, .. } if self.synthesis.is_some() => {
                    Error::environment(format!("the generated C {problem}"))
                        .with_help("check CC and CFLAGS")
                }
                _ => error.into(),
            })?;
            match self.design.target().open(&host, self.design.baud()) {
                Err(TargetError::Link { fault: LinkFault::StaleController, .. })
                    if self.forms.len() > 1 =>
                {
                    self.forms.remove(0);
                }
                board => return Ok((host, board?)),
            }
        }
    }
}

fn exports(law: &ControlLaw, formats: &[Export]) -> Result<Vec<TextFile>> {
    let export = |format: &Export| match format {
        Export::Dot => Ok(TextFile::new("controller.dot", law.to_dot()?)),
        Export::Dddmp => Ok(TextFile::new("controller.dddmp", law.to_dddmp()?)),
    };
    formats.iter().map(export).collect()
}
