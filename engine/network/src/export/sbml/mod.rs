//! Writes a network as SBML Level 3 Version 2, in amounts and with the fluxes of its ODEs.

mod declarations;
mod math;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::exact;
use bindery_base::run::Method;

use self::declarations::{Declarations, Definition};
use self::math::{Identifiers, as_truth};
use crate::export::xml::{Attributes, Xml};
use crate::formula::{self, Formula, Point};
use crate::mathml::{CONTINUOUS_FRAMEWORK, DISCRETE_FRAMEWORK};
use crate::network::{Constraint, Event, Law, Network, Reaction, SpeciesKind};
use crate::solve::State;
use crate::stoichiometry::ComputedTerm;

/// Makes SBML identifiers that are valid, distinct and as close to the names as they can be.
#[derive(Default)]
struct Namer {
    /// Each identifier in use, with the last number that was appended to tell another from it.
    taken: HashMap<String, usize>,
}

impl Namer {
    fn identifier(&mut self, name: &str) -> String {
        let words = name.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let mut stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let has_valid_start = stem.starts_with(|first: char| !first.is_ascii_digit());
        if !has_valid_start || stem == "time" {
            stem.insert(0, '_');
        }
        let mut identifier = stem.clone();
        while self.taken.contains_key(&identifier) {
            let count = self.taken.entry(stem.clone()).or_default();
            *count += 1;
            identifier = format!("{stem}_{count}");
        }
        self.taken.insert(identifier.clone(), 1);
        identifier
    }
}

struct Writer<'a> {
    network: &'a Network,
    ids: &'a Identifiers,
    start: Point<'a>,
}

/// The SBML document of a network, with its initial amounts and constants taken from `state`.
/// `method` is the model's default.
pub(crate) fn write(
    network: &Arc<Network>,
    state: &State,
    method: Method,
) -> Result<String, Diagnostic> {
    let mut namer = Namer::default();
    let declarations = Declarations::new(network, state, &mut namer)?;
    let writer = Writer { network, ids: &declarations.ids, start: state.point() };
    let mut xml = Xml::new();
    let namespace = "http://www.sbml.org/sbml/level3/version2/core";
    xml.open("sbml", &[("xmlns", namespace), ("level", "3"), ("version", "2")]);
    let id = namer.identifier("model");
    if method != Method::Ode && network.reactions.iter().all(has_flux_as_propensity) {
        let units = [("substanceUnits", "item"), ("extentUnits", "item")];
        xml.open(
            "model",
            &[[("id", id.as_str()), ("sboTerm", DISCRETE_FRAMEWORK)], units].concat(),
        );
    } else {
        xml.open("model", &[("id", &id), ("sboTerm", CONTINUOUS_FRAMEWORK)]);
    }
    declarations.write(&mut xml);
    writer.definitions(&mut xml, &declarations.definitions);
    xml.list("listOfConstraints", &network.constraints, |xml, it| writer.constraint(xml, it));
    let reactions = network.reactions.iter().zip(&declarations.reactions);
    xml.list("listOfReactions", reactions, |xml, (reaction, (id, computed_ids))| {
        writer.reaction(xml, id, reaction, computed_ids);
    });
    xml.list("listOfEvents", &network.events, |xml, event| {
        writer.event(xml, &namer.identifier(&event.name), event);
    });
    Ok(xml.finish())
}

/// Whether a stochastic run of the exported law is that of the reaction.
fn has_flux_as_propensity(reaction: &Reaction) -> bool {
    matches!(reaction.law, Law::Algebraic(_)) || reaction.reactants.iter().all(|it| it.1 == 1.0)
}

fn boolean(value: bool) -> &'static str {
    if value { "true" } else { "false" }
}

/// A number as XML Schema spells a `double`.
fn double(value: f64) -> String {
    exact(value).replace("inf", "INF")
}

impl Writer<'_> {
    fn definitions(&self, xml: &mut Xml, definitions: &[(String, Definition, Formula)]) {
        let is_initial = |it: &&(_, Definition, _)| it.1 == Definition::Initial;
        let (initial, rules): (Vec<_>, Vec<_>) = definitions.iter().partition(is_initial);
        for (list, definitions) in [("listOfInitialAssignments", initial), ("listOfRules", rules)] {
            xml.list(list, definitions, |xml, (id, definition, formula)| {
                let (element, attribute) = match definition {
                    Definition::Initial => ("initialAssignment", "symbol"),
                    Definition::Value => ("assignmentRule", "variable"),
                    Definition::Rate => ("rateRule", "variable"),
                };
                self.element_with_math(xml, element, &[(attribute, id)], formula);
            });
        }
    }

    fn constraint(&self, xml: &mut Xml, constraint: &Constraint) {
        xml.element("constraint", &[], |xml| {
            self.ids.math(xml, &as_truth(&constraint.holds));
            xml.list("message", constraint.quoted_message(), |xml, message| {
                xml.leaf("p", &[("xmlns", "http://www.w3.org/1999/xhtml")], message);
            });
        });
    }

    fn element_with_math(
        &self,
        xml: &mut Xml,
        name: &'static str,
        attributes: Attributes<'_>,
        formula: &Formula,
    ) {
        xml.element(name, attributes, |xml| self.ids.math(xml, formula));
    }

    /// `computed_ids` has an identifier for each stoichiometry that is a formula.
    fn reaction(&self, xml: &mut Xml, id: &str, reaction: &Reaction, computed_ids: &[String]) {
        let title = self.network.reaction_title(reaction);
        let reversible = boolean(reaction.is_reversible);
        xml.open("reaction", &[("id", id), ("name", &title), ("reversible", reversible)]);
        for (list, side, is_product) in [
            ("listOfReactants", &reaction.reactants, false),
            ("listOfProducts", &reaction.products, true),
        ] {
            let fixed = side.iter().map(|&(species, count)| (species, count, None, true));
            let computed = reaction.computed.iter().zip(computed_ids);
            let computed = computed.filter(|(term, _)| term.is_product == is_product);
            // libRoadRunner needs a number even where a rule gives the value.
            let computed = computed.map(|(ComputedTerm { species, count, .. }, id)| {
                (*species, self.start.value(count), Some(id), formula::is_constant(count))
            });
            xml.list(list, fixed.chain(computed), |xml, (species, count, id, is_constant)| {
                let (species, count) = (self.ids.species[species.at()].as_str(), double(count));
                let mut attributes = vec![
                    ("species", species),
                    ("stoichiometry", &count),
                    ("constant", boolean(is_constant)),
                ];
                attributes.extend(id.map(|id| ("id", id.as_str())));
                xml.empty("speciesReference", &attributes);
            });
        }
        let flux = reaction.flux();
        let mut modifiers = BTreeSet::from_iter(formula::species_read(&flux));
        modifiers.retain(|it| self.network.species[it.at()].kind != SpeciesKind::Variable);
        modifiers.extend(&reaction.modifiers);
        reaction.participants().for_each(|species| _ = modifiers.remove(&species));
        xml.list("listOfModifiers", modifiers, |xml, species| {
            xml.empty("modifierSpeciesReference", &[("species", &self.ids.species[species.at()])]);
        });
        self.element_with_math(xml, "kineticLaw", &[], &flux);
        xml.close();
    }

    fn event(&self, xml: &mut Xml, id: &str, event: &Event) {
        let uses_trigger_values = boolean(event.uses_values_at_trigger);
        xml.open("event", &[("id", id), ("useValuesFromTriggerTime", uses_trigger_values)]);
        let flags = [
            ("initialValue", boolean(event.held_before_start)),
            ("persistent", boolean(event.is_persistent)),
        ];
        self.element_with_math(xml, "trigger", &flags, &as_truth(&event.trigger));
        for (name, formula) in [("priority", &event.priority), ("delay", &event.delay)] {
            if let Some(formula) = formula {
                self.element_with_math(xml, name, &[], formula);
            }
        }
        xml.list("listOfEventAssignments", &event.assignments, |xml, (species, value)| {
            self.element_with_math(
                xml,
                "eventAssignment",
                &[("variable", &self.ids.species[species.at()])],
                value,
            );
        });
        xml.close();
    }
}
