//! Chooses the method of a run that names none.
//!
//! A stochastic run takes each unit of amount for one molecule and each law for a propensity. It is
//! the default only if the file gives a sign that it means that, and nothing speaks against it.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_network::formula::Formula;
use bindery_network::mathml::{CONTINUOUS_FRAMEWORK, DISCRETE_FRAMEWORK};
use bindery_network::{Method, MethodReason, Network, Reaction, reason_for_odes};

use crate::syntax::{Element, flag, is_boundary, list, span};
use crate::units::{Substance, substance};

/// The SBO terms of the modelling frameworks: in general, with space and without.
const DISCRETE: [&str; 3] = ["SBO:0000063", "SBO:0000294", DISCRETE_FRAMEWORK];
const CONTINUOUS: [&str; 3] = ["SBO:0000062", "SBO:0000292", CONTINUOUS_FRAMEWORK];

/// What a file's amounts stand for, with a clause that says how we know.
enum Amounts<'a> {
    Molecules(String),
    /// The element is the one that shows it.
    Continuous(String, Element<'a>),
}

/// The default method of a model, and the reason for it.
pub(crate) fn choose(model: Element<'_>, network: &Arc<Network>) -> (Method, MethodReason) {
    let odes =
        |clause, stochastic_warning| (Method::Ode, MethodReason { clause, stochastic_warning });
    if network.reactions.is_empty() {
        return odes("the model has no reactions".to_owned(), None);
    }
    let clause = match amounts(model) {
        Amounts::Molecules(clause) => clause,
        Amounts::Continuous(clause, element) => {
            let message =
                format!("a stochastic run takes an amount of 1 for one molecule, but {clause}");
            let hint = "choose the method `ode`; a model that counts molecules has `substanceUnits=\"item\"`";
            return odes(clause, Some(Diagnostic::warning(span(element), message).hint(hint)));
        }
    };
    let is_difference = |it: &&Reaction| it.is_reversible && subtracts(it.law.formula());
    let net_rate =
        network.first_net_rate().or_else(|| network.reactions.iter().find(is_difference));
    if let Some(Reaction { name: Some(name), span, .. }) = net_rate {
        let clause = format!("the reversible reaction `{name}` has one rate for both directions");
        let message = format!("a stochastic run takes each reaction forwards only, but {clause}");
        let hint = "choose the method `ode`, or write a reaction for each direction";
        return odes(clause, Some(Diagnostic::warning(*span, message).hint(hint)));
    }
    match reason_for_odes(network) {
        Some(clause) => odes(clause, None),
        None => (Method::Stochastic, MethodReason { clause, stochastic_warning: None }),
    }
}

fn amounts(model: Element<'_>) -> Amounts<'_> {
    let framework = model.attribute("sboTerm").unwrap_or_default();
    if DISCRETE.contains(&framework) {
        return Amounts::Molecules(format!("the file calls the model discrete ({framework})"));
    }
    if CONTINUOUS.contains(&framework) {
        let clause = format!("the file calls the model continuous ({framework})");
        return Amounts::Continuous(clause, model);
    }
    let all = list(model, "listOfSpecies");
    let is_amount = |species: Element<'_>| flag(species, "hasOnlySubstanceUnits") == Some(true);
    let is_level_2 = model.document().root_element().attribute("level").map(str::trim) == Some("2");
    let (has_amounts, mut are_all_items) = (all.iter().any(|it| is_amount(*it)), true);
    let has_reacting = all.iter().any(|it| !is_boundary(*it));
    for &species in all.iter().filter(|it| !has_reacting || !is_boundary(**it)) {
        let id = species.attribute("id").unwrap_or_default();
        let unit = substance(model, species);
        are_all_items &= matches!(unit, Some((_, Substance::Items)));
        let clause = match unit {
            Some((_, Substance::Items)) => continue,
            Some((unit, Substance::Bulk)) => {
                format!("`{id}` is measured in `{unit}`, not in molecules")
            }
            _ if species.has_attribute("initialConcentration")
                && (is_amount(species) || unit.is_some()) =>
            {
                format!("`{id}` starts from a concentration")
            }
            Some((_, Substance::Dimensionless)) => continue,
            None if is_amount(species) => continue,
            None if is_level_2 => {
                format!("`{id}` is a concentration, in Level 2's default unit of moles")
            }
            None if has_amounts => continue,
            None => format!("`{id}` is a concentration, and no unit says that it counts molecules"),
        };
        return Amounts::Continuous(clause, species);
    }
    let clause = match are_all_items {
        true => "the species are counted in items",
        false => "the amounts are whole numbers with no unit, which are taken for molecules",
    };
    Amounts::Molecules(clause.to_owned())
}

/// Whether it subtracts anything other than a number. `X - Y` does, and `X - 1` does not.
fn subtracts(formula: &Formula) -> bool {
    let step = |(operator, operand): &(Binary, Formula)| {
        (*operator == Binary::Subtract && operand.as_constant().is_none()) || subtracts(operand)
    };
    match formula {
        Expr::Unary(_, operand) => subtracts(operand),
        Expr::Chain(first, rest) => subtracts(first) || rest.iter().any(step),
        _ => false,
    }
}
