//! A check from end to end: `design` and `controller` make the C, `examine` and `board` find out
//! what it does, `conclude` and `limits` draw the verdict, and `publish` writes the files.

mod board;
mod budget;
mod conclude;
mod controller;
mod design;
mod examine;
mod form;
mod limits;
mod publish;
mod replay;

use std::path::PathBuf;
use std::time::Instant;

use quantloop_hil::campaign;
use quantloop_model::Progress;
use quantloop_synth::Algorithm;

use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::files::TextFile;
use crate::scenario::Scenario;
use crate::slurm::shards::Sharding;
use crate::{Baseline, Outcome, report};
pub(crate) use controller::Controller;
pub(crate) use design::Design;
use design::flag;
pub(crate) use examine::Examination;
pub(crate) use publish::save;

const MOST_RUNS: usize = 1_000_000;

/// What `quantloop check` does for one scenario. It prints nothing, and uses no cache.
#[derive(Clone, Debug)]
#[must_use]
pub struct Check {
    pub(crate) scenario: PathBuf,
    pub(crate) settings: Settings,
    pub(crate) out: Option<PathBuf>,
    pub(crate) baseline: Option<Baseline>,
    /// Whether the baseline is about to be replaced, so that a change from it is no failure.
    pub(crate) updating: bool,
    /// Whether it is a failure that something could not be tested.
    pub(crate) strict: bool,
    pub(crate) cache: Option<Cache>,
    /// The cluster that makes the runs, by way of the output folder.
    pub(crate) sharding: Option<Sharding>,
}

/// All that the findings depend on, beside the scenario and the tools.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Settings {
    #[command(flatten)]
    pub design: Design,
    /// Compare the board with the host in every state, so that a proof holds for it too
    #[arg(long, help_heading = "Target")]
    pub exhaustive: bool,
    /// The number of simulated runs [default: the scenario's, or 1000]
    #[arg(long, value_name = "N", help_heading = "Simulation")]
    pub runs: Option<usize>,
    #[command(flatten)]
    pub run: RunSettings,
}

/// What a single run depends on, beside its start.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct RunSettings {
    /// The seed of all that is random [default: the scenario's, or 0]
    #[arg(long, value_name = "N", help_heading = "Simulation")]
    pub seed: Option<u64>,
    /// The seconds that a run has to reach the goal [default: the scenario's, or ample]
    #[arg(long, value_name = "SECONDS", value_parser = positive, help_heading = "Simulation")]
    pub horizon: Option<f64>,
}

impl Check {
    /// A check of the scenario in this file, with the command line's defaults.
    pub fn new(scenario: impl Into<PathBuf>) -> Self {
        let (settings, out, baseline, updating, strict, cache, sharding) = Default::default();
        Self {
            scenario: scenario.into(),
            settings,
            out,
            baseline,
            updating,
            strict,
            cache,
            sharding,
        }
    }

    /// Overrides a constant, as `--set` does.
    ///
    /// # Errors
    /// If `value` is no expression.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self> {
        self.settings.design.set.push(format!("{name}={value}").parse()?);
        Ok(self)
    }

    /// Chooses the controller to synthesise.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.settings.design.algorithm = Some(algorithm);
        self
    }

    /// Checks this C in place of synthesis.
    pub fn controller(mut self, file: impl Into<PathBuf>) -> Self {
        self.settings.design.controller = Some(file.into());
        self
    }

    /// Runs the controller on a target, named as for `--target`.
    ///
    /// # Errors
    /// If there is no such target.
    pub fn target(mut self, name: &str) -> Result<Self> {
        self.settings.design.target = Some(name.parse()?);
        Ok(self)
    }

    /// Sets the number of simulated runs.
    pub fn runs(mut self, runs: usize) -> Self {
        self.settings.runs = Some(runs);
        self
    }

    /// Sets the seed of the simulated runs.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.run.seed = Some(seed);
        self
    }

    /// Writes the files to this folder. Without it none are kept.
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out = Some(folder.into());
        self
    }

    /// Does the work, on rayon's current pool.
    ///
    /// # Errors
    /// If the scenario is bad, or a compiler, emulator, link or disk fails. A controller that fails
    /// is an outcome.
    pub fn run(&self) -> Result<Outcome> {
        self.run_showing(&())
    }

    /// The outcome and the controller's files, for a scenario in hand. Nothing is written or cached.
    pub(crate) fn run_on(
        &self,
        scenario: &Scenario,
        progress: &dyn Progress,
    ) -> Result<(Outcome, Vec<TextFile>)> {
        let examination = examine::examine(scenario, self, None, progress)?;
        Ok((conclude::conclude(self, &scenario.problem, examination.findings), examination.files))
    }

    pub(crate) fn run_showing(&self, progress: &dyn Progress) -> Result<Outcome> {
        let (began, settings) = (Instant::now(), &self.settings);
        settings.validate()?;
        let scenario = settings.design.load(&self.scenario)?;
        let folder = self.out.as_ref().map(|out| settings.design.folder(out, &self.scenario));
        let mut folder = folder.transpose()?;

        let entry = self.cache.as_ref().and_then(|cache| cache.entry(&scenario, settings));
        let kept = entry.as_ref().and_then(|entry| entry.read());
        let serves = |kept: &Examination| folder.is_none() || kept.gallery.is_some();
        let (examination, cached) = match kept.filter(serves) {
            Some(examination) => (examination, true),
            None => {
                let examination = examine::examine(&scenario, self, folder.as_mut(), progress)?;
                entry.inspect(|entry| entry.write(&examination));
                (examination, false)
            }
        };

        let mut outcome = conclude::conclude(self, &scenario.problem, examination.findings);
        (outcome.cached, outcome.seconds) = (cached, began.elapsed().as_secs_f64());
        if let Some((folder, gallery)) = folder.as_mut().zip(examination.gallery) {
            let report = report::page(&outcome, &gallery, &scenario.text);
            publish::publish(folder, &examination.files, &report, &mut outcome)?;
        }
        Ok(outcome)
    }
}

impl Settings {
    pub fn validate(&self) -> Result<()> {
        if self.runs.is_some_and(|runs| !(1..=MOST_RUNS).contains(&runs)) {
            return Err(Error::bad_input(format!("--runs must be from 1 to {MOST_RUNS}")));
        }
        if self.exhaustive && *self.design.target() == quantloop_hil::target::TargetName::Host {
            let error = Error::bad_input(
                "--exhaustive compares a board with the host, and no board is the target",
            );
            return Err(error.with_help("add --target emu:uno, emu:stm32f405 or serial:PORT"));
        }
        Ok(())
    }

    fn flags(&self) -> Vec<String> {
        let mut flags = self.design.flags();
        flags.extend(self.runs.map(|it| flag("runs", it)));
        flags.extend(self.run.seed.map(|it| flag("seed", it)));
        flags.extend(self.run.horizon.map(|it| flag("horizon", it)));
        flags
    }
}

impl RunSettings {
    pub fn options(&self) -> campaign::Options {
        let mut options = campaign::Options::default();
        (options.seed, options.horizon) = (self.seed, self.horizon);
        options
    }
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it: &f64| it.is_finite() && *it > 0.0)
        .ok_or("expected a positive number")
}
