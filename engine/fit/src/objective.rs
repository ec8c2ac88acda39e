//! The measures of misfit, and their formulas as text.

use std::f64::consts::{LN_10, TAU};

use serde::{Deserialize, Serialize};

use crate::problem::{Description, Measurement};
use crate::statistics::{NORMAL_QUANTILE, student_quantile};

/// Where the noise is estimated from the residuals, it is taken to be at least this share of the
/// data. Below that, the errors of the solver would decide the intervals.
const LEAST_NOISE: f64 = 1e-4;

/// What a fit minimises. A *residual* is a measurement less its prediction, divided by its deviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Objective {
    /// The sum of the squared residuals, where the deviations are 1 or only relative weights. The
    /// intervals estimate the noise from the residuals.
    SumOfSquares,
    /// The same sum, where the deviations are the true ones.
    ChiSquare,
    /// Half of that.
    HalfChiSquare,
    /// The negative logarithm of the likelihood, with all its constant terms. The deviations may
    /// depend on unknowns.
    NegativeLogLikelihood,
}

impl Objective {
    /// What it is called, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::SumOfSquares => "sum of squares",
            Self::ChiSquare => "chi-square",
            Self::HalfChiSquare => "half chi-square",
            Self::NegativeLogLikelihood => "negative log-likelihood",
        }
    }

    /// The factor of a squared residual.
    pub(crate) fn weight(self) -> f64 {
        if matches!(self, Self::SumOfSquares | Self::ChiSquare) { 1.0 } else { 0.5 }
    }

    /// What one measurement adds.
    pub(crate) fn term(self, measurement: &Measurement, residual: f64, deviation: f64) -> f64 {
        if self != Self::NegativeLogLikelihood {
            return self.weight() * residual * residual;
        }
        let (misfit, width) = match measurement.noise {
            Noise::Normal => (0.5 * residual * residual, TAU.sqrt() * deviation),
            Noise::Laplace => (residual.abs(), 2.0 * deviation),
        };
        let stretch = match measurement.transform {
            Transform::Linear => 1.0,
            Transform::Log => measurement.value,
            Transform::Log10 => measurement.value * LN_10,
        };
        misfit + libm::log(width * stretch)
    }
}

/// The scale on which a measurement is compared with its prediction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Transform {
    /// As they are.
    Linear,
    /// Their natural logarithms.
    Log,
    /// Their logarithms to base 10.
    Log10,
}

impl Transform {
    /// A value on this scale.
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => libm::log(value),
            Self::Log10 => libm::log10(value),
        }
    }
}

/// The distribution of the error of a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Noise {
    /// The deviation is its standard deviation.
    Normal,
    /// The deviation is its mean absolute value.
    Laplace,
}

impl Description {
    /// The objective as a line of plain text, and after that sentences on its terms.
    pub fn formula(&self) -> String {
        let has = |test: fn(&Measurement) -> bool| self.measurements.iter().any(test);
        let is_transformed = has(|it| it.transform != Transform::Linear);
        let is_scaled = self.series.iter().any(|series| series.free_scale.is_some());
        let model = if is_scaled { "scale × model" } else { "model" };
        let difference = match is_transformed {
            true => format!("(f(data) − f({model}))"),
            false => format!("(data − {model})"),
        };
        let sum = match self.objective {
            Objective::SumOfSquares if !has(|it| it.deviation.is_some()) => {
                format!("{difference}²")
            }
            Objective::SumOfSquares | Objective::ChiSquare => format!("({difference} / SD)²"),
            Objective::HalfChiSquare => format!("½ ({difference} / SD)²"),
            Objective::NegativeLogLikelihood => {
                let stretch = if is_transformed { " − ln f′(data)" } else { "" };
                format!("[½ ({difference} / SD)² + ½ ln(2π SD²){stretch}]")
            }
        };
        let remarks = [
            (is_transformed, "f is the logarithm for a series that is compared on a log scale."),
            (
                is_scaled,
                "A free scale is the factor that fits its series best. Other scales are 1.",
            ),
            (self.is_stochastic, "The model's value is the mean of an ensemble of runs."),
            (
                has(|it| it.noise == Noise::Laplace),
                "With Laplace noise, the first two terms are |data − model| / SD + ln(2 SD).",
            ),
        ];
        let remarks = remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1);
        let (name, count) = (self.objective.name(), self.measurements.len());
        let noun = if count == 1 { "measurement" } else { "measurements" };
        let first = format!("{name} = Σ {sum}, over {count} {noun}");
        let lines = [&*first].into_iter().chain(remarks).chain(self.remarks.iter().map(|it| &**it));
        lines.collect::<Vec<_>>().join("\n")
    }

    /// The rise of the objective, from its best value, at one standard error from the best fit.
    pub(crate) fn unit(&self, best: f64) -> f64 {
        if self.objective != Objective::SumOfSquares {
            return self.objective.weight();
        }
        let size = |it: &Measurement| match it.transform {
            Transform::Linear => it.value / it.deviation.unwrap_or(1.0),
            _ => 1.0 / it.deviation.unwrap_or(1.0),
        };
        let squares: f64 = self.measurements.iter().map(size).map(|size| size * size).sum();
        let least = LEAST_NOISE * LEAST_NOISE * squares / self.measurements.len().max(1) as f64;
        (best / self.degrees_of_freedom().max(1) as f64).max(least).max(f64::MIN_POSITIVE)
    }

    /// The objective at the ends of a 95% interval, given the best one and its standard deviation
    /// between seeds. There is none if the noise of the data is not given, and no measurement is left
    /// to estimate it from.
    pub(crate) fn threshold(&self, best: f64, noise: f64) -> Option<f64> {
        let quantile = match (self.objective, self.degrees_of_freedom()) {
            (Objective::SumOfSquares, 0) => return None,
            (Objective::SumOfSquares, degrees) => student_quantile(degrees),
            _ => NORMAL_QUANTILE,
        };
        Some(best + quantile * quantile * self.unit(best) + noise)
    }
}
