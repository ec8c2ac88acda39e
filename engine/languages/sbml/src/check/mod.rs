//! Turns an SBML document into a network. An unsupported feature is an error that names it.

mod math;
mod scope;

use std::collections::HashMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::expr::{Binary, Expr};
use bindery_base::run::ColumnKind;
use roxmltree::Document;

use self::scope::{Scope, When};
use crate::syntax::{
    Element, child, children, flag, list, name, number, required, span, unsupported,
};
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{
    Compartment, CompartmentId, Event, Law, Network, Observable, Reaction, Side, Species,
    SpeciesId, SpeciesKind,
};

/// The lists of a model, each with the elements that are understood in it.
const LISTS: [(&str, &[&str]); 12] = [
    ("listOfFunctionDefinitions", &["functionDefinition"]),
    ("listOfUnitDefinitions", &["unitDefinition"]),
    ("listOfCompartmentTypes", &["compartmentType"]),
    ("listOfSpeciesTypes", &["speciesType"]),
    ("listOfCompartments", &["compartment"]),
    ("listOfSpecies", &["species"]),
    ("listOfParameters", &["parameter"]),
    ("listOfInitialAssignments", &["initialAssignment"]),
    ("listOfRules", &["assignmentRule", "rateRule"]),
    ("listOfConstraints", &[]),
    ("listOfReactions", &["reaction"]),
    ("listOfEvents", &["event"]),
];

type Outcome = Result<(), Diagnostic>;

/// The network of a document.
pub(crate) struct Imported {
    pub network: Network,
    /// Some law is the difference of the two directions of a reversible reaction.
    pub has_net_rates: bool,
}

/// Reads a document. An error in one of the model's parts is added to `diagnostics`, and one
/// that leaves nothing to read is returned.
pub(crate) fn read<'a>(
    document: &'a Document<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Imported, Diagnostic> {
    let model = model_of(document.root_element(), diagnostics)?;
    let mut reader = Reader {
        model,
        scope: Scope::default(),
        errors: DiagnosticList::default(),
        network: Network::default(),
    };
    reader.check_lists();
    reader.declare();
    if reader.errors.is_empty() {
        reader.read_parts();
    }
    let Reader { mut network, scope, mut errors, .. } = reader;
    errors.extend(scope.warnings);
    let mut errors = errors.into_sorted();
    errors.dedup();
    diagnostics.extend(errors);
    network.constants = scope.constants;
    let mut reactions = list(model, "listOfReactions").into_iter().zip(&network.reactions);
    let has_net_rates = reactions.any(|(element, reaction)| {
        flag(element, "reversible") != Some(false) && subtracts(reaction.law.formula())
    });
    Ok(Imported { network, has_net_rates })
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

fn model_of<'a>(
    root: Element<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Element<'a>, Diagnostic> {
    if name(root) != "sbml" {
        return Err(Diagnostic::error(
            span(root),
            format!("this is `{}` and not SBML", name(root)),
        )
        .hint("the root element of an SBML file is `sbml`"));
    }
    let level = required(root, "level")?;
    if !matches!(level, "2" | "3") {
        return Err(Diagnostic::error(span(root), format!("SBML Level {level} is not supported"))
            .hint("convert the file to Level 2 or 3"));
    }
    for attribute in root.attributes().filter(|attribute| attribute.name() == "required") {
        let package = attribute.namespace().and_then(|url| url.rsplit('/').nth(1)).unwrap_or("?");
        let what = format!("the SBML package `{package}`");
        diagnostics.push(match attribute.value() {
            "false" | "0" => Diagnostic::note(span(root), format!("{what} is not read"))
                .hint("the file says that it does not bear on the mathematics"),
            _ => unsupported(root, &what),
        });
    }
    child(root, "model").ok_or_else(|| {
        Diagnostic::error(span(root), "this SBML file holds no model").hint("add a `model` element")
    })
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

    fn check_lists(&mut self) {
        let refuse =
            |element| unsupported(element, &format!("the SBML element `{}`", name(element)));
        for list in children(self.model) {
            match LISTS.iter().find(|(known, _)| *known == name(list)) {
                Some((_, items)) => {
                    let others = children(list).filter(|item| !items.contains(&name(*item)));
                    self.errors.extend(others.map(refuse));
                }
                None => self.errors.push(refuse(list)),
            }
        }
        let mut converted = list(self.model, "listOfSpecies").into_iter().chain([self.model]);
        let converted = converted.find(|element| element.has_attribute("conversionFactor"));
        self.errors.extend(converted.map(|element| unsupported(element, "a `conversionFactor`")));
    }

    /// Finds every identifier and what defines it.
    fn declare(&mut self) {
        for kind in ["FunctionDefinitions", "Compartments", "Species", "Parameters", "Reactions"] {
            self.read_each(&format!("listOf{kind}"), |reader, element| {
                let terms = [list(element, "listOfReactants"), list(element, "listOfProducts")];
                let named = terms.concat().into_iter().filter(|term| term.has_attribute("id"));
                named
                    .chain([element])
                    .try_for_each(|it| define(&mut reader.scope.declarations, it, "id"))
            });
        }
        self.read_each("listOfInitialAssignments", |reader, element| {
            reader.scope.declaration(required(element, "symbol")?, element)?;
            define(&mut reader.scope.initial_assignments, element, "symbol")
        });
        self.read_each("listOfRules", |reader, rule| match name(rule) {
            "assignmentRule" => define(&mut reader.scope.assignment_rules, rule, "variable"),
            _ => Ok(()),
        });
    }

    fn read_parts(&mut self) {
        self.read_each("listOfSpecies", |reader, species| reader.add_to_state(species, "id"));
        self.read_each("listOfRules", |reader, rule| reader.add_to_state(rule, "variable"));
        self.read_each("listOfEvents", |reader, event| {
            let assignments = list(event, "listOfEventAssignments");
            assignments.into_iter().try_for_each(|it| reader.add_to_state(it, "variable"))
        });
        if !self.errors.is_empty() {
            return;
        }
        let compartments = self.compartments();
        for quantities in ["listOfSpecies", "listOfParameters", "listOfCompartments"] {
            self.read_each(quantities, |reader, element| reader.quantity(element, &compartments));
        }
        self.read_each("listOfRules", Self::rate_rule);
        self.read_each("listOfReactions", Self::reaction);
        self.read_each("listOfEvents", Self::event);
    }

    /// Gives what an attribute names a place in the state, unless an assignment rule defines it.
    fn add_to_state(&mut self, used_in: Element<'a>, attribute: &str) -> Outcome {
        let id = required(used_in, attribute)?;
        let element = self.scope.declaration(id, used_in)?;
        let is_boundary =
            ["boundaryCondition", "constant"].iter().any(|it| flag(element, it) == Some(true));
        let kind = match name(element) {
            "species" if is_boundary => SpeciesKind::Boundary,
            "species" => SpeciesKind::Population,
            "parameter" | "compartment" => SpeciesKind::Variable,
            kind => return Err(unsupported(used_in, &format!("changing a `{kind}` during a run"))),
        };
        if !self.scope.assignment_rules.contains_key(id) && !self.scope.changing.contains_key(id) {
            self.scope.changing.insert(id, SpeciesId::new(self.network.species.len()));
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
            let volume = number(element, "size")?.unwrap_or(1.0);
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
        let value = if let Some(&index) = self.scope.changing.get(id) {
            let species = &mut self.network.species[index.at()];
            species.initial = self.scope.initial_amount(element)?;
            species.compartment =
                element.attribute("compartment").and_then(|it| compartments.get(it).copied());
            formula::amount(index)
        } else if self.scope.assignment_rules.contains_key(id) {
            let value = self.scope.value(id, When::Now, element)?;
            formula::product(value, self.scope.size_for(element, When::Now)?)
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

    /// The state that a rule or an event sets, and what converts its value to an amount.
    fn target(&mut self, setter: Element<'a>) -> Result<(SpeciesId, Formula), Diagnostic> {
        let id = required(setter, "variable")?;
        let Some(&species) = self.scope.changing.get(id) else {
            let message = format!("`{id}` already has an assignment rule");
            return Err(Diagnostic::error(span(setter), message).hint("remove one of the two"));
        };
        let element = self.scope.declaration(id, setter)?;
        Ok((species, self.scope.size_for(element, When::Now)?))
    }

    fn rate_rule(&mut self, rule: Element<'a>) -> Outcome {
        if name(rule) == "rateRule" {
            let (species, size) = self.target(rule)?;
            if !formula::is_constant(&size) {
                return Err(unsupported(
                    rule,
                    "a `rateRule` for a concentration in a changing volume",
                ));
            }
            let drift = formula::product(self.scope.math(rule, When::Now, &[])?, size);
            self.network.species[species.at()].drift = Some(drift);
        }
        Ok(())
    }

    fn reaction(&mut self, element: Element<'a>) -> Outcome {
        if flag(element, "fast") == Some(true) {
            return Err(unsupported(element, "a `fast` reaction"));
        }
        let reactants = self.side(element, "listOfReactants")?;
        let products = self.side(element, "listOfProducts")?;
        let law = Law::Algebraic(self.scope.kinetic_law(element, When::Now)?);
        let reaction = Reaction::new(reactants, products, law, Some(span(element)));
        let name = element.attribute("id").map(String::from);
        self.network.reactions.push(Reaction { name, ..reaction });
        Ok(())
    }

    fn side(&mut self, reaction: Element<'a>, list_name: &str) -> Result<Side, Diagnostic> {
        let mut side = Side::new();
        for term in list(reaction, list_name) {
            let id = required(term, "species")?;
            if name(self.scope.declaration(id, term)?) != "species" {
                return Err(Diagnostic::error(span(term), format!("`{id}` is not a species"))
                    .hint("only species take part in reactions"));
            }
            let count = match (child(term, "stoichiometryMath"), term.attribute("id")) {
                (Some(math), _) => self.scope.math(math, When::Now, &[])?,
                (None, Some(id)) => self.scope.value(id, When::Now, term)?,
                (None, None) => Expr::Constant(number(term, "stoichiometry")?.unwrap_or(1.0)),
            };
            let Some(count) = count.as_constant().filter(|count| count.is_finite()) else {
                return Err(unsupported(term, "a `stoichiometry` that is not a fixed number"));
            };
            side.extend(self.scope.changing.get(id).map(|&species| (species, count)));
        }
        Ok(side)
    }

    fn event(&mut self, element: Element<'a>) -> Outcome {
        let mut part =
            |name| child(element, name).map(|it| self.scope.math(it, When::Now, &[])).transpose();
        let (delay, priority) = (part("delay")?, part("priority")?);
        let trigger = part("trigger")?.unwrap_or(Expr::Constant(0.0));
        let trigger_flag =
            |name| child(element, "trigger").and_then(|it| flag(it, name)).unwrap_or(true);
        let assignments = self.assignments(&list(element, "listOfEventAssignments"))?;
        let number = self.network.events.len() + 1;
        self.network.events.push(Event {
            name: element.attribute("id").map_or(format!("event{number}"), String::from),
            trigger,
            held_before_start: trigger_flag("initialValue"),
            is_persistent: trigger_flag("persistent"),
            uses_values_at_trigger: flag(element, "useValuesFromTriggerTime").unwrap_or(true),
            delay,
            priority,
            assignments,
            span: Some(span(element)),
        });
        Ok(())
    }

    fn assignments(
        &mut self,
        setters: &[Element<'a>],
    ) -> Result<Vec<(SpeciesId, Formula)>, Diagnostic> {
        let targets = setters.iter().map(|&it| self.target(it)).collect::<Result<Vec<_>, _>>()?;
        let mut assignments = Vec::new();
        for (&setter, (species, size)) in setters.iter().zip(&targets) {
            if size.any_leaf(|term| targets.iter().any(|&(it, _)| *term == Term::Amount(it))) {
                return Err(unsupported(
                    setter,
                    "an `event` that sets a concentration and its volume",
                ));
            }
            let value = self.scope.math(setter, When::Now, &[])?;
            assignments.push((*species, formula::product(value, size.clone())));
        }
        Ok(assignments)
    }
}

/// Adds an element to a table, under the identifier in one of its attributes.
fn define<'a>(
    table: &mut HashMap<&'a str, Element<'a>>,
    element: Element<'a>,
    attribute: &str,
) -> Outcome {
    let id = required(element, attribute)?;
    match table.insert(id, element) {
        None => Ok(()),
        Some(first) => Err(Diagnostic::error(span(element), format!("`{id}` is defined twice"))
            .related(span(first), "first defined here")
            .hint("remove or rename one of them")),
    }
}
