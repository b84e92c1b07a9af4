//! Targets as the user names them.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use super::{Board, BoardTarget, Host, LinkSettings, TargetError};

/// Where to run a controller: `host`, `emu:BOARD` or `serial:PORT`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TargetName {
    /// This machine.
    Host,
    /// An emulator that quantloop starts and stops.
    Emulated(Board),
    /// Whichever board answers on this port.
    Serial(PathBuf),
}

impl TargetName {
    /// The board that this names, running the host's controller; none for the host itself. `baud`
    /// matters to a serial port only.
    pub fn open(&self, host: &Host, baud: u32) -> Result<Option<BoardTarget>, TargetError> {
        match self {
            Self::Host => Ok(None),
            Self::Emulated(board) => BoardTarget::emulate(host, *board).map(Some),
            Self::Serial(port) => {
                BoardTarget::connect(host, port, &LinkSettings::new(baud)).map(Some)
            }
        }
    }
}

impl FromStr for TargetName {
    type Err = TargetError;

    fn from_str(name: &str) -> Result<Self, TargetError> {
        match name.split_once(':') {
            None if name == "host" => Ok(Self::Host),
            Some(("emu", board)) => board.parse().map(Self::Emulated),
            Some(("serial", port)) if !port.is_empty() => Ok(Self::Serial(port.into())),
            _ => Err(TargetError::BadArgument(format!(
                "{name:?} is no target; there are host, emu:uno, emu:stm32f405 and serial:PORT"
            ))),
        }
    }
}

impl fmt::Display for TargetName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Host => f.write_str("host"),
            Self::Emulated(board) => write!(f, "emu:{board}"),
            Self::Serial(port) => write!(f, "serial:{}", port.display()),
        }
    }
}
