//! The bounds on each operator.
//!
//! An operator that is monotonic in each operand takes its extremes at the ends of the operands'
//! intervals. The rules here cover the places where that fails: peaks, poles, jumps and NaN.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Interval, Precision};
use crate::expr::{Binary, Unary};
use crate::sampler::rounding;

/// Where the factorial is least.
const FACTORIAL_MINIMUM: f64 = 0.461_632_144_968_362_3;

/// Bounds on an operator of one operand.
#[inline]
pub fn unary(operator: Unary, operand: Interval, precision: Precision) -> Interval {
    let of_nan = || Interval::point(operator.apply(f64::NAN));
    if operand.is_nan() {
        return of_nan();
    }
    let of_numbers = unary_of_numbers(operator, operand, precision);
    if operand.may_be_nan { of_numbers.union(of_nan()) } else { of_numbers }
}

/// Bounds on an operator of two operands.
#[inline]
pub fn binary(operator: Binary, left: Interval, right: Interval, precision: Precision) -> Interval {
    if left.may_be_nan || right.may_be_nan {
        binary_with_nan(operator, left, right, precision)
    } else {
        binary_of_numbers(operator, left, right, precision)
    }
}

#[cold]
fn binary_with_nan(
    operator: Binary,
    left: Interval,
    right: Interval,
    precision: Precision,
) -> Interval {
    // Beside a NaN, the result is NaN, a constant or the other operand, unless that is 0 or 1.
    let decisive_values = |other: Interval| {
        let values = [other.low, other.high, -0.0, 0.0, 1.0, f64::NAN];
        values.into_iter().filter(move |&value| other.contains(value))
    };
    let with_left_nan = decisive_values(right).filter(|_| left.may_be_nan).map(|it| (f64::NAN, it));
    let with_right_nan =
        decisive_values(left).filter(|_| right.may_be_nan).map(|it| (it, f64::NAN));
    let of_numbers = (!left.is_nan() && !right.is_nan())
        .then(|| binary_of_numbers(operator, left, right, precision));
    with_left_nan
        .chain(with_right_nan)
        .map(|(left, right)| Interval::point(operator.apply(left, right)))
        .chain(of_numbers)
        .reduce(Interval::union)
        .unwrap_or(Interval::NAN)
}

/// Leaves out the result for an operand that is NaN.
#[inline]
fn unary_of_numbers(operator: Unary, operand: Interval, precision: Precision) -> Interval {
    let Interval { low, high, .. } = operand;
    let between = |low, high| Interval::around([operator.apply(low), operator.apply(high)]);
    match operator {
        _ if operand.is_point() => Interval::point(operator.apply(low)),
        Unary::Sin | Unary::Cos if operand.has_infinity() => {
            Interval::new(-1.0, 1.0).with_nan(true)
        }
        Unary::Sin => wave(operand, between(low, high), FRAC_PI_2, precision),
        Unary::Cos => wave(operand, between(low, high), 0.0, precision),
        Unary::Tan if has_phase(operand, FRAC_PI_2, PI) => {
            Interval::ANY.with_nan(operand.has_infinity())
        }
        Unary::Sqrt | Unary::Log | Unary::Log10 if low < 0.0 => match precision {
            _ if high < 0.0 => Interval::NAN,
            Precision::Tight => between(-0.0, high).with_nan(true),
            Precision::Coarse => Interval::ANY,
        },
        Unary::Not | Unary::Abs | Unary::Cosh if operand.has_zero() => {
            between(low, high).union(Interval::point(operator.apply(0.0)))
        }
        Unary::Asin | Unary::Acos | Unary::Atanh => within(operand, -1.0, 1.0, between),
        Unary::Acosh => within(operand, 1.0, f64::INFINITY, between),
        Unary::Factorial => within(operand, 0.0, f64::INFINITY, |low, high| {
            let least = operator.apply(FACTORIAL_MINIMUM.clamp(low, high));
            between(low, high).union(Interval::point(least))
        }),
        _ => between(low, high),
    }
}

/// Bounds on a function that is NaN outside `first..=last`, given its bounds between two numbers
/// inside.
fn within(
    Interval { low, high, .. }: Interval,
    first: f64,
    last: f64,
    between: impl Fn(f64, f64) -> Interval,
) -> Interval {
    if high < first || low > last {
        return Interval::NAN;
    }
    between(low.clamp(first, last), high.clamp(first, last)).with_nan(low < first || high > last)
}

/// Sine or cosine, which has the values `at_ends` at the operand's ends, and is 1 at `peak`.
#[inline]
fn wave(operand: Interval, at_ends: Interval, peak: f64, precision: Precision) -> Interval {
    match precision {
        Precision::Tight => Interval::new(
            if has_phase(operand, peak + PI, TAU) { -1.0 } else { at_ends.low },
            if has_phase(operand, peak, TAU) { 1.0 } else { at_ends.high },
        ),
        Precision::Coarse => {
            // The second derivative is at most 1, which limits the distance from the chord.
            let width = operand.high - operand.low;
            let distance = width * width / 8.0;
            Interval::new((at_ends.low - distance).max(-1.0), (at_ends.high + distance).min(1.0))
        }
    }
}

/// Whether the interval has, or misses only by rounding, `phase` plus a whole number of periods.
fn has_phase(Interval { low, high, .. }: Interval, phase: f64, period: f64) -> bool {
    let margin = rounding(low.abs().max(high.abs()));
    high - low >= period
        || ((low - margin - phase) / period).ceil() * period + phase <= high + margin
}

/// Leaves out the results for operands that are NaN.
#[inline]
fn binary_of_numbers(
    operator: Binary,
    left: Interval,
    right: Interval,
    precision: Precision,
) -> Interval {
    let monotonic = |left, right| at_corners(left, right, |x, y| operator.apply(x, y));
    match operator {
        _ if left.is_point() && right.is_point() => {
            Interval::point(operator.apply(left.low, right.low))
        }
        Binary::Add if !(left.has_infinity() || right.has_infinity()) => {
            Interval::new(left.low + right.low, left.high + right.high)
        }
        Binary::Multiply => product(left, right, precision),
        Binary::Divide => quotient(left, right, precision),
        Binary::Power => power(left, right),
        Binary::Modulo => remainder(left, right),
        Binary::Min | Binary::Max if left.has_zero() && right.has_zero() => {
            // Of two zeros, both functions return one by its position, whatever the signs.
            let zeros = |it: Interval| {
                Interval::new(
                    if it.contains(-0.0) { -0.0 } else { 0.0 },
                    if it.contains(0.0) { 0.0 } else { -0.0 },
                )
            };
            monotonic(left, right).union(monotonic(zeros(left), zeros(right)))
        }
        Binary::Equal | Binary::NotEqual if left.low <= right.high && right.low <= left.high => {
            monotonic(left, right).union(Interval::point(operator.apply(0.0, 0.0)))
        }
        Binary::And | Binary::Or => {
            let as_truth = |it: Interval| {
                it.truth().map_or(Interval::new(0.0, 1.0), |holds| Interval::point(holds.into()))
            };
            monotonic(as_truth(left), as_truth(right))
        }
        _ => monotonic(left, right),
    }
}

/// Bounds on a function that is monotonic in each operand. There are none if a corner is NaN.
#[inline]
fn at_corners(left: Interval, right: Interval, function: impl Fn(f64, f64) -> f64) -> Interval {
    let bounds = Interval::around([
        function(left.low, right.low),
        function(left.low, right.high),
        function(left.high, right.low),
        function(left.high, right.high),
    ]);
    if bounds.may_be_nan { Interval::ANY } else { bounds }
}

fn product(left: Interval, right: Interval, precision: Precision) -> Interval {
    let may_be_nan =
        (left.has_zero() && right.has_infinity()) || (left.has_infinity() && right.has_zero());
    let multiply = |left: f64, right: f64| match left * right {
        // Zero times infinity stands for zero times the finite numbers next to it.
        product if product.is_nan() && precision == Precision::Tight => {
            0.0 * left.signum() * right.signum()
        }
        product => product,
    };
    at_corners(left, right, multiply).with_nan(may_be_nan)
}

fn quotient(left: Interval, right: Interval, precision: Precision) -> Interval {
    let may_be_nan =
        (left.has_zero() && right.has_zero()) || (left.has_infinity() && right.has_infinity());
    let has_pole = match precision {
        // With a divisor that is a zero or starts at +0, the corners still bound the quotient.
        Precision::Tight => right.has_zero() && right.low.is_sign_negative() && !right.is_point(),
        Precision::Coarse => right.has_zero(),
    };
    let bounds =
        if has_pole { Interval::ANY } else { at_corners(left, right, |left, right| left / right) };
    bounds.with_nan(may_be_nan)
}

fn power(base: Interval, exponent: Interval) -> Interval {
    let is_whole = exponent.low == exponent.high && exponent.low.fract() == 0.0;
    let monotonic = |base| at_corners(base, exponent, libm::pow);
    if base.low < 0.0 {
        return match base.has_zero() {
            _ if !is_whole => Interval::ANY,
            false => monotonic(base),
            true if exponent.low < 0.0 => Interval::ANY.with_nan(false),
            true => monotonic(base).union(Interval::point(libm::pow(0.0, exponent.low))),
        };
    }
    let of_positive = monotonic(Interval::new(base.low.abs(), base.high.abs()));
    // The base may start at -0, whose odd powers are -0 or minus infinity.
    let first_odd = 2.0 * ((exponent.low - 1.0) / 2.0).ceil() + 1.0;
    if base.low.is_sign_positive() || first_odd > exponent.high {
        return of_positive;
    }
    of_positive.union(Interval::point(if first_odd < 0.0 { f64::NEG_INFINITY } else { -0.0 }))
}

fn remainder(left: Interval, right: Interval) -> Interval {
    let largest = right.low.abs().max(right.high.abs());
    let [first, last] = [left.low, left.high].map(|end| libm::fmod(end, largest));
    // A remainder is exact, and grows as its operand does except that it drops by the divisor at
    // each multiple. Dividing to count the multiples would round wrongly, as in 1 / 0.1.
    let dropped = (left.high - left.low) - (last - first);
    if right.is_point() && 2.0 * dropped < largest {
        return Interval::new(first, last);
    }
    let low = if left.low < 0.0 { -largest } else { 0.0_f64.copysign(left.low) };
    Interval::new(low, largest).with_nan(right.has_zero() || left.has_infinity())
}
