//! The judge: it sees only the scenario and the C.

pub mod campaign;
pub mod judge;
pub mod proof;
pub mod target;
