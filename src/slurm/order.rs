//! What a task is to do, and the worker's side of it.

use std::ffi::OsString;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::parcel;
use crate::cache::executable;
use crate::error::{Error, Result};

/// What one task does.
pub(crate) trait Work: Serialize + DeserializeOwned {
    /// Its name to `quantloop worker`.
    const KIND: &str;
    type Answer: Serialize + DeserializeOwned;

    /// Where the answer goes, if it is to outlast the job.
    fn kept_at(&self) -> Option<&Path> {
        None
    }
}

#[derive(Serialize, Deserialize)]
struct Order<W> {
    program: String,
    answer: OsString,
    work: W,
}

/// Writes an order whose answer is to be left at `answer`.
pub(super) fn place(path: &Path, work: &impl Work, answer: &Path) -> Result<()> {
    parcel::write(path, &Order { program: program()?.into(), answer: answer.into(), work })
}

/// Reads an order, has it done, and leaves the answer.
pub(crate) fn fulfil<W: Work>(
    path: &Path,
    perform: impl FnOnce(W) -> Result<W::Answer>,
) -> Result<()> {
    let program = program()?;
    let order = parcel::read(path).filter(|order: &Order<W>| order.program == program);
    let order = order.ok_or_else(|| {
        Error::environment(format!("{} is no order from this build of quantloop", path.display()))
            .with_help("the nodes must share that folder, and the program must not be replaced")
    })?;
    parcel::write(order.answer.as_ref(), &perform(order.work)?)
}

/// A hash of this program.
pub(crate) fn program() -> Result<&'static str> {
    executable().ok_or_else(|| Error::environment("quantloop cannot read its own executable"))
}
