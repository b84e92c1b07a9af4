//! A board as a target, with each of its answers checked against the host build's.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use quantloop_model::Progress;

use super::link::{Hello, Link, answer_code, board_answer};
use super::report::Findings;
use super::{
    Agreement, Board, BoardReport, DEFAULT_BAUD, Difference, Emulator, Firmware, LinkFault,
    LinkSettings, TimingCoverage,
};
use crate::target::{Answer, Batching, Fault, Footprint, Host, Target, TargetError};

/// A board that runs the same controller as a [`Host`]. Where its answer is not the host's, the
/// answer is [`Fault::Differs`].
#[derive(Debug)]
pub struct BoardTarget {
    pub(super) host: Host,
    hello: Hello,
    session: Mutex<Session>,
}

#[derive(Debug)]
pub(super) struct Session {
    pub link: Link,
    pub findings: Findings,
    port: PathBuf,
    emulator: Option<Emulator>,
}

impl Session {
    pub fn explain(&mut self, fault: LinkFault) -> TargetError {
        explain(fault, &self.port, self.emulator.as_mut())
    }
}

fn explain(fault: LinkFault, port: &Path, emulator: Option<&mut Emulator>) -> TargetError {
    match (emulator, fault) {
        (
            Some(emulator),
            LinkFault::Unplugged(_) | LinkFault::NoSuchPort | LinkFault::Unavailable(_),
        ) => emulator.post_mortem(),
        (_, fault) => TargetError::Link { port: port.into(), fault },
    }
}

impl BoardTarget {
    /// Builds the firmware of the host's controller and runs it in an emulator, which ends when
    /// this is dropped.
    pub fn emulate(host: &Host, board: Board) -> Result<Self, TargetError> {
        let firmware =
            Firmware::for_interface(host.source(), host.interface(), board, DEFAULT_BAUD)?;
        let emulator = Emulator::start(&firmware)?;
        // An emulator loses nothing, but on a busy machine it can be very slow.
        let settings = LinkSettings {
            baud: DEFAULT_BAUD,
            resend_after: Duration::from_secs(5),
            patience: Duration::from_secs(60),
        };
        Self::greet(host, emulator.port().into(), &settings, Some(emulator))
    }

    /// Reaches a board on a serial port, and refuses it unless it runs the host's controller.
    pub fn connect(host: &Host, port: &Path, settings: &LinkSettings) -> Result<Self, TargetError> {
        if settings.baud == 0 || settings.resend_after.is_zero() {
            return Err(TargetError::BadArgument(
                "a baud rate or a deadline cannot be zero".into(),
            ));
        }
        Self::greet(host, port.into(), settings, None)
    }

    fn greet(
        host: &Host,
        port: PathBuf,
        settings: &LinkSettings,
        mut emulator: Option<Emulator>,
    ) -> Result<Self, TargetError> {
        let controller_hash = host.source().hash()?;
        let greeted = Link::open(&port, settings).and_then(|mut link| match link.hello()? {
            hello if hello.quantisation_hash != host.interface().hash => {
                Err(LinkFault::StaleQuantisation)
            }
            hello if hello.controller_hash != controller_hash => Err(LinkFault::StaleController),
            hello => Ok((link, hello)),
        });
        let (link, hello) = greeted.map_err(|fault| explain(fault, &port, emulator.as_mut()))?;
        emulator.iter_mut().for_each(Emulator::remove_files);
        let findings = Findings::new(&host.interface().grid);
        let session = Mutex::new(Session { link, findings, port, emulator });
        Ok(Self { host: host.clone(), hello, session })
    }

    /// The memory that the controller takes on the board that answered, which needs that board's
    /// compiler. None for a port of the user's own.
    pub fn footprint(&self) -> Result<Option<Footprint>, TargetError> {
        let board = self.hello.name.parse::<Board>().ok();
        board.map(|board| board.footprint(self.host.source())).transpose()
    }

    /// Times the states whose paths through the host's build are the longest of all cells, so that
    /// the report's maximum covers them.
    pub fn time_longest_paths(&self, progress: &dyn Progress) -> Result<(), TargetError> {
        if let Some(codes) = self.host.longest_paths(progress)? {
            self.query(&codes, &mut Vec::new())?;
            let findings = &mut self.session().findings;
            if findings.failure.is_none() {
                findings.coverage = TimingCoverage::LongestPaths;
            }
        }
        Ok(())
    }

    /// What the board has shown so far.
    pub fn report(&self) -> BoardReport {
        let session = self.session();
        session.findings.report(&self.hello, &self.host.interface().grid, session.link.resends)
    }

    pub(super) fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first state in which the board's answer is not the `expected` one, by its place.
    pub(super) fn compare(
        &self,
        session: &mut Session,
        codes: &[u16],
        expected: &[Answer],
    ) -> Result<Option<(usize, Fault)>, TargetError> {
        let interface = self.host.interface();
        let state_len = interface.state_len();
        let mut first = 0;
        while first < expected.len() {
            let count = self.hello.most_states.min(expected.len() - first);
            let codes = &codes[first * state_len..][..count * state_len];
            let (given, batch) =
                session.link.step(codes, count).map_err(|fault| session.explain(fault))?;
            session.findings.add_times(&batch, codes, state_len);

            let pairs = given.iter().zip(&expected[first..]);
            let agreed = pairs.take_while(|&(&code, &host)| code == answer_code(host)).count();
            let mut states = codes.chunks_exact(state_len);
            for cell in states.by_ref().take(agreed).filter_map(|state| interface.cell(state)) {
                session.findings.agreed.insert(cell);
            }
            first += agreed;
            let different = given.get(agreed).map(|&code| board_answer(code)).or(batch.stop);
            if let Some((board, state)) = different.zip(states.next()) {
                let difference = Difference { state: state.to_vec(), host: expected[first], board };
                session.findings.failure.get_or_insert(Agreement::Differs(difference));
                return Ok(Some((first, Fault::Differs(board))));
            }
        }
        Ok(None)
    }
}

/// The answers before a fault that stopped their batch. The board is spared that state.
pub(super) fn completed(answers: &[Answer]) -> &[Answer] {
    match answers {
        [before @ .., Answer::Fault(fault)] if fault.stops_batch() => before,
        all => all,
    }
}

impl Target for BoardTarget {
    fn query(&self, codes: &[u16], answers: &mut Vec<Answer>) -> Result<(), TargetError> {
        self.host.query(codes, answers)?;
        // Whatever is left in `answers` has been confirmed by the board.
        match self.compare(&mut self.session(), codes, completed(answers)) {
            Ok(None) => {}
            Ok(Some((place, fault))) => drop(answers.splice(place.., [Answer::Fault(fault)])),
            Err(error) => {
                answers.clear();
                return Err(error);
            }
        }
        Ok(())
    }

    fn batching(&self) -> Batching {
        Batching::Lockstep
    }
}
