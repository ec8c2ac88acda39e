//! The instants at which a comparison that is linear in the time changes.
//!
//! The direct method stops at these, and its seeded trajectories depend on them. The other solvers
//! use [`super::switches`], which finds jumps of any kind.

use bindery_base::expr::{Binary, Expr, Unary};

use crate::formula::{Formula, Point, Term};
use crate::network::Network;

/// Whether a formula reads the time.
pub(crate) fn reads_time(formula: &Formula) -> bool {
    formula.any_leaf(|term| *term == Term::Time)
}

/// Whether every rate and trigger is constant between instants that [`LinearSwitches`] can work out.
pub(super) fn has_only_linear_switches(network: &Network) -> bool {
    formulas(network).all(|formula| LinearSwitches::default().add(formula) == Shape::Steps)
}

fn formulas(network: &Network) -> impl Iterator<Item = &Formula> {
    let laws = network.reactions.iter().map(|reaction| reaction.law.formula());
    let triggers = network.events.iter().map(|event| &event.trigger);
    laws.chain(triggers)
}

/// How a formula changes with time while the amounts stand still.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// Constant between switches.
    Steps,
    /// A straight line between switches.
    Line,
    Curve,
}

/// The comparisons with the time. Each is kept as the difference of its sides, which is linear in
/// time and is 0 where the comparison changes.
#[derive(Default)]
pub(super) struct LinearSwitches(Vec<Formula>);

impl LinearSwitches {
    pub fn of(network: &Network) -> Self {
        let mut switches = Self::default();
        let constraints = network.constraints.iter().map(|constraint| &constraint.holds);
        formulas(network).chain(constraints).for_each(|formula| _ = switches.add(formula));
        switches
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the switches of a formula, and returns its shape.
    fn add(&mut self, formula: &Formula) -> Shape {
        match formula {
            Expr::Leaf(Term::Time) => Shape::Line,
            Expr::Constant(_) | Expr::Leaf(_) => Shape::Steps,
            Expr::Unary(operator, operand) => match (operator, self.add(operand)) {
                (Unary::Negate, shape) | (_, shape @ Shape::Steps) => shape,
                _ => Shape::Curve,
            },
            Expr::Chain(first, rest) => self.add_chain(first, rest),
            Expr::If(parts) => match parts.each_ref().map(|part| self.add(part)) {
                [Shape::Steps, then, otherwise] => then.max(otherwise),
                _ => Shape::Curve,
            },
        }
    }

    fn add_chain(&mut self, first: &Formula, rest: &[(Binary, Formula)]) -> Shape {
        let mut left = self.add(first);
        for (index, (operator, operand)) in rest.iter().enumerate() {
            let right = self.add(operand);
            left = match (operator, left.max(right)) {
                (_, Shape::Steps) => Shape::Steps,
                (_, Shape::Curve) | (Binary::And | Binary::Or, _) => Shape::Curve,
                (Binary::Add | Binary::Subtract, _) => Shape::Line,
                (Binary::Multiply, _) if left != right => Shape::Line,
                (Binary::Divide, _) if right == Shape::Steps => Shape::Line,
                _ if operator.is_logical() => {
                    let mut operations = rest[..index].to_vec();
                    operations.push((Binary::Subtract, operand.clone()));
                    let difference = Expr::Chain(Box::new(first.clone()), operations);
                    if !self.0.contains(&difference) {
                        self.0.push(difference);
                    }
                    Shape::Steps
                }
                _ => Shape::Curve,
            };
        }
        left
    }

    /// The next time at which to evaluate the formulas again. A switch gives two such times: its
    /// own, when `>=` turns true, and one just after, when `>` does.
    pub fn next(&self, point: Point<'_>) -> f64 {
        let instants = self.0.iter().map(|difference| {
            let (slope, offset) = line(difference, point);
            -offset / slope
        });
        let stops = instants.flat_map(|instant| [instant, instant + negligible_span(instant)]);
        stops.filter(|&stop| stop > point.time).fold(f64::INFINITY, f64::min)
    }
}

/// A span that is too short to matter, and longer than any rounding of the time.
pub(super) fn negligible_span(time: f64) -> f64 {
    (time.abs() * 32.0 * f64::EPSILON).max(1e-30)
}

/// The slope and the value at time 0 of the present piece of a [`Shape::Line`].
fn line(formula: &Formula, point: Point<'_>) -> (f64, f64) {
    match formula {
        Expr::Leaf(Term::Time) => (1.0, 0.0),
        Expr::Unary(Unary::Negate, operand) => {
            let (slope, offset) = line(operand, point);
            (-slope, -offset)
        }
        Expr::If(parts) => line(&parts[if point.value(&parts[0]) != 0.0 { 1 } else { 2 }], point),
        Expr::Chain(first, rest) => rest.iter().fold(line(first, point), |(a, b), (op, right)| {
            let (c, d) = line(right, point);
            match op {
                Binary::Add | Binary::Subtract => (op.apply(a, c), op.apply(b, d)),
                Binary::Multiply => (a * d + b * c, b * d),
                Binary::Divide => (a / d, b / d),
                _ => (0.0, op.apply(a * point.time + b, c * point.time + d)),
            }
        }),
        _ => (0.0, point.value(formula)),
    }
}
