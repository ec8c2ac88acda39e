//! The settings that the user has chosen for a run, and how they combine with the model's own.

use std::collections::BTreeMap;

use bindery::diagnostic::Diagnostic;
use bindery::number::{exact, significant};
use bindery::protocol::Overview;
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
    /// The curves that are plotted besides the model's own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub curves: Vec<String>,
    /// The time limit was chosen by a trial run, and holds until the text changes.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_limit_chosen: bool,
}

impl Settings {
    /// The settings for a run of this model. `fallback_seed` is used if neither the field nor the
    /// model gives a seed. Parameters and options that the model lacks are left out.
    pub fn resolve(&self, model: &Overview, fallback_seed: u64) -> Result<RunSettings, Diagnostic> {
        let limit = match self.time_limit.trim().to_lowercase().as_str() {
            "inf" | "infinity" | "∞" | "auto" => None,
            text => optional("Time limit", text)?.map(Limit::Time).or(model.defaults.limit),
        };
        let sampling = optional("Plot period", &self.plot_period)?
            .map(|period| if period == 0.0 { Sampling::Never } else { Sampling::Time(period) });
        let seed = match self.seed.trim() {
            "" => model.defaults.seed.unwrap_or(fallback_seed),
            text => text.parse().map_err(|_| error("Seed must be a whole number, 0 or more"))?,
        };
        let has_parameter = |name: &str| model.parameters.iter().any(|known| known.name == name);
        let parameters = self.parameters.iter().filter(|(name, _)| has_parameter(name));
        let mut settings = RunSettings {
            seed,
            limit,
            sampling: sampling.or(model.defaults.sampling).unwrap_or_default(),
            parameters: parameters.map(|(name, value)| (name.clone(), *value)).collect(),
            options: self.options_for(model),
            ..RunSettings::default()
        };
        let curves = self.curves.iter().filter(|name| model.about.extra_curves.contains(name));
        settings.set_extra_curves(&curves.cloned().collect::<Vec<_>>());
        Ok(settings)
    }

    /// Whether Run carries out the model's own actions.
    pub fn follows_actions(&self, model: &Overview) -> bool {
        model.about.has_runs && self.time_limit.trim().is_empty()
    }

    /// Whether a trial run is to choose the time limit.
    pub fn needs_duration(&self, model: &Overview) -> bool {
        let text = self.time_limit.trim();
        let has_own = model.defaults.limit.is_some() || model.about.has_fixed_stop;
        text.eq_ignore_ascii_case("auto") || (text.is_empty() && !has_own)
    }

    /// Puts a time limit into its field.
    pub fn set_limit(&mut self, limit: f64, is_chosen: bool) {
        // The field is narrow, and would hide the last zeros of a long number.
        let texts = [exact(limit), format!("{limit:e}")];
        let is_short = texts[0].len() <= 6 || texts[0].len() <= texts[1].len();
        self.time_limit.clone_from(&texts[usize::from(!is_short)]);
        self.is_limit_chosen = is_chosen;
    }

    /// Empties the field of the time limit, unless the person has set it.
    pub fn forget_chosen_limit(&mut self) {
        if std::mem::take(&mut self.is_limit_chosen) {
            self.time_limit.clear();
        }
    }

    /// The options for a run: those that make a good plot of this model, and the chosen ones.
    pub fn options_for(&self, model: &Overview) -> BTreeMap<String, String> {
        model.about.plot_options.clone().into_iter().chain(self.chosen_options(model)).collect()
    }

    /// The chosen options that this model offers.
    pub fn chosen_options(&self, model: &Overview) -> BTreeMap<String, String> {
        let chosen = model.options.iter().filter_map(|option| {
            let value = self.options.get(&option.key)?;
            let is_flag = option.choices.is_empty();
            let is_offered = is_flag || option.choices.iter().any(|(known, _)| known == value);
            is_offered.then(|| (option.key.clone(), value.clone()))
        });
        chosen.collect()
    }
}

/// The next round duration above or below one. It is at least 1.6 times as long or as short.
pub fn next_duration(duration: f64, is_longer: bool) -> f64 {
    let power = libm::exp10(libm::log10(duration).floor());
    let mut steps = [0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0].into_iter().map(|step| step * power);
    let next = match is_longer {
        true => steps.find(|step| *step >= 1.6 * duration),
        false => steps.rfind(|step| 1.6 * step <= duration),
    };
    next.and_then(|next| significant(next, 1).parse().ok()).unwrap_or(duration)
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
        let mut model = Overview::default();
        model.outline.defaults = defaults;
        let mut settings = Settings::default();
        settings.parameters.insert("gone".into(), 1.0);
        assert_eq!(settings.resolve(&Overview::default(), 9).unwrap().seed, 9);
        let asked = settings.resolve(&model, 9).unwrap();
        assert_eq!((asked.seed, asked.limit, asked.parameters), (5, limit, vec![]));

        (settings.seed, settings.time_limit) = ("1".into(), " 1e2 ".into());
        let typed = settings.resolve(&model, 9).unwrap();
        assert_eq!((typed.seed, typed.limit), (1, Some(Limit::Time(100.0))));
    }

    #[test]
    fn a_duration_is_chosen_only_where_nobody_gives_one() {
        let (open_ended, mut timed) = (Overview::default(), Overview::default());
        timed.outline.defaults.limit = Some(Limit::Time(3.0));
        let field = |text: &str| Settings { time_limit: text.into(), ..Settings::default() };
        assert!(field(" ").needs_duration(&open_ended) && field("auto").needs_duration(&timed));
        assert!(!field("").needs_duration(&timed) && !field("inf").needs_duration(&open_ended));
        assert_eq!(field("Inf").resolve(&timed, 0).unwrap().limit, None);
    }

    #[test]
    fn longer_and_shorter_give_round_durations() {
        assert_eq!(
            [0.15, 1.0, 4.0, 80.0].map(|it| next_duration(it, true)),
            [0.5, 2.0, 10.0, 200.0]
        );
        assert_eq!(
            [0.15, 1.0, 4.0, 80.0].map(|it| next_duration(it, false)),
            [0.05, 0.5, 2.0, 50.0]
        );
    }

    #[test]
    fn a_wrong_field_is_named() {
        for wrong in ["-1", "1,000", "inf", "ten"] {
            let settings = Settings { plot_period: wrong.into(), ..Settings::default() };
            let error = settings.resolve(&Overview::default(), 0).unwrap_err();
            assert!(error.message.starts_with("Plot period"), "{wrong}");
        }
    }
}
