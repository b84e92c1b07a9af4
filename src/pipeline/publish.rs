//! The one place where a check writes its files, whether its findings are fresh or cached.

use crate::Outcome;
use crate::error::Result;
use crate::files::{Folder, TextFile};
use crate::terminal::json;

/// The files that are made from the finished outcome, verdict and baseline included.
const DOCUMENTS: [&str; 2] = ["check.json", "report.html"];

/// Writes a controller's files. An earlier check's verdict must not be left beside other C.
pub(crate) fn save(folder: &mut Folder, files: &[TextFile]) -> Result<()> {
    if !files.iter().all(|file| folder.holds(file)) {
        DOCUMENTS.iter().try_for_each(|name| folder.remove(name))?;
    }
    files.iter().try_for_each(|file| folder.write(&file.name, &file.text))
}

pub(super) fn publish(
    folder: &mut Folder,
    files: &[TextFile],
    report: &str,
    outcome: &mut Outcome,
) -> Result<()> {
    let names = files.iter().map(|file| file.name.as_str()).chain(DOCUMENTS);
    outcome.files = names.map(String::from).collect();
    outcome.out = Some(folder.path().display().to_string());
    save(folder, files)?;
    let texts = [&json(&*outcome)?, report];
    DOCUMENTS.iter().zip(texts).try_for_each(|(name, text)| folder.write(name, text))
}
