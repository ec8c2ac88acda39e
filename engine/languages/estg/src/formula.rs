//! Checked expressions and their values.

use std::cell::{Cell, RefCell};

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::folding;
use bindery_base::interval::{Interval, Precision};
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::rounding::Inexact;

use crate::grammar::{LatchId, ParameterId, Species, SpeciesId, StateId, SummaryId};

/// How far probabilities may be from what they should be, for rounding.
pub const TOLERANCE: f64 = 1e-6;

/// A checked expression.
pub type Formula = Expr<Leaf>;

/// What a formula can read.
#[derive(Clone, Debug)]
pub enum Leaf {
    Population(SpeciesId),
    Time,
    Latch(LatchId),
    Parameter(ParameterId),
    State(StateId, Access),
    Summary(SummaryId),
    /// A function that [`Expr`] does not have.
    Call(Function, Vec<Formula>),
}

/// Which part of a state is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A scalar, or the element of a vector that is being computed.
    Plain,
    Element(usize),
    Min,
    Max,
    Sum,
    Mean,
}

/// The functions that [`Expr`] does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// Rounds to the nearest whole number, and halves away from zero.
    Round,
    Uniform,
    Normal,
    /// Its arguments are pairs of a value and a probability, and perhaps a last value for `ow`.
    Choose,
    /// Marks the operand of a root or a logarithm. See [`Environment::with_radicands_marked`].
    Radicand,
}

/// Calls `action` on every leaf, also on those inside calls.
pub fn visit<'a>(formula: &'a Formula, action: &mut dyn FnMut(&'a Leaf)) {
    formula.for_each_leaf(&mut |leaf| {
        action(leaf);
        if let Leaf::Call(_, arguments) = leaf {
            arguments.iter().for_each(|argument| visit(argument, action));
        }
    });
}

/// Whether some leaf passes the test, also inside calls.
pub fn reads(formula: &Formula, test: impl Fn(&Leaf) -> bool) -> bool {
    let mut found = false;
    visit(formula, &mut |leaf| found |= test(leaf));
    found
}

/// Whether a formula reads the time.
pub fn reads_time(formula: &Formula) -> bool {
    reads(formula, |leaf| matches!(leaf, Leaf::Time))
}

/// Whether a formula reads a summary of states.
pub fn reads_summary(formula: &Formula) -> bool {
    reads(formula, |leaf| matches!(leaf, Leaf::Summary(_)))
}

/// Replaces the leaves for which `replace` gives something, and folds what becomes constant.
pub fn rewrite(formula: &Formula, replace: &mut dyn FnMut(&Leaf) -> Option<Formula>) -> Formula {
    folding::substitute(formula, &mut |leaf| match leaf {
        Leaf::Call(function, arguments) => {
            call(*function, arguments.iter().map(|argument| rewrite(argument, replace)).collect())
        }
        _ => replace(leaf).unwrap_or_else(|| Expr::Leaf(leaf.clone())),
    })
}

/// A call of a function. Rounding a constant is done at once.
pub fn call(function: Function, arguments: Vec<Formula>) -> Formula {
    match (function, &arguments[..]) {
        (Function::Round, [Expr::Constant(value)]) => Expr::Constant(value.round()),
        _ => Expr::Leaf(Leaf::Call(function, arguments)),
    }
}

/// Picks an outcome by a `uniform` number. A probability of `None` is what the others leave.
///
/// Fails with a phrase that says what is wrong with the probabilities.
#[inline]
pub fn pick_outcome(
    probabilities: impl Iterator<Item = Option<f64>>,
    uniform: f64,
) -> Result<usize, String> {
    let (mut sum, mut picked, mut last_possible, mut remainder) = (0.0, None, 0, None);
    for (index, probability) in probabilities.enumerate() {
        let Some(probability) = probability else {
            remainder = Some(index);
            continue;
        };
        if !(-TOLERANCE..=1.0 + TOLERANCE).contains(&probability) {
            return Err(wrong_probability(probability));
        }
        sum += probability;
        if probability > 0.0 {
            last_possible = index;
            picked = picked.or((uniform < sum).then_some(index));
        }
    }
    if sum > 1.0 + TOLERANCE || (remainder.is_none() && sum < 1.0 - TOLERANCE) {
        return Err(wrong_sum(sum));
    }
    Ok(picked.or(remainder).unwrap_or(last_possible))
}

#[cold]
fn wrong_probability(probability: f64) -> String {
    match probability.is_nan() {
        true => "a probability is undefined".into(),
        false => format!("a probability is {}", significant(probability, 6)),
    }
}

#[cold]
fn wrong_sum(sum: f64) -> String {
    format!("the probabilities add up to {}", significant(sum, 8))
}

/// What rates, probabilities and conditions can read.
pub struct Environment {
    pub populations: Vec<f64>,
    pub latches: Vec<bool>,
    pub summaries: Vec<f64>,
    pub parameters: Vec<f64>,
    pub time: f64,
}

impl Environment {
    /// The value of a formula now.
    #[inline]
    pub fn value(&self, formula: &Formula) -> f64 {
        self.value_at(formula, self.time)
    }

    /// The value of a formula at another time, with the present populations and latches.
    #[inline]
    pub fn value_at(&self, formula: &Formula, time: f64) -> f64 {
        formula.evaluate(&|leaf| self.leaf_at(leaf, time))
    }

    /// Bounds on a formula while the time ranges over `times` and nothing else changes.
    pub fn bounds(&self, formula: &Formula, times: Interval) -> Interval {
        Interval::of(formula, Precision::Coarse, &|leaf| match leaf {
            Leaf::Time => times,
            Leaf::Call(Function::Round, arguments) => {
                self.bounds(&arguments[0], times).map_increasing(f64::round)
            }
            Leaf::Call(Function::Radicand, arguments) => {
                self.bounds(&arguments[0], times).map_increasing(|value| value.max(0.0))
            }
            _ => Interval::point(self.leaf_at(leaf, self.time)),
        })
    }

    /// [`Self::value_at`] with its rounding error. A marked radicand that is below 0 only by its
    /// own error is 0.
    pub fn inexact_at(&self, formula: &Formula, time: f64) -> Inexact {
        Inexact::of(formula, &|leaf| match leaf {
            Leaf::Call(Function::Radicand, arguments) => {
                let radicand = self.inexact_at(&arguments[0], time);
                Inexact { value: radicand.as_rate(), ..radicand }
            }
            _ => Inexact::rounded(self.leaf_at(leaf, time)),
        })
    }

    /// The formula with a mark on each operand that must not be negative. [`Self::bounds`] then
    /// leaves out the times at which it is, so it stays finite where an operand touches 0.
    pub fn with_radicands_marked(&self, formula: &Formula) -> Formula {
        let inner = |part: &Formula| self.with_radicands_marked(part);
        let marked = |operand| Expr::Leaf(Leaf::Call(Function::Radicand, vec![operand]));
        let is_fraction = |exponent: &Formula| {
            !reads(exponent, |leaf| !matches!(leaf, Leaf::Parameter(_)))
                && self.value(exponent).fract() != 0.0
        };
        match formula {
            Expr::Constant(_) | Expr::Leaf(_) => formula.clone(),
            Expr::Unary(operator @ (Unary::Sqrt | Unary::Log), operand) => {
                Expr::unary(*operator, marked(inner(operand)))
            }
            Expr::Unary(operator, operand) => Expr::unary(*operator, inner(operand)),
            Expr::Chain(first, rest) => {
                rest.iter().fold(inner(first), |left, (operator, right)| {
                    let is_root = *operator == Binary::Power && is_fraction(right);
                    Expr::binary(*operator, if is_root { marked(left) } else { left }, inner(right))
                })
            }
            Expr::If(parts) => Expr::If(Box::new(parts.each_ref().map(inner))),
        }
    }

    #[inline]
    fn leaf_at(&self, leaf: &Leaf, time: f64) -> f64 {
        match leaf {
            Leaf::Population(species) => self.populations[species.at()],
            Leaf::Time => time,
            Leaf::Latch(latch) => f64::from(self.latches[latch.at()]),
            Leaf::Summary(summary) => self.summaries[summary.at()],
            Leaf::Parameter(parameter) => self.parameters[parameter.at()],
            Leaf::Call(Function::Round, arguments) => self.rounded(&arguments[0], time),
            _ => f64::NAN,
        }
    }

    fn rounded(&self, formula: &Formula, time: f64) -> f64 {
        self.value_at(formula, time).round()
    }
}

/// An individual's species and the values of its states.
pub type Individual<'a> = (&'a Species, &'a [f64]);

/// What state expressions can read besides the environment.
pub struct StateContext<'a> {
    pub environment: &'a Environment,
    pub individual: Option<Individual<'a>>,
    pub random: &'a RefCell<Random>,
    /// The element that is being computed.
    pub element: usize,
    /// Why a random draw failed, if one did.
    pub fault: Cell<Option<String>>,
}

impl StateContext<'_> {
    /// The value of a formula, which may draw random numbers. It is NaN if a draw fails.
    pub fn value(&self, formula: &Formula) -> f64 {
        formula.evaluate(&|leaf| match leaf {
            Leaf::State(state, access) => self.state(*state, *access),
            Leaf::Call(Function::Choose, arguments) => self.choose(arguments),
            Leaf::Call(function, arguments) => self.call(*function, arguments),
            _ => self.environment.leaf_at(leaf, self.environment.time),
        })
    }

    #[inline(always)]
    fn state(&self, state: StateId, access: Access) -> f64 {
        let values = self.individual.map_or(&[][..], |(species, all)| species.state(state, all));
        let element = |index: usize| values.get(index).copied().unwrap_or(f64::NAN);
        match access {
            Access::Plain => element(if values.len() == 1 { 0 } else { self.element }),
            Access::Element(index) => element(index),
            Access::Min | Access::Max | Access::Sum | Access::Mean => statistic(values, access),
        }
    }

    fn call(&self, function: Function, arguments: &[Formula]) -> f64 {
        let argument = |index: usize| self.value(&arguments[index]);
        let uniform = || self.random.borrow_mut().uniform();
        let drawn = match function {
            Function::Round => Ok(argument(0).round()),
            Function::Radicand => Ok(argument(0)),
            Function::Uniform => {
                let (low, high) = (argument(0), argument(1));
                Ok(low + (high - low) * uniform())
            }
            Function::Normal => match (argument(0), argument(1)) {
                (_, deviation) if deviation < 0.0 => {
                    Err("the standard deviation is negative".into())
                }
                (mean, deviation) => Ok(mean + deviation * self.random.borrow_mut().normal()),
            },
            Function::Choose => Ok(self.choose(arguments)),
        };
        drawn.unwrap_or_else(|fault| self.fail(fault))
    }

    #[inline]
    fn choose(&self, arguments: &[Formula]) -> f64 {
        let uniform = self.random.borrow_mut().uniform();
        // Most are plain numbers, for which a call would be most of the cost.
        let value = |it: &Formula| it.as_constant().unwrap_or_else(|| self.value(it));
        match pick_outcome(arguments.chunks(2).map(|pair| pair.get(1).map(value)), uniform) {
            Ok(outcome) => value(&arguments[2 * outcome]),
            Err(fault) => self.fail(fault),
        }
    }

    #[cold]
    fn fail(&self, fault: String) -> f64 {
        self.fault.set(Some(fault));
        f64::NAN
    }
}

/// What an access that reads all the elements of a state gives.
fn statistic(values: &[f64], access: Access) -> f64 {
    match access {
        Access::Min => values.iter().copied().fold(f64::INFINITY, f64::min),
        Access::Max => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        Access::Mean => values.iter().sum::<f64>() / values.len() as f64,
        _ => values.iter().sum(),
    }
}
