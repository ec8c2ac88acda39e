//! The flags that `run` and `sweep` share.

use bindery::run::{Method, RunSettings};

use super::duration::ChosenLimit;
use super::experiment::ExperimentArguments;
use super::stats::StatsArguments;
use crate::failure::Outcome;
use crate::folder::OutputArguments;
use crate::load::{Loaded, ModelArguments};
use crate::report;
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

    /// Says which method the model has chosen, if it has, and carries out `-l auto`.
    pub fn choose_limit(
        &self,
        loaded: &Loaded,
        settings: &mut RunSettings,
    ) -> Outcome<ChosenLimit> {
        let reason = loaded.model.about().method_reason;
        let is_left_open = settings.option(Method::OPTION).is_none() && !settings.follows_actions();
        if let Some(method) = loaded.default_method().filter(|_| is_left_open && !reason.is_empty())
        {
            report::note(format!("the method is `{method}`, because {reason}"));
        }
        match self.time.is_automatic() {
            true => ChosenLimit::choose(loaded, settings, self.experiment.is_shard()),
            false => Ok(ChosenLimit::default()),
        }
    }
}
