//! Evaluates the directives that give numbers.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::{Limit, RunDefaults, Sampling};
use bindery_network::Method;
use bindery_network::ode::Tolerance;

use super::scale::Scale;
use super::{Expander, Outcome};
use crate::syntax::tree::Rate;
use crate::syntax::{Directives, Rows, Setting};

/// How the directives ask for a program to be run.
#[derive(Default)]
pub struct Settings {
    pub defaults: RunDefaults,
    pub first_row: Option<f64>,
    pub method: Option<Method>,
    pub tolerance: Tolerance,
    pub scale: Option<Scale>,
}

impl<'a> Expander<'a> {
    /// A directive that fails is reported and left out.
    pub(super) fn settings(&mut self, directives: &'a Directives) -> Settings {
        let mut settings = Settings { method: directives.method, ..Settings::default() };
        for &setting in &directives.settings {
            let _reported = self.setting(setting, &directives.formulas, &mut settings);
        }
        settings
    }

    fn setting(&mut self, setting: Setting, formulas: &'a [Rate], into: &mut Settings) -> Outcome {
        match setting {
            Setting::Sample { start, end, rows } => {
                let start =
                    start.map(|start| self.number(&formulas[start], "a time")).transpose()?;
                let (span, end) = (formulas[end].span, self.number(&formulas[end], "a time")?);
                let length = end - start.unwrap_or(0.0);
                if length <= 0.0 {
                    let error = Diagnostic::error(span, "the run would end before its first row");
                    let hint = "write `directive sample END POINTS` or \
                                `directive sample START, END POINTS`";
                    return Err(self.fail(error.hint(hint)));
                }
                into.first_row = start.or(into.first_row);
                into.defaults.limit = Some(Limit::Time(end));
                into.defaults.sampling = match rows {
                    Rows::Unspecified => into.defaults.sampling,
                    Rows::AtEveryEvent => Some(Sampling::Events(1)),
                    Rows::Points(points) => {
                        let points =
                            self.whole_number(&formulas[points], "the number of points")?;
                        Some(Sampling::Time(length / f64::from(points.max(1))))
                    }
                };
            }
            Setting::Seed(seed) => {
                into.defaults.seed = Some(self.whole_number(&formulas[seed], "a seed")?.into());
            }
            Setting::Scale(scale) => into.scale = self.scale(&formulas[scale])?,
            // The defaults are tighter than what files ask for, and are never loosened.
            Setting::RelativeTolerance(asked) => {
                let asked = self.number(&formulas[asked], "a tolerance")?.max(1e-10);
                into.tolerance.relative = into.tolerance.relative.min(asked);
            }
            Setting::AbsoluteTolerance(asked) => {
                let asked = self.number(&formulas[asked], "a tolerance")?.max(1e-30);
                into.tolerance.absolute = into.tolerance.absolute.min(asked);
            }
        }
        Ok(())
    }

    /// A scale of 1 is none.
    fn scale(&mut self, written: &'a Rate) -> Outcome<Option<Scale>> {
        let scale = Scale { factor: self.constant(written, "the scale")?, span: written.span };
        if self.value_of(&scale.factor) == 0.0 {
            return Err(self.fail(scale.not_positive()));
        }
        Ok(Some(scale).filter(|scale| scale.factor.as_constant() != Some(1.0)))
    }

    fn number(&mut self, written: &'a Rate, what: &str) -> Outcome<f64> {
        self.constant(written, what).map(|formula| self.value_of(&formula))
    }

    /// A formula may miss a whole number by rounding, as `0.3 / 0.1` does.
    fn whole_number(&mut self, written: &'a Rate, what: &str) -> Outcome<u32> {
        let value = self.number(written, what)?;
        if (value - value.round()).abs() <= 1e-12 * value && value <= f64::from(u32::MAX) {
            return Ok(value.round() as u32);
        }
        let error = Diagnostic::error(written.span, format!("{what} must be a whole number"));
        Err(self.fail(error.hint(format!("the limit is {}", u32::MAX))))
    }
}
