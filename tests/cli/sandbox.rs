//! An empty folder in which to run quantloop.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

pub const TANK: &str = include_str!("data/tank.toml");
const BY_HAND: &str = include_str!("data/by_hand.c");

/// It holds `tank.toml`, and has a cache of its own and a `bin` that comes first on the path.
pub struct Sandbox {
    work: TempDir,
    cache: TempDir,
}

/// What a command printed.
#[derive(Debug)]
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self { work: TempDir::new().unwrap(), cache: TempDir::new().unwrap() };
        sandbox.write("tank.toml", TANK);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.work.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, text: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Replaces a part of a file, which must be there.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{old:?} is not in\n{text}");
        self.write(name, text.replace(old, new));
    }

    /// Writes `mine.c`, a sound controller for the tank that does `quirk` at the code 50.
    pub fn controller(&self, quirk: &str) {
        self.write("mine.c", format!("#define QUIRK {quirk}\n{BY_HAND}"));
    }

    /// Puts a shell script on the path.
    pub fn tool(&self, name: &str, script: &str) {
        let path = Path::new("bin").join(name);
        self.write(&path, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path(path), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn cache_entries(&self) -> Vec<PathBuf> {
        fs::read_dir(self.cache.path()).unwrap().map(|entry| entry.unwrap().path()).collect()
    }

    /// Runs a line of shell, which must end with this exit code and without a panic.
    #[track_caller]
    pub fn shell(&self, code: i32, line: &str) -> Printed {
        let own =
            [self.path("bin"), Path::new(env!("CARGO_BIN_EXE_quantloop")).parent().unwrap().into()];
        let path =
            env::join_paths(own.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap())))
                .unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(self.work.path()).env("PATH", path);
        let output = shell.env("QUANTLOOP_CACHE_DIR", self.cache.path()).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{stdout}\n{stderr}");
        assert!(!stderr.contains("panicked"), "{line}\n{stderr}");
        Printed { stdout, stderr }
    }

    #[track_caller]
    pub fn run(&self, code: i32, arguments: &str) -> Printed {
        self.shell(code, &format!("quantloop {arguments}"))
    }

    /// Runs with `--json`, which must give exactly one document.
    #[track_caller]
    pub fn json(&self, code: i32, arguments: &str) -> Value {
        self.run(code, &format!("{arguments} --json")).json()
    }

    /// Runs a command that must be refused, with this cause both in the JSON and on standard error.
    #[track_caller]
    pub fn refused(&self, code: i32, arguments: &str, cause: &str) -> Value {
        let printed = self.run(code, &format!("{arguments} --json"));
        let error = printed.json()["error"].take();
        has(text(&error["message"]), cause);
        has(&printed.stderr, cause);
        assert_eq!(error["exit_code"], code);
        error
    }

    /// Runs a failure's replay command, which must fail too.
    #[track_caller]
    pub fn replay(&self, failure: &Value) -> Value {
        self.shell(1, &format!("{} --json", text(&failure["replay"]))).json()
    }
}

impl Printed {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    pub fn last_line(&self) -> &str {
        self.stdout.lines().last().unwrap()
    }
}

#[track_caller]
pub fn has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in\n{text}");
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// The item of a list that has this value under `key`.
#[track_caller]
pub fn item<'a>(list: &'a Value, key: &str, value: &str) -> &'a Value {
    let found = list.as_array().unwrap().iter().find(|item| item[key] == value);
    found.unwrap_or_else(|| panic!("no {key} is {value:?} in {list:#}"))
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
