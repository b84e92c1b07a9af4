//! The bodies of replies; `firmware/core/link.c` writes them.

use quantloop_model::Action;

use super::LinkFault;
use super::frame::CRC;
use crate::target::{Answer, BoardAnswer, TimeUnit};

pub(super) const VERSION: u8 = 1;

/// Added to a request's kind in its reply.
pub(super) const REPLY: u8 = 0x80;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Hello = 1,
    Step = 2,
    Sweep = 3,
}

const OUTSIDE: u16 = 0xFFFF;
const INVALID: u16 = 0xFFFE;
pub const MOST_ACTIONS: u32 = INVALID as u32;

const SUMMARY_BYTES: usize = 17;

/// Keeps a reply within what the decoder holds, however large the board's buffer is.
const MOST_STATES: usize = 4096;

/// The code that a board must give where the host gives `answer`.
pub fn answer_code(answer: Answer) -> u16 {
    match answer {
        Answer::Outside => OUTSIDE,
        Answer::Act(action) => action.0 as u16,
        Answer::Fault(_) => INVALID,
    }
}

pub fn board_answer(code: u16) -> BoardAnswer {
    match code {
        OUTSIDE => BoardAnswer::Outside,
        INVALID => BoardAnswer::Invalid,
        number => BoardAnswer::Act(Action(number.into())),
    }
}

/// What a sweep must give where the host gives `answers`.
pub fn checksum(answers: &[Answer]) -> u32 {
    let mut digest = CRC.digest();
    answers.iter().for_each(|&answer| digest.update(&answer_code(answer).to_le_bytes()));
    digest.finalize()
}

/// What a board says of itself.
#[derive(Debug)]
pub struct Hello {
    pub unit: Option<TimeUnit>,
    pub emulated: bool,
    pub clock_hz: u32,
    pub most_states: usize,
    pub controller_hash: u64,
    pub quantisation_hash: u64,
    pub name: String,
}

impl Hello {
    pub(super) fn parse(body: &[u8]) -> Result<Self, LinkFault> {
        let mut fields = Fields(body);
        match fields.number(1)? as u8 {
            VERSION => {}
            other => return Err(LinkFault::Version(other)),
        }
        let hello = Self {
            unit: match fields.number(1)? {
                1 => Some(TimeUnit::Cycles),
                2 => Some(TimeUnit::Instructions),
                _ => None,
            },
            emulated: fields.number(1)? != 0,
            clock_hz: fields.number(4)? as u32,
            most_states: MOST_STATES.min(fields.number(2)? as usize),
            controller_hash: fields.number(8)?,
            quantisation_hash: fields.number(8)?,
            name: fields.0.escape_ascii().to_string(),
        };
        (hello.most_states > 0 && hello.clock_hz > 0).then_some(hello).ok_or(LinkFault::Malformed)
    }
}

/// How a batch went.
#[derive(Debug)]
pub struct Batch {
    /// The hang or crash in the state after those that were done.
    pub stop: Option<BoardAnswer>,
    pub done: usize,
    /// Which of them took longest.
    pub slowest: usize,
    pub least: u64,
    pub most: u64,
    pub total: u64,
}

impl Batch {
    /// Splits the summary from what precedes it.
    fn parse(body: &[u8], asked: usize) -> Result<(&[u8], Self), LinkFault> {
        let (results, summary) =
            body.split_last_chunk::<SUMMARY_BYTES>().ok_or(LinkFault::Malformed)?;
        let mut fields = Fields(summary);
        let batch = Self {
            stop: match fields.number(1)? {
                0 => None,
                1 => Some(BoardAnswer::Hang),
                2 => Some(BoardAnswer::Crash),
                _ => return Err(LinkFault::Malformed),
            },
            done: fields.number(2)? as usize,
            slowest: fields.number(2)? as usize,
            least: fields.number(4)?,
            most: fields.number(4)?,
            total: fields.number(4)?,
        };
        // A reply that made no progress would be asked for again for ever.
        let begun = batch.done + usize::from(batch.stop.is_some());
        let sane = (1..=asked).contains(&begun) && batch.slowest < begun;
        sane.then_some((results, batch)).ok_or(LinkFault::Malformed)
    }
}

pub(super) fn parse_step(body: &[u8], asked: usize) -> Result<(Vec<u16>, Batch), LinkFault> {
    let (results, batch) = Batch::parse(body, asked)?;
    let codes = results.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
    (results.len() == 2 * batch.done).then_some((codes, batch)).ok_or(LinkFault::Malformed)
}

pub(super) fn parse_sweep(body: &[u8], asked: usize) -> Result<(u32, Batch), LinkFault> {
    let (results, batch) = Batch::parse(body, asked)?;
    Ok((u32::from_le_bytes(results.try_into().map_err(|_| LinkFault::Malformed)?), batch))
}

/// Little-endian numbers, one after another.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn number(&mut self, size: usize) -> Result<u64, LinkFault> {
        let bytes = self.0.split_off(..size).ok_or(LinkFault::Malformed)?;
        Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }
}
