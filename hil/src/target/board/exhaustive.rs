//! Comparing board and host in every cell, by checksums.

use quantloop_model::Progress;

use super::link::checksum;
use super::lockstep::{Session, completed};
use super::{Agreement, BoardTarget, Difference};
use crate::target::{Answer, Target, TargetError};

/// The cells that the host answers at a time. A board does as many of them as it has time for.
const BLOCK: usize = 16_384;

impl BoardTarget {
    /// Compares board and host in every cell, in order, up to the first difference; and times every
    /// cell. Only checksums cross the link. The outcome is in the [report](Self::report).
    ///
    /// It also stops, with the rest uncompared, where the host's build crashes or hangs.
    pub fn compare_everywhere(&self, progress: &dyn Progress) -> Result<(), TargetError> {
        let interface = self.host.interface();
        let mut session = self.session();
        let mut answers = Vec::new();
        progress.begin("comparing board and host", interface.grid.cell_count() as u64);
        for (first, codes) in interface.blocks(BLOCK) {
            self.host.query(&codes, &mut answers)?;
            let expected = completed(&answers);
            let mut done = 0;
            while done < expected.len() {
                let codes = &codes[done * interface.state_len()..];
                let Some(count) =
                    self.sweep(&mut session, first + done, codes, &expected[done..])?
                else {
                    return Ok(());
                };
                done += count;
                progress.advance(count as u64);
            }
            if expected.len() < answers.len() {
                break;
            }
        }
        Ok(())
    }

    /// The number of cells from `first` that one request showed to agree; none if any differs.
    fn sweep(
        &self,
        session: &mut Session,
        first: usize,
        codes: &[u16],
        expected: &[Answer],
    ) -> Result<Option<usize>, TargetError> {
        let state_len = self.host.interface().state_len();
        let state = |place: usize| codes[place * state_len..][..state_len].to_vec();
        let reply = session.link.sweep(first as u32, expected.len() as u16);
        let (given, batch) = reply.map_err(|fault| session.explain(fault))?;
        session.findings.add_times(&batch, codes, state_len);

        let swept = &expected[..batch.done];
        if given != checksum(swept) {
            // Asking for each answer pins the difference down, and records it.
            self.compare(session, codes, swept)?;
            let vanished = Agreement::Unrepeatable { first_state: state(0), cells: batch.done };
            session.findings.failure.get_or_insert(vanished);
            return Ok(None);
        }
        for number in first..first + batch.done {
            session.findings.agreed.insert(quantloop_model::Cell(number as u32));
        }
        let Some(board) = batch.stop else { return Ok(Some(batch.done)) };
        let difference = Difference { state: state(batch.done), host: expected[batch.done], board };
        session.findings.failure.get_or_insert(Agreement::Differs(difference));
        Ok(None)
    }
}
