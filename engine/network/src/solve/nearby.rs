//! The value of a rate at the edge of the region in which it has one.

use bindery_base::expr::{Binary, Expr, Unary};

use crate::formula::{Formula, Point, Term};

/// The operand of a root counts as 0 while it is below 0 by at most this share of its terms.
const OVERSHOOT: f64 = 1e-6;

/// The value of a formula, or else its value close by. `species` is the number of species.
///
/// The solver may stop at the one point at which `(x - c) / abs(x - c)` or `x / (1 - exp(-x))` has
/// no value. It may also go a little past the point at which the operand of a root reaches 0, or
/// try an amount below 0, where a root or a Hill function has no value.
pub(super) fn value_or_nearby(formula: &Formula, point: Point<'_>, species: usize) -> f64 {
    let value = point.value(formula);
    if !value.is_nan() {
        return value;
    }
    // Levels, which come after the amounts of the species, stay as they are.
    let with = |change: fn(f64) -> f64| {
        formula.evaluate(&|&term| match term {
            Term::Amount(it) if it.at() < species => change(point.read(term)),
            Term::Time => change(point.time),
            _ => point.read(term),
        })
    };
    let defined = |value: f64| (!value.is_nan()).then_some(value);
    defined(with_vanished_roots(formula, point))
        .or_else(|| defined(with(|value| value * (1.0 + f64::EPSILON.sqrt()))))
        .unwrap_or_else(|| with(|value| value.max(0.0)))
}

/// The value of a formula, with 0 for each operand of a root or a power that has just passed 0.
fn with_vanished_roots(formula: &Formula, point: Point<'_>) -> f64 {
    let value = |part: &Formula| with_vanished_roots(part, point);
    let has_vanished = |operand: &Formula| {
        let operand = point.inexact(operand);
        operand.value < 0.0 && -operand.value < OVERSHOOT * operand.error / f64::EPSILON
    };
    match formula {
        Expr::Constant(_) | Expr::Leaf(_) => point.value(formula),
        Expr::Unary(Unary::Sqrt, operand) if has_vanished(operand) => 0.0,
        Expr::Unary(operator, operand) => operator.apply(value(operand)),
        Expr::Chain(first, rest) => {
            rest.iter().enumerate().fold(value(first), |left, (index, (operator, right))| {
                let base = || Expr::Chain(first.clone(), rest[..index].to_vec());
                let is_zero = *operator == Binary::Power && left < 0.0 && has_vanished(&base());
                operator.apply(if is_zero { 0.0 } else { left }, value(right))
            })
        }
        Expr::If(parts) => value(&parts[if value(&parts[0]) == 0.0 { 2 } else { 1 }]),
    }
}
