//! Ways of running the C, and what it costs to run.
//!
//! A [`Source`] becomes a [`Target`], which says what the compiled controller does in any state: a
//! [`Host`] on this machine, or a [`BoardTarget`] that runs its [`Firmware`] behind a serial port.

mod answer;
mod board;
mod child;
mod compile;
mod error;
mod host;
mod interface;
mod name;
mod source;
mod tool;

pub use answer::{Answer, BoardAnswer, Fault};
pub use board::{
    Agreement, Board, BoardReport, BoardTarget, DEFAULT_BAUD, Difference, Emulator, Firmware,
    LinkFault, LinkSettings, TimeUnit, Timing, TimingCoverage, write_porting_kit,
};
pub use compile::{Footprint, Impurity};
pub use error::TargetError;
pub use host::Host;
pub use name::TargetName;
pub use source::Source;

/// A compiled controller that can be asked what it does.
pub trait Target: Sync {
    /// Replaces `answers` with the answers in some states, in order. `codes` holds the states end
    /// to end, one code for each state variable.
    ///
    /// The batch ends early at a fault that [stops it](Fault::stops_batch), which is then the last
    /// answer. Callers should stop too: each such fault may cost a timeout.
    fn query(&self, codes: &[u16], answers: &mut Vec<Answer>) -> Result<(), TargetError>;

    /// How to get the most answers a second.
    fn batching(&self) -> Batching;
}

/// How a [`Target`] is best used. Any use gives the same answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batching {
    /// Query from many threads. A query of an isolated host costs tens of microseconds whatever
    /// its size, so give it some dozens of states or more.
    Parallel,
    /// Query from one thread, with the states of all runs in one batch.
    Lockstep,
}
