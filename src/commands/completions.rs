//! `quantloop completions`: a script for the shell.

use clap::CommandFactory;
use clap_complete::Shell;

use super::CommandLine;
use crate::error::{Exit, Result};
use crate::terminal::Terminal;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// The shell
    shell: Shell,
}

pub(super) fn run(arguments: Arguments, terminal: Terminal) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut CommandLine::command(), "quantloop", &mut script);
    let script = String::from_utf8_lossy(&script);
    match terminal.json {
        true => terminal.result(&serde_json::json!({ "script": script }), "")?,
        false => crate::terminal::print(&script)?,
    }
    Ok(Exit::Success)
}
