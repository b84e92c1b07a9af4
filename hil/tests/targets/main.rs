//! Running C: on the host, on emulated boards, and over a faulty link.

mod closed_loop;
mod emulated;
mod faulty_link;
mod firmware;
mod fixture;
mod footprint;
mod host;
mod processes;
mod wire;
