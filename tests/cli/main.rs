//! The real executable, run as a user runs it, and the library as a user's own tests call it.

mod bad_input;
mod baselines;
mod boards;
mod cache;
mod check;
mod foreign;
mod hostile_text;
mod limits;
mod manual;
mod sandbox;
mod shipped;
mod simulate;
mod suites;
mod synth;
mod tiny;
