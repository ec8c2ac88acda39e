//! `-l auto`, which chooses the time limit by a trial run.

use bindery::duration::Search;
use bindery::number::exact;
use bindery::plot_file::{Format, with_comment};
use bindery::run::{Limit, RunSettings};

use super::stats::cpu_seconds;
use crate::failure::Outcome;
use crate::load::Loaded;
use crate::report;

/// Says which limit was chosen and why. It is empty if the limit was not chosen.
#[derive(Clone, Default)]
pub struct ChosenLimit(String);

impl ChosenLimit {
    /// Sets the limit of `settings`, and notes it on the terminal. A model without observables gets
    /// the columns that the page would show. The shards of an experiment must agree, so they do not
    /// let the clock end the trial.
    pub fn choose(loaded: &Loaded, settings: &mut RunSettings, is_shard: bool) -> Outcome<Self> {
        let start =
            |settings: &_| loaded.model.clone().start(settings).map_err(|it| loaded.failure(it));
        if start(settings)?.columns().len() < 2 {
            let chosen =
                std::mem::replace(&mut settings.options, loaded.model.about().plot_options);
            settings.options.extend(chosen);
            if start(settings)?.columns().len() > 1 {
                report::note("the model has no observables, so its agents are plotted");
            }
        }
        let mut search =
            Search::start(loaded.model.clone(), settings).map_err(|it| loaded.failure(it))?;
        let choice = loop {
            if let Some(choice) = search.advance(if is_shard { 0.0 } else { cpu_seconds() }) {
                break choice;
            }
        };
        settings.limit = Some(Limit::Time(choice.limit));
        let text = format!("time limit: {} (auto: {})", exact(choice.limit), choice.reason);
        report::note(&text);
        Ok(Self(text))
    }

    /// The text of a file of results, with a `#` line after the others in a format that has them.
    pub fn added_to(&self, text: String, format: Format) -> String {
        if self.0.is_empty() { text } else { with_comment(text, format, &self.0) }
    }
}
