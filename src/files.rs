//! Writing files so that each is either whole or untouched.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tempfile::{NamedTempFile, TempDir};

use crate::error::{Error, Result};

/// A file that belongs in an output folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TextFile {
    pub name: String,
    pub text: String,
}

impl TextFile {
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }
}

/// A command's output folder.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    /// The user's own files, which may lie in it under any name.
    inputs: Vec<PathBuf>,
    written: Vec<String>,
}

impl Folder {
    /// Makes the folder and tries it, so that a bad one shows before the work rather than after.
    pub fn create<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Self> {
        let tried = fs::create_dir_all(path)
            .and_then(|()| tempfile::tempfile_in(Path::new(".").join(path)));
        tried.map_err(|cause| {
            Error::unwritable(path, &cause).with_help("choose another folder with --out")
        })?;
        let inputs = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
        Ok(Self { path: path.into(), inputs, written: Vec::new() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(name, |file| file.write_all(bytes.as_ref()))
    }

    pub fn write_with(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.path.join(name);
        if self.is_input(&path) {
            let message =
                format!("{} is an input of this command, and would be overwritten", path.display());
            return Err(Error::bad_input(message).with_help("choose another folder with --out"));
        }
        replace(&path, fill).map_err(|cause| Error::unwritable(&path, &cause))?;
        self.written.push(name.into());
        Ok(())
    }

    pub fn holds(&self, file: &TextFile) -> bool {
        fs::read(self.path.join(&file.name)).is_ok_and(|bytes| bytes == file.text.as_bytes())
    }

    /// Removes a file if it is there, and is no input.
    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        if path.is_file() && !self.is_input(&path) {
            fs::remove_file(&path).map_err(|cause| Error::unwritable(&path, &cause))?;
        }
        Ok(())
    }

    fn is_input(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    /// The names of the files written so far.
    pub fn written(&self) -> &[String] {
        &self.written
    }
}

/// Writes a file in place of any other of that name.
pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    replace(path, |file| file.write_all(text.as_bytes()))
        .map_err(|cause| Error::unwritable(path, &cause))
}

/// Writes a file unless there is one of that name.
pub(crate) fn write_new(path: &Path, text: &str) -> Result<()> {
    let staged = stage(path, |file| file.write_all(text.as_bytes()));
    let staged = staged.map_err(|cause| Error::unwritable(path, &cause))?;
    staged.persist_noclobber(path).map(drop).map_err(|failure| match failure.error.kind() {
        io::ErrorKind::AlreadyExists => {
            Error::bad_input(format!("{} already exists", path.display()))
                .with_help("move it away, or choose another folder with --out")
        }
        _ => Error::unwritable(path, &failure.error),
    })
}

/// A folder that is removed when it is dropped.
pub(crate) fn scratch() -> Result<TempDir> {
    let made = tempfile::Builder::new().prefix("quantloop-").tempdir();
    made.map_err(|cause| Error::unwritable(&std::env::temp_dir(), &cause))
}

/// The folder that a file is in.
pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // A rename would replace a link rather than its file, and a device or a pipe with a file.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&mut File::options().write(true).open(&path)?);
    }
    let staged = stage(&path, fill)?;
    if let Some(old) = old {
        staged.as_file().set_permissions(old.permissions())?;
    }
    staged.persist(&path)?;
    Ok(())
}

/// A file beside `path` whose contents have reached the disk.
fn stage(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    fs::create_dir_all(parent(path))?;
    let before_umask = Permissions::from_mode(0o666);
    let staged = tempfile::Builder::new()
        .prefix(".quantloop-")
        .permissions(before_umask)
        .tempfile_in(parent(path))?;
    let mut writer = BufWriter::new(staged.as_file());
    fill(&mut writer)?;
    writer.into_inner()?.sync_all()?;
    Ok(staged)
}
