//! Bounds on a formula over a stretch of time, by interval arithmetic.

use bindery_base::expr::{Binary, Expr, Unary};

use crate::formula::{Environment, Formula, Function, Leaf};

/// All values lie between the ends. Both are NaN if the value is undefined throughout.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Nothing is known, not even that the value is defined.
const ANY: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
const EITHER: Interval = Interval { low: 0.0, high: 1.0 };

impl Interval {
    fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    fn around(values: &[f64]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return ANY;
        }
        let (low, high) = (values.iter().copied(), values.iter().copied());
        Self {
            low: low.fold(f64::INFINITY, f64::min),
            high: high.fold(f64::NEG_INFINITY, f64::max),
        }
    }

    fn is_point(self) -> bool {
        self.low == self.high || self.low.is_nan()
    }

    fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// As a condition: 1 if it always holds, 0 if it never does, or either.
    pub fn truth(self) -> Self {
        match self.contains(0.0) {
            false => Self::point(1.0),
            true if self.is_point() => Self::point(0.0),
            true => EITHER,
        }
    }
}

pub fn bounds(formula: &Formula, environment: &Environment, times: Interval) -> Interval {
    let inner = |formula| bounds(formula, environment, times);
    match formula {
        Expr::Leaf(Leaf::Time) => times,
        Expr::Leaf(Leaf::Call(Function::Round, arguments)) => {
            let Interval { low, high } = inner(&arguments[0]);
            Interval { low: low.round(), high: high.round() }
        }
        Expr::Constant(_) | Expr::Leaf(_) => Interval::point(environment.value(formula)),
        Expr::Unary(operator, operand) => unary(*operator, inner(operand)),
        Expr::Chain(first, steps) => steps
            .iter()
            .fold(inner(first), |left, (operator, right)| binary(*operator, left, inner(right))),
        Expr::If(parts) => match inner(&parts[0]).truth() {
            Interval { low: 1.0, .. } => inner(&parts[1]),
            Interval { high: 0.0, .. } => inner(&parts[2]),
            _ => {
                let (then, otherwise) = (inner(&parts[1]), inner(&parts[2]));
                Interval::around(&[then.low, then.high, otherwise.low, otherwise.high])
            }
        },
    }
}

fn unary(operator: Unary, operand: Interval) -> Interval {
    let ends = |operand: Interval| [operand.low, operand.high].map(|end| operator.apply(end));
    let [first, last] = ends(operand);
    match operator {
        _ if operand.is_point() => Interval::point(first),
        Unary::Not => Interval::around(&ends(operand.truth())),
        Unary::Abs if operand.contains(0.0) => Interval::around(&[first, last, 0.0]),
        Unary::Sin | Unary::Cos => {
            // The curvature is at most 1, which limits how far the curve strays from its chord.
            let (chord, width) = (Interval::around(&[first, last]), operand.high - operand.low);
            let stray = width * width / 8.0;
            Interval { low: (chord.low - stray).max(-1.0), high: (chord.high + stray).min(1.0) }
        }
        Unary::Sqrt | Unary::Log | Unary::Log10 if operand.high < 0.0 => Interval::point(f64::NAN),
        Unary::Tan => ANY,
        _ => Interval::around(&[first, last]),
    }
}

fn binary(operator: Binary, left: Interval, right: Interval) -> Interval {
    let at_corners = |left: Interval, right: Interval| {
        [
            (left.low, right.low),
            (left.low, right.high),
            (left.high, right.low),
            (left.high, right.high),
        ]
        .map(|(left, right)| operator.apply(left, right))
    };
    let corners = at_corners(left, right);
    let is_undefined = left.low.is_nan() || right.low.is_nan();
    let monotone = Interval::around(&corners);
    match operator {
        _ if left.is_point() && right.is_point() => Interval::point(corners[0]),
        _ if is_undefined && corners.iter().all(|it| it.is_nan()) => Interval::point(f64::NAN),
        Binary::And | Binary::Or => Interval::around(&at_corners(left.truth(), right.truth())),
        Binary::Equal | Binary::NotEqual if left.low <= right.high && right.low <= left.high => {
            EITHER
        }
        Binary::Divide if right.contains(0.0) => ANY,
        Binary::Modulo => ANY,
        Binary::Power if left.low < 0.0 => {
            let is_whole = right.is_point() && right.low.fract() == 0.0;
            match left.contains(0.0) {
                false if is_whole => monotone,
                true if is_whole && right.low >= 0.0 => {
                    Interval::around(&[monotone.low, monotone.high, operator.apply(0.0, right.low)])
                }
                _ => ANY,
            }
        }
        _ => monotone,
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    fn random_formula(random: &mut Random, depth: u32) -> Formula {
        use {Binary::*, Unary::*};
        let unaries = [Negate, Not, Log, Exp, Sqrt, Sin, Cos, Abs, Floor];
        let binaries = [Add, Subtract, Multiply, Divide, Power, Min, Max, Less, Equal, And, Or];
        let (kind, index) =
            (random.below(if depth == 0 { 2 } else { 7 }), random.below(99) as usize);
        let mut part = || random_formula(random, depth - 1);
        match kind {
            0 => Expr::Leaf(Leaf::Time),
            1 => Expr::Constant(index as f64 % 9.0 / 2.0 - 1.0),
            2 => Expr::conditional(part(), part(), part()),
            3 => Expr::unary(unaries[index % unaries.len()], part()),
            _ => Expr::binary(binaries[index % binaries.len()], part(), part()),
        }
    }

    #[test]
    fn every_finite_value_lies_within_the_bounds() {
        let mut random = Random::new(1, 0);
        let environment = Environment { populations: Vec::new(), latches: Vec::new(), time: 0.0 };
        for _ in 0..50_000 {
            let formula = random_formula(&mut random, 3);
            let (low, width) = (4.0 * random.uniform(), 3.0 * random.uniform());
            let found = bounds(&formula, &environment, Interval { low, high: low + width });
            for _ in 0..5 {
                let value = environment.value_at(&formula, low + width * random.uniform());
                let slack = 1e-12 * value.abs();
                let holds = found.low <= value + slack && value - slack <= found.high;
                assert!(holds || !value.is_finite(), "{formula:?} is {value}, not in {found:?}");
            }
        }
    }
}
