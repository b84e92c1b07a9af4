//! The memory that a controller takes.

use super::object_file::Contents;
use super::stack::Depth;
use crate::target::{Source, TargetError, host};

/// The memory that a controller's own code takes on one platform, compiled with `-Os`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Footprint {
    /// Code, constants and the initial values of variables.
    pub flash_bytes: u64,
    /// Static RAM and stack together.
    pub ram_bytes: u64,
    /// Variables and, on an AVR, constants that are not kept in program memory.
    pub static_ram_bytes: u64,
    /// The deepest chain of calls from either function.
    pub stack_bytes: u64,
    /// False where recursion or an array of variable length can take more than `stack_bytes`.
    pub stack_is_bounded: bool,
    /// The library routines that it calls, whose flash and stack are not counted.
    pub library_calls: Vec<String>,
    /// The compiler's name and version.
    pub compiler: String,
}

impl Footprint {
    /// The memory that a controller takes on this machine;
    /// [`Board::footprint`](crate::target::Board::footprint) gives a board's.
    pub fn on_host(source: &Source) -> Result<Self, TargetError> {
        Ok(host::compile(source, None)?.footprint)
    }

    pub(super) fn new(contents: &Contents, stack: Depth, compiler: &str) -> Self {
        Self {
            flash_bytes: contents.flash,
            ram_bytes: contents.ram + stack.bytes,
            static_ram_bytes: contents.ram,
            stack_bytes: stack.bytes,
            stack_is_bounded: stack.bounded,
            library_calls: contents.imports.clone(),
            compiler: compiler.into(),
        }
    }
}
