//! A serial port on which nothing blocks past a deadline.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::path::Path;
use std::time::Instant;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use serialport::{ClearBuffer, SerialPort, TTYPort};

use super::LinkFault;

#[derive(Debug)]
pub(super) struct Serial(TTYPort);

impl Serial {
    pub fn open(path: &Path, baud: u32) -> Result<Self, LinkFault> {
        let port = serialport::new(path.to_string_lossy(), baud).open_native().map_err(
            |error| match error.kind() {
                serialport::ErrorKind::Io(ErrorKind::NotFound) => LinkFault::NoSuchPort,
                serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => LinkFault::Forbidden,
                _ => LinkFault::Unavailable(error.to_string()),
            },
        )?;
        // SAFETY: `port` keeps the descriptor open.
        let descriptor = unsafe { BorrowedFd::borrow_raw(port.as_raw_fd()) };
        // A blocking write can outlast its timeout when only part of it fits.
        fcntl(descriptor, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))
            .map_err(|error| LinkFault::Unavailable(error.to_string()))?;
        Ok(Self(port))
    }

    /// What is not sent by the deadline is as good as lost on the way.
    pub fn send(&mut self, mut bytes: &[u8], deadline: Instant) -> Result<(), LinkFault> {
        loop {
            bytes = &bytes[self.transfer(deadline, |port| port.write(bytes))?..];
            if bytes.is_empty() || Instant::now() >= deadline {
                return Ok(());
            }
        }
    }

    /// The number of bytes received, which may be none.
    pub fn receive(&mut self, into: &mut [u8], deadline: Instant) -> Result<usize, LinkFault> {
        self.transfer(deadline, |port| port.read(into))
    }

    fn transfer(
        &mut self,
        deadline: Instant,
        transfer: impl FnOnce(&mut TTYPort) -> io::Result<usize>,
    ) -> Result<usize, LinkFault> {
        let timeout = deadline.saturating_duration_since(Instant::now());
        let outcome = self.0.set_timeout(timeout).map_err(io::Error::from);
        match outcome.and_then(|()| transfer(&mut self.0)) {
            Ok(0) => Err(LinkFault::Unplugged("end of file".into())),
            Ok(count) => Ok(count),
            Err(error) => match error.kind() {
                ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(0),
                _ => Err(LinkFault::Unplugged(error.to_string())),
            },
        }
    }
}

impl Drop for Serial {
    /// Closing would otherwise wait for a stuck port to drain.
    fn drop(&mut self) {
        let _ = self.0.clear(ClearBuffer::Output);
    }
}
