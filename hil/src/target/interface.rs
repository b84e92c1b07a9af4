//! What a controller's two functions take and give.

use quantloop_model::{Action, Grid, Problem};

use super::{Answer, Fault};

/// What `u` holds before the call. It is not 0xFFFF, which is what a law writes when it gives the
/// value -1 in place of an index.
pub(super) const UNWRITTEN: u16 = 0xFFA5;

/// The part of a problem that a controller sees.
#[derive(Clone, Debug)]
pub(super) struct Interface {
    pub grid: Grid,
    /// The number of values of each input.
    pub value_counts: Vec<u32>,
}

impl Interface {
    pub fn new(problem: &Problem) -> Self {
        let value_counts = problem.inputs.iter().map(|input| input.values.len() as u32).collect();
        Self { grid: problem.grid.clone(), value_counts }
    }

    /// The number of codes in a state.
    pub fn state_len(&self) -> usize {
        self.grid.axes().len()
    }

    /// What `ctrlLaw` means by `u`.
    #[inline]
    pub fn answer(&self, u: &[u16]) -> Answer {
        let mut number = 0;
        for (input, (&index, &count)) in u.iter().zip(&self.value_counts).enumerate() {
            if u32::from(index) >= count {
                let input = input as u16;
                return Answer::Fault(match index {
                    UNWRITTEN => Fault::Unwritten { input },
                    _ => Fault::BadIndex { input, index },
                });
            }
            number = number * count + u32::from(index);
        }
        Answer::Act(Action(number))
    }
}
