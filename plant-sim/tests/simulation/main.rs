//! The simulator against closed forms, other simulators and the rigorous enclosures.

mod adversary;
mod discrete;
mod enclosures;
mod fixture;
mod metrics;
mod ngspice;
mod obstacles;
mod smooth;
mod switching;
