//! The subcommands, one file each.

mod analyze;
mod check;
mod convert;
mod exercise;
pub mod export;
pub mod fit;
mod kasa;
mod lsp;
mod mark;
mod merge;
mod query;
pub mod run;
pub mod stories;
pub mod sweep;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Simulates a model, once or as an ensemble
    Run(Box<run::Arguments>),
    /// Compiles a model without running it
    Check(check::Arguments),
    /// Runs an ensemble at each point of a grid of parameters
    Sweep(Box<sweep::Arguments>),
    /// Fits constants to measurements
    Fit(Box<fit::Arguments>),
    /// Joins the shards of an ensemble, a sweep or a fit
    Merge(merge::Arguments),
    /// Finds dead rules, possible bonds and influences without simulating
    #[command(alias = "analyse")]
    Analyze(analyze::Arguments),
    /// Answers queries about the events in a trace
    Query(query::Arguments),
    /// Finds the causal stories in a trace
    Stories(stories::Arguments),
    /// Writes a model in another format
    Export(Box<export::Arguments>),
    /// Rewrites Kappa 3 as Kappa 4, BNGL as Kappa, or with `-o NAME.bngl` Kappa as BNGL
    Convert(convert::Arguments),
    /// Writes the contact map and the influence map of a Kappa model, with KaSa's flags
    Kasa(kasa::Arguments),
    /// Serves an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Arguments),
    /// Tests an exercise for students, and a model answer to it
    Exercise(exercise::Arguments),
    /// Checks the copies that students have handed in, and writes a table of results
    Mark(mark::Arguments),
}

impl Command {
    pub fn execute(self) -> Outcome {
        match self {
            Self::Run(arguments) => arguments.execute(),
            Self::Check(arguments) => arguments.execute(),
            Self::Sweep(arguments) => arguments.execute(),
            Self::Fit(arguments) => arguments.execute(),
            Self::Merge(arguments) => arguments.execute(),
            Self::Analyze(arguments) => arguments.execute(),
            Self::Query(arguments) => arguments.execute(),
            Self::Stories(arguments) => arguments.execute(),
            Self::Export(arguments) => arguments.execute(),
            Self::Convert(arguments) => arguments.execute(),
            Self::Kasa(arguments) => arguments.execute(),
            Self::Lsp(arguments) => arguments.execute(),
            Self::Exercise(arguments) => arguments.execute(),
            Self::Mark(arguments) => arguments.execute(),
        }
    }
}
