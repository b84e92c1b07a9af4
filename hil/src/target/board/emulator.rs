//! Firmware running in an emulator behind a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Seek};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use nix::fcntl::{FcntlArg, FdFlag, OFlag, fcntl, open};
use nix::sys::stat::Mode;
use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};

use super::firmware::{ELF, HEX};
use super::{Board, Firmware};
use crate::target::TargetError;
use crate::target::child::Tethered;
use crate::target::compile::host_compiler;
use crate::target::error::Attempt;
use crate::target::tool::{Scratch, Tool};

/// A running emulator: simavr for the Uno, QEMU for the STM32F405. It ends when this is dropped.
#[derive(Debug)]
pub struct Emulator {
    process: Tethered,
    tool: Tool,
    port: PathBuf,
    /// While no one has the port open, the emulator would see a hang-up.
    _held_open: OwnedFd,
    log: File,
    files: Option<Scratch>,
}

impl Emulator {
    /// Starts the firmware.
    pub fn start(firmware: &Firmware) -> Result<Self, TargetError> {
        let folder = Scratch::new()?;
        firmware.save(folder.path())?;
        let (near_end, port, held_open) = pseudo_terminal().trying_to("make a pseudo-terminal")?;
        let tool = match firmware.board() {
            Board::Uno => simavr(&folder)?.with([HEX.into(), near_end.as_raw_fd().to_string()]),
            Board::Stm32f405 => qemu(&near_end),
        };
        let log = tempfile::tempfile().trying_to("make the emulator's log")?;
        let to_log = || log.try_clone().trying_to("share the emulator's log");
        let mut command = tool.command(&folder);
        command.stdout(to_log()?).stderr(to_log()?);
        let inherit = move || Ok(fcntl(&near_end, FcntlArg::F_SETFD(FdFlag::empty())).map(drop)?);
        // SAFETY: between fork and exec the closure makes one system call and allocates nothing.
        unsafe { command.pre_exec(inherit) };
        let process = Tethered::spawn(command).map_err(|cause| tool.not_started(cause))?;
        Ok(Self { process, tool, port, _held_open: held_open, log, files: Some(folder) })
    }

    /// The board's serial port.
    pub fn port(&self) -> &Path {
        &self.port
    }

    /// Once the firmware runs, its files can go; after Ctrl-C they would stay behind.
    pub(super) fn remove_files(&mut self) {
        self.files.take();
    }

    /// Why its port has gone.
    pub(super) fn post_mortem(&mut self) -> TargetError {
        let ending =
            self.process.end().map_or_else(|error| error.to_string(), |status| status.to_string());
        let mut log = Vec::new();
        let _ = self.log.rewind().and_then(|()| self.log.read_to_end(&mut log));
        let output = format!("the emulator stopped ({ending})\n{}", String::from_utf8_lossy(&log));
        self.tool.failed(output.trim_end().into())
    }
}

/// The master, and the path of the slave with a descriptor of it.
fn pseudo_terminal() -> nix::Result<(OwnedFd, PathBuf, OwnedFd)> {
    static NAMING: Mutex<()> = Mutex::new(());

    let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC;
    let master = nix::pty::posix_openpt(flags)?;
    nix::pty::grantpt(&master)?;
    nix::pty::unlockpt(&master)?;
    let path = {
        let _alone = NAMING.lock();
        // SAFETY: the lock keeps other threads from the static buffer.
        PathBuf::from(unsafe { nix::pty::ptsname(&master) }?)
    };
    let slave = open(&path, flags, Mode::empty())?;
    let mut settings = tcgetattr(&slave)?;
    cfmakeraw(&mut settings);
    tcsetattr(&slave, SetArg::TCSANOW, &settings)?;
    Ok((master.into(), path, slave))
}

fn simavr(folder: &Scratch) -> Result<Tool, TargetError> {
    const PACKAGES: &str = "libsimavr-dev";
    folder.write("simavr.c", include_str!("../../../firmware/uno/simavr.c"))?;
    let compiler = host_compiler(folder)?.with(["-O2", "-Wall", "-Wextra", "-Werror"]);
    match compiler.clone().with(["simavr.c", "-o", "simavr", "-lsimavr"]).attempt(folder)? {
        Ok(_) => {
            Ok(Tool { program: folder.file("simavr"), arguments: Vec::new(), packages: PACKAGES })
        }
        Err(complaint)
            if complaint.contains("simavr/avr_uart.h") || complaint.contains("-lsimavr") =>
        {
            Err(TargetError::MissingTool { tool: "the simavr library".into(), packages: PACKAGES })
        }
        Err(complaint) => Err(compiler.failed(complaint)),
    }
}

/// With `-icount`, time in the machine is a count of instructions.
fn qemu(serial: &OwnedFd) -> Tool {
    Tool::new("qemu-system-arm", "qemu-system-arm")
        .with(["-M", "netduinoplus2", "-display", "none", "-monitor", "none", "-nic", "none"])
        .with(["-icount", "shift=3", "-kernel", ELF, "-add-fd"])
        .with([format!("fd={},set=1", serial.as_raw_fd())])
        .with(["-chardev", "serial,id=link,path=/dev/fdset/1", "-serial", "chardev:link"])
}
