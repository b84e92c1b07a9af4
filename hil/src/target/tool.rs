//! Running other programs, in a folder that is removed afterwards.

use std::ffi::OsString;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, io};

use tempfile::TempDir;

use super::TargetError;
use super::error::Attempt;

/// A failed compilation can print a line for each entry of a table.
const MOST_LINES_QUOTED: usize = 30;

/// Writes a file, and its folder if need be, so that it is either whole or untouched.
pub(super) fn save(path: &Path, bytes: &[u8]) -> Result<(), TargetError> {
    let write = || {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        let usual = fs::Permissions::from_mode(0o666);
        let mut file = tempfile::Builder::new().permissions(usual).tempfile_in(folder)?;
        file.write_all(bytes)?;
        io::Result::Ok(file.persist(path).map(drop)?)
    };
    write().trying_to(&format!("write {}", path.display()))
}

/// A temporary folder for the products of a build.
#[derive(Debug)]
pub(super) struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Result<Self, TargetError> {
        let action = format!("make a folder in {}", std::env::temp_dir().display());
        tempfile::Builder::new().prefix("quantloop-").tempdir().map(Self).trying_to(&action)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<(), TargetError> {
        save(&self.file(name), text.as_bytes())
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>, TargetError> {
        let file = self.file(name);
        fs::read(&file).trying_to(&format!("read {}", file.display()))
    }
}

/// A program, with the arguments that it always gets.
#[derive(Clone, Debug)]
pub(super) struct Tool {
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
    /// The Debian packages that supply it.
    pub packages: &'static str,
}

impl Tool {
    pub fn new(program: &str, packages: &'static str) -> Self {
        Self { program: program.into(), arguments: Vec::new(), packages }
    }

    pub fn with(mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    pub fn command(&self, folder: &Scratch) -> Command {
        let mut command = Command::new(&self.program);
        // Some messages are matched, so they must not be translated.
        command.args(&self.arguments).current_dir(folder.path()).env("LC_ALL", "C");
        command.stdin(Stdio::null());
        command
    }

    /// What it prints if it succeeds, or else its complaints.
    pub fn attempt(&self, folder: &Scratch) -> Result<Result<String, String>, TargetError> {
        let output = self.command(folder).output().map_err(|cause| self.not_started(cause))?;
        let printed = String::from_utf8_lossy(&output.stdout);
        if output.status.success() {
            return Ok(Ok(printed.into_owned()));
        }
        let said = format!("{}{printed}", String::from_utf8_lossy(&output.stderr));
        let lines: Vec<_> = said.trim().lines().take(MOST_LINES_QUOTED).collect();
        let complaint = if lines.is_empty() { output.status.to_string() } else { lines.join("\n") };
        let starved = ["No space left on device", "Killed signal", "out of memory"];
        if output.status.code().is_none() || starved.iter().any(|sign| said.contains(sign)) {
            return Err(self.failed(complaint));
        }
        Ok(Err(complaint))
    }

    /// What it prints; a failure is the environment's.
    pub fn run(&self, folder: &Scratch) -> Result<String, TargetError> {
        self.attempt(folder)?.map_err(|complaint| self.failed(complaint))
    }

    pub fn failed(&self, output: String) -> TargetError {
        TargetError::ToolFailed { tool: self.program.display().to_string(), output }
    }

    pub fn not_started(&self, cause: io::Error) -> TargetError {
        let tool = self.program.display().to_string();
        match cause.kind() {
            io::ErrorKind::NotFound => TargetError::MissingTool { tool, packages: self.packages },
            _ => TargetError::System { action: format!("start {tool}"), cause },
        }
    }
}
