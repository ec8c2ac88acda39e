//! The bounds against the values at points, and against ranges that are known exactly.

use std::f64::consts::{FRAC_PI_2, PI};

use super::*;
use crate::expr::Binary::{self, *};
use crate::expr::Unary::{self, *};
use crate::random::Random;

const UNARY: [Unary; 23] = [
    Negate, Not, Log, Log10, Exp, Sqrt, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh,
    Acosh, Atanh, Factorial, Abs, Floor, Ceil, Truncate,
];
const BINARY: [Binary; 16] = [
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Modulo,
    Min,
    Max,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
];

/// With their negatives, the numbers at which some operator has a peak, a pole or a jump.
const SPECIAL: [f64; 13] =
    [0.0, 5e-324, 0.1, 0.5, 1.0, FRAC_PI_2, 2.0, 3.0, PI, 1e15, 1e200, f64::MAX, f64::INFINITY];

fn one_of<T: Copy>(items: &[T], random: &mut Random) -> T {
    items[random.below(items.len() as u32) as usize]
}

fn number(random: &mut Random) -> f64 {
    let size = match random.below(4) {
        0 => 8.0 * random.uniform(),
        1 => f64::from(random.below(40)) * one_of(&[0.1, FRAC_PI_2], random),
        _ => one_of(&SPECIAL, random),
    };
    size * one_of(&[-1.0, 1.0], random)
}

fn interval(random: &mut Random) -> Interval {
    let end = number(random);
    let numbers = match random.below(20) {
        0 => return Interval::NAN,
        1..5 => Interval::point(end),
        5..10 => Interval::around([end, end + 0.2 * random.uniform()]),
        _ => Interval::around([end, number(random)]),
    };
    numbers.with_nan(random.below(8) == 0)
}

fn value_in(interval: Interval, random: &mut Random) -> f64 {
    loop {
        let Interval { low, high, .. } = interval;
        let inside = low + (high - low) * random.uniform();
        let value = one_of(&[low, high, inside, inside, number(random), f64::NAN], random);
        if interval.contains(value) {
            return value;
        }
    }
}

/// Its leaves are the numbers of two variables.
fn formula(depth: u32, random: &mut Random) -> Expr<usize> {
    let (unary, binary) = (one_of(&UNARY, random), one_of(&BINARY, random));
    let (kind, constant) = (random.below(if depth == 0 { 3 } else { 12 }), number(random));
    let mut part = || formula(depth - 1, random);
    match kind {
        0 | 1 => Expr::Leaf(kind as usize),
        2 => Expr::Constant(constant),
        3 => Expr::conditional(part(), part(), part()),
        4..7 => Expr::unary(unary, part()),
        _ => Expr::binary(binary, part(), part()),
    }
}

fn assert_sound(formula: &Expr<usize>, random: &mut Random) {
    let ranges = [interval(random), interval(random)];
    for precision in [Precision::Tight, Precision::Coarse] {
        let bounds = Interval::of(formula, precision, &|&leaf| ranges[leaf]);
        for _ in 0..8 {
            let point = ranges.map(|range| value_in(range, random));
            let value = formula.evaluate(&|&leaf| point[leaf]);
            assert!(
                bounds.contains(value),
                "{formula:?} is {value:?} at {point:?} in {ranges:?}, but {precision:?} is {bounds:?}"
            );
        }
    }
}

#[test]
fn every_value_of_every_operator_lies_within_its_bounds() {
    let mut random = Random::new(1, 0);
    let unary = UNARY.map(|operator| Expr::unary(operator, Expr::Leaf(0)));
    let binary = BINARY.map(|operator| Expr::binary(operator, Expr::Leaf(0), Expr::Leaf(1)));
    for formula in unary.iter().chain(&binary) {
        (0..5000).for_each(|_| assert_sound(formula, &mut random));
    }
}

#[test]
fn every_value_of_a_nested_formula_lies_within_its_bounds() {
    let mut random = Random::new(2, 0);
    for _ in 0..50_000 {
        assert_sound(&formula(3, &mut random), &mut random);
    }
}

#[test]
fn the_bounds_at_a_point_are_its_value() {
    let mut random = Random::new(3, 0);
    for _ in 0..20_000 {
        let (formula, point) = (formula(3, &mut random), [(); 2].map(|()| number(&mut random)));
        assert_eq!(
            Interval::of(&formula, Precision::Tight, &|&leaf| Interval::point(point[leaf])),
            Interval::point(formula.evaluate(&|&leaf| point[leaf])),
            "{formula:?} at {point:?}"
        );
    }
}

#[test]
fn tight_bounds_are_the_exact_range() {
    let of = |operator| Expr::unary(operator, Expr::Leaf(()));
    let with = |operator, right| Expr::binary(operator, Expr::Leaf(()), Expr::Constant(right));
    let reciprocal = Expr::binary(Divide, Expr::Constant(1.0), Expr::Leaf(()));
    let cases = [
        (of(Sin), [0.0, 3.0], Interval::new(0.0, 1.0)),
        (of(Cos), [0.0, 4.0], Interval::new(-1.0, 1.0)),
        (of(Tan), [0.0, 1.0], Interval::new(0.0, libm::tan(1.0))),
        (of(Sqrt), [-1.0, 4.0], Interval::new(0.0, 2.0).with_nan(true)),
        (of(Log), [-2.0, -1.0], Interval::NAN),
        (of(Cosh), [-1.0, 2.0], Interval::new(1.0, libm::cosh(2.0))),
        (of(Acos), [-2.0, 1.0], Interval::new(0.0, PI).with_nan(true)),
        (of(Acosh), [-9.0, 0.5], Interval::NAN),
        (of(Factorial), [2.0, 4.0], Interval::new(2.0, 24.0)),
        (with(Power, 2.0), [-1.0, 3.0], Interval::new(0.0, 9.0)),
        (with(Modulo, 24.0), [49.0, 60.0], Interval::new(1.0, 12.0)),
        (with(Modulo, 0.1), [1.0, 1.05], Interval::new(0.0, 0.1)),
        (with(Less, 5.0), [1.0, 2.0], Interval::point(1.0)),
        (reciprocal, [0.0, 2.0], Interval::new(0.5, f64::INFINITY)),
    ];
    for (formula, [low, high], range) in cases {
        let bounds = Interval::of(&formula, Precision::Tight, &|()| Interval::new(low, high));
        assert_eq!(bounds, range, "{formula:?}");
    }
}
