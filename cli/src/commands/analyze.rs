//! `bindery analyze`.

use bindery::run::RunSettings;

use super::export::{TextOutput, export};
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
        let format = if self.json { "analysis-json" } else { "analysis" };
        let text = export(&self.model.load()?, format, &RunSettings::default())?;
        self.output.write(&text, self.model.paths())
    }
}
