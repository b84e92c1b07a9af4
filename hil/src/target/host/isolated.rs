//! A controller run in child processes; `worker.c` is the other side.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use nix::sys::signal::Signal;

use super::LIBRARY;
use crate::target::child::Tethered;
use crate::target::error::Attempt;
use crate::target::tool::{Scratch, Tool};
use crate::target::{Fault, TargetError};

const PROGRAM: &str = "worker";

/// A controller that blocks takes no processor time, so only the clock can catch it: after ten
/// seconds in one state. They are counted in looks, so that time spent suspended counts as one.
const LOOK_EVERY: Duration = Duration::from_millis(250);
const MOST_IDLE_LOOKS: u32 = 40;

/// Where `struct shared` keeps its members.
const DONE_AT: u64 = 0;
const HUNG_AT: u64 = 4;
const REPLIES_AT: u64 = 8;

/// A fault, after this many replies.
type Stop = (usize, Fault);

/// As many processes as there are threads asking at once.
#[derive(Debug)]
pub(super) struct Workers {
    idle: Mutex<Vec<Worker>>,
    folder: Scratch,
}

impl Workers {
    pub fn build(compiler: Tool, folder: Scratch) -> Result<Self, TargetError> {
        folder.write("worker.c", include_str!("worker.c"))?;
        compiler.with(["worker.c", "-o", PROGRAM]).with([folder.file(LIBRARY)]).run(&folder)?;
        Ok(Self { idle: Mutex::default(), folder })
    }

    pub fn ask(
        &self,
        codes: &[u16],
        count: usize,
        replies: &mut [u16],
    ) -> Result<Option<Stop>, TargetError> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut worker = waiting
            .map_or_else(|| Worker::start(Command::new(self.folder.file(PROGRAM))), Ok)
            .trying_to("start the controller's process")?;
        let stop = worker.ask(codes, count, replies).trying_to("run the controller's process")?;
        if stop.is_none() {
            idle().push(worker);
        }
        Ok(stop)
    }
}

#[derive(Debug)]
struct Worker {
    process: Tethered,
    channel: UnixStream,
    shared: File,
}

impl Worker {
    fn start(mut command: Command) -> io::Result<Self> {
        let (channel, far_end) = UnixStream::pair()?;
        channel.set_read_timeout(Some(LOOK_EVERY))?;
        let shared = tempfile::tempfile()?;
        shared.set_len(REPLIES_AT)?;
        command.stdin(OwnedFd::from(far_end)).stdout(shared.try_clone()?).stderr(Stdio::null());
        let mut worker = Self { process: Tethered::spawn(command)?, channel, shared };
        match worker.await_ready()? {
            None => Ok(worker),
            Some(fault) => Err(io::Error::other(format!("before the first call, {fault}"))),
        }
    }

    fn ask(
        &mut self,
        codes: &[u16],
        count: usize,
        replies: &mut [u16],
    ) -> io::Result<Option<Stop>> {
        let mut bytes = (count as u32).to_ne_bytes().to_vec();
        bytes.extend(codes.iter().flat_map(|code| code.to_ne_bytes()));
        self.channel.write_all(&bytes)?;
        let fault = self.await_ready()?;
        bytes.resize(2 * replies.len(), 0);
        self.shared.read_exact_at(&mut bytes, REPLIES_AT)?;
        for (reply, &pair) in replies.iter_mut().zip(bytes.as_chunks().0) {
            *reply = u16::from_ne_bytes(pair);
        }
        let Some(fault) = fault else { return Ok(None) };
        Ok(Some(((self.word(DONE_AT)? as usize).min(count - 1), fault)))
    }

    /// Waits until the process is ready for a request, or has been ended by a fault.
    fn await_ready(&mut self) -> io::Result<Option<Fault>> {
        let (mut done_before, mut idle_looks) = (0, 0);
        while idle_looks < MOST_IDLE_LOOKS {
            match self.channel.read(&mut [0]).map_err(|error| error.kind()) {
                Ok(1) => return Ok(None),
                Err(ErrorKind::Interrupted) => continue,
                Err(ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                // The channel closes a moment before the status can be had.
                _ => match self.process.status()? {
                    Some(status) => return self.fault(status).map(Some),
                    None => std::thread::sleep(LOOK_EVERY),
                },
            }
            let done = self.word(DONE_AT)?;
            idle_looks = if done == done_before { idle_looks + 1 } else { 0 };
            done_before = done;
        }
        self.process.end()?;
        Ok(Some(Fault::Hang))
    }

    fn fault(&self, status: ExitStatus) -> io::Result<Fault> {
        let from_outside = [Signal::SIGKILL, Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP];
        match status.signal() {
            Some(signal) if from_outside.iter().any(|&known| known as i32 == signal) => {
                Err(io::Error::other(format!("something else ended it, with {status}")))
            }
            Some(signal) => Ok(Fault::Crash { signal }),
            None if self.word(HUNG_AT)? == 1 => Ok(Fault::Hang),
            None => Ok(Fault::Exit { status: status.code().unwrap_or_default() }),
        }
    }

    fn word(&self, offset: u64) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.shared.read_exact_at(&mut bytes, offset)?;
        Ok(u32::from_ne_bytes(bytes))
    }
}
