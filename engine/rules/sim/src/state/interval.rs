//! Bounds on a formula while some of its inputs range over intervals.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use bindery_base::expr::{Binary, Expr, Unary};

/// Both ends are included. It may be wider than the true range, but never narrower.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

const EVERYTHING: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };

impl Interval {
    pub fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn of<L>(formula: &Expr<L>, leaf: &impl Fn(&L) -> Self) -> Self {
        match formula {
            Expr::Constant(value) => Self::point(*value),
            Expr::Leaf(name) => leaf(name),
            Expr::Unary(operator, operand) => Self::of(operand, leaf).unary(*operator),
            Expr::Chain(first, rest) => {
                rest.iter().fold(Self::of(first, leaf), |left, (operator, right)| {
                    left.binary(*operator, Self::of(right, leaf))
                })
            }
            Expr::If(parts) => match Self::of(&parts[0], leaf).truth() {
                Some(holds) => Self::of(&parts[if holds { 1 } else { 2 }], leaf),
                None => {
                    let (then, otherwise) = (Self::of(&parts[1], leaf), Self::of(&parts[2], leaf));
                    Self::around([then.low, then.high, otherwise.low, otherwise.high])
                }
            },
        }
    }

    fn around<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return EVERYTHING;
        }
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self { low, high: values.into_iter().fold(low, f64::max) }
    }

    fn is_point(self) -> bool {
        self.low == self.high
    }

    fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn truth(self) -> Option<bool> {
        if self.holds(0.0) && !self.is_point() { None } else { Some(!self.holds(0.0)) }
    }

    /// Whether it holds `phase` plus some whole number of periods.
    fn passes(self, phase: f64, period: f64) -> bool {
        self.high - self.low >= period
            || ((self.low - phase) / period).ceil() * period + phase <= self.high
    }

    fn unary(self, operator: Unary) -> Self {
        let ends = |low| Self::around([operator.apply(low), operator.apply(self.high)]);
        let wave = |peak: f64| Self {
            low: if self.passes(peak + PI, TAU) { -1.0 } else { ends(self.low).low },
            high: if self.passes(peak, TAU) { 1.0 } else { ends(self.low).high },
        };
        match operator {
            _ if self.is_point() => Self::point(operator.apply(self.low)),
            Unary::Sin => wave(FRAC_PI_2),
            Unary::Cos => wave(0.0),
            Unary::Tan if self.passes(FRAC_PI_2, PI) => EVERYTHING,
            Unary::Log | Unary::Log10 | Unary::Sqrt => ends(self.low.max(0.0)),
            Unary::Not | Unary::Abs if self.holds(0.0) => {
                Self::around([self.low, 0.0, self.high].map(|value| operator.apply(value)))
            }
            _ => ends(self.low),
        }
    }

    fn binary(self, operator: Binary, right: Self) -> Self {
        let corners = [
            (self.low, right.low),
            (self.low, right.high),
            (self.high, right.low),
            (self.high, right.high),
        ];
        let at_corners = Self::around(corners.map(|(left, right)| match operator {
            // An endless interval times 0 is still 0.
            Binary::Multiply if left == 0.0 || right == 0.0 => 0.0,
            _ => operator.apply(left, right),
        }));
        let overlaps = self.low <= right.high && right.low <= self.high;
        let is_whole_power = right.is_point() && right.low.fract() == 0.0;
        match operator {
            _ if self.is_point() && right.is_point() => {
                Self::point(operator.apply(self.low, right.low))
            }
            Binary::Divide if right.low < 0.0 && right.high >= 0.0 => EVERYTHING,
            Binary::Equal | Binary::NotEqual if overlaps => Self { low: 0.0, high: 1.0 },
            Binary::Power if self.low < 0.0 && !is_whole_power => EVERYTHING,
            Binary::Power if self.low < 0.0 && self.high >= 0.0 => {
                if right.low < 0.0 {
                    EVERYTHING
                } else {
                    Self { low: at_corners.low.min(0.0), ..at_corners }
                }
            }
            Binary::Modulo => {
                let turn = |value: f64| (value / right.low).trunc();
                let largest = right.low.abs().max(right.high.abs());
                if right.is_point() && turn(self.low) == turn(self.high) {
                    at_corners
                } else {
                    Self { low: if self.low < 0.0 { -largest } else { 0.0 }, high: largest }
                }
            }
            _ => at_corners,
        }
    }
}
