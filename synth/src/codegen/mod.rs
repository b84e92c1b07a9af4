//! From a control relation to a decision diagram, and from there to C.
//!
//! A [`Controller`] is read into a diagram of action sets (`scan`, `requirements`), whose nodes are
//! merged by giving up freedom (`merge`), under several orders of the bits (`order`). The smallest
//! result is the [`ControlLaw`]. It is written as a packed `table`, or split into one BDD for each
//! output bit (`bdd`) and written as `goto` statements.

mod action_sets;
mod bdd;
mod c_files;
mod c_text;
mod controller;
mod diagram;
mod function;
mod goto;
mod header;
mod law;
mod longest_path;
mod merge;
mod order;
mod outputs;
mod packing;
mod requirements;
mod scan;
mod table;
#[cfg(test)]
mod tests;

pub use action_sets::SetId;
pub use c_files::{CFiles, COptions, Form, TargetKind};
pub use c_text::Prefix;
pub use controller::Controller;
pub(crate) use diagram::{Diagram, Edge, Level, Target};
pub(crate) use function::Function;
pub use law::{ControlLaw, LawOptions, NodeCounts, RegionBounds};
pub use order::{BitOrder, Effort};

/// Why no C could be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodegenError {
    /// The prefix cannot begin a C identifier.
    #[error(
        "the prefix {0:?} cannot begin a C name: it must start with an ASCII letter, \
         followed by letters, digits and underscores"
    )]
    InvalidPrefix(String),
    /// The decision diagram is too large.
    #[error("the controller's decision diagram needs more than {capacity} nodes")]
    OutOfNodes {
        /// The number of nodes that there was room for.
        capacity: usize,
    },
    /// The arguments do not belong together.
    #[error("the controller does not fit its problem: {0}")]
    Mismatch(&'static str),
}
