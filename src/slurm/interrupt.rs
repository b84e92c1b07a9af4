//! Putting off Ctrl-C until the jobs have been cancelled.

use std::ffi::c_int;
use std::sync::atomic::{AtomicI32, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, raise, sigaction};

use crate::error::{Error, Result};

/// The number of the signal that has come, or 0.
static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// While this lives, a signal to stop is only noted. It takes its course when this is dropped, or
/// when it comes a second time.
pub(super) struct Reprieve {
    before: Vec<(Signal, SigAction)>,
}

impl Reprieve {
    pub fn begin() -> Self {
        let flags = SaFlags::SA_RESTART | SaFlags::SA_RESETHAND;
        let noting = SigAction::new(SigHandler::Handler(note), flags, SigSet::empty());
        let catch = |signal| {
            let before = install(signal, &noting)?;
            // As under `nohup`, which must go on working.
            if matches!(before.handler(), SigHandler::SigIgn) {
                install(signal, &before);
            }
            Some((signal, before))
        };
        let signals = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];
        Self { before: signals.into_iter().filter_map(catch).collect() }
    }

    /// Sleeps, but fails as soon as a signal has come.
    pub fn sleep(&self, time: Duration) -> Result<()> {
        let began = Instant::now();
        while CAUGHT.load(Ordering::Relaxed) == 0 {
            if began.elapsed() >= time {
                return Ok(());
            }
            thread::sleep(Duration::from_millis(50));
        }
        Err(Error::environment("interrupted"))
    }
}

impl Drop for Reprieve {
    fn drop(&mut self) {
        for (signal, action) in &self.before {
            install(*signal, action);
        }
        if let Ok(signal) = Signal::try_from(CAUGHT.swap(0, Ordering::Relaxed)) {
            _ = raise(signal);
        }
    }
}

/// Gives the action that was there before.
fn install(signal: Signal, action: &SigAction) -> Option<SigAction> {
    // SAFETY: the handler is either `note`, which only stores to an atomic, or the one that was there.
    unsafe { sigaction(signal, action) }.ok()
}

extern "C" fn note(signal: c_int) {
    CAUGHT.store(signal, Ordering::Relaxed);
}
