//! The compartments, species and parameters of an exported document, and what defines them.

use std::collections::HashMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::run::ColumnKind;

use super::math::Identifiers;
use super::{Namer, boolean, double};
use crate::derivative::derivative;
use crate::export::xml::Xml;
use crate::formula::{self, Formula, Term};
use crate::network::{CompartmentId, Network, Observable, SpeciesId, SpeciesKind};
use crate::solve::State;

/// What a formula says about an identifier.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Definition {
    Initial,
    Value,
    Rate,
}

/// A compartment, species or parameter.
struct Declared<'a> {
    id: String,
    name: &'a str,
    /// Its size, amount or value at the start.
    value: f64,
    is_constant: bool,
}

struct DeclaredSpecies<'a> {
    declared: Declared<'a>,
    compartment: Option<CompartmentId>,
    is_boundary: bool,
    is_concentration: bool,
}

/// Everything in a document that a formula can name.
pub(super) struct Declarations<'a> {
    pub ids: Identifiers,
    pub definitions: Vec<(String, Definition, Formula)>,
    /// The identifier of each reaction, with those of its stoichiometries that are formulas.
    pub reactions: Vec<(String, Vec<String>)>,
    /// The last holds the species that are in none of the network's, if there are any.
    compartments: Vec<Declared<'a>>,
    species: Vec<DeclaredSpecies<'a>>,
    parameters: Vec<Declared<'a>>,
}

impl<'a> Declarations<'a> {
    /// Columns are named first, so that they keep their names where they can.
    pub fn new(
        network: &'a Arc<Network>,
        state: &State,
        namer: &mut Namer,
    ) -> Result<Self, Diagnostic> {
        let is_derived = |observable: &&Observable| match observable.value {
            Expr::Leaf(Term::Amount(it)) => network.species[it.at()].name != observable.name,
            _ => observable.kind != ColumnKind::Time,
        };
        let derived = network.observables.iter().filter(is_derived);
        let derived: Vec<_> = derived.map(|it| (namer.identifier(&it.name), it)).collect();
        let ids = Identifiers {
            species: network.species.iter().map(|it| namer.identifier(&it.name)).collect(),
            constants: network.constants.iter().map(|it| namer.identifier(&it.name)).collect(),
            concentrations_in: vec![None; network.species.len()],
        };
        let constants = network.constants.iter().zip(&ids.constants).zip(&state.constants);
        let constants = constants.map(|((it, id), &value)| Declared {
            id: id.clone(),
            name: &it.name,
            value,
            is_constant: true,
        });
        let mut all = Self {
            parameters: constants.collect(),
            ids,
            definitions: Vec::new(),
            reactions: Vec::new(),
            compartments: Vec::new(),
            species: Vec::new(),
        };
        all.add_state(network, state)?;
        all.add_derived(network, state, derived);
        all.add_compartments(network, state, namer);
        all.add_reactions(network, namer);
        Ok(all)
    }

    fn add_state(&mut self, network: &'a Arc<Network>, state: &State) -> Result<(), Diagnostic> {
        for (index, species) in network.species_ids().zip(&network.species) {
            let id = self.ids.species[index.at()].clone();
            let (mut initial, mut drift) = (species.initial.clone(), species.drift.clone());
            let is_concentration = species.is_set_as_concentration;
            if is_concentration && initial.as_constant().is_none() {
                initial = formula::quotient(initial, network.size_around(index));
            }
            if is_concentration && drift.is_some() {
                drift = Some(concentration_rate(network, index)?);
            }
            if initial.as_constant().is_none() {
                self.definitions.push((id.clone(), Definition::Initial, initial));
            }
            self.definitions.extend(drift.map(|drift| (id.clone(), Definition::Rate, drift)));
            let value = state.amounts[index.at()];
            let declared = Declared { id, name: &species.name, value, is_constant: false };
            match species.kind {
                SpeciesKind::Variable => self.parameters.push(declared),
                kind => self.species.push(DeclaredSpecies {
                    declared,
                    compartment: species.compartment,
                    is_boundary: kind != SpeciesKind::Population,
                    is_concentration,
                }),
            }
        }
        Ok(())
    }

    /// Adds the columns that are not simply a species of that name.
    fn add_derived(
        &mut self,
        network: &Network,
        state: &State,
        derived: Vec<(String, &'a Observable)>,
    ) {
        let homes = network.quantities.iter().map(|it| (&it.name, it.compartment));
        let homes: HashMap<_, _> = homes.collect();
        for (id, Observable { name, value, .. }) in derived {
            self.definitions.push((id.clone(), Definition::Value, value.clone()));
            let declared =
                Declared { id, name, value: state.point().value(value), is_constant: false };
            match homes.get(name).copied().flatten() {
                None => self.parameters.push(declared),
                compartment => self.species.push(DeclaredSpecies {
                    declared,
                    compartment,
                    is_boundary: true,
                    is_concentration: false,
                }),
            }
        }
    }

    /// A compartment whose size is a column takes the place of that column's parameter.
    fn add_compartments(&mut self, network: &'a Network, state: &State, namer: &mut Namer) {
        for (index, compartment) in network.compartments.iter().enumerate() {
            let (name, size) = (&compartment.name, network.size(Some(CompartmentId::new(index))));
            let is_column =
                network.observables.iter().any(|it| it.name == *name && it.value == size);
            let parameter = |it: &Declared<'_>| is_column && !it.is_constant && it.name == name;
            let declared = match self.parameters.iter().position(parameter) {
                Some(at) => self.parameters.remove(at),
                None => {
                    let (id, value) = (namer.identifier(name), state.point().value(&size));
                    self.define(&id, &size);
                    Declared { id, name, value, is_constant: formula::is_constant(&size) }
                }
            };
            self.compartments.push(declared);
        }
        if self.species.iter().any(|species| species.compartment.is_none()) {
            let id = namer.identifier("world");
            self.compartments.push(Declared { id, name: "world", value: 1.0, is_constant: true });
        }
        for (species, home) in network.species.iter().zip(&mut self.ids.concentrations_in) {
            let compartment = species.compartment.filter(|_| species.is_set_as_concentration);
            *home = compartment.map(|it| self.compartments[it.at()].id.clone());
        }
    }

    fn add_reactions(&mut self, network: &Network, namer: &mut Namer) {
        for (index, reaction) in network.reactions.iter().enumerate() {
            let id = namer.identifier(&network.reaction_name(index));
            let mut computed_ids = Vec::new();
            for term in &reaction.computed {
                let name = format!("{id}_{}", self.ids.species[term.species.at()]);
                let term_id = namer.identifier(&name);
                self.definitions.push((
                    term_id.clone(),
                    definition(&term.count),
                    term.count.clone(),
                ));
                computed_ids.push(term_id);
            }
            self.reactions.push((id, computed_ids));
        }
    }

    /// Defines an identifier by a formula, unless that is a plain number.
    fn define(&mut self, id: &str, formula: &Formula) {
        if formula.as_constant().is_none() {
            self.definitions.push((id.to_owned(), definition(formula), formula.clone()));
        }
    }

    /// Writes the lists of compartments, species and parameters.
    pub fn write(&self, xml: &mut Xml) {
        xml.list("listOfCompartments", &self.compartments, |xml, it| {
            it.write(xml, "compartment", "size", &[("spatialDimensions", "3")]);
        });
        xml.list("listOfSpecies", &self.species, |xml, it| {
            let compartment = it.compartment.map_or(self.compartments.len() - 1, |it| it.at());
            let attributes = [
                ("compartment", self.compartments[compartment].id.as_str()),
                ("hasOnlySubstanceUnits", boolean(!it.is_concentration)),
                ("boundaryCondition", boolean(it.is_boundary)),
            ];
            it.declared.write(xml, "species", "initialAmount", &attributes);
        });
        xml.list("listOfParameters", &self.parameters, |xml, it| {
            it.write(xml, "parameter", "value", &[]);
        });
    }
}

impl Declared<'_> {
    fn write(&self, xml: &mut Xml, element: &str, value_key: &str, others: &[(&str, &str)]) {
        let (names, value) = ([("id", self.id.as_str()), ("name", self.name)], double(self.value));
        let last = [(value_key, value.as_str()), ("constant", boolean(self.is_constant))];
        xml.empty(element, &[&names, others, &last].concat());
    }
}

fn definition(formula: &Formula) -> Definition {
    if formula::is_constant(formula) { Definition::Initial } else { Definition::Value }
}

/// How fast the concentration of a species changes.
fn concentration_rate(network: &Arc<Network>, id: SpeciesId) -> Result<Formula, Diagnostic> {
    let network = network.with_fixed_stoichiometry();
    let rate_of = &mut |species: SpeciesId| {
        let flows = network.reactions.iter().filter_map(|reaction| {
            let (_, count) = network.changes(reaction).into_iter().find(|it| it.0 == species)?;
            Some(formula::product(reaction.flux(), Expr::Constant(count)))
        });
        Ok(formula::sum(flows.chain(network.species[species.at()].drift.clone())))
    };
    let concentration = formula::quotient(formula::amount(id), network.size_around(id));
    derivative(&concentration, network.species[id.at()].span, rate_of)
}
