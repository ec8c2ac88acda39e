//! `bindery analyze`.

use bindery::language::Report;

use super::export::TextOutput;
use crate::failure::Outcome;
use crate::load::ModelArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// Writes `dead_rules`, `dead_agents`, `bonds` and `influences` as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    output: TextOutput,
    #[command(flatten)]
    model: ModelArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let report = if self.json { Report::AnalysisJson } else { Report::Analysis };
        let text = self.model.load()?.report("analyze", report)?;
        self.output.write(&text, self.model.paths())
    }
}
