//! What can go wrong between host and board.

/// A failure of a serial link, with its likely cause. It says nothing about the controller.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkFault {
    /// There is no such port.
    #[error("there is no such port; is the board plugged in?")]
    NoSuchPort,
    /// The user may not open the port.
    #[error("permission denied; on most systems the group dialout or uucp may use serial ports")]
    Forbidden,
    /// The port cannot be opened for another reason, which the system gives.
    #[error("cannot open it ({0}); is it a serial port, and is no other program using it?")]
    Unavailable(String),
    /// The port went away, with this error.
    #[error("the port went away ({0}); the board was probably unplugged or lost power")]
    Unplugged(String),
    /// Nothing came back from the greeting.
    #[error(
        "nothing answers; check that quantloop's firmware is flashed, the baud rate, and that TX \
         and RX are crossed"
    )]
    Silent,
    /// The board answered at first, and then no more.
    #[error(
        "the board has stopped answering; a wire or its power may be lost, or it may have locked \
         up with interrupts off"
    )]
    FellSilent,
    /// Bytes came back, but no reply.
    #[error(
        "only noise comes back; the baud rate is probably not the firmware's (this end uses \
         {baud}), or the board runs another program"
    )]
    Noise {
        /// The rate at this end.
        baud: u32,
    },
    /// Our own requests came back.
    #[error("requests come back as they were sent; TX is probably wired to RX")]
    Echo,
    /// The board answers greetings, but not one request.
    #[error(
        "the board answers greetings but never one request; either the link loses long frames, \
         or the board resets while it works on it"
    )]
    Unanswered,
    /// The firmware speaks another version of the protocol.
    #[error("the firmware speaks version {0} of the protocol, not {VERSION}; flash it again", VERSION = super::message::VERSION)]
    Version(u8),
    /// The firmware was built from another controller.
    #[error("the firmware is stale: it was built from another controller; flash it again")]
    StaleController,
    /// The firmware was built for other ranges, cells or inputs.
    #[error(
        "the firmware is stale: it was built for other ranges, cells or inputs; flash it again"
    )]
    StaleQuantisation,
    /// An undamaged reply makes no sense.
    #[error("a reply arrived undamaged but breaks the protocol; the board's memory may be corrupt")]
    Malformed,
}
