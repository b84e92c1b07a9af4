//! `quantloop new`: an example to start from.

use std::path::PathBuf;

use serde_json::json;

use crate::error::{Error, Exit, Result};
use crate::files;
use crate::summary::table;
use crate::terminal::Terminal;
use crate::text::shell_path;

struct Example {
    name: &'static str,
    about: &'static str,
    text: &'static str,
}

macro_rules! examples {
    ($($name:literal $file:literal $about:literal)*) => {
        &[$(Example { name: $name, about: $about, text: include_str!(concat!("../../scenarios/", $file, ".toml")) }),*]
    };
}

const EXAMPLES: &[Example] = examples! {
    "pendulum" "pendulum" "swing a pendulum upright with a weak motor"
    "pendulum-euler" "pendulum-euler" "the same, designed on an Euler step"
    "buck" "buck" "a buck converter, from its circuit"
    "buck-robust" "buck-robust" "the same, with load and supply that vary"
    "hotend" "hotend" "a 3D printer's hot end, with sensor noise"
    "servo" "servo" "a DC motor with three state variables"
    "dcdc" "dcdc" "a boost converter kept in a box: a safety spec"
    "vehicle" "vehicle" "a car in a maze: reach once, and avoid obstacles"
    "aircraft" "aircraft" "a landing, with eight million cells"
    "paper-pendulum" "paper/pendulum" "the paper's pendulum, with a hand-linearised model"
    "buck-1" "paper/buck-1" "the paper's buck converter with 1 input"
    "buck-2" "paper/buck-2" "the same with 2 inputs"
    "buck-3" "paper/buck-3" "the same with 3 inputs"
    "buck-4" "paper/buck-4" "the same with 4 inputs"
    "buck-8" "buck-8" "the same with 8 inputs"
};

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// The example; without it, they are listed
    example: Option<String>,
    /// The folder to write EXAMPLE.toml to [default: the present one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(arguments: Arguments, terminal: Terminal) -> Result<Exit> {
    let example = find(arguments.example.as_deref())?;
    let path = arguments.out.unwrap_or_default().join(format!("{}.toml", example.name));
    files::write_new(&path, example.text)?;
    let text = format!("Wrote {}. Next: quantloop check {}\n", path.display(), shell_path(&path));
    terminal.result(&json!({ "file": path.to_string_lossy() }), &text)?;
    Ok(Exit::Success)
}

fn find(name: Option<&str>) -> Result<&'static Example> {
    let wanted = name.map(|name| name.trim_end_matches(".toml"));
    EXAMPLES.iter().find(|example| Some(example.name) == wanted).ok_or_else(|| {
        let rows = EXAMPLES.iter().map(|example| vec![example.name.into(), example.about.into()]);
        let message =
            name.map_or("name an example".into(), |name| format!("there is no example {name:?}"));
        Error::bad_input(message).with_help(format!("the examples are\n{}", table(rows).trim_end()))
    })
}
