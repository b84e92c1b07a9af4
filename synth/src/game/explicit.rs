//! The default solver, which works cell by cell.

use quantloop_model::{CellSet, Progress};

use super::optimal::Optimal;
use super::progress::ProgressGroups;
use super::small::Small;
use super::winning::Winning;
use super::{Fixpoints, Solution, invariant};
use crate::abstraction::Abstraction;
use crate::{Algorithm, SynthError};

pub(crate) struct Explicit<'a> {
    abstraction: &'a Abstraction,
    progress: &'a dyn Progress,
}

impl<'a> Explicit<'a> {
    pub fn new(abstraction: &'a Abstraction, progress: &'a dyn Progress) -> Self {
        Self { abstraction, progress }
    }
}

impl Fixpoints for Explicit<'_> {
    fn attractor(
        &self,
        algorithm: Algorithm,
        target: &CellSet,
        wants_groups: &mut dyn FnMut(&CellSet) -> bool,
    ) -> Result<Solution, SynthError> {
        let abstraction = self.abstraction;
        self.progress.begin("game", abstraction.cell_count() as u64);
        let mut winning = Winning::new(abstraction.cell_count(), target, self.progress);
        let mut play: Box<dyn FnMut(&mut Winning)> = match algorithm {
            Algorithm::Optimal | Algorithm::Tiny => {
                let mut optimal = Optimal::new(abstraction, &mut winning);
                Box::new(move |winning| optimal.play(winning))
            }
            Algorithm::Small => {
                let mut small = Small::new(abstraction, &mut winning);
                Box::new(move |winning| small.play(winning))
            }
        };
        play(&mut winning);
        let plain_cells = winning.domain.len();
        if wants_groups(&winning.domain) {
            let mut groups = ProgressGroups::new(abstraction, algorithm, &winning.won);
            while groups.cross(&mut winning) {
                play(&mut winning);
            }
        }
        let Winning { controller, domain, rounds, .. } = winning;
        let progress_cells = domain.len() - plain_cells;
        let rounds = (algorithm == Algorithm::Optimal && progress_cells == 0).then_some(rounds);
        Ok(Solution { controller, domain, target: target.clone(), progress_cells, rounds })
    }

    fn invariant(&self, cells: &CellSet) -> Result<CellSet, SynthError> {
        self.progress.begin("game", 1);
        let no_exits = CellSet::new(self.abstraction.cell_count());
        Ok(invariant(self.abstraction, cells, &no_exits, |_, _| true))
    }
}
