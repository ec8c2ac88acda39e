//! Values, their arithmetic, and how a result file shows them.

use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::sync::Arc;

use bindery_base::table::{guard_after_separators, in_quotes, looks_like_formula};
use bindery_rules::AgentType;
use bindery_trace::AgentId;

use crate::syntax::tree::Operator;

/// The value of an expression in a query.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// What a measure gives for an agent that does not exist.
    #[default]
    Null,
    /// True or false, which a result file shows as 1 or 0.
    Truth(bool),
    /// A whole number, such as a count or the identifier of an agent.
    Integer(i64),
    /// A real number, such as a time.
    Float(f64),
    /// A text, such as the name of a rule or a state.
    Text(Arc<str>),
    /// A set of agents, sorted by identifier. It is never part of a result.
    Agents(Arc<[(AgentId, AgentType)]>),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Value {
    /// The value as a number, if it is one. A truth value counts as 0 or 1.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Truth(truth) => Some(truth.into()),
            Self::Integer(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }

    /// Whether the values are the same. Numbers of different types are compared by value.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        self == other || self.compare(other) == Some(Ordering::Equal)
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => Some(left.cmp(right)),
            _ => self.as_number()?.partial_cmp(&other.as_number()?),
        }
    }

    /// The result of `self OPERATOR right`. With a null operand it is null, except for `=` and `!=`.
    pub(crate) fn apply(&self, operator: Operator, right: &Self) -> Self {
        let is = |test: fn(Ordering) -> bool| Self::Truth(self.compare(right).is_some_and(test));
        let truths = [self, right].map(|value| *value == Self::Truth(true));
        match operator {
            Operator::Equal => Self::Truth(self.equals(right)),
            Operator::Unequal => Self::Truth(!self.equals(right)),
            _ if *self == Self::Null || *right == Self::Null => Self::Null,
            Operator::Or => Self::Truth(truths[0] || truths[1]),
            Operator::And => Self::Truth(truths[0] && truths[1]),
            Operator::Less => is(Ordering::is_lt),
            Operator::AtMost => is(Ordering::is_le),
            Operator::Greater => is(Ordering::is_gt),
            Operator::AtLeast => is(Ordering::is_ge),
            Operator::Add => self.calculate(right, i64::checked_add, |a, b| a + b),
            Operator::Subtract => self.calculate(right, i64::checked_sub, |a, b| a - b),
            Operator::Multiply => self.calculate(right, i64::checked_mul, |a, b| a * b),
            Operator::Divide => self.calculate(right, |_, _| None, |a, b| a / b),
        }
    }

    /// Uses `exact` on two integers, and `rounded` on other numbers or if `exact` gives nothing.
    fn calculate(
        &self,
        right: &Self,
        exact: fn(i64, i64) -> Option<i64>,
        rounded: fn(f64, f64) -> f64,
    ) -> Self {
        if let (&Self::Integer(left), &Self::Integer(right)) = (self, right)
            && let Some(result) = exact(left, right)
        {
            return Self::Integer(result);
        }
        let numbers = self.as_number().zip(right.as_number());
        numbers.map_or(Self::Null, |(left, right)| Self::Float(rounded(left, right)))
    }
}

/// As a cell of a result file. A spreadsheet ignores the quotes in KaTie's layout and splits a text
/// at its commas, so a piece that would be a formula gets an apostrophe in front.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null | Self::Agents(_) => formatter.write_str("null"),
            Self::Truth(truth) => write!(formatter, "{}", u8::from(*truth)),
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Float(value) => write!(formatter, "{value:?}"),
            Self::Text(text) => formatter.write_str(&in_quotes(&guard_after_separators(text))),
        }
    }
}

/// Appends a line of column names in KaTie's layout.
pub fn write_header(text: &mut String, columns: &[String]) {
    let quoted: Vec<String> =
        columns.iter().map(|name| format!("'{}'", guard_after_separators(name))).collect();
    _ = writeln!(text, "{}", quoted.join(", "));
}

/// Appends a line of values in KaTie's layout.
pub fn write_row(text: &mut String, row: &[Value]) {
    // After the space that follows a comma, a spreadsheet keeps the opening quote as part of the
    // cell, which is then no formula. A first cell follows no comma, so it needs its own space.
    if matches!(row.first(), Some(Value::Text(first)) if looks_like_formula(first)) {
        text.push(' ');
    }
    for (index, value) in row.iter().enumerate() {
        _ = write!(text, "{}{value}", if index == 0 { "" } else { ", " });
    }
    text.push('\n');
}
