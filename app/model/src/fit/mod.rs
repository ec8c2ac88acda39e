//! The form of the Fit tab, and the pictures and tables of a fit.

mod comparison;
mod outcome;

use std::collections::BTreeMap;

use bindery::diagnostic::Diagnostic;
use bindery::fit::{Normalisation, Scale, Settings, Unknown};
use bindery::language::Parameter;
use serde::{Deserialize, Serialize};

pub use self::comparison::Comparison;
pub use self::outcome::Outcome;
use crate::error;
use crate::settings::parse_number;

/// The fields hold text as it was typed. An empty one leaves the choice to Bindery.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FitForm {
    /// The constants that are ticked, by name.
    pub constants: BTreeMap<String, Bounds>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub starts: String,
    /// The runs of an ensemble.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub runs: String,
    /// What the results of a model's actions are divided by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normalisation: Option<Normalisation>,
}

/// The least and the greatest value that a constant may take.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Bounds {
    pub low: String,
    pub high: String,
}

/// Whether the model's text leaves a constant to a fit, as BNGL's `__FREE` names do.
pub fn is_left_free(parameter: &Parameter) -> bool {
    parameter.name.contains("__FREE") && parameter.span.range().is_empty()
}

/// A constant with suggested bounds, which are wider if the text gives it no value.
pub fn suggested(parameter: &Parameter) -> Unknown {
    match is_left_free(parameter) {
        true => Unknown::new(&parameter.name, 1e-3, 1e3),
        false => Unknown::around(parameter),
    }
}

impl FitForm {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// An unknown with the bounds that have been typed for it.
    pub fn bounded(&self, suggested: &Unknown) -> Result<Unknown, Diagnostic> {
        let (name, mut unknown) = (&suggested.name, suggested.clone());
        let Bounds { low, high } = self.constants.get(name).cloned().unwrap_or_default();
        for (text, bound) in [(low, &mut unknown.lower), (high, &mut unknown.upper)] {
            if !text.trim().is_empty() {
                *bound = parse_number(&text).ok_or_else(|| {
                    error(format!("the bounds of `{name}` must be numbers such as 0.5 or 1e-3"))
                })?;
            }
        }
        if unknown.lower != suggested.lower {
            unknown.scale = if unknown.lower > 0.0 { Scale::Log } else { Scale::Linear };
        }
        unknown.check().map(|()| unknown)
    }

    /// Those of the suggested unknowns that are ticked, with their bounds.
    pub fn unknowns(&self, suggested: &[Unknown]) -> Result<Vec<Unknown>, Diagnostic> {
        let ticked = suggested.iter().filter(|it| self.constants.contains_key(&it.name));
        ticked.map(|unknown| self.bounded(unknown)).collect()
    }

    /// The settings of a whole fit.
    pub fn settings(&self, seed: u64) -> Result<Settings, Diagnostic> {
        let count = |label: &str, text: &str| match text.trim() {
            "" => Ok(None),
            text => match text.parse() {
                Ok(count) if count > 0 => Ok(Some(count)),
                _ => Err(error(format!("{label} must be a whole number, 1 or more"))),
            },
        };
        let mut settings = Settings::new(seed);
        settings.starts = count("Starts", &self.starts)?;
        settings.runs = count("Runs", &self.runs)?;
        Ok(settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unknowns(low: &str, high: &str) -> Result<Vec<Unknown>, Diagnostic> {
        let bounds = Bounds { low: low.into(), high: high.into() };
        let form = FitForm { constants: [("k".to_owned(), bounds)].into(), ..FitForm::default() };
        form.unknowns(&[Unknown::new("other", 1.0, 2.0), Unknown::new("k", 0.1, 10.0)])
    }

    #[test]
    fn typed_bounds_replace_the_suggested_ones() {
        assert_eq!(unknowns("", "5"), Ok(vec![Unknown::new("k", 0.1, 5.0)]));
        assert_eq!(unknowns("0", " ").unwrap()[0].scale, Scale::Linear);
    }

    #[test]
    fn wrong_bounds_name_their_constant() {
        for (low, high) in [("1,5", ""), ("20", "")] {
            assert!(unknowns(low, high).unwrap_err().message.starts_with("the bounds of `k`"));
        }
    }
}
