//! The portable part of the firmware, set up for one controller.

use std::path::Path;

use quantloop_model::Problem;

use super::link::MOST_ACTIONS;
use crate::target::interface::Interface;
use crate::target::tool::save;
use crate::target::{Source, TargetError};

const CORE: [(&str, &str); 4] = [
    ("port.h", include_str!("../../../firmware/core/port.h")),
    ("frame.h", include_str!("../../../firmware/core/frame.h")),
    ("frame.c", include_str!("../../../firmware/core/frame.c")),
    ("link.c", include_str!("../../../firmware/core/link.c")),
];

/// Writes the firmware's portable core to `folder`, set up for this controller. With the
/// controller and a port that implements `port.h`, it makes the firmware of any other board.
pub fn write_porting_kit(
    source: &Source,
    problem: &Problem,
    folder: &Path,
) -> Result<(), TargetError> {
    write(source, &Interface::new(problem), folder)
}

pub(super) fn write(
    source: &Source,
    interface: &Interface,
    folder: &Path,
) -> Result<(), TargetError> {
    let settings = settings(source, interface)?;
    let mut files = CORE.into_iter().chain([("settings.h", settings.as_str())]);
    files.try_for_each(|(name, text)| save(&folder.join(name), text.as_bytes()))
}

fn settings(source: &Source, interface: &Interface) -> Result<String, TargetError> {
    let actions: u32 = interface.value_counts.iter().product();
    if actions > MOST_ACTIONS {
        return Err(TargetError::BadArgument(format!(
            "the inputs combine into {actions} actions, and a board can report {MOST_ACTIONS}"
        )));
    }
    let list =
        |numbers: &[u32]| numbers.iter().map(|n| format!("{n}u")).collect::<Vec<_>>().join(", ");
    let halves = |hash: u64| list(&[hash as u32, (hash >> 32) as u32]);
    let cell_counts: Vec<_> = interface.grid.axes().iter().map(|axis| axis.cells()).collect();
    let [region, law] = source.functions();
    let own = [
        ("QUANTLOOP_REGION", region),
        ("QUANTLOOP_LAW", law),
        ("CELL_COUNTS", list(&cell_counts)),
        ("VALUE_COUNTS", list(&interface.value_counts)),
        ("CONTROLLER_HASH", halves(source.hash()?)),
        ("QUANTISATION_HASH", halves(interface.hash)),
    ];
    let lines = interface.macros().into_iter().chain(own);
    Ok(lines.map(|(name, value)| format!("#define {name} {value}\n")).collect())
}
