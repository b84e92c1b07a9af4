//! A scenario, read from its file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use quantloop_hil::campaign::CampaignError;
use quantloop_model::scenario::{self, MAX_FILE_BYTES, Override};
use quantloop_model::{Problem, Regions};

use crate::error::{Error, Result};

/// A checked problem, and the text that errors about it point into.
#[derive(Debug)]
pub(crate) struct Scenario {
    pub path: PathBuf,
    pub text: String,
    pub problem: Problem,
}

impl Scenario {
    pub fn load(path: &Path, overrides: &[Override]) -> Result<Self> {
        Self::parse(path, Self::read(path)?, overrides)
    }

    pub fn read(path: &Path) -> Result<String> {
        let mut bytes = Vec::new();
        // One byte more than is allowed shows that it is too large, even if it never ends.
        let read = File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|cause| {
            Error::unreadable(path, &cause).with_help(
                "give a scenario's file; `quantloop new pendulum` writes one to start from",
            )
        })?;
        scenario::decode(&bytes).map_err(|error| Error::from(error).in_file(path, ""))
    }

    /// `path` is only the name by which errors call it.
    pub fn parse(path: &Path, text: String, overrides: &[Override]) -> Result<Self> {
        let problem = scenario::parse(&text, overrides)
            .map_err(|error| Error::from(error).in_file(path, &text))?;
        Ok(Self { path: path.into(), text, problem })
    }

    pub fn title(&self) -> String {
        format!("{} ({})", self.problem.name, self.path.display())
    }

    pub fn regions(&self) -> Result<Regions> {
        Regions::new(&self.problem).map_err(|error| self.blame(error))
    }

    pub fn blame_campaign(&self, error: CampaignError) -> Error {
        match error {
            CampaignError::Model(_) | CampaignError::NoStart { .. } => self.blame(error),
            _ => error.into(),
        }
    }

    /// An error whose cause lies in this file.
    pub fn blame(&self, error: impl Into<Error>) -> Error {
        error.into().in_file(&self.path, &self.text)
    }
}
