//! Writing an image to a board with the usual tool.

use super::firmware::{ELF, HEX};
use super::{Board, Firmware};
use crate::target::TargetError;
use crate::target::error::Attempt;
use crate::target::tool::Tool;

const STM32_CHIP: [&str; 2] = ["--chip", "STM32F405RGTx"];

impl Firmware {
    /// Writes the image to the board, starts it, and returns the name of the tool that did so.
    ///
    /// An Uno is flashed by avrdude through the serial port `port`. An STM32F405 is flashed through
    /// a debug probe, by probe-rs or else by OpenOCD with an ST-Link; there `port` chooses the
    /// probe if it reads `VID:PID` or `VID:PID:SERIAL`, and otherwise the tool finds one.
    pub fn flash(&self, port: &str) -> Result<&'static str, TargetError> {
        match self.board() {
            Board::Uno => self.with_avrdude(port).map(|()| "avrdude"),
            Board::Stm32f405 => match self.with_probe_rs(probe(port)) {
                Err(TargetError::MissingTool { .. }) => {
                    self.with_openocd(probe(port)).map(|()| "openocd")
                }
                outcome => outcome.map(|()| "probe-rs"),
            },
        }
    }

    fn with_avrdude(&self, port: &str) -> Result<(), TargetError> {
        let avrdude = Tool::new("avrdude", "avrdude")
            // This rate is the bootloader's, whatever the firmware's is.
            .with(["-c", "arduino", "-p", "atmega328p", "-b", "115200", "-D", "-U"])
            .with([format!("flash:w:{HEX}:i"), "-P".into()])
            .with([std::path::absolute(port).trying_to(&format!("find the port {port:?}"))?]);
        avrdude.run(self.folder()).map(drop)
    }

    fn with_probe_rs(&self, probe: Option<Vec<&str>>) -> Result<(), TargetError> {
        let choice = probe.map(|parts| format!("--probe={}", parts.join(":")));
        [&["download", "--verify", ELF][..], &["reset"]].into_iter().try_for_each(|job| {
            let tool = Tool::new("probe-rs", "").with(job).with(STM32_CHIP).with(&choice);
            tool.run(self.folder()).map(drop)
        })
    }

    fn with_openocd(&self, probe: Option<Vec<&str>>) -> Result<(), TargetError> {
        let mut tool = Tool::new("openocd", "openocd").with(["-f", "interface/stlink.cfg"]);
        if let Some([_, _, serial]) = probe.as_deref() {
            tool = tool.with(["-c".into(), format!("adapter serial {serial}")]);
        }
        let program = format!("program {ELF} verify reset exit");
        match tool.with(["-f", "target/stm32f4x.cfg", "-c", &program]).run(self.folder()) {
            Err(TargetError::MissingTool { packages, .. }) => {
                Err(TargetError::MissingTool { tool: "probe-rs or openocd".into(), packages })
            }
            outcome => outcome.map(drop),
        }
    }
}

/// The parts of `VID:PID` or `VID:PID:SERIAL`. They go into a Tcl command, so must be plain.
fn probe(port: &str) -> Option<Vec<&str>> {
    let parts: Vec<_> = port.split(':').collect();
    let plain = |part: &&str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric());
    (matches!(parts.len(), 2 | 3) && parts.iter().all(plain)).then_some(parts)
}
