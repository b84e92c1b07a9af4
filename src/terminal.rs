//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use quantloop_model::Progress;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::text::{one_line, plain};

/// The words that stand out, with their ANSI colours.
const HIGHLIGHTS: [(&str, &str); 5] = [
    ("PROVED", "1;32"),
    ("PASSED", "1;36"),
    ("FAILED", "1;31"),
    ("TOO SLOW", "1;31"),
    ("Warning", "1;33"),
];

/// Where a command's result goes: to a person, or to a program as one JSON document.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terminal {
    pub json: bool,
}

impl Terminal {
    /// Prints the command's result in the form that was asked for.
    pub fn result(self, document: &impl Serialize, text: &str) -> Result<()> {
        match self.json {
            true => print(&json(document)?),
            false => self.say(text),
        }
    }

    /// Prints what only a person wants.
    pub fn say(self, text: &str) -> Result<()> {
        if self.json {
            return Ok(());
        }
        let text = plain(text);
        print(&if in_colour(&io::stdout()) {
            text.split_inclusive('\n').map(highlight).collect()
        } else {
            text
        })
    }

    /// Explains an error on standard error. If that is closed, the exit code is all there is.
    pub fn complain(self, error: &Error) {
        _ = io::stderr().write_all(error.render(in_colour(&io::stderr())).as_bytes());
    }
}

pub(crate) fn json(document: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(document).map_err(Error::environment)? + "\n")
}

/// A reader that has gone, as `head` does, is no error: the work and its exit code still count.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::environment(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

fn in_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

fn highlight(line: &str) -> String {
    match HIGHLIGHTS.iter().find(|(word, _)| line.trim_start().starts_with(word)) {
        Some((word, colour)) => line.replacen(word, &format!("\x1b[{colour}m{word}\x1b[0m"), 1),
        None => line.into(),
    }
}

/// A progress bar on standard error if that is a terminal. It vanishes when it is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub fn new(title: &str) -> Self {
        let bar = if io::stderr().is_terminal() {
            ProgressBar::no_length()
        } else {
            ProgressBar::hidden()
        };
        if let Ok(style) =
            ProgressStyle::with_template("{prefix}: {msg:22} [{bar:30}] {percent:>3}% {elapsed}")
        {
            bar.set_style(style.progress_chars("=> "));
        }
        Self(bar.with_prefix(one_line(title)))
    }
}

impl Progress for Bar {
    fn begin(&self, stage: &str, total: u64) {
        if !self.0.is_hidden() {
            self.0.reset();
            self.0.set_length(total);
            self.0.set_message(stage.to_owned());
            self.0.enable_steady_tick(Duration::from_millis(200));
        }
    }

    fn advance(&self, units: u64) {
        if !self.0.is_hidden() {
            self.0.inc(units);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
