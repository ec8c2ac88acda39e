//! The `bindery` command: arguments, files and the terminal around the engine's facade.
//!
//! It is a library so that the Python package can hold the command, and can read files, choose
//! settings and use threads as the command does. It is internal, and may change at any time.

pub mod commands;
pub mod failure;
pub mod fitting;
pub mod folder;
pub mod load;
mod marking;
mod normalise;
pub mod report;
pub mod settings;
pub mod simulate;
mod stored;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

/// Simulates, checks, fits and exports stochastic models of biology.
///
/// The extension of a file picks its language. Under the name KaSim, this is `bindery run`, and
/// under the name KaSa it is `bindery kasa`.
#[derive(Parser)]
#[command(name = "bindery", bin_name = "bindery", version, propagate_version = true)]
#[command(args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

/// Carries out a command line, whose first word is the name of the program, and returns the exit
/// status.
pub fn execute(words: Vec<OsString>) -> u8 {
    let words = normalise::normalise(words, Arguments::command());
    match Arguments::parse_from(words).command.execute() {
        Ok(()) => 0,
        Err(failure) => failure.exit(),
    }
}
