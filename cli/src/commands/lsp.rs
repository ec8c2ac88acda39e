//! `bindery lsp`.

use std::io::{IsTerminal, stdin};

use crate::failure::{Failure, Outcome};
use crate::report;

/// The status that the protocol prescribes for a server that ends without being shut down.
const NOT_SHUT_DOWN: u8 = 1;

#[derive(clap::Args)]
pub struct Arguments {
    /// Changes nothing. Some editors add it to every server's command
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        if stdin().is_terminal() {
            return Err(Failure::new("`bindery lsp` is for an editor to start")
                .hint("to see the errors of a model here, use `bindery check FILES`"));
        }
        bindery_lsp::serve().map_err(|error| {
            report::show(&[error], &[]);
            Failure::silent(NOT_SHUT_DOWN)
        })
    }
}
