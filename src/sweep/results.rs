//! The designs side by side, and the best trade-offs among them.

use serde::{Serialize, Serializer};

use super::answer::Answer;
use super::plan::Plan;
use super::record::{Figures, Record, Status};
use super::{plot, sheet};
use crate::error::{Error, Exit, Result};
use crate::files::Folder;
use crate::outcome::Variables;
use crate::terminal::json;

/// It serialises as `sweep.json`, which is the same wherever and however the designs were checked.
#[derive(Serialize)]
pub(crate) struct Results {
    pub(super) scenario: String,
    pub(super) name: String,
    pub(super) variables: Variables,
    /// Whose footprint is given.
    pub(super) target: String,
    pub(super) varied: Vec<String>,
    pub designs: Vec<Row>,
    pub(super) answer: Option<Answer>,
    /// What kept designs from being checked, each cause once.
    #[serde(skip)]
    pub errors: Vec<Error>,
}

#[derive(Serialize)]
pub(crate) struct Row {
    /// Its number, from 1.
    pub(super) design: usize,
    pub(super) label: String,
    #[serde(serialize_with = "as_map")]
    pub(super) values: Vec<(String, String)>,
    #[serde(flatten)]
    pub(super) figures: Figures,
    /// The measures against which it is on the Pareto front with flash.
    pub(super) best_trade_off: Vec<String>,
    #[serde(skip)]
    pub(super) source: Option<String>,
}

/// What is traded against flash. Less is better.
pub(super) struct Measure {
    /// The state variable whose ripple it is; none for the set-up time.
    pub ripple_of: Option<String>,
    pub unit: Option<String>,
}

/// Flash, and a measure.
pub(super) type Costs = (f64, f64);

impl Results {
    pub(super) fn new(plan: &Plan, records: impl Iterator<Item = Result<Record>>) -> Result<Self> {
        let problem = plan.example()?;
        let mut results = Self {
            scenario: plan.request.scenario.display().to_string(),
            name: problem.name.clone(),
            variables: Variables::of(&problem),
            target: plan.request.settings.design.measured_target(),
            varied: plan.candidates[0].values.iter().map(|(name, _)| name.clone()).collect(),
            designs: Vec::new(),
            answer: None,
            errors: Vec::new(),
        };
        for ((design, candidate), record) in (1..).zip(&plan.candidates).zip(records) {
            let Record { figures, source } = record.unwrap_or_else(|error| results.excuse(error));
            let (label, values) = (candidate.label(), candidate.values.clone());
            let best_trade_off = Vec::new();
            results.designs.push(Row { design, label, values, figures, best_trade_off, source });
        }
        for measure in results.measures() {
            let rivals: Vec<_> = results.designs.iter().filter_map(|it| it.bid(&measure)).collect();
            for row in &mut results.designs {
                if row.bid(&measure).is_some_and(|own| !rivals.iter().any(|&it| beats(it, own))) {
                    row.best_trade_off.push(measure.name());
                }
            }
        }
        results.answer = Answer::new(plan, &results.designs);
        Ok(results)
    }

    fn excuse(&mut self, error: Error) -> Record {
        let record = Record::unchecked(Status::Error, &error);
        if self.errors.iter().all(|known| known.message() != error.message()) {
            self.errors.push(error);
        }
        record
    }

    /// The set-up time, and the ripple of each state variable.
    pub(super) fn measures(&self) -> Vec<Measure> {
        let ripples = (self.variables.0.iter())
            .map(|it| Measure { ripple_of: Some(it.name.clone()), unit: it.unit.clone() });
        [Measure { ripple_of: None, unit: None }].into_iter().chain(ripples).collect()
    }

    pub fn publish(&self, folder: &mut Folder) -> Result<()> {
        let plot = plot::trade_offs(self)?;
        folder.write_with("sweep.csv", |file| sheet::write(self, file))?;
        folder.write("sweep.json", json(self)?)?;
        folder.write("sweep.svg", plot)
    }

    /// To find designs that fail is part of the job, so one that holds is a success.
    pub fn exit(&self) -> Exit {
        match self.answer {
            _ if !self.errors.is_empty() => Exit::Environment,
            Some(_) => Exit::Success,
            None => Exit::Unmet,
        }
    }
}

impl Row {
    pub(super) fn costs(&self, measure: &Measure) -> Option<Costs> {
        Some((self.figures.flash_bytes? as f64, measure.of(&self.figures)?))
    }

    /// Its costs, if it holds.
    fn bid(&self, measure: &Measure) -> Option<Costs> {
        self.costs(measure).filter(|_| self.figures.verdict.holds())
    }
}

impl Measure {
    pub fn name(&self) -> String {
        self.ripple_of.as_ref().map_or("setup_time".into(), |state| format!("ripple.{state}"))
    }

    pub fn of(&self, figures: &Figures) -> Option<f64> {
        match &self.ripple_of {
            Some(state) => figures.ripple.get(state).copied(),
            None => figures.setup_time.max,
        }
    }
}

/// No worse in either cost, and better in one.
fn beats(rival: Costs, own: Costs) -> bool {
    rival.0 <= own.0 && rival.1 <= own.1 && rival != own
}

fn as_map<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}
