//! Expressions over the amounts and constants of a network.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::interval::{Interval, Precision};
use bindery_base::number::exact;
use bindery_base::rounding::Inexact;

use crate::network::{ConstantId, SpeciesId};

/// What a leaf of a formula reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// The amount of a species.
    Amount(SpeciesId),
    /// The value of a named constant.
    Constant(ConstantId),
    /// The time.
    Time,
}

/// An expression over a network.
pub type Formula = Expr<Term>;

/// The formula that reads the amount of a species.
pub fn amount(species: SpeciesId) -> Formula {
    Expr::Leaf(Term::Amount(species))
}

/// The product, without a factor of 1.
pub fn product<L>(left: Expr<L>, right: Expr<L>) -> Expr<L> {
    match (left.as_constant(), right.as_constant()) {
        (Some(left), Some(right)) => Expr::Constant(left * right),
        (Some(1.0), _) => right,
        (_, Some(1.0)) => left,
        _ => Expr::binary(Binary::Multiply, left, right),
    }
}

/// The quotient, without a divisor of 1.
pub fn quotient<L>(left: Expr<L>, right: Expr<L>) -> Expr<L> {
    match (left.as_constant(), right.as_constant()) {
        (Some(left), Some(right)) => Expr::Constant(left / right),
        (_, Some(1.0)) => left,
        _ => Expr::binary(Binary::Divide, left, right),
    }
}

/// The sum, without terms of 0.
pub fn sum<L>(terms: impl IntoIterator<Item = Expr<L>>) -> Expr<L> {
    terms.into_iter().fold(Expr::Constant(0.0), |sum, term| {
        match (sum.as_constant(), term.as_constant()) {
            (Some(left), Some(right)) => Expr::Constant(left + right),
            (Some(0.0), _) => term,
            (_, Some(0.0)) => sum,
            _ => Expr::binary(Binary::Add, sum, term),
        }
    })
}

/// The number of nodes and the depth. Code that substitutes formulas into each other must limit
/// both.
pub fn measure<L>(formula: &Expr<L>) -> (usize, usize) {
    let around = |parts: &mut dyn Iterator<Item = &Expr<L>>| {
        parts.map(measure).fold((1, 1), |all, part| (all.0 + part.0, all.1.max(part.1 + 1)))
    };
    match formula {
        Expr::Constant(_) | Expr::Leaf(_) => (1, 1),
        Expr::Unary(_, operand) => around(&mut [&**operand].into_iter()),
        Expr::Chain(first, rest) => {
            around(&mut rest.iter().map(|(_, operand)| operand).chain([&**first]))
        }
        Expr::If(parts) => around(&mut parts.iter()),
    }
}

/// Whether it reads neither an amount nor the time.
pub fn is_constant(formula: &Formula) -> bool {
    !formula.any_leaf(|term| !matches!(term, Term::Constant(_)))
}

/// The species whose amounts a formula reads, in order and each once.
pub(crate) fn species_read(formula: &Formula) -> Vec<SpeciesId> {
    let mut read = Vec::new();
    formula.for_each_leaf(&mut |term| {
        if let Term::Amount(species) = *term {
            read.push(species);
        }
    });
    read.sort_unstable();
    read.dedup();
    read
}

/// Everything that a formula can read.
#[derive(Clone, Copy)]
pub(crate) struct Point<'a> {
    pub amounts: &'a [f64],
    pub constants: &'a [f64],
    pub time: f64,
}

impl<'a> Point<'a> {
    #[inline]
    pub fn read(&self, term: Term) -> f64 {
        match term {
            Term::Amount(species) => self.amounts[species.at()],
            Term::Constant(constant) => self.constants[constant.at()],
            Term::Time => self.time,
        }
    }

    #[inline]
    pub fn value(&self, formula: &Formula) -> f64 {
        formula.evaluate(&|&term| self.read(term))
    }

    /// The same constants, with another time and other amounts.
    pub fn at(self, time: f64, amounts: &'a [f64]) -> Self {
        Self { amounts, time, ..self }
    }

    /// The value with its rounding error.
    pub fn inexact(&self, formula: &Formula) -> Inexact {
        self.with_errors(formula, &|_, _| 0.0)
    }

    /// The value with its error. `errors` gives that of an amount, from its position and its value.
    pub fn with_errors(&self, formula: &Formula, errors: &dyn Fn(usize, f64) -> f64) -> Inexact {
        Inexact::of(formula, &|&term| match (term, self.read(term)) {
            (Term::Amount(species), value) => {
                Inexact::with_error(value, errors(species.at(), value))
            }
            (_, value) => Inexact::rounded(value),
        })
    }

    /// Bounds on the value over all points that the solver cannot tell from this one. `errors` gives
    /// its tolerance for an amount, from the amount's position and value.
    pub fn near(&self, formula: &Formula, errors: &dyn Fn(usize, f64) -> f64) -> Interval {
        /// The errors of many steps add up to more than one tolerance.
        const TOLERANCES: f64 = 100.0;
        /// The share of the time or of a constant that rounding may have changed.
        const ROUNDING: f64 = 1e-12;
        Interval::of(formula, Precision::Tight, &|&term| {
            let value = self.read(term);
            let margin = match term {
                Term::Amount(species) => TOLERANCES * errors(species.at(), value),
                Term::Constant(_) | Term::Time => ROUNDING * value.abs(),
            };
            match margin > 0.0 && margin.is_finite() {
                true => Interval::new(value - margin, value + margin),
                false => Interval::point(value),
            }
        })
    }

    /// Bounds on the value at these times, while the amounts stay as they are.
    pub fn over(&self, times: Interval, formula: &Formula) -> Interval {
        Interval::of(formula, Precision::Tight, &|&term| match term {
            Term::Time => times,
            _ => Interval::point(self.read(term)),
        })
    }
}

/// The precedence of a piece of text. A higher level needs no brackets inside a lower one.
type Level = u8;
const ATOM: Level = 9;
const POWER: Level = 7;
const SUM: Level = 4;

/// Infix notation with no more brackets than it needs.
pub fn text<L>(formula: &Expr<L>, name: &dyn Fn(&L) -> String) -> String {
    written(formula, name).0
}

/// Like [`text`], in brackets if it could not otherwise be multiplied or subtracted.
pub(crate) fn factor_text<L>(formula: &Expr<L>, name: &dyn Fn(&L) -> String) -> String {
    bracketed(written(formula, name), SUM + 1)
}

fn bracketed((text, level): (String, Level), least: Level) -> String {
    if level < least { format!("({text})") } else { text }
}

fn written<L>(formula: &Expr<L>, name: &dyn Fn(&L) -> String) -> (String, Level) {
    match formula {
        Expr::Constant(value) => (exact(*value), if *value < 0.0 { SUM } else { ATOM }),
        Expr::Leaf(leaf) => (name(leaf), ATOM),
        Expr::Unary(Unary::Negate, operand) => {
            (format!("-{}", bracketed(written(operand, name), SUM + 1)), SUM)
        }
        Expr::Unary(Unary::Not, operand) => {
            (format!("not {}", bracketed(written(operand, name), ATOM)), 2)
        }
        Expr::Unary(function, operand) => {
            let function = format!("{function:?}").to_lowercase();
            (format!("{function}({})", text(operand, name)), ATOM)
        }
        Expr::Chain(first, rest) => rest.iter().fold(written(first, name), |left, (op, right)| {
            operation(*op, left, written(right, name))
        }),
        Expr::If(parts) => {
            let [condition, then, otherwise] = parts.each_ref().map(|part| text(part, name));
            (format!("if {condition} then {then} else {otherwise}"), 0)
        }
    }
}

fn operation(operator: Binary, left: (String, Level), right: (String, Level)) -> (String, Level) {
    let (symbol, level) = match operator {
        Binary::Min | Binary::Max | Binary::Modulo => {
            let function = format!("{operator:?}").to_lowercase();
            return (format!("{function}({}, {})", left.0, right.0), ATOM);
        }
        Binary::Power => {
            return (format!("{}^{}", bracketed(left, ATOM), bracketed(right, ATOM)), POWER);
        }
        Binary::Or => (" or ", 1),
        Binary::And => (" and ", 2),
        Binary::Less => (" < ", 3),
        Binary::LessOrEqual => (" <= ", 3),
        Binary::Greater => (" > ", 3),
        Binary::GreaterOrEqual => (" >= ", 3),
        Binary::Equal => (" == ", 3),
        Binary::NotEqual => (" != ", 3),
        Binary::Add => (" + ", SUM),
        Binary::Subtract => (" - ", SUM),
        Binary::Multiply => (" * ", SUM + 1),
        Binary::Divide => (" / ", SUM + 1),
    };
    (bracketed(left, level) + symbol + &bracketed(right, level + 1), level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_appear_only_where_needed() {
        let join = |operator, left, right| Expr::binary(operator, left, right);
        let [a, b, c] = ["a", "b", "c"].map(|name| move || Expr::Leaf(name));
        let show = |formula: Expr<&str>| text(&formula, &|name| name.to_string());
        assert_eq!(show(product(sum([a(), b()]), c())), "(a + b) * c");
        assert_eq!(show(sum([product(a(), b()), c()])), "a * b + c");
        assert_eq!(show(quotient(a(), product(b(), c()))), "a / (b * c)");
        assert_eq!(show(join(Binary::Power, Expr::unary(Unary::Negate, a()), b())), "(-a)^b");
    }
}
