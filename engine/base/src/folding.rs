//! Works out the constant parts of a formula, without letting rounding make one of them negative.

use crate::expr::Expr;
use crate::rounding::Inexact;

/// [`Expr::substitute`], except that a constant part which is below 0 by no more than its rounding
/// error, such as `0.7 - 0.1 * 7`, is 0. Once it is folded, nothing else could tell it from a
/// negative rate.
pub fn substitute<L, M>(formula: &Expr<L>, replace: &mut impl FnMut(&L) -> Expr<M>) -> Expr<M> {
    fold(formula, replace).formula
}

/// A folded formula, with its rounding error if it is a constant.
struct Part<M> {
    formula: Expr<M>,
    error: f64,
}

impl<M> Part<M> {
    fn new(formula: Expr<M>) -> Self {
        let error = formula.as_constant().map_or(0.0, |value| Inexact::rounded(value).error);
        Self { formula, error }
    }

    fn number(&self) -> Option<Expr<Inexact>> {
        Some(Expr::Leaf(Inexact { value: self.formula.as_constant()?, error: self.error }))
    }

    fn computed(operation: &Expr<Inexact>) -> Self {
        let result = Inexact::of(operation, &|&operand| operand);
        // The difference of two large whole numbers is exact, whatever the bound on its error.
        let value = if result.value.fract() == 0.0 { result.value } else { result.as_rate() };
        Self { formula: Expr::Constant(value), error: result.error }
    }
}

fn fold<L, M>(formula: &Expr<L>, replace: &mut impl FnMut(&L) -> Expr<M>) -> Part<M> {
    match formula {
        Expr::Constant(value) => Part::new(Expr::Constant(*value)),
        Expr::Leaf(leaf) => Part::new(replace(leaf)),
        Expr::Unary(operator, operand) => {
            let operand = fold(operand, replace);
            match operand.number() {
                Some(number) => Part::computed(&Expr::unary(*operator, number)),
                None => Part::new(Expr::unary(*operator, operand.formula)),
            }
        }
        Expr::Chain(first, rest) => {
            let mut left = fold(first, replace);
            for (operator, right) in rest {
                let right = fold(right, replace);
                left = match left.number().zip(right.number()) {
                    Some((left, right)) => Part::computed(&Expr::binary(*operator, left, right)),
                    None => Part::new(Expr::binary(*operator, left.formula, right.formula)),
                };
            }
            left
        }
        Expr::If(parts) => match substitute(&parts[0], replace) {
            Expr::Constant(holds) => fold(&parts[if holds != 0.0 { 1 } else { 2 }], replace),
            condition => Part::new(Expr::conditional(
                condition,
                substitute(&parts[1], replace),
                substitute(&parts[2], replace),
            )),
        },
    }
}
