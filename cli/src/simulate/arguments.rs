//! The flags that `run` and `sweep` share.

use bindery::run::RunSettings;

use super::duration::ChosenLimit;
use super::experiment::ExperimentArguments;
use super::stats::StatsArguments;
use crate::failure::Outcome;
use crate::folder::OutputArguments;
use crate::load::{Loaded, ModelArguments};
use crate::settings::{OptionArguments, TimeArguments};

#[derive(clap::Args)]
pub struct SimulationArguments {
    #[command(flatten)]
    pub model: ModelArguments,
    #[command(flatten)]
    pub time: TimeArguments,
    #[command(flatten)]
    pub output: OutputArguments,
    #[command(flatten)]
    pub stats: StatsArguments,
    #[command(flatten)]
    pub experiment: ExperimentArguments,
    #[command(flatten)]
    pub options: OptionArguments,
}

impl SimulationArguments {
    /// The settings that the flags and the model's own text ask for.
    pub fn settings(&self, loaded: &Loaded) -> Outcome<RunSettings> {
        Ok(self.time.apply(loaded, self.options.settings(loaded)?))
    }

    /// Carries out `-l auto`, if that is given.
    pub fn choose_limit(
        &self,
        loaded: &Loaded,
        settings: &mut RunSettings,
    ) -> Outcome<ChosenLimit> {
        match self.time.is_automatic() {
            true => ChosenLimit::choose(loaded, settings, self.experiment.is_shard()),
            false => Ok(ChosenLimit::default()),
        }
    }
}
