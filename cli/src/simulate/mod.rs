//! Drives runs: slices, threads, files as they come, progress and Ctrl-C.

pub mod experiment;
pub mod interactive;
mod interrupt;
mod plot;
pub mod progress;
pub mod single;
pub mod stats;
mod workers;
