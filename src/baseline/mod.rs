//! Recorded metrics, against which later checks are compared.

mod compare;
mod file;
mod metrics;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::{Outcome, files};
pub use compare::Comparison;
pub use metrics::Metrics;

/// Room for some 30,000 scenarios.
const MOST_BYTES: u64 = 16 << 20;
/// The name of a scenario that gives none.
const NAMELESS: &str = "controller";

/// A file of recorded metrics and their tolerances, as `--baseline` reads it.
#[derive(Clone, Debug)]
pub struct Baseline {
    path: PathBuf,
    contents: file::Contents,
}

impl Baseline {
    /// Reads the file.
    ///
    /// # Errors
    /// If it is missing, malformed, or of a newer format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = read(path).map_err(|cause| {
            Error::unreadable(path, &cause).with_help("--update-baseline writes one")
        })?;
        Ok(Self { path: path.into(), contents: file::parse(path, &text)? })
    }

    /// Compares an outcome with the entry for its scenario's path. If there is none, the only entry
    /// with the scenario's `name` serves, so that a scenario may be moved.
    pub fn compare(&self, outcome: &Outcome) -> Comparison {
        let entries = &self.contents.scenario;
        let mut namesakes =
            entries.iter().filter(|(_, it)| it.name == outcome.name && it.name != NAMELESS);
        let namesake = namesakes.next().filter(|_| namesakes.next().is_none());
        match entries.get_key_value(&key(&self.path, &outcome.scenario)).or(namesake) {
            Some((key, entry)) => Comparison::new(key, entry, &self.contents.tolerance, outcome),
            None => Comparison::without_entry(),
        }
    }

    /// Records outcomes in a file, which is made if need be. All else in it is kept.
    ///
    /// # Errors
    /// If the file is there but is no baseline, or cannot be written.
    pub fn update<'a>(
        path: impl AsRef<Path>,
        outcomes: impl IntoIterator<Item = &'a Outcome>,
    ) -> Result<()> {
        let (path, folder) = (path.as_ref(), files::parent(path.as_ref()));
        // The file is replaced, so it is its folder that keeps concurrent updates apart.
        let lock = fs::create_dir_all(folder).and_then(|()| File::open(folder));
        let lock = lock.map_err(|cause| Error::unwritable(path, &cause))?;
        // Some network file systems have no locks.
        _ = lock.lock();
        let text = read_or_begin(path)?;
        file::parse(path, &text)?;
        let unfit = || Error::bad_input("its tables cannot be updated").in_file(path, "");
        let mut document = text.parse().map_err(|_| unfit())?;
        for outcome in outcomes {
            file::record(&mut document, &key(path, &outcome.scenario), outcome)
                .ok_or_else(unfit)?;
        }
        files::write(path, &document.to_string())
    }

    /// What `update` will start from.
    pub(crate) fn load_or_begin(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), contents: file::parse(path, &read_or_begin(path)?)? })
    }
}

/// Whether a file among scenarios is a baseline instead.
pub(crate) fn is_baseline(path: &Path) -> bool {
    path.is_file()
        && read(path).is_ok_and(|text| text.lines().any(|line| line.starts_with(file::VERSION_KEY)))
}

fn read(path: &Path) -> io::Result<String> {
    let mut text = String::new();
    if File::open(path)?.take(MOST_BYTES).read_to_string(&mut text)? as u64 == MOST_BYTES {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Ok(text)
}

fn read_or_begin(path: &Path) -> Result<String> {
    match read(path) {
        Ok(text) if !text.trim().is_empty() => Ok(text),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            Err(Error::unreadable(path, &cause))
        }
        _ => Ok(file::TEMPLATE.into()),
    }
}

/// The scenario's path from the baseline's folder: the same wherever a repository is checked out.
fn key(baseline: &Path, scenario: &Path) -> String {
    let folder =
        |file| files::parent(file).canonicalize().unwrap_or_else(|_| files::parent(file).into());
    let (from, to) =
        (folder(baseline), folder(scenario).join(scenario.file_name().unwrap_or_default()));
    let common = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(common).map(|_| std::path::Component::ParentDir);
    up.chain(to.components().skip(common)).collect::<PathBuf>().display().to_string()
}
