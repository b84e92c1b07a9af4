//! A pseudo-terminal between host and board, on which a test decides what arrives.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, TryRecvError};
use std::thread::{self, JoinHandle};

use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};

/// The end that some bytes are bound for.
#[derive(Clone, Copy, PartialEq)]
pub enum To {
    Board,
    Host,
}

pub struct Ends {
    /// None once unplugged.
    pub host: Option<File>,
    pub board: File,
}

impl Ends {
    /// What an end has no room for is lost, as on a real wire.
    pub fn deliver(&mut self, to: To, bytes: &[u8]) {
        let end = if to == To::Board { Some(&mut self.board) } else { self.host.as_mut() };
        let _ = end.map(|end| end.write_all(bytes));
    }

    /// The next bytes from either end; none after some milliseconds.
    fn next(&mut self) -> Option<(To, Vec<u8>)> {
        let ends = [self.host.as_ref()?, &self.board];
        let mut waits = ends.map(|end| PollFd::new(end.as_fd(), PollFlags::POLLIN));
        poll(&mut waits, 10u8).unwrap();
        let mut bytes = vec![0; 4096];
        let ready = waits.iter().rposition(|wait| wait.any() == Some(true));
        let count = ready.map_or(0, |end| { ends[end] }.read(&mut bytes).unwrap_or(0));
        bytes.truncate(count);
        Some((if ready == Some(0) { To::Board } else { To::Host }, bytes))
    }
}

pub struct Wire {
    pub port: PathBuf,
    relay: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
    _held_open: File,
}

impl Wire {
    /// `relay` gets all that is sent, and empty slices while nothing is.
    pub fn new(board: File, mut relay: impl FnMut(&mut Ends, To, &[u8]) + Send + 'static) -> Self {
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK;
        let master = posix_openpt(flags).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let port = PathBuf::from(ptsname_r(&master).unwrap());
        let held_open = open_raw(&port);
        let mut ends = Ends { host: Some(OwnedFd::from(master).into()), board };
        let (alive, dropped) = mpsc::channel();
        let thread = thread::spawn(move || {
            while dropped.try_recv() == Err(TryRecvError::Empty)
                && let Some((to, bytes)) = ends.next()
            {
                relay(&mut ends, to, &bytes);
            }
        });
        Self { port, relay: Some((alive, thread)), _held_open: held_open }
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        let (alive, thread) = self.relay.take().unwrap();
        drop(alive);
        thread.join().unwrap();
    }
}

pub fn open_raw(port: &Path) -> File {
    let flags = (OFlag::O_NOCTTY | OFlag::O_NONBLOCK).bits();
    let file = OpenOptions::new().read(true).write(true).custom_flags(flags).open(port).unwrap();
    let mut settings = tcgetattr(&file).unwrap();
    cfmakeraw(&mut settings);
    tcsetattr(&file, SetArg::TCSANOW, &settings).unwrap();
    file
}
