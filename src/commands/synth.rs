//! `quantloop synth`: the C and nothing more.

use serde_json::json;

use super::Subject;
use crate::error::{Error, Exit, Result};
use crate::outcome::Variables;
use crate::pipeline::{Controller, save};
use crate::summary::{self, Page, synthesis};
use crate::terminal::{Bar, Terminal};

#[derive(Debug, clap::Args)]
#[command(mut_arg("controller", |it| it.hide(true)), mut_arg("baud", |it| it.hide(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    subject: Subject,
}

pub(super) fn run(Arguments { subject }: Arguments, terminal: Terminal) -> Result<Exit> {
    let scenario = subject.load()?;
    let regions = scenario.regions()?;
    let mut folder = subject.folder()?;
    let controller = Controller::make(&scenario, &regions, &subject.design, &Bar::new("synth"))?;
    let made = controller.synthesis().ok_or_else(|| {
        Error::bad_input("synth writes a controller, and takes none")
            .with_help("`quantloop check --controller FILE.c` checks yours")
    })?;
    save(&mut folder, &controller.files())?;

    let variables = Variables::of(&scenario.problem);
    let shortfall = synthesis::shortfall(&made, &variables);
    let (exit, last_line) = match shortfall {
        Some(_) => {
            (Exit::Unmet, "FAILED: the C is written, but controls only part of the initial region.")
        }
        None if !made.misses().is_empty() => {
            (Exit::Unmet, "FAILED: the closest C is written, but it misses the budget.")
        }
        None => (Exit::Success, "The C is written. `quantloop check` proves and measures it."),
    };
    let mut rows = synthesis::rows(&made);
    rows.extend(summary::grown_goal(made.grown_goal.as_ref(), &variables));
    rows.push(summary::files(folder.path().display(), folder.written()));
    let warnings = synthesis::warnings(&made, &variables);
    let page = Page {
        title: scenario.title(),
        rows,
        warnings: &warnings,
        failures: shortfall.as_slice(),
        last_line: last_line.into(),
        ..Page::default()
    };
    terminal.result(&json!({ "synthesis": made }), &page.to_string())?;
    Ok(exit)
}
