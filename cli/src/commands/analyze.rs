//! `bindery analyze`.

use bindery::language::Report;

use super::export::TextArguments;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    /// Writes `dead_rules`, `dead_agents`, `bonds` and `influences` as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    common: TextArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let target = self.common.target()?;
        let report = if self.json { Report::AnalysisJson } else { Report::Analysis };
        let text = self.common.model.load()?.report("analyze", report)?;
        target.write(&text)
    }
}
