//! Building a board's image.

use std::path::{Path, PathBuf};

use quantloop_model::Problem;

use super::{Board, kit};
use crate::target::compile::{Compiled, Contents, OBJECT, STRICT};
use crate::target::interface::Interface;
use crate::target::tool::{Scratch, Tool, save};
use crate::target::{Footprint, Source, TargetError};

pub(super) const ELF: &str = "firmware.elf";
pub(super) const HEX: &str = "firmware.hex";

/// A controller linked with the protocol and a board's port, and known to fit.
#[derive(Debug)]
pub struct Firmware {
    board: Board,
    compiled: Compiled,
    flash_bytes: u64,
    ram_bytes: u64,
}

impl Firmware {
    /// Builds the image, whose serial port runs at `baud`.
    pub fn build(
        source: &Source,
        problem: &Problem,
        board: Board,
        baud: u32,
    ) -> Result<Self, TargetError> {
        Self::for_interface(source, &Interface::new(problem), board, baud)
    }

    pub(super) fn for_interface(
        source: &Source,
        interface: &Interface,
        board: Board,
        baud: u32,
    ) -> Result<Self, TargetError> {
        let (chip, divisor) = (board.chip(), board.baud_divisor(baud)?);
        let compiled = board.compile(source)?;
        let Compiled { folder, compiler, footprint, .. } = &compiled;
        // Far past these, the linker would fail without giving a size.
        board.require_room("flash", footprint.flash_bytes, chip.flash_bytes)?;
        board.require_room("RAM", footprint.ram_bytes, chip.ram_bytes)?;

        kit::write(source, interface, folder.path())?;
        chip.port.iter().try_for_each(|(name, text)| folder.write(name, text))?;
        let stack = (footprint.stack_bytes + chip.stack_reserve).next_multiple_of(8);
        let port = chip.port.iter().map(|(name, _)| name).filter(|name| name.ends_with(".c"));
        let linker = (compiler.clone().with(STRICT))
            .with([format!("-DBAUD=UINT32_C({baud})"), format!("-DBAUD_DIVISOR={divisor}u")])
            .with(["-o", ELF, "frame.c", "link.c"])
            .with(port)
            .with([OBJECT]);
        let linked = with_runtime(linker, board, stack, &compiled)?.attempt(folder)?;
        linked.map_err(|complaint| source.unlinked(compiler, complaint))?;

        let image = Contents::read(folder, ELF)?;
        let (flash_bytes, ram_bytes) = (image.flash, image.ram + stack);
        board.require_room("flash", flash_bytes, chip.flash_bytes)?;
        board.require_room("RAM", ram_bytes, chip.ram_bytes)?;
        board.tool("objcopy").with(["-O", "ihex", "-R", ".eeprom", ELF, HEX]).run(folder)?;
        Ok(Self { board, compiled, flash_bytes, ram_bytes })
    }

    /// The board that it is for.
    pub fn board(&self) -> Board {
        self.board
    }

    /// The controller's own share of the memory.
    pub fn footprint(&self) -> &Footprint {
        &self.compiled.footprint
    }

    /// The flash that the whole image takes, and the flash that the board has for it.
    pub fn flash_bytes(&self) -> (u64, u64) {
        (self.flash_bytes, self.board.chip().flash_bytes)
    }

    /// The RAM that the whole image takes, stack included, and the RAM that the board has.
    pub fn ram_bytes(&self) -> (u64, u64) {
        (self.ram_bytes, self.board.chip().ram_bytes)
    }

    /// Writes `firmware.elf` and `firmware.hex` to `folder`, atomically, and returns their paths.
    pub fn save(&self, folder: &Path) -> Result<Vec<PathBuf>, TargetError> {
        let save_one = |name| {
            let path = folder.join(name);
            save(&path, &self.folder().read(name)?).map(|()| path)
        };
        [ELF, HEX].into_iter().map(save_one).collect()
    }

    pub(super) fn folder(&self) -> &Scratch {
        &self.compiled.folder
    }
}

/// Adds the board's memory map and libraries.
fn with_runtime(
    linker: Tool,
    board: Board,
    stack: u64,
    compiled: &Compiled,
) -> Result<Tool, TargetError> {
    Ok(match board {
        // Roomy regions let the link succeed, so that an image that is too large has a size.
        Board::Uno => linker.with([
            "-Wl,--defsym=__TEXT_REGION_LENGTH__=0x20000,--defsym=__DATA_REGION_LENGTH__=0xff00",
            "-lm",
        ]),
        Board::Stm32f405 => {
            // Only foreign C needs newlib. If it is missing, the name comes back bare.
            let query = compiled.compiler.clone().with(["-print-file-name=libc.a"]);
            let newlib: &[&str] =
                if query.run(&compiled.folder)?.contains('/') { &["-lm", "-lc"] } else { &[] };
            // The second flag keeps the loop in `memset` from becoming a call of `memset`.
            linker
                .with(["-DBODY_BYTES=1024", "-fno-tree-loop-distribute-patterns", "-nostdlib"])
                .with([format!("-Wl,--defsym=stack_bytes={stack},-T,memory.ld")])
                .with(newlib)
                .with(["-lgcc"])
        }
    })
}
