//! What a controller does in one state.

use quantloop_model::Action;

/// What the compiled controller does in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// `ctrlRegion` is false, so `ctrlLaw` was not called.
    Outside,
    /// `ctrlRegion` is true, and `ctrlLaw` chose this action.
    Act(Action),
    /// The controller misbehaved.
    Fault(Fault),
}

/// A misbehaviour of the controller in one state; never one of its surroundings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// An element of `u` is no index into the values of its input.
    #[error("ctrlLaw set u[{input}] to {index}, which is no index into that input's values")]
    BadIndex {
        /// Which element.
        input: u16,
        /// What was written to it.
        index: u16,
    },
    /// An element of `u` was left as it was.
    #[error("ctrlLaw did not write u[{input}]")]
    Unwritten {
        /// Which element.
        input: u16,
    },
    /// `ctrlLaw` wrote more inputs than there are.
    #[error("ctrlLaw wrote past the end of u")]
    Overrun,
    /// The process died.
    #[error("the controller crashed with {}", signal_name(*signal))]
    Crash {
        /// The number of the signal.
        signal: i32,
    },
    /// The controller ended the process.
    #[error("the controller called exit({status})")]
    Exit {
        /// The exit status.
        status: i32,
    },
    /// The call did not return.
    #[error("the controller did not return")]
    Hang,
    /// A board's answer is not that of the host's build.
    #[error("the controller {0} on the board, unlike on the host")]
    Differs(BoardAnswer),
}

/// What the controller does on a board, as far as the firmware can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoardAnswer {
    /// `ctrlRegion` is false.
    Outside,
    /// `ctrlLaw` chose this action.
    Act(Action),
    /// `ctrlLaw` wrote no valid action.
    Invalid,
    /// The board's own timer ran out during the call.
    Hang,
    /// The call ended in a fault, an abort or a stray jump.
    Crash,
}

impl std::fmt::Display for BoardAnswer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Outside => f.write_str("is outside its region"),
            Self::Act(action) => write!(f, "chooses action {}", action.0),
            Self::Invalid => f.write_str("gives no valid action"),
            Self::Hang => f.write_str("does not return"),
            Self::Crash => f.write_str("crashes"),
        }
    }
}

impl Fault {
    /// Whether the states after this one in a batch go unanswered.
    pub fn stops_batch(self) -> bool {
        !matches!(self, Self::BadIndex { .. } | Self::Unwritten { .. } | Self::Overrun)
    }
}

fn signal_name(number: i32) -> String {
    nix::sys::signal::Signal::try_from(number)
        .map_or_else(|_| format!("signal {number}"), |signal| signal.to_string())
}
