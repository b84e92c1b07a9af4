//! The choices that make a controller out of a scenario, and say where it runs.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use quantloop_hil::target::{Board, DEFAULT_BAUD, TargetName};
use quantloop_model::scenario::Override;
use quantloop_synth::{Algorithm, Engine, Form, Options, Prefix, Solver};

use crate::error::{Error, Result};
use crate::files::Folder;
use crate::scenario::Scenario;
use crate::text::{shell_path, shell_word};

/// The values of a flag, by name.
type Choices<T> = &'static [(&'static str, T)];

const ALGORITHMS: Choices<Algorithm> =
    &[("optimal", Algorithm::Optimal), ("small", Algorithm::Small), ("tiny", Algorithm::Tiny)];
const ENGINES: Choices<Engine> =
    &[("auto", Engine::Auto), ("modes", Engine::Modes), ("milp", Engine::Milp)];
const SOLVERS: Choices<Solver> = &[("explicit", Solver::Explicit), ("bdd", Solver::Bdd)];
const FORMS: Choices<Form> = &[("auto", Form::Auto), ("table", Form::Table), ("goto", Form::Goto)];

/// A new flag goes here, into `options` and into `flags`. The cache sees it by itself.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Design {
    /// Override a constant of the scenario; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Override>,
    /// Which controller to synthesise [default: small]
    #[arg(long, value_parser = one_of(ALGORITHMS), help_heading = "Controller")]
    pub algorithm: Option<Algorithm>,
    /// For tiny: the mean steps may be this many times optimal's [default: 2]
    #[arg(long, value_name = "X", help_heading = "Controller")]
    pub slack: Option<f64>,
    /// For tiny: the work to spend, as a multiple of the usual [default: 1]
    #[arg(long, value_name = "X", help_heading = "Controller")]
    pub effort: Option<f64>,
    /// For tiny: let the guaranteed box after set-up grow beyond optimal's
    #[arg(long, help_heading = "Controller")]
    pub any_ripple: bool,
    /// How the successors of the cells are found; milp needs the cargo feature [default: auto]
    #[arg(long, value_parser = one_of(ENGINES), help_heading = "Controller")]
    pub engine: Option<Engine>,
    /// How the game is solved, which does not change the controller [default: explicit]
    #[arg(long, value_parser = one_of(SOLVERS), help_heading = "Controller")]
    pub solver: Option<Solver>,
    /// The form of the C: a table is small, goto is fast [default: auto]
    #[arg(long, value_name = "FORM", value_parser = one_of(FORMS), help_heading = "Controller")]
    pub emit: Option<Form>,
    /// What every name in the C begins with, such as motor_
    #[arg(long, help_heading = "Controller")]
    pub prefix: Option<Prefix>,
    /// Write the decision diagram too
    #[arg(long, value_name = "FORMAT,...", value_delimiter = ',', help_heading = "Controller")]
    pub export: Vec<Export>,
    /// Use this C in place of synthesis
    #[arg(long, value_name = "FILE.c", help_heading = "Controller")]
    #[arg(conflicts_with_all = ["algorithm", "engine", "solver", "emit", "export"])]
    pub controller: Option<PathBuf>,
    /// Where the controller runs: host, emu:uno, emu:stm32f405 or serial:PORT [default: host]
    #[arg(long, help_heading = "Target")]
    pub target: Option<TargetName>,
    /// The board that the C is for: uno or stm32f405
    #[arg(long, help_heading = "Target")]
    pub board: Option<Board>,
    /// The rate of the serial link [default: 115200]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..), help_heading = "Target")]
    pub baud: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Export {
    Dot,
    Dddmp,
}

impl Design {
    /// Refuses choices that contradict each other, and reads a scenario under the others.
    pub fn load(&self, scenario: &Path) -> Result<Scenario> {
        self.validate()?;
        self.validate_tiny_flags()?;
        Scenario::load(scenario, &self.set)
    }

    pub fn validate(&self) -> Result<()> {
        if let (TargetName::Emulated(emulated), Some(board)) = (self.target(), self.board)
            && *emulated != board
        {
            return Err(Error::bad_input(format!(
                "--target {} is not --board {board}",
                self.target()
            )));
        }
        Ok(())
    }

    /// Refuses flags that would have no effect.
    pub fn validate_tiny_flags(&self) -> Result<()> {
        let steers_tiny = self.slack.is_some() || self.effort.is_some() || self.any_ripple;
        if steers_tiny && self.algorithm != Some(Algorithm::Tiny) {
            return Err(Error::bad_input(
                "--slack, --effort and --any-ripple need --algorithm tiny",
            ));
        }
        Ok(())
    }

    /// An output folder in which neither the scenario nor the user's C can be overwritten.
    pub fn folder(&self, out: &Path, scenario: &Path) -> Result<Folder> {
        Folder::create(out, self.controller.as_deref().into_iter().chain([scenario]))
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.algorithm = self.algorithm.unwrap_or_default();
        options.tiny.slack = self.slack.unwrap_or(options.tiny.slack);
        options.tiny.effort = self.effort.unwrap_or(options.tiny.effort);
        options.tiny.protect_ripple = !self.any_ripple;
        options.engine = self.engine.unwrap_or_default();
        options.solver = self.solver.unwrap_or_default();
        options.c.form = self.emit.unwrap_or_default();
        options.c.prefix = self.prefix.clone().unwrap_or_default();
        options
    }

    pub fn target(&self) -> &TargetName {
        self.target.as_ref().unwrap_or(&TargetName::Host)
    }

    /// The board that the C is for, if that is known before one answers.
    pub fn board(&self) -> Option<Board> {
        match self.target() {
            TargetName::Emulated(board) => Some(*board),
            _ => self.board,
        }
    }

    pub fn baud(&self) -> u32 {
        self.baud.unwrap_or(DEFAULT_BAUD)
    }

    /// The target whose footprint counts against `[limits]`.
    pub fn measured_target(&self) -> String {
        match (self.target(), self.board) {
            (TargetName::Host, Some(board)) => board.to_string(),
            (target, _) => target.to_string(),
        }
    }

    /// The flags that shape the controller, apart from its target, quoted for a shell.
    pub fn flags(&self) -> Vec<String> {
        let mut flags: Vec<_> = self.set.iter().map(|it| flag("set", it)).collect();
        flags.extend(name_of(ALGORITHMS, self.algorithm).map(|it| flag("algorithm", it)));
        flags.extend(self.slack.map(|it| flag("slack", it)));
        flags.extend(self.effort.map(|it| flag("effort", it)));
        flags.extend(self.any_ripple.then(|| "--any-ripple".into()));
        flags.extend(name_of(ENGINES, self.engine).map(|it| flag("engine", it)));
        flags.extend(name_of(SOLVERS, self.solver).map(|it| flag("solver", it)));
        flags.extend(name_of(FORMS, self.emit).map(|it| flag("emit", it)));
        flags.extend(self.prefix.as_ref().map(|it| flag("prefix", it)));
        flags.extend(self.controller.as_ref().map(|it| format!("--controller {}", shell_path(it))));
        flags.extend(self.board.map(|it| flag("board", it)));
        flags
    }

    /// The flags that reach the same target again.
    pub fn target_flags(&self) -> Vec<String> {
        self.target
            .iter()
            .map(|it| flag("target", it))
            .chain(self.baud.map(|it| flag("baud", it)))
            .collect()
    }
}

/// `--name value`, quoted for a shell.
pub(super) fn flag(name: &str, value: impl ToString) -> String {
    format!("--{name} {}", shell_word(value.to_string()))
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Choices<T>,
) -> impl TypedValueParser<Value = T> {
    let value_of = |name: String| choices.iter().find(|it| it.0 == name).map(|it| it.1).ok_or(name);
    PossibleValuesParser::new(choices.iter().map(|it| it.0)).try_map(value_of)
}

fn name_of<T: PartialEq>(choices: Choices<T>, value: Option<T>) -> Option<&'static str> {
    choices.iter().find(|it| Some(&it.1) == value.as_ref()).map(|it| it.0)
}
