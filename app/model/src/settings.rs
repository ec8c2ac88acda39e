//! The settings that the user has chosen for a run, and how they combine with the model's own.

use std::collections::BTreeMap;

use bindery::diagnostic::Diagnostic;
use bindery::protocol::Outline;
use bindery::run::{Limit, RunSettings, Sampling};
use serde::{Deserialize, Serialize};

use crate::error;

/// The fields hold text as it was typed. An empty one leaves the choice to the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub time_limit: String,
    pub plot_period: String,
    pub seed: String,
    /// Values that override those in the model's text.
    pub parameters: BTreeMap<String, f64>,
    pub options: BTreeMap<String, String>,
}

impl Settings {
    /// The settings for a run of this model. `fallback_seed` is used if neither the field nor the
    /// model gives a seed. Parameters and options that the model lacks are left out.
    pub fn resolve(&self, model: &Outline, fallback_seed: u64) -> Result<RunSettings, Diagnostic> {
        let limit = optional("Time limit", &self.time_limit)?.map(Limit::Time);
        let sampling = optional("Plot period", &self.plot_period)?
            .map(|period| if period == 0.0 { Sampling::Never } else { Sampling::Time(period) });
        let seed = match self.seed.trim() {
            "" => model.defaults.seed.unwrap_or(fallback_seed),
            text => text.parse().map_err(|_| error("Seed must be a whole number, 0 or more"))?,
        };
        let has_parameter = |name: &str| model.parameters.iter().any(|known| known.name == name);
        let parameters = self.parameters.iter().filter(|(name, _)| has_parameter(name));
        Ok(RunSettings {
            seed,
            limit: limit.or(model.defaults.limit),
            sampling: sampling.or(model.defaults.sampling).unwrap_or_default(),
            parameters: parameters.map(|(name, value)| (name.clone(), *value)).collect(),
            options: self.options_for(model),
            ..RunSettings::default()
        })
    }

    /// The chosen options that this model offers.
    pub fn options_for(&self, model: &Outline) -> BTreeMap<String, String> {
        let chosen = model.options.iter().filter_map(|option| {
            let value = self.options.get(&option.key)?;
            let is_flag = option.choices.is_empty();
            let is_offered = is_flag || option.choices.iter().any(|(known, _)| known == value);
            is_offered.then(|| (option.key.clone(), value.clone()))
        });
        chosen.collect()
    }
}

/// A finite number as people type or paste it. A comma is refused, since `1,000` is ambiguous.
pub fn parse_number(text: &str) -> Option<f64> {
    text.trim().replace('\u{2212}', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The number, 0 or more, in a field that may be empty.
pub fn optional(label: &str, text: &str) -> Result<Option<f64>, Diagnostic> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    let value = parse_number(text).filter(|value| *value >= 0.0);
    value
        .map(Some)
        .ok_or_else(|| error(format!("{label} must be a number such as 250, 0.5 or 1e3")))
}

#[cfg(test)]
mod tests {
    use bindery::run::RunDefaults;

    use super::*;

    #[test]
    fn fields_win_over_the_model_which_wins_over_chance() {
        let limit = Some(Limit::Time(3.0));
        let defaults = RunDefaults { seed: Some(5), limit, ..RunDefaults::default() };
        let model = Outline { defaults, ..Outline::default() };
        let mut settings = Settings::default();
        settings.parameters.insert("gone".into(), 1.0);
        assert_eq!(settings.resolve(&Outline::default(), 9).unwrap().seed, 9);
        let asked = settings.resolve(&model, 9).unwrap();
        assert_eq!((asked.seed, asked.limit, asked.parameters), (5, limit, vec![]));

        (settings.seed, settings.time_limit) = ("1".into(), " 1e2 ".into());
        let typed = settings.resolve(&model, 9).unwrap();
        assert_eq!((typed.seed, typed.limit), (1, Some(Limit::Time(100.0))));
    }

    #[test]
    fn a_wrong_field_is_named() {
        for wrong in ["-1", "1,000", "inf", "ten"] {
            let settings = Settings { plot_period: wrong.into(), ..Settings::default() };
            let error = settings.resolve(&Outline::default(), 0).unwrap_err();
            assert!(error.message.starts_with("Plot period"), "{wrong}");
        }
    }
}
