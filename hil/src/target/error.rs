//! Why a controller could not be built or reached.

use std::io;
use std::path::PathBuf;

use super::{Board, LinkFault};

/// Why a controller could not be built or reached. What it does once it runs is an
/// [`Answer`](super::Answer), however wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TargetError {
    /// The controller's file cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The C does not compile or link, or lacks the two functions.
    #[error("{} {problem}", path.display())]
    BadController {
        /// The file.
        path: PathBuf,
        /// What is wrong with it, with the compiler's messages.
        problem: String,
    },
    /// An argument makes no sense.
    #[error("{0}")]
    BadArgument(String),
    /// The controller, with the firmware round it, is too large for the board.
    #[error(
        "the controller does not fit the {board}: it needs at least {needed} bytes of {memory}, \
         and there are {available}"
    )]
    DoesNotFit {
        /// The board.
        board: Board,
        /// "flash" or "RAM".
        memory: &'static str,
        /// The bytes that the image takes, or the controller alone if even that is too many.
        needed: u64,
        /// The bytes that the board has.
        available: u64,
    },
    /// The serial link failed, or leads to the wrong firmware.
    #[error("serial port {}: {fault}", port.display())]
    Link {
        /// The port.
        port: PathBuf,
        /// What was seen, and its likely cause.
        fault: LinkFault,
    },
    /// A program is not installed.
    #[error("{tool} was not found; on Debian and Ubuntu it comes with: apt install {packages}")]
    MissingTool {
        /// The program.
        tool: String,
        /// The packages that supply it.
        packages: &'static str,
    },
    /// A program failed for a reason other than the controller.
    #[error("{tool} failed: {output}")]
    ToolFailed {
        /// The program.
        tool: String,
        /// What it said.
        output: String,
    },
    /// The operating system refused something.
    #[error("cannot {action}: {cause}")]
    System {
        /// What was tried.
        action: String,
        /// What the system said.
        cause: io::Error,
    },
}

impl TargetError {
    /// Whether the user's files or arguments are at fault, rather than the environment.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::Unreadable { .. }
                | Self::BadController { .. }
                | Self::BadArgument(_)
                | Self::DoesNotFit { .. }
        )
    }
}

/// Says what was being tried when the operating system refused.
pub(super) trait Attempt<T> {
    fn trying_to(self, action: &str) -> Result<T, TargetError>;
}

impl<T, E: Into<io::Error>> Attempt<T> for Result<T, E> {
    fn trying_to(self, action: &str) -> Result<T, TargetError> {
        self.map_err(|cause| TargetError::System { action: action.into(), cause: cause.into() })
    }
}
