//! The command line: arguments in, a summary or JSON and an exit code out.

mod check;
mod completions;
mod firmware;
mod new;
mod simulate;
mod sweep;
mod synth;
mod worker;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{Error, Exit, Result, contain};
use crate::files::Folder;
use crate::pipeline::Design;
use crate::scenario::Scenario;
use crate::suite::{DEFAULT_OUT, stem};
use crate::terminal::Terminal;

const EXIT_CODES: &str = "Exit codes: 0 proved or passed; 1 the requirement does not hold; \
    2 bad scenario or arguments; 3 the environment failed.";

#[derive(Debug, Parser)]
#[command(name = "quantloop", version, about, after_help = EXIT_CODES, args_override_self = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON document in place of the summary
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", help_heading = "General")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Synthesise, compile, prove, simulate, measure and report
    Check(check::Arguments),
    /// Write the C only
    Synth(synth::Arguments),
    /// Run one trajectory, and write it as CSV and a plot
    Simulate(simulate::Arguments),
    /// Build a board's image, and flash it if asked
    Firmware(firmware::Arguments),
    /// Compare designs: how few ADC bits, and how small a chip?
    Sweep(sweep::Arguments),
    /// Write EXAMPLE.toml to start from
    New(new::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Arguments),
    /// Do one task of a Slurm job array
    #[command(hide = true)]
    Worker(worker::Arguments),
}

/// The arguments of the commands that work on one scenario.
#[derive(Debug, clap::Args)]
struct Subject {
    /// The scenario's file
    scenario: PathBuf,
    /// The folder for the files [default: quantloop-out/<the scenario's file stem>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    design: Design,
}

impl Subject {
    fn load(&self) -> Result<Scenario> {
        self.design.load(&self.scenario)
    }

    fn folder(&self) -> Result<Folder> {
        let default = || Path::new(DEFAULT_OUT).join(stem(&self.scenario));
        self.design.folder(&self.out.clone().unwrap_or_else(default), &self.scenario)
    }
}

/// Runs the command in this process's arguments.
#[doc(hidden)]
pub fn command_line() -> ExitCode {
    let exit = match CommandLine::try_parse() {
        Ok(line) => {
            let terminal = Terminal { json: line.json };
            contain(|| run(line, terminal)).unwrap_or_else(|error| {
                terminal.complain(&error);
                conclude(&error, terminal)
            })
        }
        Err(refusal) => refuse(&refusal),
    };
    ExitCode::from(exit as u8)
}

fn run(line: CommandLine, terminal: Terminal) -> Result<Exit> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(line.jobs.map_or(0, usize::from));
    pool.build_global().map_err(|cause| {
        Error::environment(format!("cannot start threads: {cause}"))
            .with_help("ask for fewer with --jobs")
    })?;
    match line.command {
        Command::Check(arguments) => check::run(arguments, terminal),
        Command::Synth(arguments) => synth::run(arguments, terminal),
        Command::Simulate(arguments) => simulate::run(arguments, terminal),
        Command::Firmware(arguments) => firmware::run(arguments, terminal),
        Command::Sweep(arguments) => sweep::run(arguments, terminal),
        Command::New(arguments) => new::run(arguments, terminal),
        Command::Completions(arguments) => completions::run(arguments, terminal),
        Command::Worker(arguments) => worker::run(arguments),
    }
}

/// Prints the help or the version that was asked for, or what is wrong with the arguments.
fn refuse(refusal: &clap::Error) -> Exit {
    _ = refusal.print().and_then(|()| std::io::stdout().flush());
    if !refusal.use_stderr() {
        return Exit::Success;
    }
    let json = std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json");
    let text = refusal.to_string();
    let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    conclude(&Error::bad_input(cause), Terminal { json })
}

fn conclude(error: &Error, terminal: Terminal) -> Exit {
    _ = terminal.result(&serde_json::json!({ "error": error.to_json() }), "");
    error.exit()
}
