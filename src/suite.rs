//! Which scenarios a check covers, and where each one's files go.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use crate::baseline::is_baseline;
use crate::error::{Error, Result};

/// The folder under which each scenario has its own.
pub(crate) const DEFAULT_OUT: &str = "quantloop-out";

/// A scenario of a suite.
#[derive(Debug)]
pub(crate) struct Member {
    pub path: PathBuf,
    /// Its own output folder, relative to the suite's.
    pub folder: PathBuf,
}

/// The name of a scenario's output folder.
pub(crate) fn stem(path: &Path) -> &OsStr {
    let is_name = |stem: &&OsStr| !matches!(stem.to_str(), Some("." | ".."));
    path.file_stem().filter(is_name).unwrap_or("scenario".as_ref())
}

/// The files among `paths`, and the scenarios in and below the folders among them; each once.
pub(crate) fn members(paths: &[PathBuf]) -> Result<Vec<Member>> {
    let (mut search, mut taken) = (Search::default(), HashSet::new());
    for path in paths {
        if !path.is_dir() {
            search.add(path, Path::new(""));
        } else if !search.descend(path, Path::new(""))? {
            let error = Error::bad_input(format!("there is no scenario in {}", path.display()));
            return Err(
                error.with_help("scenarios end in .toml; `quantloop new pendulum` writes one")
            );
        }
    }
    for member in &mut search.members {
        let wanted = member.folder.clone().into_os_string();
        // Some file systems do not tell capitals from small letters.
        for number in 2.. {
            if taken.insert(member.folder.to_string_lossy().to_lowercase()) {
                break;
            }
            member.folder =
                OsString::from_iter([wanted.clone(), format!("-{number}").into()]).into();
        }
    }
    Ok(search.members)
}

#[derive(Default)]
struct Search {
    members: Vec<Member>,
    /// Files and folders by their real paths, so that links make neither doubles nor circles.
    seen: HashSet<PathBuf>,
}

impl Search {
    fn is_new(&mut self, path: &Path) -> bool {
        self.seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()))
    }

    fn add(&mut self, path: &Path, below: &Path) {
        if self.is_new(path) {
            self.members.push(Member { path: path.into(), folder: below.join(stem(path)) });
        }
    }

    /// False if the folder turns out to hold no scenario.
    fn descend(&mut self, folder: &Path, below: &Path) -> Result<bool> {
        if !self.is_new(folder) {
            return Ok(true);
        }
        let listing = fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<_> = listing.map_err(|cause| Error::unreadable(folder, &cause))?;
        names.retain(|name: &OsString| {
            !name.as_encoded_bytes().starts_with(b".") && name != DEFAULT_OUT
        });
        names.sort();
        let mut found = false;
        for name in names {
            let path = folder.join(&name);
            if path.is_dir() {
                found |= self.descend(&path, &below.join(name))?;
            } else if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"))
                && !is_baseline(&path)
            {
                self.add(&path, below);
                found = true;
            }
        }
        Ok(found)
    }
}
