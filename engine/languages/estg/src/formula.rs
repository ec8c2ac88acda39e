//! Checked expressions and their values.

use std::cell::{Cell, RefCell};

use bindery_base::expr::Expr;
use bindery_base::interval::{Interval, Precision};
use bindery_base::number::significant;
use bindery_base::random::Random;

use crate::grammar::{LatchId, ParameterId, Species, SpeciesId, StateId};

/// How far probabilities may be from what they should be, for rounding.
const TOLERANCE: f64 = 1e-6;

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

/// Replaces the leaves for which `replace` gives something, and folds what becomes constant.
pub fn rewrite(formula: &Formula, replace: &mut dyn FnMut(&Leaf) -> Option<Formula>) -> Formula {
    formula.substitute(&mut |leaf| match leaf {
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
            return Err(match probability.is_nan() {
                true => "a probability is undefined".into(),
                false => format!("a probability is {}", significant(probability, 6)),
            });
        }
        sum += probability;
        if probability > 0.0 {
            last_possible = index;
            picked = picked.or((uniform < sum).then_some(index));
        }
    }
    if sum > 1.0 + TOLERANCE || (remainder.is_none() && sum < 1.0 - TOLERANCE) {
        return Err(format!("the probabilities add up to {}", significant(sum, 8)));
    }
    Ok(picked.or(remainder).unwrap_or(last_possible))
}

/// What rates, probabilities and conditions can read.
pub struct Environment {
    pub populations: Vec<f64>,
    pub latches: Vec<bool>,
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
            _ => Interval::point(self.leaf_at(leaf, self.time)),
        })
    }

    #[inline]
    fn leaf_at(&self, leaf: &Leaf, time: f64) -> f64 {
        match leaf {
            Leaf::Population(species) => self.populations[species.at()],
            Leaf::Time => time,
            Leaf::Latch(latch) => f64::from(self.latches[latch.at()]),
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
            Leaf::Call(function, arguments) => self.call(*function, arguments),
            _ => self.environment.value(&Expr::Leaf(leaf.clone())),
        })
    }

    fn state(&self, state: StateId, access: Access) -> f64 {
        let values = self.individual.map_or(&[][..], |(species, all)| species.state(state, all));
        let element = |index: usize| values.get(index).copied().unwrap_or(f64::NAN);
        match access {
            Access::Plain => element(if values.len() == 1 { 0 } else { self.element }),
            Access::Element(index) => element(index),
            Access::Min => values.iter().copied().fold(f64::INFINITY, f64::min),
            Access::Max => values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            Access::Sum => values.iter().sum(),
            Access::Mean => values.iter().sum::<f64>() / values.len() as f64,
        }
    }

    fn call(&self, function: Function, arguments: &[Formula]) -> f64 {
        let argument = |index: usize| self.value(&arguments[index]);
        let uniform = || self.random.borrow_mut().uniform();
        let drawn = match function {
            Function::Round => Ok(argument(0).round()),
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
            Function::Choose => {
                let probabilities = arguments.chunks(2).map(|pair| Some(self.value(pair.get(1)?)));
                pick_outcome(probabilities, uniform()).map(|outcome| argument(2 * outcome))
            }
        };
        drawn.unwrap_or_else(|fault| {
            self.fault.set(Some(fault));
            f64::NAN
        })
    }
}
