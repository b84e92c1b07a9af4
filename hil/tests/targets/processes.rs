//! No child outlives the program, however it ends.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use quantloop_hil::target::{Board, BoardTarget, Host};

use crate::fixture::{CFile, TABLE, ask, expected, problem};

/// A child that a failing test does not leave behind.
pub struct Reaped(pub Child);

impl Drop for Reaped {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// A command that runs one test in a process of its own; none within that process.
pub fn rerun(test: &str) -> Option<Command> {
    const MARK: &str = "QUANTLOOP_TEST_RERUN";
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", test, "--nocapture"]).env(MARK, "1");
    env::var_os(MARK).is_none().then_some(command)
}

/// The parent of a process that has not ended.
fn living_parent(pid: u32) -> Option<u32> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    (fields.next()? != "Z").then(|| fields.next()?.parse().ok())?
}

fn children(parent: u32) -> Vec<u32> {
    let pids = fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    pids.filter(|&pid| living_parent(pid) == Some(parent)).collect()
}

/// Holds two emulators and a worker until standard input gives a line.
fn hold_children() {
    let file = CFile::new(TABLE);
    let start = || {
        let host = Host::load(&file.foreign(), &problem()).unwrap();
        assert_eq!(ask(&host, &[3, 4]), expected(&[3, 4]));
        [Board::Uno, Board::Stm32f405].map(|board| BoardTarget::emulate(&host, board).unwrap())
    };
    // They must outlive the thread that started them.
    let boards = thread::scope(|scope| scope.spawn(start).join().unwrap());
    boards.iter().for_each(|board| assert_eq!(ask(board, &[3, 4]), expected(&[3, 4])));
    println!("holding");
    io::stdin().read_line(&mut String::new()).unwrap();
    drop(boards);
    io::stdin().read_line(&mut String::new()).unwrap();
}

#[test]
fn children_end_on_drop_ctrl_c_and_kill() {
    let Some(mut holder) = rerun("processes::children_end_on_drop_ctrl_c_and_kill") else {
        return hold_children();
    };
    let leftovers = tempfile::tempdir().unwrap();
    holder.env("TMPDIR", leftovers.path()).stdin(Stdio::piped()).stdout(Stdio::piped());
    // SAFETY: it makes one system call. A test run in the background inherits an ignored SIGINT.
    unsafe { std::os::unix::process::CommandExt::pre_exec(&mut holder, heed_ctrl_c) };
    for signal in [None, Some(Signal::SIGINT), Some(Signal::SIGKILL)] {
        let mut holder = Reaped(holder.spawn().unwrap());
        let mut lines = BufReader::new(holder.0.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().ends_with("holding")));
        let held = children(holder.0.id());
        assert_eq!(held.len(), 3);
        match signal {
            Some(signal) => kill(Pid::from_raw(holder.0.id() as i32), signal).unwrap(),
            None => writeln!(holder.0.stdin.as_ref().unwrap()).unwrap(),
        }
        let all_ended = |_| {
            thread::sleep(Duration::from_millis(50));
            held.iter().all(|&pid| living_parent(pid).is_none())
        };
        assert!((0..600).any(all_ended), "{signal:?} left some of {held:?} behind");
    }
}

fn heed_ctrl_c() -> io::Result<()> {
    // SAFETY: the default action is no handler.
    unsafe { nix::sys::signal::signal(Signal::SIGINT, nix::sys::signal::SigHandler::SigDfl) }?;
    Ok(())
}
