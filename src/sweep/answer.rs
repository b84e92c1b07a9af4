//! How few ADC bits, and how small a chip?

use quantloop_hil::target::{Board, Firmware, Source, TargetError};
use serde::Serialize;

use super::plan::Plan;
use super::results::Row;
use crate::error::Result;
use crate::files;

/// Two of the designs that hold, which may be one and the same.
#[derive(Serialize)]
pub(super) struct Answer {
    pub fewest_bits: Choice,
    pub smallest_flash: Choice,
}

#[derive(Clone, Serialize)]
pub(super) struct Choice {
    /// Its number, from 1.
    pub design: usize,
    pub adc_bits: Option<u32>,
    pub flash_bytes: Option<u64>,
    pub boards: Vec<Fit>,
}

/// What came of building a board's firmware round the design's C.
#[derive(Clone, Serialize)]
pub(super) struct Fit {
    pub board: String,
    /// Absent if that could not be found out.
    pub fits: Option<bool>,
    /// The controller's own flash, and the board's.
    pub flash_bytes: Option<u64>,
    pub flash_capacity: Option<u64>,
    /// Why it does not fit, or was not tried.
    pub reason: Option<String>,
}

impl Answer {
    /// None if no design holds.
    pub fn new(plan: &Plan, rows: &[Row]) -> Option<Self> {
        let holding = || rows.iter().filter(|row| row.figures.verdict.holds());
        let bits = |row: &Row| (row.figures.adc_bits, row.figures.bits.values().sum::<u32>());
        let flash = |row: &Row| row.figures.flash_bytes.unwrap_or(u64::MAX);
        let fewest_bits = Choice::new(plan, holding().min_by_key(|it| (bits(it), flash(it)))?);
        let smallest_flash = match holding().min_by_key(|it| (flash(it), bits(it)))? {
            row if row.design == fewest_bits.design => fewest_bits.clone(),
            row => Choice::new(plan, row),
        };
        Some(Self { fewest_bits, smallest_flash })
    }
}

impl Choice {
    fn new(plan: &Plan, row: &Row) -> Self {
        let fit = |&board: &Board| {
            Fit::measure(plan, row, board)
                .unwrap_or_else(|error| Fit::unmeasured(board, None, error.message()))
        };
        Self {
            design: row.design,
            adc_bits: row.figures.adc_bits,
            flash_bytes: row.figures.flash_bytes,
            boards: Board::ALL.iter().map(fit).collect(),
        }
    }
}

impl Fit {
    fn measure(plan: &Plan, row: &Row, board: Board) -> Result<Self> {
        let (candidate, scratch) = (&plan.candidates[row.design - 1], files::scratch()?);
        let (design, path) = (&candidate.settings.design, scratch.path().join("controller.c"));
        files::write(&path, row.source.as_deref().unwrap_or_default())?;
        let source = Source::generated(path)?.with_prefix(design.options().c.prefix.as_str())?;
        match Firmware::build(&source, &plan.load(candidate)?.problem, board, design.baud()) {
            Ok(firmware) => Ok(Self {
                board: board.to_string(),
                fits: Some(true),
                flash_bytes: Some(firmware.footprint().flash_bytes),
                flash_capacity: Some(firmware.flash_bytes().1),
                reason: None,
            }),
            Err(misfit @ TargetError::DoesNotFit { .. }) => {
                Ok(Self::unmeasured(board, Some(false), &misfit.to_string()))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn unmeasured(board: Board, fits: Option<bool>, reason: &str) -> Self {
        let (board, reason) = (board.to_string(), Some(reason.into()));
        Self { board, fits, flash_bytes: None, flash_capacity: None, reason }
    }
}
