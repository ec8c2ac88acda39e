//! Writes a network as SBML Level 3 Version 2, in amounts and with the fluxes of its ODEs.

mod math;

use std::collections::{BTreeSet, HashMap};

use bindery_base::expr::Expr;
use bindery_base::number::exact;
use bindery_base::run::ColumnKind;

use self::math::{Identifiers, as_truth};
use crate::export::xml::{Attributes, Xml};
use crate::formula::{Formula, Term};
use crate::network::{Event, Network, Observable, Reaction, SpeciesKind};
use crate::solve::State;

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
    state: &'a State,
    ids: Identifiers,
    /// The observables that are not simply a species of that name.
    derived: Vec<(String, &'a Observable)>,
}

/// The SBML document of a network, with its initial amounts and constants taken from `state`.
pub(crate) fn write(network: &Network, state: &State) -> String {
    let mut namer = Namer::default();
    let is_derived = |observable: &&Observable| match observable.value {
        Expr::Leaf(Term::Amount(species)) => network.species[species.at()].name != observable.name,
        _ => observable.kind != ColumnKind::Time,
    };
    let derived = network.observables.iter().filter(is_derived);
    let derived = derived.map(|it| (namer.identifier(&it.name), it)).collect();
    let species = network.species.iter().map(|it| namer.identifier(&it.name)).collect();
    let constants = network.constants.iter().map(|it| namer.identifier(&it.name)).collect();
    let writer = Writer { network, state, ids: Identifiers { species, constants }, derived };
    let mut xml = Xml::new();
    let namespace = "http://www.sbml.org/sbml/level3/version2/core";
    xml.open("sbml", &[("xmlns", namespace), ("level", "3"), ("version", "2")]);
    xml.open("model", &[("id", &namer.identifier("model"))]);
    writer.compartments_and_species(&mut xml, &mut namer);
    writer.parameters(&mut xml);
    writer.assignments_and_rules(&mut xml);
    xml.list("listOfReactions", (1..).zip(&network.reactions), |xml, (number, reaction)| {
        let id = namer.identifier(reaction.name.as_deref().unwrap_or(&format!("r{number}")));
        writer.reaction(xml, &id, reaction);
    });
    xml.list("listOfEvents", &network.events, |xml, event| {
        writer.event(xml, &namer.identifier(&event.name), event);
    });
    xml.finish()
}

fn boolean(value: bool) -> &'static str {
    if value { "true" } else { "false" }
}

/// A number as XML Schema spells a `double`.
fn double(value: f64) -> String {
    exact(value).replace("inf", "INF")
}

impl Writer<'_> {
    fn compartments_and_species(&self, xml: &mut Xml, namer: &mut Namer) {
        let all = self.network.species.iter().zip(&self.ids.species).zip(&self.state.amounts);
        let species = all.filter(|((species, _), _)| species.kind != SpeciesKind::Variable);
        let named = self.network.compartments.iter().map(|it| (it.name.as_str(), it.volume));
        let has_world = species.clone().any(|((species, _), _)| species.compartment.is_none());
        let compartments = named.chain(has_world.then_some(("world", 1.0)));
        let compartments: Vec<_> = compartments.map(|it| (namer.identifier(it.0), it)).collect();
        xml.list("listOfCompartments", &compartments, |xml, (id, (name, volume))| {
            let size = double(*volume);
            let shape = [("spatialDimensions", "3"), ("size", &size), ("constant", "true")];
            xml.empty(
                "compartment",
                &[&[("id", id.as_str()), ("name", name)], &shape[..]].concat(),
            );
        });
        xml.list("listOfSpecies", species, |xml, ((species, id), amount)| {
            let compartment = species.compartment.map_or(compartments.len() - 1, |it| it.at());
            let attributes = [
                ("id", id.as_str()),
                ("name", &species.name),
                ("compartment", &compartments[compartment].0),
                ("initialAmount", &double(*amount)),
                ("hasOnlySubstanceUnits", "true"),
                ("boundaryCondition", boolean(species.kind != SpeciesKind::Population)),
                ("constant", "false"),
            ];
            xml.empty("species", &attributes);
        });
    }

    fn parameters(&self, xml: &mut Xml) {
        let constants =
            self.network.constants.iter().zip(&self.ids.constants).zip(&self.state.constants);
        let constants = constants.map(|((it, id), value)| (id, &it.name, *value, true));
        let species = self.network.species.iter().zip(&self.ids.species).zip(&self.state.amounts);
        let variables = species.filter(|((it, _), _)| it.kind == SpeciesKind::Variable);
        let variables = variables.map(|((it, id), value)| (id, &it.name, *value, false));
        let point = self.state.point();
        let derived =
            self.derived.iter().map(|(id, it)| (id, &it.name, point.value(&it.value), false));
        xml.list(
            "listOfParameters",
            constants.chain(variables).chain(derived),
            |xml, parameter| {
                let (id, name, value, is_constant) = parameter;
                let (value, constant) = (double(value), boolean(is_constant));
                let attributes = [
                    ("id", id.as_str()),
                    ("name", name),
                    ("value", &value),
                    ("constant", constant),
                ];
                xml.empty("parameter", &attributes);
            },
        );
    }

    fn assignments_and_rules(&self, xml: &mut Xml) {
        let species = self.network.species.iter().zip(&self.ids.species);
        let computed =
            species.clone().filter(|(species, _)| species.initial.as_constant().is_none());
        xml.list("listOfInitialAssignments", computed, |xml, (species, id)| {
            self.element_with_math(xml, "initialAssignment", &[("symbol", id)], &species.initial);
        });
        let rate_rules = species.filter_map(|(it, id)| Some(("rateRule", id, it.drift.as_ref()?)));
        let derived = self.derived.iter().map(|(id, it)| ("assignmentRule", id, &it.value));
        xml.list("listOfRules", derived.chain(rate_rules), |xml, (kind, id, formula)| {
            self.element_with_math(xml, kind, &[("variable", id)], formula);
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

    fn reaction(&self, xml: &mut Xml, id: &str, reaction: &Reaction) {
        let title = self.network.reaction_title(reaction);
        xml.open("reaction", &[("id", id), ("name", &title), ("reversible", "false")]);
        let flux = reaction.flux();
        let mut modifiers = BTreeSet::new();
        flux.for_each_leaf(&mut |term| match *term {
            Term::Amount(id) if self.network.species[id.at()].kind != SpeciesKind::Variable => {
                modifiers.insert(id);
            }
            _ => {}
        });
        for (list, side) in
            [("listOfReactants", &reaction.reactants), ("listOfProducts", &reaction.products)]
        {
            xml.list(list, side, |xml, (species, count)| {
                modifiers.remove(species);
                let (id, count) = (self.ids.species[species.at()].as_str(), double(*count));
                let attributes = [("species", id), ("stoichiometry", &count), ("constant", "true")];
                xml.empty("speciesReference", &attributes);
            });
        }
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
