//! A number that a fit looks for, and the scale on which it is searched.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Parameter;
use bindery_base::number::exact;
use serde::{Deserialize, Serialize};

/// Suggested bounds lie this factor below and above the present value.
const SUGGESTED_FACTOR: f64 = 100.0;

/// On a linear scale, a value counts as small below this share of the distance between the bounds.
const SMALL_SHARE: f64 = 0.01;

/// How starts are spread between the bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scale {
    /// Equal ratios are equally likely. Both bounds are above 0.
    Log,
    /// Equal differences are equally likely.
    Linear,
}

/// A number that a fit looks for. Its bounds and its value are never logarithms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unknown {
    /// Its name in the model or the problem.
    pub name: String,
    /// The least value that it may take.
    pub lower: f64,
    /// The greatest value that it may take.
    pub upper: f64,
    /// The scale of the search.
    pub scale: Scale,
    /// Its value before the fit, if it has one. That may lie outside the bounds.
    pub value: Option<f64>,
    /// Only whole numbers make sense.
    pub is_integer: bool,
    /// [`crate::Problem::simulate`] reads it. Otherwise only [`crate::Problem::predict`] does, as
    /// for a noise level or an offset, and it is fitted to each simulation without another one.
    pub is_simulated: bool,
}

impl Unknown {
    /// An unknown with no present value. Its scale is logarithmic if `lower` is above 0.
    pub fn new(name: &str, lower: f64, upper: f64) -> Self {
        let scale = if lower > 0.0 { Scale::Log } else { Scale::Linear };
        let name = name.to_owned();
        Self { name, lower, upper, scale, value: None, is_integer: false, is_simulated: true }
    }

    /// A parameter with suggested bounds, from a hundredth of its value to a hundred times that.
    /// If its value is 0, they are 0 and 1, or 0 and 100 for an integer.
    pub fn around(parameter: &Parameter) -> Self {
        let Parameter { name, value, is_integer, .. } = parameter;
        let round = |bound: f64| format!("{bound:.2e}").parse().unwrap_or(bound);
        let (near, far) = (round(value / SUGGESTED_FACTOR), round(value * SUGGESTED_FACTOR));
        let (lower, upper) = match is_integer {
            _ if far.is_normal() => (near.min(far), near.max(far)),
            true => (0.0, SUGGESTED_FACTOR),
            false => (0.0, 1.0),
        };
        let (lower, upper) =
            if *is_integer { (lower.ceil(), upper.floor()) } else { (lower, upper) };
        let value = Some(*value).filter(|value| value.is_finite());
        Self { value, is_integer: *is_integer, ..Self::new(name, lower, upper) }
    }

    /// Whether the bounds leave something to search.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let Self { name, lower, upper, .. } = self;
        let (problem, hint) = if !(upper - lower).is_finite() {
            ("are not both finite", "give a least and a greatest value")
        } else if lower >= upper {
            ("leave nothing to search", "give the lower bound first, and a higher one after it")
        } else if self.scale == Scale::Log && *lower <= 0.0 {
            ("do not suit a log scale", "give a lower bound above 0")
        } else if self.is_integer && lower.ceil() >= upper.floor() {
            ("do not hold two whole numbers", "it is an integer, so widen them")
        } else {
            return Ok(());
        };
        let [lower, upper] = [*lower, *upper].map(exact);
        let message = format!("the bounds of `{name}`, {lower} and {upper}, {problem}");
        Err(Diagnostic::error(None, message).hint(hint))
    }

    /// The nearest value that it may take.
    pub(crate) fn allowed(&self, value: f64) -> f64 {
        match self.is_integer {
            true => value.round().clamp(self.lower.ceil(), self.upper.floor()),
            false => value.clamp(self.lower, self.upper),
        }
    }

    /// Where a value lies for the searches. A step of 1 multiplies it by about e. On a linear scale
    /// that holds for large values only, so that it can pass through 0.
    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => libm::log(value),
            Scale::Linear => libm::asinh(value / self.small()),
        }
    }

    /// The coordinates of the least and the greatest value that it may take.
    pub(crate) fn range(&self) -> [f64; 2] {
        [self.lower, self.upper].map(|bound| self.coordinate(self.allowed(bound)))
    }

    /// The allowed value at a coordinate. At the ends of the range it is exactly a bound.
    pub(crate) fn value_at(&self, coordinate: f64) -> f64 {
        let [lowest, highest] = self.range();
        self.allowed(match self.scale {
            _ if coordinate <= lowest => self.lower,
            _ if coordinate >= highest => self.upper,
            Scale::Log => libm::exp(coordinate),
            Scale::Linear => libm::sinh(coordinate) * self.small(),
        })
    }

    /// The value that lies this share of the way from the lower bound to the upper.
    pub(crate) fn at_share(&self, share: f64) -> f64 {
        let between = |[from, to]: [f64; 2]| from + share * (to - from);
        match self.scale {
            Scale::Log => self.value_at(between(self.range())),
            Scale::Linear => self.allowed(between([self.lower, self.upper])),
        }
    }

    fn small(&self) -> f64 {
        SMALL_SHARE * (self.upper - self.lower)
    }
}
