//! The `bindery` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    bindery_cli::execute(std::env::args_os().collect()).into()
}
