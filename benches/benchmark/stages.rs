//! Time and peak memory of each stage.

use crate::Result;
use crate::job::{Design, Job, Measured, Then};
use crate::page::publish;

/// Each column, with the stages that it adds up.
const COLUMNS: [(&str, &[&str]); 5] = [
    ("Abstraction", &["analysis", "analysis of the modes", "abstraction"]),
    ("Game", &["game"]),
    ("Code generation", &["code generation"]),
    ("Proof", &["querying", "proving", "splitting"]),
    ("Simulation", &["simulating"]),
];

/// A scenario, its overrides, and whether it is quick enough to repeat on one thread.
const CASES: [(&str, &str, bool); 9] = [
    ("pendulum", "", true),
    ("pendulum-euler", "b=10", true),
    ("pendulum-euler", "b=12", false),
    ("paper/buck-2", "", true),
    ("buck", "", false),
    ("dcdc", "", true),
    ("vehicle", "", true),
    ("servo", "", false),
    ("aircraft", "", false),
];

fn column(measured: &Measured, names: &[&str]) -> String {
    let stages = measured.stages.iter().filter(|stage| names.contains(&&*stage.name));
    format!(
        "{:.2} / {:.0}",
        measured.seconds_in(names),
        stages.map(|stage| stage.peak_mib).fold(0.0, f64::max)
    )
}

pub fn run() -> Result<()> {
    let cores = std::thread::available_parallelism()?.get();
    let mut lines = Vec::new();
    for (name, set, quick) in CASES {
        for threads in [cores].into_iter().chain((quick && cores > 1).then_some(1)) {
            let (scenario, overrides) = (
                format!("scenarios/{name}.toml"),
                set.split_whitespace().map(String::from).collect(),
            );
            let measured =
                Job { scenario, overrides, design: Design::Optimal, then: Then::Judge, threads }
                    .run()?;
            let columns = COLUMNS.map(|(_, names)| column(&measured, names)).join(" | ");
            let verdict = serde_json::to_value(measured.verdict)?;
            let (pairs, verdict) =
                (measured.pairs as f64 / 1e6, verdict.as_str().unwrap_or_default());
            lines.push(format!(
                "{} | {threads} | {pairs:.1} | {columns} | {verdict}",
                format!("{name} {set}").trim_end()
            ));
        }
    }
    let header = format!(
        "Scenario | Threads | Million pairs | {} | Verdict",
        COLUMNS.map(|(title, _)| title).join(" | ")
    );
    publish("docs/speed.md", "stages", &header, &lines)
}
