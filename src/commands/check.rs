//! `quantloop check`: the main job, for one scenario or a suite.

use std::path::PathBuf;

use serde_json::json;

use crate::cache::Cache;
use crate::error::{Error, Exit, Result, contain};
use crate::pipeline::Settings;
use crate::slurm::shards::ShardFlags;
use crate::suite::{DEFAULT_OUT, Member, members};
use crate::summary::suite::{Checked, overview, verdict};
use crate::terminal::{Bar, Terminal};
use crate::{Baseline, Check, Outcome, files, junit};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Scenario files, or folders to search for them
    #[arg(required = true, value_name = "SCENARIO")]
    scenarios: Vec<PathBuf>,
    /// The folder for one scenario's files, or for a suite's folders [default: quantloop-out/<file stem>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// Compare with the metrics in this file, and fail on a regression
    #[arg(long, value_name = "FILE", help_heading = "Regression")]
    baseline: Option<PathBuf>,
    /// Record the metrics in the baseline instead
    #[arg(long, requires = "baseline", help_heading = "Regression")]
    update_baseline: bool,
    /// Fail if a limit or a metric of the baseline could not be tested
    #[arg(long, help_heading = "Regression")]
    strict: bool,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = "Regression")]
    junit: Option<PathBuf>,
    /// Neither read nor write the cache
    #[arg(long, help_heading = "Regression")]
    no_cache: bool,
    #[command(flatten)]
    cluster: ShardFlags,
}

pub(super) fn run(arguments: Arguments, terminal: Terminal) -> Result<Exit> {
    let is_suite = !matches!(arguments.scenarios.as_slice(), [one] if !one.is_dir());
    let members = members(&arguments.scenarios)?;
    arguments.spare_inputs(&members)?;
    let mut check = arguments.template()?;
    let mut results = Vec::new();
    for member in members {
        check.scenario = member.path.clone();
        check.out = Some(match &arguments.out {
            Some(out) if !is_suite => out.clone(),
            out => out.clone().unwrap_or(DEFAULT_OUT.into()).join(member.folder),
        });
        let result = contain(|| check.run_showing(&Bar::new(&member.path.to_string_lossy())));
        match &result {
            Ok(outcome) if !is_suite => terminal.say(&outcome.to_string())?,
            Ok(outcome) if needs_attention(outcome) => terminal.say(&format!("{outcome}\n"))?,
            Err(error) if is_suite => terminal.complain(error),
            _ => {}
        }
        results.push((member.path, result));
    }
    arguments.record(&results, terminal)?;
    match results.as_slice() {
        [(_, result)] if !is_suite => {
            terminal.result(result.as_ref().map_err(Clone::clone)?, "")?
        }
        all => terminal
            .result(&document(all), &overview(all, &check.settings.design.measured_target()))?,
    }
    let exits =
        results.iter().map(|(_, result)| result.as_ref().map_or_else(Error::exit, Outcome::exit));
    Ok(exits.max().unwrap_or(Exit::Success))
}

impl Arguments {
    /// What the checks of all scenarios have in common.
    fn template(&self) -> Result<Check> {
        let load = |path: &PathBuf| {
            if self.update_baseline { Baseline::load_or_begin(path) } else { Baseline::load(path) }
        };
        Ok(Check {
            settings: self.settings.clone(),
            baseline: self.baseline.as_ref().map(load).transpose()?,
            updating: self.update_baseline,
            strict: self.strict,
            cache: Cache::find().filter(|_| !self.no_cache),
            sharding: self.cluster.sharding()?,
            ..Check::new("")
        })
    }

    /// `--junit scenarios/*.toml` is an easy slip, and would overwrite the first of them.
    fn spare_inputs(&self, members: &[Member]) -> Result<()> {
        let Some(junit) = self.junit.as_ref().and_then(|path| path.canonicalize().ok()) else {
            return Ok(());
        };
        let mut inputs = members
            .iter()
            .map(|it| &it.path)
            .chain(&self.baseline)
            .chain(&self.settings.design.controller);
        if junit.extension() == Some("toml".as_ref())
            || inputs.any(|it| it.canonicalize().is_ok_and(|it| it == junit))
        {
            return Err(Error::bad_input(format!("--junit would overwrite {}", junit.display())));
        }
        Ok(())
    }

    fn record(&self, results: &[Checked], terminal: Terminal) -> Result<()> {
        if let Some(path) = &self.junit {
            files::write(path, &junit::document(results))?;
        }
        let outcomes: Vec<_> =
            results.iter().filter_map(|(_, result)| result.as_ref().ok()).collect();
        if let Some(path) =
            self.baseline.as_ref().filter(|_| self.update_baseline && !outcomes.is_empty())
        {
            Baseline::update(path, outcomes)?;
            terminal.say(&format!("Recorded in {}.\n", path.display()))?;
        }
        Ok(())
    }
}

/// Whether a suite shows the whole summary, and not only a row of its table.
fn needs_attention(outcome: &Outcome) -> bool {
    let has_news = outcome.baseline.as_ref().is_some_and(|comparison| comparison.has_news());
    !outcome.failures.is_empty()
        || !outcome.warnings.is_empty()
        || !outcome.untested.is_empty()
        || has_news
}

fn document(results: &[Checked]) -> serde_json::Value {
    let entry = |(path, result): &Checked| match result {
        Ok(outcome) => json!(outcome),
        Err(error) => json!({ "scenario": path.to_string_lossy(), "error": error.to_json() }),
    };
    json!({ "verdict": verdict(results), "scenarios": results.iter().map(entry).collect::<Vec<_>>() })
}
