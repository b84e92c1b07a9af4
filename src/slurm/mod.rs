//! Work on a Slurm cluster. `array` writes an `order` for each task, has `client` submit them as a
//! job array, and gathers the answers. Orders and answers are `parcel`s in a folder that the nodes
//! share. `shards` is the work of a simulation campaign.

mod array;
mod client;
mod interrupt;
pub(crate) mod order;
pub(crate) mod parcel;
pub(crate) mod shards;

use std::ffi::OsString;

use crate::error::{Error, Result};
use client::Client;

/// By default, Slurm refuses an array of more than 1,001 tasks.
pub(crate) const MOST_TASKS: usize = 1000;

#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Flags {
    /// Do the work as a Slurm job array; the nodes must share the output folder and this program
    #[arg(long, help_heading = "Cluster")]
    slurm: bool,
    /// One more option for sbatch, as in --sbatch=--time=30; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, requires = "slurm")]
    #[arg(help_heading = "Cluster")]
    sbatch: Vec<OsString>,
}

/// A cluster whose commands are installed.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    client: Client,
}

impl Flags {
    /// None without `--slurm`.
    pub fn cluster(&self) -> Result<Option<Cluster>> {
        if !self.slurm {
            return Ok(None);
        }
        // sbatch would take such a word for the script to run.
        let is_option = |word: &&OsString| {
            matches!(word.as_encoded_bytes(), [b'-', _, _, ..] | [b'-', b'A'..=b'z'])
        };
        if let Some(word) = self.sbatch.iter().find(|word| !is_option(word)) {
            let error = Error::bad_input(format!("--sbatch {} is no option", word.display()));
            return Err(error.with_help("give each as one word, as in --sbatch=--time=30"));
        }
        Ok(Some(Cluster { client: Client::find(self.sbatch.clone())? }))
    }
}
