//! `report.html`, as the real executable writes it and as Chromium reads it.

mod bounds;
mod browser;
mod contents;
mod figures;
mod page;
#[path = "../cli/sandbox.rs"]
#[allow(dead_code, reason = "the command line's tests use the rest")]
mod sandbox;
mod size;
