//! What holds of every trajectory, or what stands in the way.

use quantloop_hil::judge::Judgement;
use serde::{Deserialize, Serialize};

use super::{Bounds, Start, Values, Variables, label};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Proof {
    /// Present if and only if the proof went through.
    pub guarantee: Option<Guarantee>,
    pub initial_cells: usize,
    pub unproved_cells: usize,
    pub unproved_share: f64,
    pub doubts: Vec<Doubt>,
    pub split_parts: usize,
    pub aimed_runs: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Guarantee {
    pub setup_time: Option<f64>,
    pub stays: Option<bool>,
    pub settling_time: Option<f64>,
    pub after_setup: Bounds,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Doubt {
    pub obstacle: String,
    pub message: String,
    pub cells: usize,
    pub example: Values,
}

/// A state in which the controller crashed or hung.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Breakdown {
    pub fault: String,
    pub codes: Vec<u16>,
    pub state: Values,
    /// A run that begins with those codes, if one can.
    pub start: Option<Start>,
}

impl Proof {
    pub fn new(variables: &Variables, judgement: &Judgement) -> Option<Self> {
        let proof = judgement.proof.as_ref()?;
        let guarantee = proof.guarantee.as_ref().map(|it| Guarantee {
            setup_time: it.setup_time,
            stays: it.stays,
            settling_time: it.settling_time,
            after_setup: variables.name(it.after_setup.clone()),
        });
        let doubts = proof.doubts.iter().map(|it| Doubt {
            obstacle: label(it.obstacle),
            message: it.obstacle.to_string(),
            cells: it.cells,
            example: variables.name(it.example.clone()),
        });
        Some(Self {
            guarantee,
            initial_cells: proof.initial_cells,
            unproved_cells: proof.unproved_cells,
            unproved_share: proof.unproved_share,
            doubts: doubts.collect(),
            split_parts: proof.split_parts,
            aimed_runs: judgement.aimed_runs,
        })
    }

    /// Why none was tried.
    pub fn excuse(judgement: &Judgement) -> Option<String> {
        let broke = judgement.breakdown.as_ref().map(|it| it.fault.clone());
        broke.or(judgement.impurity.as_ref().map(ToString::to_string))
    }
}
