//! A controller's C.

use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::TargetError;
use super::interface::short_hash;
use super::tool::Tool;

/// A C file that defines `ctrlRegion` and `ctrlLaw`. Headers beside it are found; where there is
/// no `controller.h`, one that declares the two functions is supplied.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    prefix: String,
    generated: bool,
}

impl Source {
    /// C that quantloop wrote: a warning is an error, and it runs in this process.
    pub fn generated(path: impl AsRef<Path>) -> Result<Self, TargetError> {
        Ok(Self { generated: true, ..Self::foreign(path)? })
    }

    /// Anyone's C: warnings are ignored, and it runs in a process of its own. That contains
    /// accidents, not malice: it runs with the user's rights.
    pub fn foreign(path: impl AsRef<Path>) -> Result<Self, TargetError> {
        let path = path.as_ref();
        let unreadable = |cause| TargetError::Unreadable { path: path.into(), cause };
        fs::read(path).map_err(unreadable)?;
        // Tools run in other folders, and would take a leading dash for an option.
        let path = std::path::absolute(path).map_err(unreadable)?;
        Ok(Self { path, prefix: String::new(), generated: false })
    }

    /// The same file, whose functions' names begin with `prefix`, as in `motor_ctrlLaw`.
    pub fn with_prefix(self, prefix: &str) -> Result<Self, TargetError> {
        let legal = prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !legal || prefix.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(TargetError::BadArgument(format!(
                "the prefix {prefix:?} cannot begin a C name: use letters, digits and underscores, \
                 and no digit first"
            )));
        }
        Ok(Self { prefix: prefix.into(), ..self })
    }

    /// The file, as an absolute path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn is_generated(&self) -> bool {
        self.generated
    }

    /// The names of `ctrlRegion` and `ctrlLaw`.
    pub(super) fn functions(&self) -> [String; 2] {
        ["ctrlRegion", "ctrlLaw"].map(|name| format!("{}{name}", self.prefix))
    }

    /// Of the prefix, the text, and the headers that it includes by a path in quotes. It needs no
    /// compiler, and is the same wherever the files lie.
    pub(super) fn hash(&self) -> Result<u64, TargetError> {
        let mut hasher = Sha256::new_with_prefix(&self.prefix);
        let (mut files, mut next) = (vec![self.path.clone()], 0);
        while let Some(path) = files.get(next).cloned() {
            let text = fs::read(&path)
                .map_err(|cause| TargetError::Unreadable { path: path.clone(), cause })?;
            hasher.update((text.len() as u64).to_le_bytes());
            hasher.update(&text);
            for name in String::from_utf8_lossy(&text).lines().filter_map(included) {
                let header = path.parent().unwrap_or(&path).join(name).canonicalize().ok();
                let header = header.filter(|header| header.is_file() && !files.contains(header));
                files.extend(header);
            }
            next += 1;
        }
        Ok(short_hash(hasher))
    }

    pub(super) fn rejected(&self, problem: String) -> TargetError {
        TargetError::BadController { path: self.path.clone(), problem }
    }

    /// A failure to link it, which is its own fault only if a symbol is.
    pub(super) fn unlinked(&self, linker: &Tool, complaint: String) -> TargetError {
        let signs =
            ["undefined reference", "undefined symbol", "undefined hidden", "multiple definition"];
        if signs.iter().any(|sign| complaint.to_lowercase().contains(sign)) {
            self.rejected(format!("does not link:\n{complaint}"))
        } else {
            linker.failed(complaint)
        }
    }
}

/// The name in a line such as `#include "name"`.
fn included(line: &str) -> Option<&str> {
    let directive = line.trim_start_matches(['\u{feff}', ' ', '\t']).strip_prefix('#')?;
    directive
        .trim_start()
        .strip_prefix("include")?
        .trim_start()
        .strip_prefix('"')?
        .split('"')
        .next()
}
