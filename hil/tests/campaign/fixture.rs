//! Small plants, and controllers written as closures.

use std::sync::atomic::{AtomicUsize, Ordering};

use quantloop_hil::campaign::{Campaign, Failure, Options, Outcome, Start};
use quantloop_hil::target::{Answer, Batching, Target, TargetError};
use quantloop_model::{Action, Problem, Regions, scenario};

pub const REST: Answer = Answer::Act(Action(0));
pub const UP: Answer = Answer::Act(Action(1));
pub const DOWN: Answer = Answer::Act(Action(2));

/// Code 32 begins at x = 0, and a cell is 1/8 wide.
pub const LINE: &str = "x = { range = [-4, 4], bits = 6 }";
pub const CART: &str = "[plant]\nequations = 'der(x) = u'";
pub const HOMING: &str = "initial = '-3 <= x <= 2'\ngoal = 'abs(x) <= 0.25'";

pub struct Case {
    pub problem: Problem,
    pub regions: Regions,
    pub options: Options,
}

impl Case {
    /// A scenario with a period of 1/8 s and an input `u` of 0, 1 or -1.
    pub fn new(states: &str, system: &str, spec: &str) -> Self {
        let text = format!(
            "name = 'test'\nperiod = 0.125\n[input]\nu = {{ values = [0, 1, -1] }}\n\
             [state]\n{states}\n{system}\n[spec]\n{spec}\n"
        );
        let problem = scenario::parse(&text, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let mut options = Options::default();
        (options.default_runs, options.window_steps) = (Some(100), Some(20));
        Self { regions: Regions::new(&problem).unwrap(), problem, options }
    }

    /// The cart that is to come home, with more lines of spec.
    pub fn homing(more: &str) -> Self {
        Self::new(LINE, CART, &format!("{HOMING}\n{more}"))
    }

    pub fn campaign(&self) -> Campaign<'_> {
        Campaign::new(&self.problem, &self.regions, &self.options).unwrap()
    }

    pub fn run(&self, target: &dyn Target) -> Outcome {
        self.campaign().run(target, &()).unwrap()
    }

    pub fn run_one(&self, target: &dyn Target, x: f64) -> Outcome {
        self.campaign().run_from(target, &[Start { state: vec![x], seed: 0 }], &()).unwrap()
    }

    pub fn failure_from(&self, target: &dyn Target, x: f64) -> Failure {
        self.run_one(target, x).first_failure().expect("the run fails").clone()
    }
}

pub struct Law<F> {
    answer: F,
    batching: Batching,
    pub queries: AtomicUsize,
    pub answers: AtomicUsize,
}

/// A controller of one state variable.
pub fn law<F: Fn(u16) -> Answer + Sync>(answer: F) -> Law<F> {
    let (queries, answers) = Default::default();
    Law { answer, batching: Batching::Parallel, queries, answers }
}

impl<F> Law<F> {
    pub fn in_lockstep(self) -> Self {
        Self { batching: Batching::Lockstep, ..self }
    }
}

impl<F: Fn(u16) -> Answer + Sync> Target for Law<F> {
    fn query(&self, codes: &[u16], answers: &mut Vec<Answer>) -> Result<(), TargetError> {
        answers.clear();
        for answer in codes.iter().copied().map(&self.answer) {
            answers.push(answer);
            if matches!(answer, Answer::Fault(fault) if fault.stops_batch()) {
                break;
            }
        }
        self.queries.fetch_add(1, Ordering::Relaxed);
        self.answers.fetch_add(answers.len(), Ordering::Relaxed);
        Ok(())
    }

    fn batching(&self) -> Batching {
        self.batching
    }
}

/// Drives towards zero, and so ends up hopping across it.
pub fn home(code: u16) -> Answer {
    if code < 32 { UP } else { DOWN }
}
