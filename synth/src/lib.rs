//! From a problem to a controller in C.

mod codegen;

pub use codegen::{
    BitOrder, CFiles, COptions, CodegenError, ControlLaw, Controller, Effort, Form, LawOptions,
    NodeCounts, Prefix, RegionBounds, SetId, TargetKind,
};
