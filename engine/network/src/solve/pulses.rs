//! Keeps the steps of the ODE solver short enough to see a narrow, smooth pulse.
//!
//! A solver judges a step by its ends, so it can step over a pulse that lies between them. A formula
//! can only have such a pulse if some part of it changes by a large factor within the step. So those
//! parts are bounded over the coming step, and the step is halved until none changes too much.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::interval::{Interval, Precision};

use crate::formula::{Formula, Point, Term};

/// A power above this can turn a gentle curve into a pulse.
const STEEP_POWER: f64 = 8.0;

/// `exp` is as good as 0, or as infinite, past this exponent.
const LARGEST_EXPONENT: f64 = 40.0;

/// A part that is still too wide after so many halvings has a pole or a zero there.
const MAX_HALVINGS: u32 = 40;

/// A sum below this share of its terms has cancelled.
const CANCELLED: f64 = 1e-6;

/// A part of a formula, by what it is used for.
#[derive(PartialEq)]
enum Part {
    /// May change by 2 in a step.
    Exponent(Formula),
    /// May change by 1 in a step.
    Angle(Formula),
    /// May change by a factor of 4 in a step.
    Divisor(Formula),
}

/// The parts of a model's rates that can make a pulse.
pub(super) struct Pulses {
    parts: Vec<Part>,
    /// The dividend and the divisor of each quotient that may have a pole.
    quotients: Vec<[Formula; 2]>,
}

impl Pulses {
    /// `moves` says which terms change between two stops, and `point` has the constants.
    pub fn new<'a>(
        rates: impl Iterator<Item = &'a Formula>,
        moves: &dyn Fn(Term) -> bool,
        point: Point<'_>,
    ) -> Self {
        let mut finder = Finder { parts: Vec::new(), quotients: Vec::new(), moves, point };
        rates.for_each(|rate| _ = finder.visit(rate));
        finder.parts.dedup();
        Self { parts: finder.parts, quotients: finder.quotients }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Whether terms cancel in a divisor to within the solver's tolerance, and not in its dividend.
    /// A stiff method would take such a point for a steady state.
    pub fn is_at_pole(&self, point: Point<'_>, errors: &dyn Fn(usize, f64) -> f64) -> bool {
        let may_be_zero = |formula: &Formula| point.near(formula, errors).truth() != Some(true);
        self.quotients.iter().any(|[dividend, divisor]| {
            let rounded = point.inexact(divisor);
            rounded.value.abs() < CANCELLED * rounded.error / f64::EPSILON
                && may_be_zero(divisor)
                && !may_be_zero(dividend)
        })
    }

    /// A step from `point` that is no longer than `wanted`. Amounts go on at the given slopes.
    pub fn longest_step(&self, point: Point<'_>, slopes: &[f64], wanted: f64) -> f64 {
        self.parts.iter().fold(wanted, |longest, part| {
            let halvings = std::iter::successors(Some(longest), |step| Some(step / 2.0));
            let mut steps = halvings.take(MAX_HALVINGS as usize);
            steps.find(|&step| part.is_resolved(point, slopes, step)).unwrap_or(longest)
        })
    }
}

impl Part {
    fn is_resolved(&self, point: Point<'_>, slopes: &[f64], step: f64) -> bool {
        let (Self::Exponent(formula) | Self::Angle(formula) | Self::Divisor(formula)) = self;
        let ends = |term: Term| match term {
            Term::Amount(species) => {
                let slope = slopes.get(species.at()).unwrap_or(&0.0);
                [point.amounts[species.at()], point.amounts[species.at()] + step * slope]
            }
            Term::Constant(constant) => [point.constants[constant.at()]; 2],
            Term::Time => [point.time, point.time + step],
        };
        let bounds = Interval::of(formula, Precision::Tight, &|&term| match ends(term) {
            [first, last] if first == last || first.is_nan() => Interval::point(first),
            [first, last] => Interval::new(first.min(last), first.max(last)),
        });
        let Interval { low, high, .. } = bounds;
        match self {
            _ if bounds.is_nan() || low == high => true,
            Self::Exponent(_) => high.min(LARGEST_EXPONENT) - low.max(-LARGEST_EXPONENT) <= 2.0,
            Self::Angle(_) => high - low <= 1.0,
            Self::Divisor(_) if low > 0.0 => high <= 4.0 * low,
            Self::Divisor(_) if high < 0.0 => low >= 4.0 * high,
            // Shorter steps would only close in on a true zero, as in `x / (1 - exp(-x))`.
            Self::Divisor(_) => {
                let [first, last] = [0, 1].map(|end| formula.evaluate(&|&term| ends(term)[end]));
                first.signum() != last.signum() || first == 0.0
            }
        }
    }
}

/// How a formula changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// Not at all, between two stops.
    Fixed,
    /// Like a sum of products of amounts, which the solver follows as closely as the amounts.
    Gentle,
    /// It can change by a large factor while the amounts hardly do.
    Sharp,
}

struct Finder<'a> {
    parts: Vec<Part>,
    quotients: Vec<[Formula; 2]>,
    moves: &'a dyn Fn(Term) -> bool,
    point: Point<'a>,
}

impl Finder<'_> {
    fn visit(&mut self, formula: &Formula) -> Shape {
        match formula {
            Expr::Leaf(Term::Time) => Shape::Sharp,
            Expr::Leaf(term) if (self.moves)(*term) => Shape::Gentle,
            Expr::Constant(_) | Expr::Leaf(_) => Shape::Fixed,
            Expr::Unary(operator, operand) => self.visit_unary(*operator, operand),
            Expr::Chain(first, rest) => {
                let mut shape = self.visit(first);
                for (index, (operator, right)) in rest.iter().enumerate() {
                    let left = || Expr::Chain(first.clone(), rest[..index].to_vec());
                    shape = self.visit_binary(*operator, (shape, &left), right);
                }
                shape
            }
            Expr::If(parts) => self.visit(&parts[1]).max(self.visit(&parts[2])),
        }
    }

    fn visit_unary(&mut self, operator: Unary, operand: &Formula) -> Shape {
        let shape = self.visit(operand);
        match operator {
            _ if shape == Shape::Fixed => return shape,
            Unary::Sqrt | Unary::Abs => return shape,
            Unary::Exp | Unary::Sinh | Unary::Cosh => {
                self.parts.push(Part::Exponent(operand.clone()))
            }
            Unary::Sin | Unary::Cos | Unary::Tan => self.parts.push(Part::Angle(operand.clone())),
            // It nears its limits as the exponential of twice its operand does.
            Unary::Tanh => {
                let twice = Expr::binary(Binary::Multiply, operand.clone(), Expr::Constant(2.0));
                self.parts.push(Part::Exponent(twice));
            }
            // These bend where the operand is near 1 in size, and flatten as it grows.
            Unary::Atan | Unary::Asinh => {
                self.parts.push(Part::Angle(Expr::unary(Unary::Asinh, operand.clone())));
            }
            Unary::Factorial => {
                let value = Expr::unary(operator, operand.clone());
                self.parts.push(Part::Exponent(Expr::unary(Unary::Log, value)));
            }
            Unary::Asin | Unary::Acos | Unary::Acosh | Unary::Atanh => {}
            Unary::Log | Unary::Log10 if shape == Shape::Sharp => {
                self.parts.push(Part::Divisor(operand.clone()));
            }
            Unary::Log | Unary::Log10 | Unary::Negate => {}
            Unary::Not | Unary::Floor | Unary::Ceil | Unary::Truncate => {}
        }
        Shape::Sharp
    }

    fn visit_binary(
        &mut self,
        operator: Binary,
        (left_shape, left): (Shape, &dyn Fn() -> Formula),
        right: &Formula,
    ) -> Shape {
        let right_shape = self.visit(right);
        let shape = left_shape.max(right_shape);
        let fixed_right = (right_shape == Shape::Fixed).then(|| self.point.value(right));
        match (operator, fixed_right) {
            _ if shape == Shape::Fixed => shape,
            (Binary::Subtract, _) => Shape::Sharp,
            (Binary::Add | Binary::Multiply, Some(..0.0)) => Shape::Sharp,
            (Binary::Add | Binary::Multiply, _)
                if left_shape == Shape::Fixed && self.point.value(&left()) < 0.0 =>
            {
                Shape::Sharp
            }
            (Binary::Divide, _) if right_shape == Shape::Sharp => {
                self.parts.push(Part::Divisor(right.clone()));
                self.quotients.push([left(), right.clone()]);
                shape
            }
            (Binary::Power, Some(..0.0)) if shape == Shape::Sharp => {
                self.parts.push(Part::Divisor(left()));
                self.quotients.push([Expr::Constant(1.0), left()]);
                shape
            }
            (Binary::Power, Some(power)) if power.abs() <= STEEP_POWER => shape,
            (Binary::Power, _) => {
                let logarithm = Expr::unary(Unary::Log, Expr::unary(Unary::Abs, left()));
                let exponent = Expr::binary(Binary::Multiply, logarithm, right.clone());
                self.parts.push(Part::Exponent(exponent));
                Shape::Sharp
            }
            _ => shape,
        }
    }
}
