//! Keeps a negative rate out of the ODEs, and keeps rounding from making a rate negative.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::rounding::Inexact;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{Constraint, Network, SpeciesId, SpeciesKind};
use bindery_rules::{Leaf, Model, RuleId};

use crate::explore::Firing;

/// The rates whose sign the network does not check by itself: those that read a token, which can
/// fall below 0, and those of firings that are no reaction because they change no complex.
#[derive(Default)]
pub struct SignChecks<'a>(BTreeMap<RateKey<'a>, (Formula, Vec<Formula>)>);

/// What decides the rate of a firing: its rule, whether it is unary, and the counters that it reads.
type RateKey<'a> = (RuleId, bool, &'a [i32]);

impl<'a> SignChecks<'a> {
    /// Adds a firing, if its rate needs the check.
    pub fn add(&mut self, network: &Network, firing: &'a Firing, rate: &Formula) {
        let reads_token = rate.any_leaf(|term| {
            matches!(term, Term::Amount(it) if network.species[it.at()].kind == SpeciesKind::Boundary)
        });
        let is_safe = rate.as_constant().is_some_and(|rate| rate >= 0.0);
        if reads_token || (firing.reactants == firing.products && !is_safe) {
            let key = (firing.rule, firing.is_unary, &firing.counters[..]);
            let (_, matches) = self.0.entry(key).or_insert_with(|| (rate.clone(), Vec::new()));
            let amounts = firing.reactants.iter().copied().map(formula::amount);
            matches.push(amounts.fold(Expr::Constant(1.0), formula::product));
        }
    }

    /// That each rate is 0 or more while its rule has matches.
    pub fn constraints(self, model: &Model) -> impl Iterator<Item = Constraint> {
        self.0.into_iter().map(|((rule, ..), (rate, matches))| {
            let compare = |operator, value| Expr::binary(operator, value, Expr::Constant(0.0));
            let is_absent = compare(Binary::LessOrEqual, formula::sum(matches));
            let holds = Expr::binary(Binary::Or, compare(Binary::GreaterOrEqual, rate), is_absent);
            let name = model.rule_name(rule);
            let message = format!("rule '{name}' has a rate that is negative or not a number");
            let problem = Diagnostic::error(model.rules[rule.at()].span, message)
                .hint("keep the rate from falling below 0 with `[max] 0 (...)`");
            Constraint { holds, problem }
        })
    }
}

/// Replaces by 0 each constant part that is below 0 by no more than its rounding error. `known`
/// gives the value of a constant leaf. Also returns the value of the whole, if that is constant.
pub fn without_noise(
    formula: &Expr<Leaf>,
    known: &impl Fn(Leaf) -> Option<Inexact>,
) -> (Expr<Leaf>, Option<Inexact>) {
    let value_of = |operation: Expr<Inexact>| Inexact::of(&operation, &|&operand| operand);
    let cleaned = |formula, value: Option<Inexact>| match value {
        Some(value) if value.value < 0.0 && value.as_rate() == 0.0 => {
            (Expr::Constant(0.0), Some(Inexact { value: 0.0, ..value }))
        }
        _ => (formula, value),
    };
    match formula {
        Expr::Constant(value) => (formula.clone(), Some(Inexact::rounded(*value))),
        Expr::Leaf(leaf) => (formula.clone(), known(*leaf)),
        Expr::Unary(operator, operand) => {
            let (operand, value) = without_noise(operand, known);
            let value = value.map(|value| value_of(Expr::unary(*operator, Expr::Leaf(value))));
            cleaned(Expr::unary(*operator, operand), value)
        }
        Expr::Chain(first, rest) => {
            rest.iter().fold(without_noise(first, known), |left, (operator, right)| {
                let right = without_noise(right, known);
                let value = left.1.zip(right.1).map(|(left, right)| {
                    value_of(Expr::binary(*operator, Expr::Leaf(left), Expr::Leaf(right)))
                });
                cleaned(Expr::binary(*operator, left.0, right.0), value)
            })
        }
        Expr::If(parts) => {
            let [condition, then, otherwise] = parts.each_ref().map(|it| without_noise(it, known));
            let value =
                condition.1.and_then(|it| if it.value != 0.0 { then.1 } else { otherwise.1 });
            (Expr::conditional(condition.0, then.0, otherwise.0), value)
        }
    }
}

/// The new value of a number that an event subtracts from. If it misses 0 only by the rounding of
/// such steps, as 0.3 less three times 0.1 does, it is 0.
pub fn without_overshoot(value: Formula, target: SpeciesId) -> Formula {
    /// The share of the old value that the rounding of many steps can add up to.
    const ROUNDING: f64 = 1e-10;
    let old = formula::amount(target);
    let Expr::Chain(first, rest) = &value else { return value };
    if **first != old || !matches!(rest[..], [(Binary::Subtract, _)]) {
        return value;
    }
    let least = formula::product(Expr::Constant(-ROUNDING), old);
    let is_near = Expr::binary(Binary::Greater, value.clone(), least);
    let is_below = Expr::binary(Binary::Less, value.clone(), Expr::Constant(0.0));
    Expr::conditional(Expr::binary(Binary::And, is_below, is_near), Expr::Constant(0.0), value)
}
