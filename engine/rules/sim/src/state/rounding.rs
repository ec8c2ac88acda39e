//! The rounding error of a formula, which decides whether a rate below 0 is really negative.

use bindery_base::rounding::Inexact;
use bindery_rules::{Formula, Leaf};

use super::{Failure, State};
use crate::program::case::Scope;

impl State {
    /// The present value of a formula with its rounding error. `counters` are the values of the
    /// counter variables of its rule.
    pub(crate) fn inexact(&self, formula: &Formula, counters: &[i32]) -> Inexact {
        self.model.inexact(formula, |leaf| match leaf {
            Leaf::Variable(variable) => self.values.given[variable.at()],
            Leaf::Token(token) => {
                let (amounts, errors) = (&self.values.tokens, &self.values.token_errors);
                Some(Inexact::with_error(amounts[token.at()], errors[token.at()]))
            }
            _ => {
                let input = self.values.fold_leaf(&self.program, leaf, counters);
                Some(Inexact::rounded(self.evaluate_folded(&input)))
            }
        })
    }

    /// Sets a rate that is below 0 by no more than its rounding error to 0, and fails for any other.
    #[cold]
    pub(super) fn clear_negative_rate(&mut self, index: u32) -> Result<(), Failure> {
        let class = self.program.classes[index as usize];
        let case = &self.program.cases[class.case.at()];
        let rule = &self.model.rules[case.rule.at()];
        let rate = match (&rule.unary, self.given_rate(case.rule)) {
            (Some(unary), _) if class.scope == Scope::Near => {
                self.inexact(&unary.rate, &case.counters).as_rate()
            }
            (_, Some(given)) => given,
            _ => self.inexact(&rule.rate, &case.counters).as_rate(),
        };
        if rate < 0.0 {
            return Err(self.negative_rate(case.rule, self.activities.rates[index as usize]));
        }
        self.activities.rates[index as usize] = 0.0;
        self.activities.set(index, 0.0);
        Ok(())
    }
}
