//! Findings, kept by the content of all that they depend on.
//!
//! An entry is one file, written atomically and headed by a hash of its key and body. So concurrent
//! runs need no lock, and a damaged entry is a miss. Nothing here can make a check fail.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{env, io};

use quantloop_hil::target::{Board, Footprint, Source, TargetName};
use sha2::{Digest, Sha256};

use crate::files;
use crate::pipeline::{Examination, Settings};
use crate::scenario::Scenario;

/// Past this size, the entries that have gone unused the longest are removed.
const MOST_BYTES: u64 = 256 << 20;
const EXTENSION: &str = "findings";

/// The environment variables whose names hold one of these may steer a C compiler.
const COMPILER_VARIABLES: [&str; 5] = ["CC", "CFLAGS", "CPATH", "C_INCLUDE_PATH", "COMPILER_PATH"];

#[derive(Clone, Debug)]
pub(crate) struct Cache {
    folder: PathBuf,
}

/// The place of one check's findings.
pub(crate) struct Entry<'a> {
    cache: &'a Cache,
    key: String,
}

impl Cache {
    /// The user's cache, unless there is no telling where that is.
    pub fn find() -> Option<Self> {
        let variable = |name| env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
        let shared =
            || variable("XDG_CACHE_HOME").or(variable("HOME").map(|home| home.join(".cache")));
        let folder = variable("QUANTLOOP_CACHE_DIR").or(shared().map(|it| it.join("quantloop")))?;
        Some(Self { folder })
    }

    /// None where the findings may depend on more than can be hashed: a board on a serial port, or
    /// whatever the user's own C includes.
    pub fn entry(&self, scenario: &Scenario, settings: &Settings) -> Option<Entry<'_>> {
        let design = &settings.design;
        if design.controller.is_some() || matches!(design.target(), TargetName::Serial(_)) {
            return None;
        }
        let parts =
            [executable()?, &compilers(design.board())?, &format!("{settings:?}"), &scenario.text];
        Some(Entry { cache: self, key: hash(&parts) })
    }

    fn prune(&self) -> io::Result<()> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(&self.folder)?.flatten() {
            if let (true, Ok(about)) =
                (entry.path().extension() == Some(EXTENSION.as_ref()), entry.metadata())
            {
                entries.push((about.modified()?, about.len(), entry.path()));
            }
        }
        entries.sort();
        let mut total = 0;
        for (_, bytes, path) in entries.iter().rev() {
            total += bytes;
            if total > MOST_BYTES {
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

impl Entry<'_> {
    pub fn read(&self) -> Option<Examination> {
        let text = fs::read_to_string(self.path()).ok()?;
        let (_, body) =
            text.split_once('\n').filter(|(seal, body)| *seal == hash(&[&self.key, body]))?;
        _ = File::open(self.path()).and_then(|file| file.set_modified(SystemTime::now()));
        serde_json::from_str(body).ok()
    }

    pub fn write(&self, examination: &Examination) {
        if let Ok(body) = serde_json::to_string(examination) {
            _ = files::write(&self.path(), &format!("{}\n{body}", hash(&[&self.key, &body])));
            _ = self.cache.prune();
        }
    }

    fn path(&self) -> PathBuf {
        self.cache.folder.join(&self.key).with_extension(EXTENSION)
    }
}

pub(crate) fn hash(parts: &[&str]) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    format!("{:x}", hasher.finalize())
}

/// A hash of this program: two builds of one version may differ.
pub(crate) fn executable() -> Option<&'static str> {
    static HASH: OnceLock<Option<String>> = OnceLock::new();
    let read = || {
        let mut hasher = Sha256::new();
        io::copy(&mut File::open(env::current_exe()?)?, &mut hasher)?;
        io::Result::Ok(format!("{:x}", hasher.finalize()))
    };
    HASH.get_or_init(|| read().ok()).as_deref()
}

/// The compilers' versions, found by having them compile a trifle, and what steers them.
pub(crate) fn compilers(board: Option<Board>) -> Option<String> {
    let scratch = files::scratch().ok()?;
    let path = scratch.path().join("probe.c");
    fs::write(&path, include_str!("probe.c")).ok()?;
    let source = Source::generated(path).ok()?;
    let footprints = (
        Footprint::on_host(&source).ok()?,
        board.map(|it| it.footprint(&source)).transpose().ok()?,
    );
    // PATH chooses the emulator.
    let steers = |name: &str| {
        COMPILER_VARIABLES.iter().any(|it| is_form_of(name, it))
            || (name == "PATH" && board.is_some())
    };
    let mut variables: Vec<_> =
        env::vars_os().filter(|(name, _)| name.to_str().is_some_and(steers)).collect();
    variables.sort();
    Some(format!("{footprints:?} {variables:?}"))
}

/// As `HOST_CC` and `CC_x86_64-unknown-linux-gnu` are of `CC`.
fn is_form_of(name: &str, variable: &str) -> bool {
    format!("_{name}_").contains(&format!("_{variable}_"))
}
