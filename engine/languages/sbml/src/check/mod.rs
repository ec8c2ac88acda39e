//! Turns an SBML document into a network. An unsupported feature is an error that names it.

mod document;
mod events;
mod math;
mod reactions;
mod scope;

use std::collections::HashMap;

use bindery_base::cursor::{MAX_NAME_BYTES, too_long};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::expr::Expr;
use bindery_base::run::ColumnKind;
use bindery_network::formula::{self, Formula};
use bindery_network::{
    Compartment, CompartmentId, Constraint, Network, Observable, Quantity, Species, SpeciesId,
    SpeciesKind,
};

pub(crate) use self::document::model_of;
use self::scope::{Scope, When};
use crate::settable::SettableNetwork;
use crate::syntax::{
    Element, child, has_math, is_boundary, list, name, required, span, terms, unsupported,
};
use crate::unnamed::GivenNumbers;

type Outcome = Result<(), Diagnostic>;

/// Reads a `model` element. The network is only complete if no error is added to `diagnostics`.
pub(crate) fn read(
    model: Element<'_>,
    given: GivenNumbers,
    diagnostics: &mut Vec<Diagnostic>,
) -> Network {
    read_settable(model, given, &[], None, diagnostics).network
}

/// Like [`read`], with the identifiers that are set from outside and those that are read.
pub(crate) fn read_settable<'a>(
    model: Element<'a>,
    given: GivenNumbers,
    set: &[&'a str],
    read: Option<&[&'a str]>,
    diagnostics: &mut Vec<Diagnostic>,
) -> SettableNetwork {
    let mut reader = Reader {
        model,
        scope: Scope::new(model, given),
        errors: DiagnosticList::default(),
        network: Network::default(),
    };
    reader.errors.extend(document::unknown_elements(model));
    reader.declare();
    set.iter().for_each(|id| reader.scope.set_from_outside(id));
    if reader.errors.is_empty() {
        reader.read_parts();
    }
    let readings =
        read.and_then(|read| reader.readings(read).map_err(|it| reader.errors.push(it)).ok());
    let (readings, sizes) = readings.unwrap_or_default();
    let Reader { mut network, scope, mut errors, .. } = reader;
    errors.extend(scope.warnings);
    errors.extend(document::empty_formulas(model).chain(document::misread_flags(model)));
    let mut errors = errors.into_sorted();
    errors.dedup();
    diagnostics.extend(errors);
    network.constants = scope.constants;
    SettableNetwork { network, readings, sizes }
}

struct Reader<'a> {
    model: Element<'a>,
    scope: Scope<'a>,
    network: Network,
    errors: DiagnosticList,
}

impl<'a> Reader<'a> {
    /// Reads the items of a list, and goes on after one that is wrong.
    fn read_each(
        &mut self,
        list_name: &str,
        mut read: impl FnMut(&mut Self, Element<'a>) -> Outcome,
    ) {
        for element in list(self.model, list_name) {
            if self.errors.is_full() || self.scope.is_past_limit() {
                return;
            }
            if let Err(error) = read(self, element) {
                self.errors.push(error);
            }
        }
    }

    /// Like [`Self::read_each`], for the items that have a formula. The others have no effect.
    fn read_each_with_math(
        &mut self,
        list_name: &str,
        mut read: impl FnMut(&mut Self, Element<'a>) -> Outcome,
    ) {
        self.read_each(
            list_name,
            |reader, it| if has_math(&it) { read(reader, it) } else { Ok(()) },
        );
    }

    /// Finds every identifier and what defines it.
    fn declare(&mut self) {
        for kind in ["FunctionDefinitions", "Compartments", "Species", "Parameters", "Reactions"] {
            self.read_each(&format!("listOf{kind}"), |reader, element| {
                let mut named = named_terms(element).chain([element]);
                named.try_for_each(|it| define(&mut reader.scope.declarations, it, "id"))
            });
        }
        self.read_each_with_math("listOfInitialAssignments", |reader, element| {
            reader.scope.declaration(required(element, "symbol")?, element)?;
            define(&mut reader.scope.initial_assignments, element, "symbol")
        });
        self.read_each_with_math("listOfRules", |reader, rule| match name(rule) {
            "assignmentRule" => define(&mut reader.scope.assignment_rules, rule, "variable"),
            "rateRule" => define(&mut reader.scope.rate_rules, rule, "variable"),
            _ => Ok(()),
        });
    }

    fn read_parts(&mut self) {
        self.read_each("listOfSpecies", |reader, species| reader.add_to_state(species, "id"));
        self.read_each_with_math("listOfRules", |reader, it| reader.add_to_state(it, "variable"));
        self.read_each("listOfEvents", |reader, event| {
            events::setters(event).try_for_each(|it| reader.add_to_state(it, "variable"))
        });
        if !self.errors.is_empty() {
            return;
        }
        let compartments = self.compartments();
        for quantities in ["listOfSpecies", "listOfParameters", "listOfCompartments"] {
            self.read_each(quantities, |reader, element| reader.quantity(element, &compartments));
        }
        self.read_each_with_math("listOfRules", Self::rate_rule);
        self.read_each("listOfReactions", Self::reaction);
        self.read_each("listOfEvents", Self::event);
        self.read_each_with_math("listOfConstraints", Self::constraint);
        // A size or a value that the run does not read needs no warning if it is missing.
        let warnings = self.scope.warnings.len();
        self.read_each("listOfCompartments", |reader, compartment| {
            reader.network.sizes.push(reader.scope.size_of(compartment, When::Now)?);
            Ok(())
        });
        self.name_other_quantities();
        self.scope.warnings.truncate(warnings);
    }

    /// The formulas of [`SettableNetwork::readings`] and [`SettableNetwork::sizes`].
    fn readings(&mut self, read: &[&'a str]) -> Result<(Vec<Formula>, Vec<Formula>), Diagnostic> {
        if !self.errors.is_empty() {
            return Ok(Default::default());
        }
        let values = read.iter().map(|id| self.scope.value(id, When::Now, self.model));
        let values = values.collect::<Result<_, _>>()?;
        let sizes =
            self.scope.state.clone().into_iter().map(|it| self.scope.size_for(it, When::Now));
        Ok((values, sizes.collect::<Result<_, _>>()?))
    }

    /// Gives what an attribute names a place in the state, unless an assignment rule defines it.
    fn add_to_state(&mut self, used_in: Element<'a>, attribute: &str) -> Outcome {
        let id = required(used_in, attribute)?;
        let element = self.scope.declaration(id, used_in)?;
        let kind = match name(element) {
            "species" if is_boundary(element) => SpeciesKind::Boundary,
            "species" => SpeciesKind::Population,
            "parameter" | "compartment" | "speciesReference" => SpeciesKind::Variable,
            kind => return Err(unsupported(used_in, &format!("changing a `{kind}` during a run"))),
        };
        if !self.scope.assignment_rules.contains_key(id) && !self.scope.changing.contains_key(id) {
            self.scope.changing.insert(id, SpeciesId::new(self.network.species.len()));
            self.scope.state.push(element);
            let species = Species::new(id, Expr::Constant(0.0));
            self.network.species.push(Species { kind, span: Some(span(element)), ..species });
        }
        Ok(())
    }

    /// Level 2's `outside` is drawn if it names an earlier compartment.
    fn compartments(&mut self) -> HashMap<&'a str, CompartmentId> {
        let mut ids = HashMap::new();
        self.read_each("listOfCompartments", |reader, element| {
            let id = required(element, "id")?;
            let parent = element.attribute("outside").and_then(|outside| ids.get(outside).copied());
            let volume = reader.scope.number(element, "size")?.unwrap_or(1.0);
            ids.insert(id, CompartmentId::new(reader.network.compartments.len()));
            reader.network.compartments.push(Compartment { name: id.to_owned(), parent, volume });
            Ok(())
        });
        ids
    }

    /// The initial value of a species, parameter or compartment, and a column if it can change.
    fn quantity(
        &mut self,
        element: Element<'a>,
        compartments: &HashMap<&str, CompartmentId>,
    ) -> Outcome {
        let id = required(element, "id")?;
        let compartment =
            element.attribute("compartment").and_then(|it| compartments.get(it.trim()).copied());
        let value = if let Some(&index) = self.scope.changing.get(id) {
            let species = &mut self.network.species[index.at()];
            species.initial = self.scope.initial_amount(element)?;
            species.compartment = compartment;
            formula::amount(index)
        } else if self.scope.assignment_rules.contains_key(id) {
            let value = self.scope.value(id, When::Now, element)?;
            let value = formula::product(value, self.scope.size_for(element, When::Now)?);
            if compartment.is_some() {
                self.network.quantities.push(Quantity {
                    name: id.to_owned(),
                    value: value.clone(),
                    compartment,
                });
            }
            value
        } else {
            // This lists the parameter among the constants even if nothing uses it.
            if element.has_attribute("value") {
                self.scope.value(id, When::Now, element)?;
            }
            return Ok(());
        };
        let kind = if name(element) == "species" { ColumnKind::Count } else { ColumnKind::Real };
        self.network.observables.push(Observable { name: id.to_owned(), value, kind });
        Ok(())
    }

    /// Lets a run plot the stoichiometries, the sizes, and what initial assignments compute. One whose value
    /// cannot be found is left out, since nothing else reads it.
    fn name_other_quantities(&mut self) {
        let terms = list(self.model, "listOfReactions").into_iter().flat_map(named_terms);
        let others = [list(self.model, "listOfParameters"), list(self.model, "listOfCompartments")];
        for element in others.concat().into_iter().chain(terms) {
            if let Ok(id) = required(element, "id")
                && (name(element) != "parameter" || self.scope.initial_assignments.contains_key(id))
                && let Ok(value) = self.scope.value(id, When::Now, element)
            {
                let quantity = Quantity { name: id.to_owned(), value, compartment: None };
                self.network.quantities.push(quantity);
            }
        }
    }

    /// The part of the state that a rule or an event sets.
    fn target(&self, setter: Element<'a>) -> Result<SpeciesId, Diagnostic> {
        let id = required(setter, "variable")?;
        self.scope.changing.get(id).copied().ok_or_else(|| {
            let message = format!("`{id}` already has an assignment rule");
            Diagnostic::error(span(setter), message).hint("remove one of the two")
        })
    }

    fn rate_rule(&mut self, rule: Element<'a>) -> Outcome {
        if name(rule) == "rateRule" {
            let species = self.target(rule)?;
            self.network.species[species.at()].drift = Some(self.scope.drift(species, rule)?);
        }
        Ok(())
    }

    fn constraint(&mut self, element: Element<'a>) -> Outcome {
        let holds = self.scope.math(element, When::Now, &[])?;
        let texts = child(element, "message").into_iter().flat_map(|it| it.descendants());
        let text: String = texts.filter(Element::is_text).filter_map(|it| it.text()).collect();
        let words = text.split(|it: char| it.is_whitespace() || it.is_control());
        let text = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        let message = (!text.is_empty()).then_some(text.as_str());
        self.network.constraints.push(Constraint::warning(holds, span(element), message));
        Ok(())
    }
}

/// The reactants and products whose stoichiometry has an identifier.
fn named_terms(reaction: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    terms(reaction).map(|(term, _)| term).filter(|term| term.has_attribute("id"))
}

/// Adds an element to a table, under the identifier in one of its attributes.
fn define<'a>(
    table: &mut HashMap<&'a str, Element<'a>>,
    element: Element<'a>,
    attribute: &str,
) -> Outcome {
    let id = required(element, attribute)?;
    if id.len() > MAX_NAME_BYTES {
        return Err(too_long(span(element)));
    }
    match table.insert(id, element) {
        None => Ok(()),
        Some(first) => Err(Diagnostic::error(span(element), format!("`{id}` is defined twice"))
            .related(span(first), "first defined here")
            .hint("remove or rename one of them")),
    }
}
