//! Whatever a link does, the answers are right or the link is blamed.

use std::fs::{self, File};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use quantloop_hil::target::{
    Agreement, Board, BoardTarget, DEFAULT_BAUD, Emulator, Firmware, Host, LinkFault, LinkSettings,
    Target, TargetError, write_porting_kit,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fixture::{CFile, TABLE, all_states, ask, expected, problem};
use crate::wire::{Ends, To, Wire, open_raw};

/// A banner, and then what looks like the start of a reply.
const BOOT_GARBAGE: &[u8] = b"\xFE\x00boot v1.2\r\n\x00\x1C\x81\x01\x02\x03\x04\x01";

/// The firmware's core built from the porting kit for this machine, where faults are cheap.
struct Rig {
    file: CFile,
    host: Host,
}

impl Rig {
    fn new() -> Self {
        let file = CFile::new(TABLE);
        fs::write(file.folder().join("port.c"), include_str!("c/port.c")).unwrap();
        let header = "#include <stdbool.h>\n#include <stdint.h>\n\
            bool ctrlRegion(const uint16_t x[]);\nvoid ctrlLaw(const uint16_t x[], uint16_t u[]);\n";
        fs::write(file.folder().join("controller.h"), header).unwrap();
        write_porting_kit(&file.generated(), &problem(), file.folder()).unwrap();
        let mut cc = Command::new("cc");
        cc.args(["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-O1", "-o", "board"]);
        cc.args(["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]);
        cc.args(["port.c", "frame.c", "link.c"]).arg(file.path()).current_dir(file.folder());
        assert!(cc.status().unwrap().success());
        Self { host: Host::load(&file.generated(), &problem()).unwrap(), file }
    }

    /// A wire to a fresh board, which `relay` can reset.
    fn wire(
        &self,
        mut relay: impl FnMut(&mut Ends, &mut Process, To, &[u8]) + Send + 'static,
    ) -> Wire {
        let (mut process, uart) = Process::start(self.file.folder().join("board"));
        Wire::new(uart, move |ends, to, bytes| relay(ends, &mut process, to, bytes))
    }
}

struct Process(Child, PathBuf);

impl Process {
    fn start(program: PathBuf) -> (Self, File) {
        let (uart, far_end) = UnixStream::pair().unwrap();
        let far_end = OwnedFd::from(far_end);
        let child =
            Command::new(&program).stdin(far_end.try_clone().unwrap()).stdout(far_end).spawn();
        uart.set_nonblocking(true).unwrap();
        (Self(child.unwrap(), program), OwnedFd::from(uart).into())
    }

    fn reset(&mut self, ends: &mut Ends) {
        assert_eq!(self.0.try_wait().unwrap(), None, "damaged input crashed the firmware");
        (*self, ends.board) = Self::start(self.1.clone());
        ends.deliver(To::Host, BOOT_GARBAGE);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

fn settings(resend_after_ms: u64, patience_s: u64) -> LinkSettings {
    let mut settings = LinkSettings::new(4_000_000);
    settings.resend_after = Duration::from_millis(resend_after_ms);
    settings.patience = Duration::from_secs(patience_s);
    settings
}

/// Delivers `bytes` with one fault.
fn damage(random: &mut ChaCha8Rng, ends: &mut Ends, to: To, bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    let at = random.random_range(0..bytes.len());
    match random.random_range(0..8) {
        0 => bytes[at] ^= 1 << random.random_range(0..8),
        1 => drop(bytes.remove(at)),
        2 => bytes.insert(at, bytes[at]),
        3 => bytes.truncate(at),
        4 => bytes.extend_from_within(..),
        5 => drop(bytes.splice(at..at, (0..random.random_range(1..600)).map(|_| random.random()))),
        6 => drop(bytes.splice(..0, BOOT_GARBAGE.iter().copied())),
        _ => {
            ends.deliver(to, bytes.drain(..at).as_slice());
            sleep(Duration::from_millis(random.random_range(1..=16)));
        }
    }
    ends.deliver(to, &bytes);
}

/// Queries and sweeps through `port` until `faults` reaches `wanted`.
fn assert_right_throughout(
    host: &Host,
    port: &Path,
    settings: &LinkSettings,
    faults: &AtomicUsize,
    wanted: usize,
) {
    let board = BoardTarget::connect(host, port, settings).unwrap();
    let codes = all_states(&problem());
    for states in [1, 7, 64, 150].into_iter().cycle() {
        let before = faults.load(Relaxed);
        if before >= wanted {
            break;
        }
        let codes = &codes[2 * (before % 800)..][..2 * states];
        assert_eq!(ask(&board, codes), expected(codes));
    }
    board.compare_everywhere(&()).unwrap();
    let report = board.report();
    assert_eq!(report.agreement, Agreement::Everywhere);
    assert!(report.resends > 0);
}

#[test]
fn ten_thousand_faults_change_no_answer() {
    const LINKS: usize = 10;
    let rig = Rig::new();
    let run = |seed| {
        let faults = Arc::new(AtomicUsize::new(0));
        let (injected, mut random) = (faults.clone(), ChaCha8Rng::seed_from_u64(seed));
        let wire = rig.wire(move |ends, process, to, bytes| {
            if bytes.is_empty() || random.random_bool(0.7) {
                return ends.deliver(to, bytes);
            }
            injected.fetch_add(1, Relaxed);
            if random.random_bool(0.97) {
                return damage(&mut random, ends, to, bytes);
            }
            // The rest of a request reaches the restarted board; the rest of a reply is never sent.
            let (before, after) = bytes.split_at(random.random_range(0..bytes.len()));
            ends.deliver(to, before);
            process.reset(ends);
            ends.deliver(To::Board, if to == To::Board { after } else { &[] });
        });
        assert_right_throughout(&rig.host, &wire.port, &settings(2, 60), &faults, 10_000 / LINKS);
    };
    thread::scope(|scope| (0..LINKS as u64).for_each(|seed| drop(scope.spawn(move || run(seed)))));
}

#[test]
fn emulated_boards_survive_deafness_garbage_and_faults() {
    let file = CFile::new(TABLE);
    let host = Host::load(&file.generated(), &problem()).unwrap();
    let run = |board| {
        let firmware = Firmware::build(&file.generated(), &problem(), board, DEFAULT_BAUD).unwrap();
        let emulator = Emulator::start(&firmware).unwrap();
        let faults = Arc::new(AtomicUsize::new(0));
        let (injected, mut random) = (faults.clone(), ChaCha8Rng::seed_from_u64(1));
        let mut opened = None;
        let wire = Wire::new(open_raw(emulator.port()), move |ends, to, bytes| {
            if bytes.is_empty() {
                return;
            }
            if opened.get_or_insert_with(Instant::now).elapsed() < Duration::from_secs(3) {
                ends.deliver(To::Host, BOOT_GARBAGE);
            } else if random.random_bool(0.02 + 0.3 * f64::from(bytes.len() > 10)) {
                injected.fetch_add(1, Relaxed);
                damage(&mut random, ends, to, bytes);
            } else {
                ends.deliver(to, bytes);
            }
        });
        assert_right_throughout(&host, &wire.port, &settings(25, 60), &faults, 60);
    };
    thread::scope(|scope| {
        Board::ALL.iter().for_each(|&board| drop(scope.spawn(move || run(board))))
    });
}

#[test]
fn the_default_settings_outlast_three_seconds_of_deafness_and_late_split_replies() {
    let rig = Rig::new();
    let mut opened = None;
    let wire = rig.wire(move |ends, _, to, bytes| {
        if !bytes.is_empty() && opened.get_or_insert_with(Instant::now).elapsed().as_secs() >= 3 {
            sleep(Duration::from_millis(if to == To::Host { 16 } else { 0 }));
            bytes.chunks(3).for_each(|piece| ends.deliver(to, piece));
        }
    });
    let board =
        BoardTarget::connect(&rig.host, &wire.port, &LinkSettings::new(DEFAULT_BAUD)).unwrap();
    let codes = all_states(&problem());
    assert_eq!(ask(&board, &codes), expected(&codes));
    let report = board.report();
    assert_eq!((&report.board[..], report.timing), ("process", None));
    assert_eq!(board.footprint().unwrap(), None);
}

fn link_fault(error: TargetError, port: &Path) -> LinkFault {
    assert!(!error.is_bad_input() && error.to_string().contains(port.to_str().unwrap()), "{error}");
    let TargetError::Link { fault, .. } = error else { panic!("{error}") };
    fault
}

type Relay = fn(&mut Ends, To, &[u8]);

/// What ends a session on a link that behaves as `relay` says, from the start or once connected.
fn fatal_fault(rig: &Rig, from_the_start: bool, relay: Relay) -> LinkFault {
    let broken = Arc::new(AtomicBool::new(from_the_start));
    let is_broken = broken.clone();
    let wire = rig.wire(move |ends, _, to, bytes| {
        if is_broken.load(Relaxed) { relay(ends, to, bytes) } else { ends.deliver(to, bytes) }
    });
    let outcome = BoardTarget::connect(&rig.host, &wire.port, &settings(50, 3)).and_then(|board| {
        broken.store(true, Relaxed);
        let mut answers = Vec::new();
        let outcome = board.query(&all_states(&problem()), &mut answers);
        assert!(answers.is_empty() && !board.report().agreement.is_failure());
        outcome
    });
    link_fault(outcome.unwrap_err(), &wire.port)
}

#[test]
fn a_hopeless_link_ends_with_its_port_and_likely_cause() {
    let noise: Relay = |ends, _, _| ends.deliver(To::Host, &b"\x80\x00\xF8\x78\xE0".repeat(40));
    let short_only: Relay = |ends, to, bytes| ends.deliver(to, &bytes[..bytes.len().min(64)]);
    let cases: [(bool, Relay, LinkFault); 6] = [
        (true, |_, _, _| {}, LinkFault::Silent),
        (true, noise, LinkFault::Noise { baud: 4_000_000 }),
        (true, |ends, _, bytes| ends.deliver(To::Host, bytes), LinkFault::Echo),
        (false, |_, _, _| {}, LinkFault::FellSilent),
        (false, noise, LinkFault::Noise { baud: 4_000_000 }),
        (false, short_only, LinkFault::Unanswered),
    ];
    let rig = &Rig::new();
    thread::scope(|scope| {
        for (from_the_start, relay, fault) in cases {
            scope.spawn(move || assert_eq!(fatal_fault(rig, from_the_start, relay), fault));
        }
    });
    let unplugged = fatal_fault(rig, false, |ends, _, _| ends.host = None);
    assert!(matches!(unplugged, LinkFault::Unplugged(_)), "{unplugged}");
}

#[test]
fn a_port_that_cannot_be_used_says_why() {
    let rig = Rig::new();
    let fault = |port: &Path| {
        link_fault(BoardTarget::connect(&rig.host, port, &settings(50, 60)).unwrap_err(), port)
    };
    assert_eq!(fault(&rig.file.folder().join("ttyACM0")), LinkFault::NoSuchPort);
    assert!(matches!(fault(&rig.file.path()), LinkFault::Unavailable(_)));

    let wire = rig.wire(|ends, _, to, bytes| ends.deliver(to, bytes));
    let _first = BoardTarget::connect(&rig.host, &wire.port, &settings(50, 60)).unwrap();
    assert!(matches!(fault(&wire.port), LinkFault::Unavailable(_)));
}
