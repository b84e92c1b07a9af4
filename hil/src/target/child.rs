//! Child processes that cannot outlive this one.

use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc;
use std::{io, thread};

/// A child that is killed when this is dropped and, on Linux, when this process dies in any way.
#[derive(Debug)]
pub(super) struct Tethered {
    child: Child,
    /// Linux sends the signal when the spawning *thread* ends, so a thread is kept for the purpose
    /// until this hangs up.
    _keeper: mpsc::Sender<()>,
}

impl Tethered {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        die_with_parent(&mut command);
        let (keeper, released) = mpsc::channel::<()>();
        let (report, spawned) = mpsc::channel();
        thread::Builder::new().name("child keeper".into()).spawn(move || {
            let child = command.spawn();
            // It holds the child's ends of pipes, which would hide the child's death.
            drop(command);
            if report.send(child).is_ok() {
                let _ = released.recv();
            }
        })?;
        Ok(Self { child: spawned.recv().map_err(io::Error::other)??, _keeper: keeper })
    }

    /// Kills it unless it has ended already, and says how it ended.
    pub fn end(&mut self) -> io::Result<ExitStatus> {
        self.child.kill()?;
        self.child.wait()
    }

    /// How it ended, if it has.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

#[cfg(target_os = "linux")]
fn die_with_parent(command: &mut Command) {
    use nix::sys::{prctl, signal::Signal};
    use nix::unistd::{getpid, getppid};
    use std::os::unix::process::CommandExt;

    let parent = getpid();
    let tether = move || {
        prctl::set_pdeathsig(Signal::SIGKILL)?;
        // The parent may have died before the line above.
        if getppid() == parent { Ok(()) } else { Err(nix::errno::Errno::ESRCH.into()) }
    };
    // SAFETY: between fork and exec the closure makes two system calls and allocates nothing.
    unsafe { command.pre_exec(tether) };
}
