//! The rows of the paper's two tables.

use serde::Deserialize;

/// A problem, and what the paper reports of it.
#[derive(Clone, Debug, Deserialize)]
pub struct Row {
    pub plant: String,
    pub b: u32,
    #[serde(rename = "F_or_n")]
    pub force_or_inputs: f64,
    #[serde(rename = "T")]
    pub period: f64,
    pub optimal_kb: f64,
    pub small_kb: f64,
    pub optimal_mean_steps: f64,
    pub small_mean_steps: f64,
    pub small_solve_s: f64,
}

pub fn rows() -> Vec<Row> {
    let text = include_str!("../../scenarios/paper/tables.csv");
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.map(|row| row.expect("the table is well formed")).collect()
}

impl Row {
    pub fn is_buck(&self) -> bool {
        self.plant == "buck"
    }

    pub fn name(&self) -> String {
        let parameter = if self.is_buck() { "n" } else { "F" };
        format!("{}, {parameter} = {}, b = {}", self.plant, self.force_or_inputs, self.b)
    }

    /// Relative to the repository.
    pub fn scenario(&self) -> String {
        match self.is_buck() {
            true => format!("scenarios/paper/buck-{}.toml", self.force_or_inputs),
            false => "scenarios/paper/pendulum.toml".into(),
        }
    }

    pub fn overrides(&self) -> Vec<String> {
        let force = (!self.is_buck()).then(|| format!("F={}", self.force_or_inputs));
        [format!("b={}", self.b), format!("T={}", self.period)].into_iter().chain(force).collect()
    }
}
