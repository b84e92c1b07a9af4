//! `quantloop sweep`: many designs of one scenario, compared.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::{Exit, Result};
use crate::files::Folder;
use crate::scenario::Scenario;
use crate::slurm;
use crate::suite::{DEFAULT_OUT, stem};
use crate::sweep::{Plan, Request, Results};
use crate::terminal::Terminal;

#[derive(Debug, clap::Args)]
#[command(mut_arg("controller", |flag| flag.hide(true)), mut_arg("export", |flag| flag.hide(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    pub request: Request,
    /// The folder for the files [default: quantloop-out/<the scenario's file stem>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    slurm: slurm::Flags,
}

/// `sweep.json`, and what may differ between two runs of one sweep.
#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    results: &'a Results,
    reused: usize,
    out: String,
    files: &'a [String],
}

pub(super) fn run(arguments: Arguments, terminal: Terminal) -> Result<Exit> {
    let path = arguments.request.scenario.clone();
    let plan = Plan::new(arguments.request, Scenario::read(&path)?)?;
    let cluster = arguments.slurm.cluster()?;
    let out = arguments.out.unwrap_or_else(|| Path::new(DEFAULT_OUT).join(stem(&path)));
    let mut folder = Folder::create(&out, [path.as_path()])?;

    let (results, reused) = plan.carry_out(&out, cluster.as_ref())?;
    results.publish(&mut folder)?;
    let (out, files) = (out.display().to_string(), folder.written());
    let earlier = match reused {
        0 => String::new(),
        _ => format!("Reused {reused} of {} results from earlier sweeps.\n", results.designs.len()),
    };
    let (table, answer) = (results.table(), results.conclusion());
    let text = format!("{table}\n{earlier}Wrote {} to {out}.\n\n{answer}", files.join(", "));
    terminal.result(&Document { results: &results, reused, out, files }, &text)?;
    results.errors.iter().for_each(|error| terminal.complain(error));
    Ok(results.exit())
}
