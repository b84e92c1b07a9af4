//! The few runs that a report draws, chosen from the campaign's and made again in full.

use quantloop_hil::campaign::{Campaign, CampaignError, RunRecord, Start, Trajectory};
use quantloop_hil::judge::Judgement;
use quantloop_hil::target::{Answer, Batching, Target, TargetError};
use quantloop_model::{Grid, Problem, Regions, SpecKind};
use rayon::prelude::*;

/// A run that is much longer is replayed with this horizon, since each sample is kept in memory.
const MOST_STEPS: u64 = 200_000;
/// The runs that fill a phase portrait, and the periods that they may take between them.
const OTHER_RUNS: usize = 8;
const OTHER_STEPS: u64 = 40_000;
/// The causes of failure that get a plot.
const MOST_COUNTEREXAMPLES: usize = 3;

pub(super) struct Replay {
    pub run: Trajectory,
    /// How it differs from the campaign's run, if it does.
    pub caveat: Option<&'static str>,
}

pub(super) struct Runs {
    /// The slowest to set up; for a safety spec, that of the largest ripple among those replayed.
    pub worst: Option<Replay>,
    /// At the quartiles of set-up time.
    pub typical: Vec<Replay>,
    pub others: Vec<Replay>,
    /// The first failure of each of the first causes.
    pub counterexamples: Vec<Replay>,
}

/// A controller's tabulated answers, which come far sooner than those of a separate process.
struct Table<'a>(&'a Grid, &'a [Answer]);

impl Target for Table<'_> {
    fn query(&self, codes: &[u16], answers: &mut Vec<Answer>) -> Result<(), TargetError> {
        let cells = codes.chunks(self.0.axes().len()).map(|codes| self.0.cell(codes));
        answers.clear();
        answers.extend(cells.map(|cell| self.1[cell.index()]));
        Ok(())
    }

    fn batching(&self) -> Batching {
        Batching::Parallel
    }
}

impl Runs {
    pub fn replay(
        problem: &Problem,
        regions: &Regions,
        host: &dyn Target,
        judgement: &Judgement,
    ) -> Result<Self, CampaignError> {
        let table = judgement.answers.as_deref().filter(|_| judgement.impurity.is_none());
        let table = table.map(|answers| Table(&problem.grid, answers));
        let target = table.as_ref().map_or(host, |table| table);
        let mut brief = judgement.campaign.clone();
        brief.horizon = Some(MOST_STEPS as f64 * problem.period_seconds());
        let full = Campaign::new(problem, regions, &judgement.campaign)?;
        let records = &judgement.simulation.per_run;
        let is_long = |record: &RunRecord| record.steps > 2 * MOST_STEPS;
        let brief = records.iter().any(is_long).then(|| Campaign::new(problem, regions, &brief));
        let brief = brief.transpose()?;

        let replay = |record: &&RunRecord| match brief.as_ref().filter(|_| is_long(record)) {
            Some(brief) => brief.replay(target, &record.start).map(Replay::beginning),
            None => full.replay(target, &record.start).map(|run| Replay::of(record, run)),
        };
        // C that keeps state must be asked in one order, or the report would vary.
        let replay_all = |records: Vec<&RunRecord>| -> Result<Vec<_>, _> {
            match table {
                Some(_) => records.par_iter().map(replay).collect(),
                None => records.iter().map(replay).collect(),
            }
        };
        let record_of = |start: &Start| records.iter().find(|record| record.start == *start);
        let groups = judgement.simulation.failures.iter().take(MOST_COUNTEREXAMPLES);
        let failed = groups.filter_map(|group| record_of(&group.examples.first()?.start));
        let [worst, typical, others] = choose(records);
        let mut runs = Self {
            worst: replay_all(worst)?.pop(),
            typical: replay_all(typical)?,
            others: replay_all(others)?,
            counterexamples: replay_all(failed.collect())?,
        };
        if problem.spec.kind == SpecKind::Safety {
            runs.rank_by_ripple(problem);
        }
        Ok(runs)
    }

    /// The run whose ripple is the largest share of a range.
    pub fn roughest(&self, problem: &Problem) -> Option<&Trajectory> {
        let runs = self.worst.iter().chain(&self.typical).chain(&self.others).map(|it| &it.run);
        let measured = runs.filter(|run| !run.ripple.0.is_empty());
        measured.max_by(|a, b| roughness(problem, a).total_cmp(&roughness(problem, b)))
    }

    fn rank_by_ripple(&mut self, problem: &Problem) {
        let Some(worst) = &mut self.worst else { return };
        for other in self.typical.iter_mut().chain(&mut self.others) {
            if roughness(problem, &other.run) > roughness(problem, &worst.run) {
                std::mem::swap(worst, other);
            }
        }
    }
}

impl Replay {
    fn of(record: &RunRecord, run: Trajectory) -> Self {
        let caveat = "When it was made again for this plot, the controller answered differently.";
        Self { caveat: (run.record != *record).then_some(caveat), run }
    }

    fn beginning(mut run: Trajectory) -> Self {
        (run.failure, run.ripple) = Default::default();
        Self { run, caveat: Some("The run is too long to draw in full; this is its beginning.") }
    }
}

fn roughness(problem: &Problem, run: &Trajectory) -> f64 {
    let swings = run.ripple.0.iter().zip(problem.grid.axes());
    swings.map(|((_, swing), axis)| swing / axis.range().width()).fold(0.0, f64::max)
}

/// The slowest run, those at the quartiles, and others from all over.
fn choose(records: &[RunRecord]) -> [Vec<&RunRecord>; 3] {
    let has_place = |run: &&RunRecord| run.failure.is_none() || run.setup_time.is_some();
    let mut ranked: Vec<_> = records.iter().filter(has_place).collect();
    ranked.sort_by(|a, b| a.setup_time.unwrap_or(0.0).total_cmp(&b.setup_time.unwrap_or(0.0)));
    let worst = Vec::from_iter(ranked.pop());
    let mut typical: Vec<_> =
        (1..4).filter_map(|quarter| ranked.get(ranked.len() * quarter / 4).copied()).collect();
    typical.dedup();
    let mut steps = 0;
    let others = ranked.iter().copied().step_by(ranked.len().div_ceil(OTHER_RUNS).max(1));
    let others = others.filter(|run| run.failure.is_none() && !typical.contains(run));
    let others = others.take_while(|run| {
        steps += run.steps;
        steps <= OTHER_STEPS
    });
    let others = others.collect();
    [worst, typical, others]
}
