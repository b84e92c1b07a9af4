//! Runs that are made in shards count as if they had been made here.

use std::error::Error;
use std::sync::Arc;

use quantloop_hil::campaign::{CampaignError, EarlyStop, Shard, ShardRuns, Workers};
use quantloop_hil::target::{Answer, Fault};
use quantloop_model::Progress;

use crate::fixture::*;

#[derive(Debug)]
struct Elsewhere {
    shards: usize,
    answer: fn(u16) -> Answer,
}

impl Workers for Elsewhere {
    fn shards(&self, _: usize) -> usize {
        self.shards
    }

    fn run(
        &self,
        shards: Vec<Shard>,
        _: &dyn Progress,
    ) -> Result<Vec<ShardRuns>, Box<dyn Error + Send + Sync>> {
        let Case { problem, regions, .. } = Case::homing("");
        shards.iter().map(|shard| Ok(shard.run(&problem, &regions, &law(self.answer))?)).collect()
    }
}

fn sharded(shards: usize, answer: fn(u16) -> Answer) -> Case {
    let mut case = Case::homing("");
    case.options.workers = Some(Arc::new(Elsewhere { shards, answer }));
    case
}

fn crashing(code: u16) -> Answer {
    if code == 12 { Answer::Fault(Fault::Crash { signal: 11 }) } else { home(code) }
}

#[test]
fn any_number_of_shards_gives_the_same_outcome_and_the_same_early_stop() {
    for (answer, stop) in [(home as fn(_) -> _, None), (crashing, Some(EarlyStop::Failures))] {
        let expected = Case::homing("").run(&law(answer));
        assert_eq!(expected.stopped_early, stop);
        for shards in [0, 1, 2, 7, 100, 1000] {
            assert_eq!(sharded(shards, answer).run(&law(answer)), expected, "{shards} shards");
        }
    }
}

#[test]
fn workers_with_another_controller_are_found_out() {
    let refusal = sharded(3, |_| REST).campaign().run(&law(home), &()).unwrap_err();
    assert!(matches!(refusal, CampaignError::ShardDiffers { index: 0 }), "{refusal}");
}
