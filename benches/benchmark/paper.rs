//! The paper's two tables, and tiny controllers beside them.

use rayon::prelude::*;

use crate::Result;
use crate::job::{Design, Job, Measured, Then};
use crate::page::publish;
use crate::rows::{Row, rows};

const PAGE: &str = "docs/paper.md";
const KB: f64 = 1024.0;
const EXAMPLES: [&str; 6] = ["pendulum", "buck", "dcdc", "vehicle", "hotend", "servo"];

struct Results {
    row: Row,
    optimal: Measured,
    small: Measured,
    tiny: Measured,
    slack: f64,
}

fn measure(row: Row) -> Result<Results> {
    let run = |design, then| {
        Job { scenario: row.scenario(), overrides: row.overrides(), design, then, threads: 1 }.run()
    };
    let (optimal, small) =
        (run(Design::Optimal, Then::SizesAndGoto)?, run(Design::Small, Then::SizesAndGoto)?);
    if small.controllable != optimal.controllable {
        return Err(format!("{}: the two domains differ", row.name()).into());
    }
    // As slow as the paper's small controller, and no slower.
    let slack = (100.0 * row.small_mean_steps / optimal.mean_steps).floor() / 100.0;
    Ok(Results { tiny: run(Design::Tiny { slack }, Then::Sizes)?, row, optimal, small, slack })
}

fn steps(Results { row, optimal, small, .. }: &Results) -> String {
    format!(
        "{} | {:.1}% | {:.2} ({:.2}) | {:+.1}% | {:.2} ({:.2}) | {:.2} ({:.2})",
        row.name(),
        100.0 * optimal.controllable_share,
        optimal.mean_steps,
        row.optimal_mean_steps,
        100.0 * (optimal.mean_steps / row.optimal_mean_steps - 1.0),
        small.mean_steps,
        row.small_mean_steps,
        small.mean_steps / optimal.mean_steps,
        row.small_mean_steps / row.optimal_mean_steps,
    )
}

fn sizes(Results { row, optimal, small, .. }: &Results) -> String {
    format!(
        "{} | {:.1} ({}) | {:.1} ({}) | {:.2} ({:.2}) | {} | {} | {:.2} ({}) | {:.1} | {:.0}",
        row.name(),
        optimal.goto_bytes as f64 / KB,
        row.optimal_kb,
        small.goto_bytes as f64 / KB,
        row.small_kb,
        small.goto_bytes as f64 / optimal.goto_bytes as f64,
        row.small_kb / row.optimal_kb,
        optimal.nodes,
        small.nodes,
        small.seconds_in(&["game"]),
        row.small_solve_s,
        small.seconds(),
        small.peak_mib(),
    )
}

/// The columns that the paper's rows and the examples share.
fn search(optimal: &Measured, tiny: &Measured) -> String {
    format!(
        "{} | {} + {} | {} | {} | {:.0}",
        optimal.nodes,
        tiny.law_nodes,
        tiny.region_nodes,
        tiny.host_bytes,
        tiny.cortex_bytes,
        tiny.seconds() / optimal.seconds(),
    )
}

const SEARCH: &str =
    "Nodes of `optimal` | Law + region | Host, B | Cortex-M, B | Time over `optimal`'s";

fn tiny(Results { row, optimal, tiny, slack, .. }: &Results) -> String {
    let times_smaller = row.small_kb * KB / tiny.host_bytes.max(tiny.cortex_bytes) as f64;
    let times_smaller = times_smaller.floor();
    let (steps, published) = (tiny.mean_steps, row.small_mean_steps);
    format!(
        "{} | {slack} | {steps:.2} ({published:.2}) | {} | {times_smaller}",
        row.name(),
        search(optimal, tiny)
    )
}

fn example(name: &str) -> Result<String> {
    let scenario = format!("scenarios/{name}.toml");
    let run = |design, then| {
        Job { scenario: scenario.clone(), overrides: Vec::new(), design, then, threads: 1 }.run()
    };
    let (optimal, tiny) =
        (run(Design::Optimal, Then::Nothing)?, run(Design::Tiny { slack: 2.0 }, Then::Sizes)?);
    Ok(format!("{name} | {}", search(&optimal, &tiny)))
}

pub fn run() -> Result<()> {
    let (results, examples) = rayon::join(
        || rows().into_par_iter().with_max_len(1).map(measure).collect::<Result<Vec<_>>>(),
        || EXAMPLES.into_par_iter().with_max_len(1).map(example).collect::<Result<Vec<_>>>(),
    );
    let results = results?;
    let table = |name, header: &str, line: fn(&Results) -> String| {
        publish(PAGE, name, header, &Vec::from_iter(results.iter().map(line)))
    };
    table("steps", "Problem | Controllable | `optimal` | Difference | `small` | Ratio", steps)?;
    table(
        "sizes",
        "Problem | `optimal`, KB | `small`, KB | Ratio | Nodes of `optimal` | Nodes of `small` | Game, s | All, s | Peak, MiB",
        sizes,
    )?;
    table(
        "tiny",
        &format!("Problem | Slack | Mean steps | {SEARCH} | Times below the paper's `small`"),
        tiny,
    )?;
    publish(PAGE, "examples", &format!("Scenario | {SEARCH}"), &examples?)
}
