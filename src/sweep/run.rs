//! Checking the designs that have no record yet, here or on a cluster.
//!
//! A record is a file named by a hash of all that it depends on, and is written whole as soon as
//! its design is done. So resuming takes no journal and no lock, and a stale record is never found.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path};

use serde::{Deserialize, Serialize};

use super::plan::{Candidate, Plan, Request};
use super::record::Record;
use super::results::Results;
use crate::cache::{compilers, hash};
use crate::error::{Error, Result};
use crate::slurm::order::{Work, program};
use crate::slurm::{Cluster, parcel};
use crate::terminal::Bar;

/// The records' folder, within the output folder.
const RECORDS: &str = ".sweep";

/// One design of a sweep.
#[derive(Serialize, Deserialize)]
pub(crate) struct Assignment {
    /// That of the sweep, from which a node makes the same plan.
    pub command_line: Vec<OsString>,
    /// The scenario as it was when the sweep began.
    text: String,
    design: usize,
    record: OsString,
}

impl Plan {
    /// The results, and how many of them were there already.
    pub fn carry_out(&self, out: &Path, cluster: Option<&Cluster>) -> Result<(Results, usize)> {
        let (tools, folder) = (self.tools()?, out.join(RECORDS));
        let folder = path::absolute(&folder).map_err(|cause| Error::unwritable(&folder, &cause))?;
        let (mut records, mut missing) = (Vec::new(), Vec::new());
        for (design, candidate) in self.candidates.iter().enumerate() {
            let path = folder.join(self.key(candidate, &tools)?);
            match parcel::read(&path) {
                Some(record) => records.push((design, Ok(record))),
                None => missing.push(Assignment {
                    command_line: env::args_os().collect(),
                    text: self.text.clone(),
                    design,
                    record: path.into(),
                }),
            }
        }
        let reused = records.len();
        let fresh = match cluster {
            Some(cluster) => cluster.run(out, &missing, &Bar::new("sweep"))?,
            None => missing.iter().map(|it| self.check_here(it)).collect::<Result<_>>()?,
        };
        records.extend(missing.iter().map(|it| it.design).zip(fresh));
        records.sort_by_key(|(design, _)| *design);
        Ok((Results::new(self, records.into_iter().map(|(_, record)| record))?, reused))
    }

    /// The inner error is that design's alone. The outer one ends the sweep, as no work can be kept.
    fn check_here(&self, assignment: &Assignment) -> Result<Result<Record>> {
        let (candidate, count) = (&self.candidates[assignment.design], self.candidates.len());
        let title = format!("{} of {count}, {}", assignment.design + 1, candidate.label());
        let record = Record::check(self, candidate, &Bar::new(&title));
        if let Ok(record) = &record {
            parcel::write(assignment.record.as_ref(), record)?;
        }
        Ok(record)
    }

    /// This program and the compilers. One that does not work fails each design in its turn.
    fn tools(&self) -> Result<String> {
        let compilers = compilers(self.request.settings.design.board()).unwrap_or_default();
        Ok(hash(&[program()?, &compilers]))
    }

    fn key(&self, candidate: &Candidate, tools: &str) -> Result<String> {
        Ok(hash(&[tools, &format!("{:?}", candidate.settings), &candidate.text(&self.text)?]))
    }
}

impl Work for Assignment {
    const KIND: &str = "design";
    type Answer = Record;

    fn kept_at(&self) -> Option<&Path> {
        Some(self.record.as_ref())
    }
}

impl Assignment {
    /// On a node, where `request` is what `command_line` asks for.
    pub fn perform(self, request: Request) -> Result<Record> {
        let plan = Plan::new(request, self.text)?;
        let candidate = &plan.candidates[self.design];
        if !Path::new(&self.record).ends_with(plan.key(candidate, &plan.tools()?)?) {
            return Err(Error::environment(
                "this node's C compilers or their environment variables are not those of the \
                 machine that submitted the sweep",
            ));
        }
        Record::check(&plan, candidate, &())
    }
}
