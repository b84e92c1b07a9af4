//! The simulated runs of a check, as the tasks of a job array.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use quantloop_hil::campaign::{Shard, ShardRuns, Workers};
use quantloop_hil::target::{Host, Source};
use quantloop_model::Progress;
use serde::{Deserialize, Serialize};

use super::order::Work;
use super::{Cluster, MOST_TASKS};
use crate::error::{Error, Result};
use crate::files::{self, TextFile};
use crate::pipeline::Design;
use crate::scenario::Scenario;

/// Unless their number is stated, shards have so many runs, or more if there would be too many.
const DEFAULT_RUNS: usize = 1000;
const MOST_DEFAULT_SHARDS: usize = 100;

#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct ShardFlags {
    #[command(flatten)]
    slurm: super::Flags,
    /// The number of Slurm tasks that share the runs [default: one for each 1000, at most 100]
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Cluster")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MOST_TASKS as i64))]
    shards: Option<u16>,
}

/// Where the runs of checks are made, and in how many parts.
#[derive(Clone, Debug)]
pub(crate) struct Sharding {
    cluster: Cluster,
    shards: Option<u16>,
}

/// All that a node needs to close the same loop.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct ClosedLoop {
    scenario: String,
    overrides: Vec<String>,
    controller: Code,
    prefix: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Code {
    Generated(String),
    /// It stays where it is, among its headers.
    Foreign(OsString),
}

#[derive(Debug)]
struct Dispatcher {
    sharding: Sharding,
    out: PathBuf,
    closed_loop: ClosedLoop,
}

/// The runs of one task.
#[derive(Serialize, Deserialize)]
pub(crate) struct Runs {
    closed_loop: ClosedLoop,
    shard: Shard,
}

impl ShardFlags {
    /// None without `--slurm`.
    pub fn sharding(&self) -> Result<Option<Sharding>> {
        Ok(self.slurm.cluster()?.map(|cluster| Sharding { cluster, shards: self.shards }))
    }
}

impl Sharding {
    /// The workers for one controller, of whose `files` the first is its C if it was synthesised.
    pub fn workers(
        &self,
        out: &Path,
        scenario: &Scenario,
        design: &Design,
        files: Vec<TextFile>,
    ) -> Arc<dyn Workers> {
        let closed_loop = ClosedLoop {
            scenario: scenario.text.clone(),
            overrides: design.set.iter().map(ToString::to_string).collect(),
            controller: match files.into_iter().next() {
                Some(source) => Code::Generated(source.text),
                None => Code::Foreign(design.controller.clone().unwrap_or_default().into()),
            },
            prefix: design.options().c.prefix.as_str().into(),
        };
        Arc::new(Dispatcher { sharding: self.clone(), out: out.into(), closed_loop })
    }
}

impl Workers for Dispatcher {
    fn shards(&self, runs: usize) -> usize {
        let default = runs.div_ceil(DEFAULT_RUNS).min(MOST_DEFAULT_SHARDS);
        self.sharding.shards.map_or(default, usize::from)
    }

    fn run(
        &self,
        shards: Vec<Shard>,
        progress: &dyn Progress,
    ) -> Result<Vec<ShardRuns>, Box<dyn std::error::Error + Send + Sync>> {
        let task = |shard| Runs { closed_loop: self.closed_loop.clone(), shard };
        let tasks: Vec<_> = shards.into_iter().map(task).collect();
        let answers = self.sharding.cluster.run(&self.out, &tasks, progress)?;
        Ok(answers.into_iter().collect::<Result<_>>()?)
    }
}

impl Work for Runs {
    const KIND: &str = "runs";
    type Answer = ShardRuns;
}

impl Runs {
    pub fn perform(self) -> Result<ShardRuns> {
        let ClosedLoop { scenario, overrides, controller, prefix } = self.closed_loop;
        let overrides = overrides.iter().map(|it| it.parse().map_err(Error::from));
        let overrides: Vec<_> = overrides.collect::<Result<_>>()?;
        let scenario = Scenario::parse("scenario".as_ref(), scenario, &overrides)?;
        let scratch = files::scratch()?;
        let source = match controller {
            Code::Foreign(path) => Source::foreign(path)?,
            Code::Generated(text) => {
                let path = scratch.path().join("controller.c");
                files::write(&path, &text)?;
                Source::generated(path)?
            }
        };
        let host = Host::load(&source.with_prefix(&prefix)?, &scenario.problem)?;
        Ok(self.shard.run(&scenario.problem, &scenario.regions()?, &host)?)
    }
}
