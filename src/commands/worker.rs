//! `quantloop worker`: one task of a Slurm job array. It is hidden, as only job scripts run it.

use std::path::PathBuf;

use clap::Parser;

use super::{Command, CommandLine};
use crate::error::{Error, Exit, Result};
use crate::slurm::order::{Work, fulfil};
use crate::slurm::shards::Runs;
use crate::sweep::Assignment;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    #[arg(value_parser = [Assignment::KIND, Runs::KIND])]
    kind: String,
    order: PathBuf,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    match arguments.kind.as_str() {
        Runs::KIND => fulfil(&arguments.order, Runs::perform)?,
        _ => {
            fulfil(&arguments.order, |assignment: Assignment| {
                match CommandLine::try_parse_from(&assignment.command_line).map(|line| line.command)
                {
                    Ok(Command::Sweep(sweep)) => assignment.perform(sweep.request),
                    _ => Err(Error::environment("the order is not that of a sweep")),
                }
            })?
        }
    }
    Ok(Exit::Success)
}
