//! How far rounding, or a small error in its leaves, can move the value of an expression.

use crate::expr::{Binary, Expr, Unary};

/// A number, with a bound on its distance from the value that exact arithmetic would give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inexact {
    /// What [`Expr::evaluate`] gives.
    pub value: f64,
    /// The bound, to first order. It is finite.
    pub error: f64,
}

impl Inexact {
    /// A number that has been rounded once.
    pub fn rounded(value: f64) -> Self {
        Self::with_error(value, 0.0)
    }

    /// A number that is off by up to `error`, and has then been rounded.
    pub fn with_error(value: f64, error: f64) -> Self {
        let error = error + f64::EPSILON * value.abs();
        Self { value, error: if error.is_finite() { error } else { 0.0 } }
    }

    /// Evaluates an expression. Comparisons and whole parts count as exact.
    pub fn of<L>(formula: &Expr<L>, leaf: &impl Fn(&L) -> Self) -> Self {
        match formula {
            Expr::Constant(value) => Self::rounded(*value),
            Expr::Leaf(name) => leaf(name),
            Expr::Unary(operator, operand) => Self::of(operand, leaf).unary(*operator),
            Expr::Chain(first, rest) => {
                let step = |left: Self, (operator, right): &(Binary, Expr<L>)| {
                    left.binary(*operator, Self::of(right, leaf))
                };
                rest.iter().fold(Self::of(first, leaf), step)
            }
            Expr::If(parts) => {
                Self::of(&parts[if Self::of(&parts[0], leaf).value != 0.0 { 1 } else { 2 }], leaf)
            }
        }
    }

    /// The value as a rate: one that is below 0 by no more than its rounding error is 0.
    pub fn as_rate(self) -> f64 {
        if self.value < 0.0 && -self.value <= 4.0 * self.error { 0.0 } else { self.value }
    }

    fn unary(self, operator: Unary) -> Self {
        let value = operator.apply(self.value);
        match operator {
            Unary::Not | Unary::Floor | Unary::Ceil | Unary::Truncate => Self { value, error: 0.0 },
            _ => Self::with_error(value, self.effect(value, |moved| operator.apply(moved))),
        }
    }

    fn binary(self, operator: Binary, right: Self) -> Self {
        let value = operator.apply(self.value, right.value);
        let error = match operator {
            _ if operator.is_logical() => return Self { value, error: 0.0 },
            Binary::Add | Binary::Subtract => self.error + right.error,
            Binary::Multiply => self.error * right.value.abs() + right.error * self.value.abs(),
            Binary::Modulo => self.error + right.error * (self.value / right.value).abs(),
            _ => {
                self.effect(value, |moved| operator.apply(moved, right.value))
                    + right.effect(value, |moved| operator.apply(self.value, moved))
            }
        };
        Self::with_error(value, error)
    }

    /// How far this number's error can move a function, which is `result` at the number itself.
    fn effect(self, result: f64, function: impl Fn(f64) -> f64) -> f64 {
        let moved = |by: f64| (function(self.value + by) - result).abs();
        // `max` ignores the side on which the function has no value.
        moved(self.error).max(moved(-self.error)).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `limit - step * count`
    fn rate(limit: f64, step: f64, count: f64) -> f64 {
        let used = Expr::binary(Binary::Multiply, Expr::Constant(step), Expr::Leaf(count));
        let formula = Expr::binary(Binary::Subtract, Expr::Constant(limit), used);
        Inexact::of(&formula, &|&count| Inexact::rounded(count)).as_rate()
    }

    #[test]
    fn only_a_rate_within_its_rounding_error_of_zero_becomes_zero() {
        assert_eq!(rate(0.7, 0.1, 7.0), 0.0);
        assert_eq!(rate(7e20, 1.000_000_000_000_000_2e20, 7.0), 0.0);
        assert!(rate(0.7, 0.100_000_001, 7.0) < 0.0);
        assert_eq!(rate(0.0, 1e-30, 1.0), -1e-30);
    }
}
