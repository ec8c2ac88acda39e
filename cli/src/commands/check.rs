//! `bindery check`.

use crate::failure::Outcome;
use crate::load::ModelArguments;
use crate::report;

#[derive(clap::Args)]
pub struct Arguments {
    /// Also looks for what takes longer to find, such as rules that can never fire
    #[arg(long)]
    lint: bool,
    #[command(flatten)]
    model: ModelArguments,
}

impl Arguments {
    pub fn execute(self) -> Outcome {
        let loaded = self.model.load()?;
        if self.lint {
            report::show(&loaded.model.lint(), &loaded.source.files);
        }
        Ok(())
    }
}
