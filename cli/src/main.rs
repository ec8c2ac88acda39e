//! The `bindery` command: arguments, files and the terminal around the engine's facade.

mod commands;
mod failure;
mod fitting;
mod folder;
mod load;
mod normalise;
mod report;
mod settings;
mod simulate;
mod stored;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Simulates, checks, fits and exports stochastic models of biology.
///
/// The extension of a file picks its language. Under the name KaSim, this is `bindery run`.
#[derive(Parser)]
#[command(name = "bindery", bin_name = "bindery", version, propagate_version = true)]
#[command(args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let words = normalise::normalise(std::env::args_os().collect(), Arguments::command());
    match Arguments::parse_from(words).command.execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.exit(),
    }
}
