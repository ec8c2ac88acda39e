//! How fast the value of a formula changes, as a formula.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::Span;

use crate::formula::{self, Formula, Term, quotient, sum};
use crate::network::SpeciesId;

/// The size of a derivative can be the square of its formula's.
const MAX_NODES: usize = 1000;

type Derived = Result<Formula, Diagnostic>;

/// The derivative of a formula in time, between its jumps. `rate_of` gives that of an amount, and an
/// error points at `span`.
pub fn derivative(
    formula: &Formula,
    span: Option<Span>,
    rate_of: &mut dyn FnMut(SpeciesId) -> Derived,
) -> Derived {
    if formula::measure(formula).0 > MAX_NODES {
        let message =
            format!("this needs the derivative of a formula past the limit of {MAX_NODES} terms");
        return Err(Diagnostic::error(span, message).hint("give that quantity a rate rule"));
    }
    Differentiator { span, rate_of }.of(formula)
}

struct Differentiator<'a> {
    span: Option<Span>,
    rate_of: &'a mut dyn FnMut(SpeciesId) -> Derived,
}

impl Differentiator<'_> {
    fn of(&mut self, formula: &Formula) -> Derived {
        Ok(match formula {
            Expr::Constant(_) | Expr::Leaf(Term::Constant(_)) => number(0.0),
            Expr::Leaf(Term::Time) => number(1.0),
            Expr::Leaf(Term::Amount(species)) => (self.rate_of)(*species)?,
            Expr::Unary(operator, operand) => match self.of(operand)? {
                rate if is_zero(&rate) => rate,
                rate => {
                    times(slope(*operator, operand).ok_or_else(|| self.factorial_error())?, rate)
                }
            },
            Expr::Chain(first, rest) => {
                let (mut left, mut rate) = ((**first).clone(), self.of(first)?);
                for (operator, right) in rest {
                    rate = of_operation(*operator, (&left, rate), (right, self.of(right)?));
                    left = Expr::binary(*operator, left, right.clone());
                }
                rate
            }
            Expr::If(parts) => choice(parts[0].clone(), self.of(&parts[1])?, self.of(&parts[2])?),
        })
    }

    fn factorial_error(&self) -> Diagnostic {
        Diagnostic::error(self.span, "the derivative of a `factorial` is not supported")
            .hint("take the factorial of a whole number, as `floor` gives")
    }
}

/// The derivative of a function with respect to its operand. That of the factorial has no formula.
pub(crate) fn slope<L: Clone + PartialEq>(operator: Unary, operand: &Expr<L>) -> Option<Expr<L>> {
    let of = |operator| Expr::unary(operator, operand.clone());
    let inverse = |value| quotient(number(1.0), value);
    let inverse_root = |value| inverse(Expr::unary(Unary::Sqrt, value));
    let squared = || square(operand.clone());
    Some(match operator {
        Unary::Not | Unary::Floor | Unary::Ceil | Unary::Truncate => number(0.0),
        Unary::Negate => number(-1.0),
        Unary::Log => inverse(operand.clone()),
        Unary::Log10 => quotient(number(std::f64::consts::LOG10_E), operand.clone()),
        Unary::Exp => of(Unary::Exp),
        Unary::Sqrt => quotient(number(0.5), of(Unary::Sqrt)),
        Unary::Sin => of(Unary::Cos),
        Unary::Cos => minus(number(0.0), of(Unary::Sin)),
        Unary::Tan => inverse(square(of(Unary::Cos))),
        Unary::Asin => inverse_root(minus(number(1.0), squared())),
        Unary::Acos => minus(number(0.0), slope(Unary::Asin, operand)?),
        Unary::Atan => inverse(sum([squared(), number(1.0)])),
        Unary::Sinh => of(Unary::Cosh),
        Unary::Cosh => of(Unary::Sinh),
        Unary::Tanh => inverse(square(of(Unary::Cosh))),
        Unary::Asinh => inverse_root(sum([squared(), number(1.0)])),
        Unary::Acosh => inverse_root(minus(squared(), number(1.0))),
        Unary::Atanh => inverse(minus(number(1.0), squared())),
        Unary::Abs => {
            let is_negative = Expr::binary(Binary::Less, operand.clone(), number(0.0));
            choice(is_negative, number(-1.0), number(1.0))
        }
        Unary::Factorial => return None,
    })
}

/// The derivative of an operation, given each operand with its derivative.
pub(crate) fn of_operation<L: Clone + PartialEq>(
    operator: Binary,
    (left, left_rate): (&Expr<L>, Expr<L>),
    (right, right_rate): (&Expr<L>, Expr<L>),
) -> Expr<L> {
    if is_zero(&left_rate) && is_zero(&right_rate) {
        return number(0.0);
    }
    let joined = |operator| Expr::binary(operator, left.clone(), right.clone());
    match operator {
        Binary::Add => sum([left_rate, right_rate]),
        Binary::Subtract => minus(left_rate, right_rate),
        Binary::Multiply => sum([times(left_rate, right.clone()), times(left.clone(), right_rate)]),
        Binary::Divide => {
            quotient(minus(left_rate, times(joined(Binary::Divide), right_rate)), right.clone())
        }
        Binary::Power => {
            let lowered =
                Expr::binary(Binary::Power, left.clone(), sum([right.clone(), number(-1.0)]));
            let logarithm = Expr::unary(Unary::Log, left.clone());
            sum([
                times(times(lowered, right.clone()), left_rate),
                times(times(joined(Binary::Power), logarithm), right_rate),
            ])
        }
        Binary::Modulo => minus(
            left_rate,
            times(Expr::unary(Unary::Truncate, joined(Binary::Divide)), right_rate),
        ),
        Binary::Min => choice(joined(Binary::Less), left_rate, right_rate),
        Binary::Max => choice(joined(Binary::Greater), left_rate, right_rate),
        Binary::Less
        | Binary::LessOrEqual
        | Binary::Greater
        | Binary::GreaterOrEqual
        | Binary::Equal
        | Binary::NotEqual
        | Binary::And
        | Binary::Or => number(0.0),
    }
}

fn number<L>(value: f64) -> Expr<L> {
    Expr::Constant(value)
}

fn is_zero<L>(formula: &Expr<L>) -> bool {
    formula.as_constant() == Some(0.0)
}

fn square<L>(formula: Expr<L>) -> Expr<L> {
    Expr::binary(Binary::Power, formula, number(2.0))
}

/// The product, in which a factor of 0 wins even over one that has no value.
fn times<L>(left: Expr<L>, right: Expr<L>) -> Expr<L> {
    if is_zero(&left) || is_zero(&right) { number(0.0) } else { formula::product(left, right) }
}

fn minus<L>(left: Expr<L>, right: Expr<L>) -> Expr<L> {
    if is_zero(&right) { left } else { Expr::binary(Binary::Subtract, left, right) }
}

fn choice<L: PartialEq>(condition: Expr<L>, then: Expr<L>, otherwise: Expr<L>) -> Expr<L> {
    if then == otherwise { then } else { Expr::conditional(condition, then, otherwise) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mathml::{BINARY, UNARY};

    #[test]
    fn every_derivative_agrees_with_a_central_difference() {
        let time = || Expr::Leaf(Term::Time);
        let (left, right) = (|| square(time()), || Expr::unary(Unary::Cos, time()));
        let unary = UNARY.iter().filter(|it| it.1 != Unary::Factorial);
        let unary = unary.map(|it| Expr::unary(it.1, left()));
        for formula in unary.chain(BINARY.map(|it| Expr::binary(it.1, left(), right()))) {
            let rate = derivative(&formula, None, &mut |_| unreachable!()).unwrap();
            let at = |time: f64| formula.evaluate(&|_| time);
            let times = [0.7, 1.3].into_iter().filter(|&time| at(time).is_finite());
            assert!(times.clone().count() > 0);
            for time in times {
                let difference = (at(time + 1e-6) - at(time - 1e-6)) / 2e-6;
                let error = rate.evaluate(&|_| time) - difference;
                assert!(error.abs() < 1e-6 * (1.0 + difference.abs()), "{formula:?} at {time}");
            }
        }
    }
}
