//! Evaluates a model's formulas on the amounts of a network.
//!
//! The amounts are those of the species, then the tokens, and then sums that the reactions keep up to
//! date: the matches of each component that is read between rows, and the firings of plotted rules.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::interval::{Interval, Precision};
use bindery_base::rounding::Inexact;
use bindery_base::run::{Limit, RunSettings};
use bindery_network::jump::{Moment, hull};
use bindery_rules::{Builtin, Formula, Leaf, Model, TokenId};

use super::expansion::ClassedNetwork;
use crate::laws::Operand;

/// What is left of a formula's leaves once its constants are folded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    /// The matches of a component.
    Count(usize),
    Token(TokenId),
    /// The amount of a species.
    Species(usize),
    Variable(usize),
    Time,
    Events,
    Seconds,
}

/// A formula whose constant parts have been worked out.
pub struct Folded {
    pub value: Expr<Input>,
    /// All that it reads, also through variables, in order.
    pub inputs: Vec<Input>,
}

/// The numbers that effects set, other than amounts.
#[derive(Clone)]
pub struct Given {
    /// For each variable, the value that a parameter or an effect has set.
    pub variables: Vec<Option<Inexact>>,
    /// For each rule, the rate that an effect has set.
    pub rates: Vec<Option<f64>>,
    /// For each token, the last value that it was set to.
    pub tokens: Vec<Inexact>,
}

/// The variables of a run.
pub struct Values {
    model: Arc<Model>,
    network: Arc<ClassedNetwork>,
    pub given: Given,
    /// The seconds that the run has computed for.
    pub seconds: f64,
    /// For each component, the amount that holds its matches, if one does.
    pub count_amounts: Vec<Option<usize>>,
    /// For each token, the largest change by a rule that may be no whole number.
    pub token_steps: Vec<f64>,
    formulas: Vec<Expr<Input>>,
    /// The latest value of each variable, and the latest bounds on it.
    current: Vec<f64>,
    ranges: Vec<Interval>,
    /// The limit at the start, which is what `[Tmax]` and `[Emax]` read.
    limit: Option<Limit>,
}

impl Values {
    pub fn new(
        model: Arc<Model>,
        network: Arc<ClassedNetwork>,
        settings: &RunSettings,
    ) -> Result<Self, Diagnostic> {
        let count = model.variables.len();
        let mut variables = vec![None; count];
        for (name, value) in &settings.parameters {
            let variable = model.variable_named(name).ok_or_else(|| {
                Diagnostic::error(None, format!("the model has no variable `{name}`"))
            })?;
            variables[variable.at()] = Some(Inexact::rounded(*value));
        }
        let tokens = vec![Inexact::rounded(0.0); model.tokens.len()];
        let mut values = Self {
            given: Given { variables, rates: vec![None; model.rules.len()], tokens },
            seconds: 0.0,
            count_amounts: vec![None; network.components.len()],
            token_steps: vec![0.0; model.tokens.len()],
            formulas: Vec::new(),
            current: vec![0.0; count],
            ranges: vec![Interval::point(0.0); count],
            limit: settings.limit,
            model,
            network,
        };
        for index in 0..count {
            let formula = match values.given.variables[index] {
                Some(given) => Expr::Constant(given.value),
                None => values.substitute(&values.model.variables[index].formula, &[]),
            };
            values.formulas.push(formula);
        }
        Ok(values)
    }

    /// The place of a token among the amounts.
    pub fn token(&self, token: TokenId) -> usize {
        self.network.species.len() + token.at()
    }

    /// The place among the amounts of an input that has one.
    pub fn amount_of(&self, input: Input) -> Option<usize> {
        match input {
            Input::Count(component) => self.count_amounts[component],
            Input::Species(species) => Some(species),
            Input::Token(token) => Some(self.token(token)),
            _ => None,
        }
    }

    /// `counters` are the values of the counter variables of the formula's rule.
    pub fn fold(&self, formula: &Formula, counters: &[i32]) -> Folded {
        self.with_inputs(self.substitute(formula, counters))
    }

    /// The same for the rate of a reaction.
    pub fn fold_rate(&self, rate: &Expr<Operand<'_>>, counters: &[i32]) -> Folded {
        self.with_inputs(rate.substitute(&mut |operand| match *operand {
            Operand::Formula(formula) => self.substitute(formula, counters),
            Operand::Amount(species) => Expr::Leaf(Input::Species(species.at())),
        }))
    }

    fn with_inputs(&self, value: Expr<Input>) -> Folded {
        let (mut inputs, mut unread) = (BTreeSet::new(), vec![&value]);
        while let Some(formula) = unread.pop() {
            formula.for_each_leaf(&mut |&input| {
                if let (true, Input::Variable(variable)) = (inputs.insert(input), input) {
                    unread.push(&self.formulas[variable]);
                }
            });
        }
        Folded { inputs: inputs.into_iter().collect(), value }
    }

    fn substitute(&self, formula: &Formula, counters: &[i32]) -> Expr<Input> {
        formula.value.substitute(&mut |&leaf| self.fold_leaf(leaf, counters))
    }

    fn fold_leaf(&self, leaf: Leaf, counters: &[i32]) -> Expr<Input> {
        match leaf {
            Leaf::Variable(variable) => match self.formulas[variable.at()].as_constant() {
                Some(value) if !self.model.variables[variable.at()].is_updated => {
                    Expr::Constant(value)
                }
                _ => Expr::Leaf(Input::Variable(variable.at())),
            },
            Leaf::Token(token) => Expr::Leaf(Input::Token(token)),
            Leaf::Counter(index) | Leaf::Local(index) => {
                Expr::Constant(counters[index as usize].into())
            }
            Leaf::Count(pattern) => {
                let counts = self.network.patterns[pattern.at()].clone().map(Input::Count);
                let product =
                    counts.map(Expr::Leaf).reduce(|a, b| Expr::binary(Binary::Multiply, a, b));
                product.unwrap_or(Expr::Constant(1.0))
            }
            Leaf::Builtin(builtin) => match (builtin, self.limit) {
                (Builtin::Time, _) => Expr::Leaf(Input::Time),
                (Builtin::Events, _) => Expr::Leaf(Input::Events),
                (Builtin::ClockTime, _) => Expr::Leaf(Input::Seconds),
                (Builtin::NullEvents, _) => Expr::Constant(0.0),
                (limit, _) => Expr::Constant(limit.value_under(self.limit)),
            },
        }
    }

    fn read(&self, input: Input, at: Moment<'_>) -> f64 {
        match input {
            Input::Count(component) => match self.count_amounts[component] {
                Some(amount) => at.amounts[amount],
                None => {
                    let terms = self.network.components[component].iter();
                    terms.fold(0.0, |sum, &(species, count)| sum + count * at.amounts[species.at()])
                }
            },
            Input::Species(species) => at.amounts[species],
            Input::Token(token) => at.amounts[self.token(token)],
            Input::Variable(variable) => self.current[variable],
            Input::Time => at.time,
            Input::Events => at.events,
            Input::Seconds => self.seconds,
        }
    }

    /// The value of a formula at a moment.
    pub fn evaluate(&mut self, formula: &Folded, at: Moment<'_>) -> f64 {
        for &input in &formula.inputs {
            if let Input::Variable(variable) = input {
                let own = || self.formulas[variable].evaluate(&|&input| self.read(input, at));
                self.current[variable] =
                    self.given.variables[variable].map_or_else(own, |it| it.value);
            }
        }
        formula.value.evaluate(&|&input| self.read(input, at))
    }

    /// The same for a formula that is seldom evaluated.
    pub fn value(&mut self, formula: &Formula, at: Moment<'_>) -> f64 {
        self.evaluate(&self.fold(formula, &[]), at)
    }

    /// Bounds on a formula while each input lies between its values at two moments.
    pub fn range(&mut self, formula: &Folded, from: Moment<'_>, to: Moment<'_>) -> Interval {
        let bound = |values: &Self, formula| {
            Interval::of(formula, Precision::Tight, &|&input| match input {
                Input::Variable(variable) => values.ranges[variable],
                _ => hull(values.read(input, from), values.read(input, to)),
            })
        };
        for &input in &formula.inputs {
            if let Input::Variable(variable) = input {
                self.ranges[variable] = match self.given.variables[variable] {
                    Some(given) => Interval::point(given.value),
                    None => bound(self, &self.formulas[variable]),
                };
            }
        }
        bound(self, &formula.value)
    }

    /// The value of a formula with its rounding error, which decides whether a rate is negative.
    pub fn inexact(&self, formula: &Formula, counters: &[i32], at: Moment<'_>) -> Inexact {
        self.model.inexact(formula, |leaf| match leaf {
            Leaf::Variable(variable) => self.given.variables[variable.at()],
            Leaf::Token(token) => {
                let (amount, set) = (at.amounts[self.token(token)], self.given.tokens[token.at()]);
                let step = self.token_steps[token.at()];
                let size = if step > 0.0 { step + amount.abs().max(set.value.abs()) } else { 0.0 };
                Some(Inexact::with_error(amount, set.error + f64::EPSILON * at.events * size))
            }
            _ => {
                let value = self.fold_leaf(leaf, counters).evaluate(&|&it| self.read(it, at));
                Some(Inexact::rounded(value))
            }
        })
    }
}
