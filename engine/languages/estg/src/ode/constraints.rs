//! What ends a stochastic run with an error, as conditions on the solution of the ODEs.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_network::formula::{Formula as Flux, amount, sum};
use bindery_network::{self as network, Constraint};

use super::translate;
use crate::formula::{Formula, TOLERANCE};
use crate::grammar::{FormulaId, Grammar};
use crate::simulation::{NEGATIVE_RATE_HINT, wrong_probabilities};

/// No rate is negative, and the probabilities of each rule that can fire are a distribution.
/// `formulas` have the values of the parameters in them.
pub fn of_rules(grammar: &Grammar, formulas: &[Formula]) -> Vec<Constraint> {
    let formula = |id: FormulaId| translate(&formulas[id.at()], grammar.species.len());
    let mut constraints = Vec::new();
    for (id, rule) in grammar.rules() {
        let species = &grammar.species[id.at()];
        let is_present = above(amount(network::SpeciesId(id.0)), 0.0);
        let message = format!("the rate of `{}` is negative", species.name);
        let problem = Diagnostic::error(grammar.spans[rule.rate.at()], message);
        let is_negative = below(formula(rule.rate), 0.0);
        constraints.extend(never(&is_present, [is_negative], problem.hint(NEGATIVE_RATE_HINT)));

        let can_fire = Expr::binary(Binary::And, is_present, above(formula(rule.rate), 0.0));
        let given = || rule.branches.iter().filter_map(|branch| branch.probability).map(formula);
        let has_remainder = rule.branches.iter().any(|branch| branch.probability.is_none());
        let faults = [
            ("a probability is negative", given().map(|it| below(it, -TOLERANCE)).collect()),
            ("the probabilities add up to more than 1", vec![above(sum(given()), 1.0 + TOLERANCE)]),
            (
                "the probabilities add up to less than 1",
                Vec::from_iter((!has_remainder).then(|| below(sum(given()), 1.0 - TOLERANCE))),
            ),
        ];
        for (fault, tests) in faults {
            constraints.extend(never(&can_fire, tests, wrong_probabilities(species, rule, fault)));
        }
    }
    constraints
}

fn above(value: Flux, bound: f64) -> Flux {
    Expr::binary(Binary::Greater, value, Expr::Constant(bound))
}

fn below(value: Flux, bound: f64) -> Flux {
    Expr::binary(Binary::Less, value, Expr::Constant(bound))
}

/// The constraint that none of `tests` holds while `applies` does, unless none ever can.
fn never(
    applies: &Flux,
    tests: impl IntoIterator<Item = Flux>,
    problem: Diagnostic,
) -> Option<Constraint> {
    let any = tests.into_iter().reduce(|left, right| Expr::binary(Binary::Or, left, right))?;
    let any = any.substitute(&mut |&term| Expr::Leaf(term));
    (any.as_constant() != Some(0.0)).then(|| {
        let is_wrong = Expr::binary(Binary::And, any, applies.clone());
        Constraint { holds: Expr::unary(Unary::Not, is_wrong), problem }
    })
}
