//! Runs simulations: their slices and threads, their output files, the progress bar and Ctrl-C.

pub mod arguments;
pub mod duration;
pub mod experiment;
pub mod interactive;
pub mod interrupt;
mod plot;
pub mod progress;
pub mod single;
pub mod slices;
pub mod stats;
pub mod workers;
