//! Interval arithmetic: bounds on an expression while its leaves range over intervals.
//!
//! The bounds hold for the floats that [`Expr::evaluate`] computes, which include infinities, both
//! zeros and NaN. They may be wider than the true range. They are not rounded outwards, so where
//! `libm` is not monotonic, a value can miss them in its last digit.
//!
//! Seeded runs with rates that read the time depend on every bit of these bounds.

mod operators;
#[cfg(test)]
mod tests;

use crate::expr::Expr;

/// The values that an expression can take: the numbers from `low` to `high`, and perhaps NaN.
///
/// Both ends are included, and -0 counts as less than +0. If the value is always NaN, `low` is
/// above `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// No number in the interval is less than this.
    pub low: f64,
    /// No number in the interval is greater than this.
    pub high: f64,
    /// Whether the value can also be NaN.
    pub may_be_nan: bool,
}

/// How closely to bound the few operators for which there are two rules. Both are sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Sine and cosine get their exact range. A root, logarithm, product or quotient keeps the
    /// bounds of its defined part where it can. New code should use this.
    Tight,
    /// Sine and cosine are bounded by their distance from a chord. A root, logarithm or product
    /// that may be undefined has no bounds, and nor has a quotient whose divisor may be 0. The
    /// seeded trajectories of eSTG depend on these rules.
    Coarse,
}

impl Interval {
    /// Nothing is known about the value.
    const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY, may_be_nan: true };

    /// The value is always NaN.
    const NAN: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, may_be_nan: true };

    /// The numbers from `low` to `high`, neither of which is NaN.
    #[inline]
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, may_be_nan: false }
    }

    /// One value, which may be NaN.
    #[inline]
    pub fn point(value: f64) -> Self {
        if value.is_nan() { Self::NAN } else { Self::new(value, value) }
    }

    /// Bounds on an expression, given the bounds on each leaf.
    pub fn of<L>(formula: &Expr<L>, precision: Precision, leaf: &impl Fn(&L) -> Self) -> Self {
        let of = |part: &Expr<L>| match part {
            Expr::Constant(value) => Self::point(*value),
            Expr::Leaf(name) => leaf(name),
            _ => Self::of(part, precision, leaf),
        };
        match formula {
            Expr::Constant(_) | Expr::Leaf(_) => of(formula),
            Expr::Unary(operator, operand) => operators::unary(*operator, of(operand), precision),
            Expr::Chain(first, rest) => rest.iter().fold(of(first), |left, (operator, right)| {
                operators::binary(*operator, left, of(right), precision)
            }),
            Expr::If(parts) => match of(&parts[0]).truth() {
                Some(holds) => of(&parts[if holds { 1 } else { 2 }]),
                None => match (of(&parts[1]), of(&parts[2])) {
                    (Self::NAN, _) | (_, Self::NAN) => Self::ANY,
                    (then, otherwise) => then.union(otherwise),
                },
            },
        }
    }

    /// The value as a condition, if it is the same throughout. Anything but 0 is true, NaN too.
    pub fn truth(self) -> Option<bool> {
        match self.has_zero() {
            false => Some(true),
            true => (self.low == self.high && !self.may_be_nan).then_some(false),
        }
    }

    /// Whether the value is NaN throughout.
    pub fn is_nan(self) -> bool {
        self.low > self.high
    }

    /// Whether this is one of the possible values.
    pub fn contains(self, value: f64) -> bool {
        if value.is_nan() {
            self.may_be_nan
        } else {
            self.low.total_cmp(&value).is_le() && value.total_cmp(&self.high).is_le()
        }
    }

    /// Bounds on a function that never decreases, and gives NaN exactly for NaN.
    pub fn map_increasing(self, function: impl Fn(f64) -> f64) -> Self {
        if self.is_nan() {
            return self;
        }
        Self { low: function(self.low), high: function(self.high), ..self }
    }

    /// The least interval that has the values of both.
    #[inline]
    fn union(self, other: Self) -> Self {
        Self {
            low: std::cmp::min_by(self.low, other.low, f64::total_cmp),
            high: std::cmp::max_by(self.high, other.high, f64::total_cmp),
            may_be_nan: self.may_be_nan || other.may_be_nan,
        }
    }

    /// The least interval that has all these values.
    #[inline(always)]
    fn around<const N: usize>(values: [f64; N]) -> Self {
        values[1..].iter().fold(Self::point(values[0]), |all, &value| all.union(Self::point(value)))
    }

    /// The same numbers, with or without NaN.
    fn with_nan(self, may_be_nan: bool) -> Self {
        Self { may_be_nan, ..self }
    }

    /// Whether it has exactly one number. The two zeros are two numbers.
    fn is_point(self) -> bool {
        self.low.to_bits() == self.high.to_bits()
    }

    /// Whether it has a zero of either sign.
    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    fn has_infinity(self) -> bool {
        self.low.is_infinite() || self.high.is_infinite()
    }
}
