//! The controller on a microcontroller, real or emulated, behind a serial port.

mod chip;
mod emulator;
mod exhaustive;
mod firmware;
mod flash;
mod kit;
mod link;
mod lockstep;
mod report;
mod timing;

pub use chip::Board;
pub use emulator::Emulator;
pub use firmware::Firmware;
pub use kit::write_porting_kit;
pub use link::{DEFAULT_BAUD, LinkFault, LinkSettings};
pub use lockstep::BoardTarget;
pub use report::{Agreement, BoardReport, Difference};
pub use timing::{TimeUnit, Timing, TimingCoverage};
