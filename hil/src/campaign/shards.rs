//! A campaign's runs, made on other machines.
//!
//! Each shard begins with the whole budget, so it makes at least those of its runs that count. They
//! are then counted in order like any batch, which gives the outcome of a campaign made here.

use std::error::Error;
use std::fmt::Debug;

use quantloop_model::{Problem, Progress, Regions};
use serde::{Deserialize, Serialize};

use super::batches::{self, Tally};
use super::trial::Finished;
use super::{Campaign, CampaignError, Options, Start};
use crate::target::Target;

/// Whatever has shards run elsewhere, with the same problem and controller.
pub trait Workers: Debug + Send + Sync {
    /// The number of shards to make of so many runs.
    fn shards(&self, runs: usize) -> usize;

    /// What [`Shard::run`] gives for each of `shards`, in their order.
    ///
    /// # Errors
    /// If any is missing.
    fn run(
        &self,
        shards: Vec<Shard>,
        progress: &dyn Progress,
    ) -> Result<Vec<ShardRuns>, Box<dyn Error + Send + Sync>>;
}

/// Consecutive starts of a campaign. Its serialised form is for the same build alone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shard {
    options: Options,
    starts: Vec<Start>,
}

/// The runs of a shard. They need a format that keeps every float, infinities and NaN included.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShardRuns(Vec<Finished>);

impl Shard {
    /// Makes its runs here.
    ///
    /// # Errors
    /// If the plant cannot be analysed, or the target cannot be reached.
    pub fn run(
        &self,
        problem: &Problem,
        regions: &Regions,
        target: &dyn Target,
    ) -> Result<ShardRuns, CampaignError> {
        let campaign = Campaign::new(problem, regions, &self.options)?;
        Ok(ShardRuns(batches::run(&campaign, target, &self.starts, &())?.runs))
    }
}

pub(super) fn run(
    campaign: &Campaign,
    workers: &dyn Workers,
    target: &dyn Target,
    starts: &[Start],
    progress: &dyn Progress,
) -> Result<Tally, CampaignError> {
    let count = workers.shards(starts.len()).max(1).min(starts.len());
    let part =
        |index: usize| &starts[index * starts.len() / count..(index + 1) * starts.len() / count];
    let options = Options { workers: None, ..campaign.options.clone() };
    let shard = |index| Shard { options: options.clone(), starts: part(index).to_vec() };
    let made = workers.run((0..count).map(shard).collect(), progress);
    let mut made = made.map_err(CampaignError::Workers)?.into_iter();

    let mut tally = Tally::new(campaign);
    for index in 0..count {
        if tally.stop().is_some() {
            break;
        }
        let (starts, runs) = (part(index), made.next().map(|it| it.0).unwrap_or_default());
        // Another maths library or another controller is likely to show in any one run.
        let own = batches::run(campaign, target, &starts[..1], &())?.runs;
        let digest = |runs: &[Finished]| runs.first().map(|run| run.digest);
        let (agrees, is_whole) = (digest(&runs) == digest(&own), runs.len() == starts.len());
        tally.extend(runs);
        if !agrees || !(is_whole || tally.stop().is_some()) {
            return Err(CampaignError::ShardDiffers { index });
        }
    }
    Ok(tally)
}
