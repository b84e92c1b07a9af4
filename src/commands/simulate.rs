//! `quantloop simulate`: one trajectory, as CSV and a plot.

use std::io::{self, Write};

use quantloop_hil::campaign::{Campaign, Start, Trajectory};
use quantloop_hil::judge::Verdict;
use quantloop_hil::target::Target;
use quantloop_model::scenario::constant;
use quantloop_model::{Problem, Progress, Regions, SpecKind, to_f64};
use serde_json::json;

use super::Subject;
use crate::error::{Error, Exit, Result};
use crate::files::Folder;
use crate::outcome::{self, RunFailure, Values, Variables};
use crate::pipeline::{Controller, RunSettings};
use crate::plot;
use crate::scenario::Scenario;
use crate::summary::{self, Page, runs};
use crate::terminal::{Bar, Terminal};
use crate::units::{count, shortest, time};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// The start: a number or a constant expression for each state variable
    #[arg(long, value_name = "NAME=VALUE,...")]
    from: String,
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    run: RunSettings,
}

pub(super) fn run(Arguments { from, subject, run }: Arguments, terminal: Terminal) -> Result<Exit> {
    let scenario = subject.load()?;
    let (problem, regions) = (&scenario.problem, scenario.regions()?);
    let start = Start {
        state: read_state(&from, problem)?,
        seed: run.seed.or(problem.simulation.seed).unwrap_or(0),
    };
    // A start that is out of range is refused before the work of synthesis.
    let plant = quantloop_plant_sim::Plant::new(problem).map_err(|error| scenario.blame(error))?;
    plant.start(&start.state, start.seed).map_err(|error| scenario.blame_campaign(error.into()))?;
    let mut folder = subject.folder()?;

    let bar = Bar::new("simulate");
    let mut controller = Controller::make(&scenario, &regions, &subject.design, &bar)?;
    let (host, board) = controller.load(&bar)?;
    let target = board.as_ref().map_or(&host as &dyn Target, |board| board);
    bar.begin("simulating", 1);
    let trajectory =
        Campaign::new(problem, &regions, &run.options()).and_then(|it| it.replay(target, &start));
    let trajectory = trajectory.map_err(|error| scenario.blame_campaign(error))?;
    drop(bar);

    folder.write_with("trajectory.csv", |file| write_csv(file, problem, &trajectory))?;
    folder.write("trajectory.svg", plot::trajectory(problem, &regions, &trajectory))?;
    report(&scenario, &regions, &trajectory, &folder, terminal)?;
    Ok(if trajectory.failure.is_some() { Exit::Unmet } else { Exit::Success })
}

fn read_state(text: &str, problem: &Problem) -> Result<Vec<f64>> {
    let names: Vec<_> = problem.states.iter().map(|state| state.name.as_str()).collect();
    let refuse = |message: String| {
        let pattern: Vec<_> = names.iter().map(|name| format!("{name}=VALUE")).collect();
        Error::bad_input(format!("--from: {message}"))
            .with_help(format!("write --from {}", pattern.join(",")))
    };
    let (mut values, mut depth) = (vec![None; names.len()], 0);
    // The comma in `min(a, b)` parts nothing.
    let parts = text.split(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    });
    for part in parts.map(str::trim).filter(|part| !part.is_empty()) {
        let (name, value) = part
            .split_once('=')
            .ok_or_else(|| refuse(format!("expected NAME=VALUE, not {part:?}")))?;
        let (name, value) = (name.trim(), value.trim());
        let index = names
            .iter()
            .position(|it| *it == name)
            .ok_or_else(|| refuse(format!("{name:?} is no state variable")))?;
        let value = value
            .parse()
            .or_else(|_| constant(value, problem))
            .map_err(|error| refuse(format!("{name}: {error}")))?;
        if values[index].replace(value).is_some() {
            return Err(refuse(format!("{name} is given twice")));
        }
    }
    values
        .into_iter()
        .zip(&names)
        .map(|(value, name)| value.ok_or_else(|| refuse(format!("{name} is missing"))))
        .collect()
}

/// Variables' names are identifiers, so none can pass for a spreadsheet's formula.
fn write_csv(file: &mut dyn Write, problem: &Problem, trajectory: &Trajectory) -> io::Result<()> {
    let states = problem.states.iter().map(|state| state.name.clone());
    let names: Vec<_> =
        states.chain(problem.inputs.iter().map(|input| input.name.clone())).collect();
    let own = |name: &str| {
        if names.iter().any(|it| it == name) { format!("sample.{name}") } else { name.into() }
    };
    let codes = problem.states.iter().map(|state| format!("{}.code", state.name));
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(
        [own("time")].into_iter().chain(names.clone()).chain(codes).chain([own("in_goal")]),
    )?;
    for sample in &trajectory.samples {
        let inputs = match sample.action {
            Some(action) => problem
                .input_values(action)
                .into_iter()
                .map(|value| shortest(to_f64(value)))
                .collect(),
            None => vec![String::new(); problem.inputs.len()],
        };
        let numbers = [sample.time].into_iter().chain(sample.state.iter().copied()).map(shortest);
        let codes = sample
            .codes
            .iter()
            .copied()
            .chain([sample.in_goal.into()])
            .map(|code| code.to_string());
        writer.write_record(numbers.chain(inputs).chain(codes))?;
    }
    writer.flush()
}

fn report(
    scenario: &Scenario,
    regions: &Regions,
    trajectory: &Trajectory,
    folder: &Folder,
    terminal: Terminal,
) -> Result<()> {
    let (problem, record, variables) =
        (&scenario.problem, &trajectory.record, Variables::of(&scenario.problem));
    let (start, kind) = (outcome::Start::new(&variables, &record.start), problem.spec.kind);
    let failure =
        trajectory.failure.as_ref().map(|failure| RunFailure::new(&variables, failure, 1));
    let ripple: Values = trajectory.ripple.0.iter().cloned().collect();
    let grown_goal = variables.grown_goal(problem, regions);

    let lasted = time(record.steps as f64 * problem.period_seconds());
    let mut rows =
        vec![("From", format!("{}, with seed {}", variables.values(&start.from), start.seed))];
    rows.extend(summary::grown_goal(grown_goal.as_ref(), &variables));
    rows.push(("Length", format!("{} periods, {lasted}", count(record.steps))));
    if kind != SpecKind::Safety {
        rows.push(("Set-up time", record.setup_time.map_or("none".into(), time)));
    }
    if matches!(kind, SpecKind::Reach | SpecKind::ReachStay) {
        rows.push(("Settling time", record.settling_time.map_or("not settled".into(), time)));
    }
    rows.extend(runs::ripple(&ripple, trajectory.ripple_window, kind, &variables));
    rows.push(summary::files(folder.path().display(), folder.written()));
    let (verdict, last_line) = match &failure {
        Some(failure) => (Verdict::Failed, format!("FAILED: {}.", failure.message)),
        None => (Verdict::Passed, "PASSED: this run meets the spec.".into()),
    };
    let document = json!({
        "verdict": verdict, "start": start, "grown_goal": grown_goal, "steps": record.steps,
        "setup_time": record.setup_time, "settling_time": record.settling_time,
        "ripple": ripple, "ripple_window": trajectory.ripple_window, "failure": failure,
        "out": folder.path().to_string_lossy(), "files": folder.written(),
    });
    terminal.result(
        &document,
        &Page { title: scenario.title(), rows, last_line, ..Page::default() }.to_string(),
    )
}
