//! The host's side of the protocol that `docs/protocol.md` describes.

mod fault;
mod frame;
mod message;
mod serial;

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::time::{Duration, Instant};

pub use fault::LinkFault;
pub(super) use message::{Batch, Hello, MOST_ACTIONS, answer_code, board_answer, checksum};

use self::frame::Decoder;
use self::message::{Kind, REPLY};
use self::serial::Serial;

/// The baud rate of firmware and link unless the user chooses another.
pub const DEFAULT_BAUD: u32 = 115_200;

/// A board that is starting up drops what it is sent, and greetings are cheap to repeat.
const GREET_EVERY: Duration = Duration::from_millis(50);

/// The pause within a reply that trickles in. Waking for every byte slows QEMU by a third.
const GATHER: Duration = Duration::from_micros(300);

const LEAST_ATTEMPTS: u32 = 4;

/// The bytes on the wire for a request and its reply, besides states and answers.
const OVERHEAD_BYTES: usize = 100;

/// The speed of a serial link, and how long to wait on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinkSettings {
    /// The firmware's baud rate.
    pub baud: u32,
    /// How long after the bytes have had time to travel a request is sent again. The second wait
    /// is twice as long, the third three times, and so on.
    pub resend_after: Duration,
    /// How long one request may go unanswered in all.
    pub patience: Duration,
}

impl LinkSettings {
    /// Settings that suit USB adapters, and boards that reset when their port is opened.
    pub fn new(baud: u32) -> Self {
        Self { baud, resend_after: Duration::from_millis(250), patience: Duration::from_secs(10) }
    }
}

#[derive(Debug)]
pub(super) struct Link {
    serial: Serial,
    decoder: Decoder,
    settings: LinkSettings,
    sequence: u32,
    /// A board restarts after a hang or a crash, and is deaf meanwhile.
    restarting: bool,
    /// The requests that had to be sent again, greetings aside.
    pub resends: u64,
}

impl Link {
    pub fn open(port: &Path, settings: &LinkSettings) -> Result<Self, LinkFault> {
        Ok(Self {
            serial: Serial::open(port, settings.baud)?,
            decoder: Decoder::default(),
            settings: settings.clone(),
            // Replies to an earlier program may still be on their way.
            sequence: RandomState::new().hash_one(port) as u32,
            restarting: false,
            resends: 0,
        })
    }

    pub fn hello(&mut self) -> Result<Hello, LinkFault> {
        Hello::parse(&self.exchange(Kind::Hello, &[])?)
    }

    /// The codes of the answers in the first few of `count` states.
    pub fn step(&mut self, codes: &[u16], count: usize) -> Result<(Vec<u16>, Batch), LinkFault> {
        let body: Vec<u8> = codes.iter().flat_map(|code| code.to_le_bytes()).collect();
        self.run_batch(Kind::Step, &body, |reply| message::parse_step(reply, count))
    }

    /// The checksum of the answers in the first few of `count` consecutive cells.
    pub fn sweep(&mut self, first: u32, count: u16) -> Result<(u32, Batch), LinkFault> {
        let body = [&first.to_le_bytes()[..], &count.to_le_bytes()].concat();
        self.run_batch(Kind::Sweep, &body, |reply| message::parse_sweep(reply, count.into()))
    }

    fn run_batch<T>(
        &mut self,
        kind: Kind,
        body: &[u8],
        parse: impl Fn(&[u8]) -> Result<(T, Batch), LinkFault>,
    ) -> Result<(T, Batch), LinkFault> {
        if self.restarting {
            self.hello()?;
        }
        let (results, batch) =
            parse(&self.exchange(kind, body).map_err(|fault| self.diagnose(fault))?)?;
        self.restarting = batch.stop.is_some();
        Ok((results, batch))
    }

    /// After a batch has gone unanswered, a greeting shows whether the board still lives.
    fn diagnose(&mut self, fault: LinkFault) -> LinkFault {
        if matches!(fault, LinkFault::Unplugged(_)) {
            return fault;
        }
        match self.hello() {
            Ok(_) => LinkFault::Unanswered,
            Err(LinkFault::Silent) => LinkFault::FellSilent,
            Err(fault) => fault,
        }
    }

    /// Sends a request until its reply comes, and returns the reply's body.
    fn exchange(&mut self, kind: Kind, body: &[u8]) -> Result<Vec<u8>, LinkFault> {
        self.sequence = self.sequence.wrapping_add(1);
        let mut header = [&[kind as u8][..], &self.sequence.to_le_bytes()].concat();
        let request = frame::encode(&[&header, body].concat());
        header[0] |= REPLY;

        let LinkSettings { baud, resend_after, patience } = self.settings;
        let interval =
            if kind == Kind::Hello { resend_after.min(GREET_EVERY) } else { resend_after };
        let travel = Duration::from_secs(10) * (2 * body.len() + OVERHEAD_BYTES) as u32 / baud;
        let mut symptom = LinkFault::Silent;
        // Waits are added up rather than read from the clock, which runs on while we are suspended.
        let (mut attempts, mut waited) = (0, Duration::ZERO);
        while attempts < LEAST_ATTEMPTS || waited < patience {
            self.resends += u64::from(attempts > 0 && kind != Kind::Hello);
            attempts += 1;
            let wait = travel + interval * attempts;
            let deadline = Instant::now() + wait;
            self.serial.send(&request, deadline)?;
            if let Some(reply) = self.listen(&header, deadline, &mut symptom)? {
                return Ok(reply);
            }
            waited += wait;
        }
        Err(symptom)
    }

    /// Waits for a frame that begins with `header`, noting in `symptom` what came instead.
    fn listen(
        &mut self,
        header: &[u8],
        deadline: Instant,
        symptom: &mut LinkFault,
    ) -> Result<Option<Vec<u8>>, LinkFault> {
        let mut bytes = [0; 4096];
        loop {
            let count = self.serial.receive(&mut bytes, deadline)?;
            if count > 0 && *symptom == LinkFault::Silent {
                *symptom = LinkFault::Noise { baud: self.settings.baud };
            }
            for payload in bytes[..count].iter().filter_map(|&byte| self.decoder.push(byte)) {
                match payload.strip_prefix(header) {
                    Some(body) => return Ok(Some(body.to_vec())),
                    None if payload[0] & REPLY == 0 => *symptom = LinkFault::Echo,
                    // A second reply to an earlier request.
                    None => *symptom = LinkFault::Silent,
                }
            }
            if count > 0 {
                std::thread::sleep(GATHER);
            }
            if Instant::now() >= deadline {
                return Ok(None);
            }
        }
    }
}
