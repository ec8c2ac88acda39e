//! The numbers of a run: variables, tokens and the clock.

use bindery_base::expr::Binary;
use bindery_base::expr::Expr;
use bindery_base::rounding::Inexact;
use bindery_base::run::Limit;
use bindery_rules::{Builtin, Formula, Leaf, Model, TokenId, VariableId};

use super::matches::Matches;
use crate::program::Program;
use crate::program::complex_rules::{Count, Sum};
use crate::program::component::ComponentId;

/// What is left of a formula's leaves once its constants are folded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Count(ComponentId),
    /// An index into the program's tallies.
    Tally(u32),
    /// A local count of the rule whose rate is being worked out.
    Local(u32),
    Token(TokenId),
    Variable(VariableId),
    Time,
    Events,
    NullEvents,
    ClockTime,
}

/// A formula whose constant parts have been worked out.
pub type Folded = Expr<Input>;

/// The time, the numbers of events, and the seconds that the run has computed for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub time: f64,
    pub events: u64,
    pub null_events: u64,
    pub seconds: f64,
}

/// The present values of all variables and tokens.
#[derive(Clone)]
pub struct Values {
    pub clock: Clock,
    /// The tallies. Those that no rate reads are only counted when they are asked for.
    pub tallies: Vec<f64>,
    pub locals: Vec<f64>,
    pub tokens: Vec<f64>,
    /// For each token, a bound on the rounding error that its changes have added up to.
    pub token_errors: Vec<f64>,
    /// The formula of each variable. One that an effect has set is a constant here.
    pub formulas: Vec<Folded>,
    /// For each variable, the value that a parameter or an effect has set.
    pub given: Vec<Option<Inexact>>,
    current: Vec<f64>,
    /// The variables that can change, in order. The others are folded into their readers.
    pub changing: Vec<VariableId>,
    is_changing: Vec<bool>,
    /// The limit at the start, which is what `[Tmax]` and `[Emax]` read.
    limit: Option<Limit>,
}

impl Values {
    /// [`Self::fold_variables`] must be called before any variable is read.
    pub fn new(
        model: &Model,
        program: &Program,
        given: Vec<Option<f64>>,
        time: f64,
        limit: Option<Limit>,
    ) -> Self {
        Self {
            clock: Clock { time, ..Clock::default() },
            tallies: vec![0.0; program.complex_rules.tallies.len()],
            locals: vec![0.0; program.complex_rules.most_locals],
            tokens: vec![0.0; model.tokens.len()],
            token_errors: vec![0.0; model.tokens.len()],
            formulas: Vec::new(),
            current: vec![0.0; given.len()],
            given: given.into_iter().map(|value| value.map(Inexact::rounded)).collect(),
            changing: Vec::new(),
            is_changing: Vec::new(),
            limit,
        }
    }

    /// Works out which variables are constant. It is done again when effects are typed.
    pub fn fold_variables(&mut self, model: &Model, program: &Program) {
        self.formulas.clear();
        self.changing.clear();
        self.is_changing.clear();
        for (index, variable) in model.variables.iter().enumerate() {
            let formula = self.given[index].map_or_else(
                || self.fold(program, &variable.formula, &[]),
                |given| Expr::Constant(given.value),
            );
            let constant = formula.as_constant().filter(|_| !variable.is_updated);
            match constant {
                Some(value) => self.current[index] = value,
                None => self.changing.push(VariableId::new(index)),
            }
            self.is_changing.push(constant.is_none());
            self.formulas.push(formula);
        }
    }

    /// Works out the constant parts of a formula. `counters` are the values of the counter
    /// variables of its rule.
    pub fn fold(&self, program: &Program, formula: &Formula, counters: &[i32]) -> Folded {
        formula.value.substitute(&mut |&leaf| self.fold_leaf(program, leaf, counters))
    }

    /// What one leaf becomes in [`Self::fold`].
    pub fn fold_leaf(&self, program: &Program, leaf: Leaf, counters: &[i32]) -> Folded {
        match leaf {
            Leaf::Variable(variable) if self.is_changing[variable.at()] => {
                Expr::Leaf(Input::Variable(variable))
            }
            Leaf::Variable(variable) => Expr::Constant(self.current[variable.at()]),
            Leaf::Token(token) => Expr::Leaf(Input::Token(token)),
            Leaf::Counter(index) => Expr::Constant(f64::from(counters[index as usize])),
            Leaf::Local(index) => Expr::Leaf(Input::Local(index)),
            Leaf::Count(pattern) => match program.complex_rules.counts.get(&pattern) {
                Some(Count::Sum(sum)) => Self::fold_sum(sum),
                Some(&Count::Tally(tally)) => Expr::Leaf(Input::Tally(tally)),
                None => (program.patterns[pattern.at()].iter())
                    .map(|&component| Expr::Leaf(Input::Count(component)))
                    .reduce(|product, count| Expr::binary(Binary::Multiply, product, count))
                    .unwrap_or(Expr::Constant(1.0)),
            },
            Leaf::Builtin(builtin) => match (builtin, self.limit) {
                (Builtin::Time, _) => Expr::Leaf(Input::Time),
                (Builtin::Events, _) => Expr::Leaf(Input::Events),
                (Builtin::NullEvents, _) => Expr::Leaf(Input::NullEvents),
                (Builtin::ClockTime, _) => Expr::Leaf(Input::ClockTime),
                (limit, _) => Expr::Constant(limit.value_under(self.limit)),
            },
        }
    }

    /// The formula of a sum of counts.
    pub fn fold_sum(sum: &Sum) -> Folded {
        let with = |operator, value, factor: f64| match factor {
            1.0 => value,
            _ => Expr::binary(operator, value, Expr::Constant(factor)),
        };
        let terms = sum.terms.iter();
        let terms =
            terms.map(|&(it, weight)| with(Binary::Multiply, Expr::Leaf(Input::Count(it)), weight));
        let total = terms.reduce(|total, term| Expr::binary(Binary::Add, total, term));
        total.map_or(Expr::Constant(0.0), |total| with(Binary::Divide, total, sum.divisor))
    }

    /// The present value of an input.
    #[inline]
    pub fn read(&self, input: Input, matches: &Matches) -> f64 {
        match input {
            Input::Count(component) => matches.count(component),
            Input::Tally(tally) => self.tallies[tally as usize],
            Input::Local(index) => self.locals[index as usize],
            Input::Token(token) => self.tokens[token.at()],
            Input::Variable(variable) => self.current[variable.at()],
            Input::Time => self.clock.time,
            Input::Events => self.clock.events as f64,
            Input::NullEvents => self.clock.null_events as f64,
            Input::ClockTime => self.clock.seconds,
        }
    }

    /// The value of a formula. The variables that it reads must be up to date.
    #[inline]
    pub fn evaluate(&self, formula: &Folded, matches: &Matches) -> f64 {
        formula.evaluate(&|&input| self.read(input, matches))
    }

    /// Evaluates one variable again.
    pub fn refresh(&mut self, variable: VariableId, matches: &Matches) {
        self.current[variable.at()] = self.evaluate(&self.formulas[variable.at()], matches);
    }

    /// Brings every variable up to date, also those that no rate or condition reads.
    pub fn refresh_all(&mut self, matches: &Matches) {
        for index in 0..self.changing.len() {
            self.refresh(self.changing[index], matches);
        }
    }

    /// Replaces a variable's formula by a constant.
    pub fn set(&mut self, variable: VariableId, value: Inexact) {
        self.given[variable.at()] = Some(value);
        self.formulas[variable.at()] = Expr::Constant(value.value);
    }

    /// Adds an amount to a token. A whole amount adds no rounding error to speak of.
    #[inline]
    pub fn add_to_token(&mut self, token: TokenId, amount: f64) {
        let total = &mut self.tokens[token.at()];
        *total += amount;
        if amount as i64 as f64 != amount {
            self.token_errors[token.at()] += f64::EPSILON * (total.abs() + amount.abs());
        }
    }
}
