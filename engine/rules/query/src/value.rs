//! Values, their arithmetic, and how a result file shows them.

use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::sync::Arc;

use bindery_rules::AgentType;
use bindery_trace::AgentId;

use crate::syntax::tree::Operator;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// What a measure gives for an agent that does not exist.
    #[default]
    Null,
    Truth(bool),
    Integer(i64),
    Float(f64),
    Text(Arc<str>),
    /// In order of identity. It is never part of a result.
    Agents(Arc<[(AgentId, AgentType)]>),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Value {
    /// A truth value counts as 0 or 1.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Truth(truth) => Some(truth.into()),
            Self::Integer(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn equals(&self, other: &Self) -> bool {
        self == other || self.compare(other) == Some(Ordering::Equal)
    }

    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => Some(left.cmp(right)),
            _ => self.as_number()?.partial_cmp(&other.as_number()?),
        }
    }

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

    /// Integers stay integers unless they overflow.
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

/// As a cell of a result file.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null | Self::Agents(_) => formatter.write_str("null"),
            Self::Truth(truth) => write!(formatter, "{}", u8::from(*truth)),
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Float(value) => write!(formatter, "{value:?}"),
            Self::Text(text) if text.contains('"') => {
                write!(formatter, "\"{}\"", text.replace('"', "\"\""))
            }
            Self::Text(text) => write!(formatter, "\"{text}\""),
        }
    }
}

/// Appends a line of column names in KaTie's layout.
pub fn write_header(text: &mut String, columns: &[String]) {
    let quoted: Vec<String> = columns.iter().map(|name| format!("'{name}'")).collect();
    _ = writeln!(text, "{}", quoted.join(", "));
}

/// Appends a line of values in KaTie's layout.
pub fn write_row(text: &mut String, row: &[Value]) {
    // The space after a comma keeps a spreadsheet from taking a text for a formula. A first cell
    // that looks like one gets such a space too.
    if matches!(row.first(), Some(Value::Text(first)) if first.starts_with(['=', '+', '-', '@'])) {
        text.push(' ');
    }
    for (place, value) in row.iter().enumerate() {
        _ = write!(text, "{}{value}", if place == 0 { "" } else { ", " });
    }
    text.push('\n');
}
