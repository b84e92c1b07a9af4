//! The boards for which quantloop carries a port.

use std::fmt;
use std::str::FromStr;

use crate::target::compile::Compiled;
use crate::target::tool::{Scratch, Tool};
use crate::target::{Footprint, Source, TargetError};

/// A UART tolerates about 4.5% between its two ends; the Uno is 2.1% off at 115200 baud.
const MOST_BAUD_ERROR: f64 = 0.025;

/// A board for which quantloop can build firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Board {
    /// Arduino Uno: an ATmega328P at 16 MHz.
    Uno,
    /// Any board with an STM32F405RG: a Cortex-M4 at 168 MHz.
    Stm32f405,
}

/// The facts about a board that a build needs.
pub(super) struct Chip {
    name: &'static str,
    pub flash_bytes: u64,
    pub ram_bytes: u64,
    /// The stack of the firmware, its interrupts and library routines.
    pub stack_reserve: u64,
    /// What is divided to give the baud rate, and the divisors that the register can hold.
    baud_clock: u32,
    baud_divisors: std::ops::RangeInclusive<u32>,
    tool_prefix: &'static str,
    packages: &'static str,
    flags: &'static [&'static str],
    /// The port's files, by name.
    pub port: &'static [(&'static str, &'static str)],
}

const UNO: Chip = Chip {
    name: "uno",
    // The bootloader has the last 512 bytes.
    flash_bytes: 32_256,
    ram_bytes: 2048,
    stack_reserve: 160,
    baud_clock: 16_000_000 / 8,
    baud_divisors: 1..=4096,
    tool_prefix: "avr-",
    packages: "gcc-avr avr-libc",
    flags: &["-mmcu=atmega328p"],
    port: &[("port.c", include_str!("../../../firmware/uno/port.c"))],
};

const STM32F405: Chip = Chip {
    name: "stm32f405",
    flash_bytes: 1 << 20,
    ram_bytes: 128 << 10,
    stack_reserve: 4096,
    baud_clock: 84_000_000,
    baud_divisors: 16..=65_535,
    tool_prefix: "arm-none-eabi-",
    packages: "gcc-arm-none-eabi",
    flags: &[
        "-mcpu=cortex-m4",
        "-mthumb",
        "-mfloat-abi=hard",
        "-mfpu=fpv4-sp-d16",
        "-ffreestanding",
    ],
    port: &[
        ("port.c", include_str!("../../../firmware/stm32f405/port.c")),
        ("startup.c", include_str!("../../../firmware/stm32f405/startup.c")),
        ("registers.h", include_str!("../../../firmware/stm32f405/registers.h")),
        ("memory.ld", include_str!("../../../firmware/stm32f405/memory.ld")),
    ],
};

impl Board {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Uno, Self::Stm32f405];

    /// The memory that a controller takes on this board, which may be more than the board has.
    pub fn footprint(self, source: &Source) -> Result<Footprint, TargetError> {
        Ok(self.compile(source)?.footprint)
    }

    pub(super) fn chip(self) -> &'static Chip {
        match self {
            Self::Uno => &UNO,
            Self::Stm32f405 => &STM32F405,
        }
    }

    /// A program of its toolchain, such as `gcc`.
    pub(super) fn tool(self, name: &str) -> Tool {
        Tool::new(&format!("{}{name}", self.chip().tool_prefix), self.chip().packages)
    }

    pub(super) fn compile(self, source: &Source) -> Result<Compiled, TargetError> {
        let compiled =
            Compiled::new(source, self.tool("gcc").with(self.chip().flags), Scratch::new()?);
        // avr-gcc refuses a table of 32 KB or more, and generated C stops with an #error before
        // that, so the host's build has to give the size.
        if let Err(TargetError::BadController { problem, .. }) = &compiled
            && problem.contains("too large")
        {
            let needed = Footprint::on_host(source)?.flash_bytes;
            self.require_room("flash", needed, self.chip().flash_bytes)?;
        }
        compiled
    }

    pub(super) fn require_room(
        self,
        memory: &'static str,
        needed: u64,
        available: u64,
    ) -> Result<(), TargetError> {
        if needed > available {
            return Err(TargetError::DoesNotFit { board: self, memory, needed, available });
        }
        Ok(())
    }

    pub(super) fn baud_divisor(self, baud: u32) -> Result<u32, TargetError> {
        let Chip { baud_clock, baud_divisors, .. } = self.chip();
        let ideal = f64::from(*baud_clock) / f64::from(baud);
        let divisor = (ideal.round() as u32).clamp(*baud_divisors.start(), *baud_divisors.end());
        if (ideal / f64::from(divisor) - 1.0).abs() > MOST_BAUD_ERROR {
            let nearest = baud_clock / divisor;
            return Err(TargetError::BadArgument(format!(
                "the {self} cannot make {baud} baud from its clock; the nearest rate is {nearest}"
            )));
        }
        Ok(divisor)
    }
}

impl fmt::Display for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.chip().name)
    }
}

impl FromStr for Board {
    type Err = TargetError;

    fn from_str(name: &str) -> Result<Self, TargetError> {
        let known = Self::ALL.iter().find(|board| board.chip().name.eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(Self::to_string).collect();
            TargetError::BadArgument(format!(
                "{name:?} is no board; there are {}",
                names.join(" and ")
            ))
        })
    }
}
