//! What a task asks of a model: the content of a `check` block.

use bindery_base::run::Method;
use bindery_base::source::Span;

/// The conditions that a model must meet, and what a student may change to meet them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Task {
    pub(crate) conditions: Vec<Condition>,
    /// The number of runs for each set of values.
    pub(crate) runs: u32,
    /// About the number of events after which a run is given up.
    pub(crate) work_limit: u64,
    /// Without one, the model's default is used.
    pub(crate) method: Option<Method>,
    /// Lines that the model must hold.
    pub(crate) kept: Vec<String>,
    /// If present, the model must in all else be the starting model.
    pub(crate) freedom: Option<Freedom>,
    /// The advice for a condition that has none of its own.
    pub(crate) advice: Advice,
}

impl Task {
    /// Whether the task has a `keep` or a `may` line.
    pub fn has_guard(&self) -> bool {
        !self.kept.is_empty() || self.freedom.is_some()
    }
}

/// The hints for a miss. Each may be empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Advice {
    pub always: String,
    pub if_low: String,
    pub if_high: String,
}

/// How a model may differ from the starting model.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Freedom {
    /// The first line that starts with `may`.
    pub span: Span,
    /// Parameters whose values may change, and rules that may be rewritten.
    pub names: Vec<(String, Span)>,
    pub may_add_rules: bool,
    pub may_add_anything: bool,
}

/// One `expect` line with its hints.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Condition {
    pub span: Span,
    pub formula: Formula,
    /// The formula as a message shows it.
    pub subject: String,
    pub reading: Reading,
    pub across: Across,
    pub target: Range,
    /// The values that parameters have in the runs for this condition.
    pub given: Vec<(String, f64)>,
    pub advice: Advice,
}

/// Arithmetic on the names of curves, or of parameters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Number(f64),
    Name(String),
    /// The operator is one of `+-*/`.
    Operation(char, Box<[Formula; 2]>),
}

impl Formula {
    /// The value, if `value_of` knows every name. Otherwise the first name that it does not know.
    pub fn value(&self, value_of: &dyn Fn(&str) -> Option<f64>) -> Result<f64, &str> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Name(name) => value_of(name).ok_or(name),
            Self::Operation(operator, operands) => {
                let (left, right) = (operands[0].value(value_of)?, operands[1].value(value_of)?);
                Ok(match operator {
                    '+' => left + right,
                    '-' => left - right,
                    '*' => left * right,
                    _ => left / right,
                })
            }
        }
    }
}

/// How one run gives one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// The formula is about parameters, and needs no run.
    Parameter,
    At(f64),
    /// A summary of the time between two moments.
    During(Summary, f64, f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Summary {
    Average,
    Highest,
    Lowest,
}

/// How the numbers of all runs are compared with the target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Across {
    Mean,
    StandardDeviation,
    /// The standard deviation divided by the mean.
    Variation,
    /// Each run is compared, and the percentage that meet the target must be in this range.
    Share(Range),
}

/// The numbers from `low` to `high`, with both ends. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    /// Whether a value is inside, or outside by no more than a rounding error.
    pub fn contains(self, value: f64) -> bool {
        let slack = |end: f64| 1e-9 * end.abs();
        value.is_finite()
            && value >= self.low - slack(self.low)
            && value <= self.high + slack(self.high)
    }
}
