//! What each identifier of a model stands for, at the start and during a run.
//!
//! Assignment rules and functions are written out where they are used, so a network has none.

use std::collections::HashMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Expr, Unary};
use bindery_base::source::Span;

use super::math::mentions_rate_of;
use crate::syntax::{
    Element, MAX_DEPTH, child, flag, has_math, is_boundary, list, name, number, parse_number,
    required, span, terms, too_deep,
};
use crate::unnamed::GivenNumbers;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{Constant, ConstantId, SpeciesId, derivative};

/// The nodes of all formulas together, once everything is written out.
const MAX_NODES: usize = 3_000_000;

/// Whether a formula is evaluated at the start or during a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum When {
    Start,
    Now,
}

/// What is found once for each identifier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aspect {
    Value(When),
    /// The derivative of its amount.
    Rate,
}

/// The local parameters of a reaction, or the arguments of a function.
pub(super) type Locals<'a> = [(&'a str, Formula)];

/// A formula, or why there is none.
pub(super) type Resolved = Result<Formula, Diagnostic>;

/// The identifiers of a model, and the formulas that have been found for them.
pub(super) struct Scope<'a> {
    model: Element<'a>,
    /// The numbers that have other values than the file gives them.
    pub given: GivenNumbers,
    /// Whether a call of a function may read `rateOf`.
    pub has_rate_in_function: bool,
    pub declarations: HashMap<&'a str, Element<'a>>,
    pub assignment_rules: HashMap<&'a str, Element<'a>>,
    pub rate_rules: HashMap<&'a str, Element<'a>>,
    pub initial_assignments: HashMap<&'a str, Element<'a>>,
    /// The identifiers that start at the value of a constant, whatever the file says.
    set: HashMap<&'a str, ConstantId>,
    /// The identifiers that are part of the state of a run.
    pub changing: HashMap<&'a str, SpeciesId>,
    /// The declaration of each part of the state.
    pub state: Vec<Element<'a>>,
    pub constants: Vec<Constant>,
    pub warnings: Vec<Diagnostic>,
    constant_at: HashMap<Span, ConstantId>,
    /// The formulas so far. An entry is `None` while it is being resolved, which reveals a cycle.
    values: HashMap<(&'a str, Aspect), Option<Formula>>,
    depth: usize,
    nodes: usize,
}

impl<'a> Scope<'a> {
    /// A scope in which nothing is declared yet.
    pub fn new(model: Element<'a>, given: GivenNumbers) -> Self {
        let mut functions = list(model, "listOfFunctionDefinitions").into_iter();
        Self {
            model,
            given,
            has_rate_in_function: functions.any(mentions_rate_of),
            declarations: HashMap::new(),
            assignment_rules: HashMap::new(),
            rate_rules: HashMap::new(),
            initial_assignments: HashMap::new(),
            set: HashMap::new(),
            changing: HashMap::new(),
            state: Vec::new(),
            constants: Vec::new(),
            warnings: Vec::new(),
            constant_at: HashMap::new(),
            values: HashMap::new(),
            depth: 0,
            nodes: 0,
        }
    }

    /// The element that declares an identifier, or an error at `used_in`.
    pub fn declaration(&self, id: &str, used_in: Element<'a>) -> Result<Element<'a>, Diagnostic> {
        self.declarations.get(id).copied().ok_or_else(|| {
            let mut known: Vec<&str> = self.declarations.keys().copied().collect();
            known.sort_unstable();
            Diagnostic::error(span(used_in), format!("`{id}` is not declared"))
                .hint("declare it in the model")
                .suggest_name(id, known)
        })
    }

    /// Adds a constant that takes the place of an identifier's initial assignment.
    pub fn set_from_outside(&mut self, id: &'a str) {
        self.set.insert(id, ConstantId::new(self.constants.len()));
        self.constants.push(Constant { name: id.to_owned(), value: 0.0, span: Span::default() });
    }

    /// Whether something replaces the value that an identifier's own element gives.
    fn is_assigned(&self, id: &str) -> bool {
        self.initial_assignments.contains_key(id) || self.set.contains_key(id)
    }

    /// Runs `work` one level deeper.
    pub fn nested(
        &mut self,
        at: Element<'a>,
        work: impl FnOnce(&mut Self) -> Resolved,
    ) -> Resolved {
        self.count_terms(at, (1, 1))?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// A copy that counts toward the limits.
    pub fn copy(&mut self, formula: &Formula, at: Element<'a>) -> Resolved {
        self.count_terms(at, formula::measure(formula))?;
        Ok(formula.clone())
    }

    /// Counts a formula of this size and depth toward the limits.
    pub fn count_terms(
        &mut self,
        at: Element<'a>,
        (nodes, depth): (usize, usize),
    ) -> Result<(), Diagnostic> {
        self.nodes = self.nodes.saturating_add(nodes);
        if self.is_past_limit() {
            let message = format!("the formulas expand past the limit of {MAX_NODES} terms");
            return Err(Diagnostic::error(span(at), message)
                .hint("every use of a function or an assignment rule counts as a copy"));
        }
        if self.depth + depth > MAX_DEPTH { Err(too_deep(span(at))) } else { Ok(()) }
    }

    /// Whether the formulas have passed the limit on their size.
    pub fn is_past_limit(&self) -> bool {
        self.nodes > MAX_NODES
    }

    /// The meaning of an identifier in a formula.
    pub fn value(&mut self, id: &'a str, when: When, used_in: Element<'a>) -> Resolved {
        self.remembered((id, Aspect::Value(when)), used_in, |scope| {
            scope.resolve(id, when, used_in)
        })
    }

    /// The formula that `find` gives, which is only called the first time.
    fn remembered(
        &mut self,
        key @ (id, _): (&'a str, Aspect),
        used_in: Element<'a>,
        find: impl FnOnce(&mut Self) -> Resolved,
    ) -> Resolved {
        let value = match self.values.get(&key) {
            Some(Some(value)) => value.clone(),
            Some(None) => {
                let message = format!("`{id}` is defined in terms of itself");
                return Err(Diagnostic::error(span(used_in), message)
                    .hint("break the cycle of rules and initial assignments"));
            }
            None => {
                self.values.insert(key, None);
                let value = self.nested(used_in, find);
                self.values.remove(&key);
                let value = value?;
                self.values.insert(key, Some(value.clone()));
                value
            }
        };
        self.count_terms(used_in, formula::measure(&value))?;
        Ok(value)
    }

    fn resolve(&mut self, id: &'a str, when: When, used_in: Element<'a>) -> Resolved {
        let element = self.declaration(id, used_in)?;
        if let Some(&rule) = self.assignment_rules.get(id) {
            return self.math(rule, when, &[]);
        }
        if let Some(math) = child(element, "stoichiometryMath").filter(has_math) {
            return self.math(math, when, &[]);
        }
        match (name(element), when) {
            ("reaction", _) => self.kinetic_law(element, when),
            ("species", When::Start) if !self.is_assigned(id) => {
                // The size is not needed here, and an initial assignment may compute it from this.
                if let Some(concentration) = self.number(element, "initialConcentration")?
                    && self.home_of_concentration(element)?.is_some()
                {
                    return Ok(Expr::Constant(concentration));
                }
                let (amount, size) = (self.initial_amount(element)?, self.size_for(element, when)?);
                Ok(formula::quotient(amount, size))
            }
            (_, When::Now) => match self.changing.get(id) {
                Some(&species) => {
                    Ok(formula::quotient(formula::amount(species), self.size_for(element, when)?))
                }
                None => self.value(id, When::Start, used_in),
            },
            (_, When::Start) => match (self.set.get(id), self.initial_assignments.get(id)) {
                (Some(&constant), _) => Ok(Expr::Leaf(Term::Constant(constant))),
                (None, Some(&assignment)) => self.math(assignment, when, &[]),
                (None, None) => self.declared_value(id, element),
            },
        }
    }

    fn declared_value(&mut self, id: &str, element: Element<'a>) -> Resolved {
        match name(element) {
            "parameter" if !self.changing.contains_key(id) => self.constant(id.to_owned(), element),
            "parameter" => {
                Ok(Expr::Constant(self.given.of(element).unwrap_or(parameter_value(element)?)))
            }
            "speciesReference" => {
                Ok(Expr::Constant(number(element, "stoichiometry")?.unwrap_or(1.0)))
            }
            "compartment" => self.number_or(element, "size", 1.0),
            kind => {
                Err(Diagnostic::error(span(element), format!("the {kind} `{id}` is no number"))
                    .hint("only species, compartments, parameters and reactions have a value"))
            }
        }
    }

    /// The attribute that holds the amount or the size of an element, if it is there.
    pub fn number(&self, element: Element<'a>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
        Ok(number(element, attribute)?.map(|value| self.given.of(element).unwrap_or(value)))
    }

    /// A number that the file ought to give, with a warning if it does not.
    fn number_or(&mut self, element: Element<'a>, attribute: &str, assumed: f64) -> Resolved {
        let given = self.number(element, attribute)?;
        if given.is_none() {
            let id = required(element, "id")?;
            let message = format!("`{id}` has no `{attribute}`, so {assumed} is assumed");
            let warning = Diagnostic::warning(span(element), message);
            self.warnings.push(warning.hint(format!("add `{attribute}=\"{assumed}\"`")));
        }
        Ok(Expr::Constant(given.unwrap_or(assumed)))
    }

    fn constant(&mut self, name: String, element: Element<'a>) -> Resolved {
        let value = parameter_value(element)?;
        let text = element.attribute_node("value").map(|value| Span::new(0, value.range_value()));
        let span = text.unwrap_or(span(element));
        let id = *self.constant_at.entry(span).or_insert_with(|| {
            self.constants.push(Constant { name, value, span });
            ConstantId::new(self.constants.len() - 1)
        });
        Ok(Expr::Leaf(Term::Constant(id)))
    }

    /// What turns the meaning of an identifier into an amount: the size of its compartment for a
    /// species that stands for a concentration, and otherwise 1.
    pub fn size_for(&mut self, element: Element<'a>, when: When) -> Resolved {
        match self.home_of_concentration(element)? {
            Some(compartment) => self.value(required(compartment, "id")?, when, element),
            None => Ok(Expr::Constant(1.0)),
        }
    }

    /// The compartment of a species that stands for a concentration.
    fn home_of_concentration(
        &self,
        element: Element<'a>,
    ) -> Result<Option<Element<'a>>, Diagnostic> {
        if name(element) != "species" || flag(element, "hasOnlySubstanceUnits") == Some(true) {
            return Ok(None);
        }
        let id = required(element, "compartment")?;
        let compartment = self.declaration(id, element)?;
        if name(compartment) != "compartment" {
            return Err(Diagnostic::error(span(element), format!("`{id}` is not a compartment"))
                .hint("name the compartment that the species is in"));
        }
        Ok((!is_point(compartment)?).then_some(compartment))
    }

    /// The size of a compartment. That of a point is 1, so that its concentrations are amounts.
    pub fn size_of(&mut self, compartment: Element<'a>, when: When) -> Resolved {
        if is_point(compartment)? {
            return Ok(Expr::Constant(1.0));
        }
        self.value(required(compartment, "id")?, when, compartment)
    }

    /// The amount of a species at the start, or the value of anything else.
    pub fn initial_amount(&mut self, element: Element<'a>) -> Resolved {
        let id = required(element, "id")?;
        if name(element) != "species" || self.is_assigned(id) {
            let value = self.value(id, When::Start, element)?;
            return Ok(formula::product(value, self.size_for(element, When::Start)?));
        }
        if let Some(concentration) = self.number(element, "initialConcentration")? {
            let size = self.value(required(element, "compartment")?, When::Start, element)?;
            return Ok(formula::product(Expr::Constant(concentration), size));
        }
        self.number_or(element, "initialAmount", 0.0)
    }

    /// The rate of a reaction. Its local parameters become constants named `REACTION.PARAMETER`.
    pub fn kinetic_law(&mut self, reaction: Element<'a>, when: When) -> Resolved {
        let id = required(reaction, "id")?;
        let Some(law) = child(reaction, "kineticLaw") else {
            return Err(Diagnostic::error(span(reaction), format!("`{id}` has no kinetic law"))
                .hint("a reaction needs a rate to be simulated"));
        };
        let mut locals = Vec::new();
        for local in [list(law, "listOfLocalParameters"), list(law, "listOfParameters")].concat() {
            let name = required(local, "id")?;
            locals.push((name, self.constant(format!("{id}.{name}"), local)?));
        }
        if has_math(&law) { self.math(law, when, &locals) } else { Ok(Expr::Constant(0.0)) }
    }

    /// How much of a reactant or product one unit of its reaction takes or makes. This includes the
    /// conversion factor.
    pub fn stoichiometry(&mut self, term: Element<'a>) -> Resolved {
        let id = required(term, "species")?;
        let species = self.declaration(id, term)?;
        if name(species) != "species" {
            return Err(Diagnostic::error(span(term), format!("`{id}` is not a species"))
                .hint("only species take part in reactions"));
        }
        let count = match child(term, "stoichiometryMath").filter(has_math) {
            Some(math) => self.math(math, When::Now, &[])?,
            None if term.has_attribute("id") => {
                self.value(required(term, "id")?, When::Now, term)?
            }
            None => Expr::Constant(number(term, "stoichiometry")?.unwrap_or(1.0)),
        };
        match [species, self.model].into_iter().find(|it| it.has_attribute("conversionFactor")) {
            Some(owner) if !is_boundary(species) => {
                let factor = self.value(required(owner, "conversionFactor")?, When::Now, owner)?;
                Ok(formula::product(count, factor))
            }
            _ => Ok(count),
        }
    }

    /// The derivative in time of a formula.
    pub fn rate_of(&mut self, formula: &Formula, used_in: Element<'a>) -> Resolved {
        let rate = derivative(formula, Some(span(used_in)), &mut |species| {
            let id = required(self.state[species.at()], "id")?;
            self.remembered((id, Aspect::Rate), used_in, |scope| scope.rate_of_amount(id, species))
        })?;
        self.count_terms(used_in, formula::measure(&rate))?;
        Ok(rate)
    }

    fn rate_of_amount(&mut self, id: &str, species: SpeciesId) -> Resolved {
        let (element, mut flows) = (self.state[species.at()], Vec::new());
        if let Some(&rule) = self.rate_rules.get(id) {
            flows.push(self.drift(species, rule)?);
        }
        for reaction in list(self.model, "listOfReactions") {
            for (term, is_product) in terms(reaction) {
                if !is_boundary(element) && required(term, "species")? == id {
                    let flux = self.value(required(reaction, "id")?, When::Now, reaction)?;
                    let flow = formula::product(flux, self.stoichiometry(term)?);
                    flows.push(if is_product { flow } else { Expr::unary(Unary::Negate, flow) });
                }
            }
        }
        Ok(formula::sum(flows))
    }

    /// The derivative of an amount under its rate rule. A rule for a concentration leaves out what
    /// the growth of the compartment adds.
    pub fn drift(&mut self, species: SpeciesId, rule: Element<'a>) -> Resolved {
        let size = self.size_for(self.state[species.at()], When::Now)?;
        let drift = formula::product(self.math(rule, When::Now, &[])?, size.clone());
        if formula::is_constant(&size) {
            return Ok(drift);
        }
        let growth = self.rate_of(&size, rule)?;
        let concentration = formula::quotient(formula::amount(species), size);
        Ok(formula::sum([drift, formula::product(concentration, growth)]))
    }

    /// The value at the start of a formula that reads the state.
    pub fn at_start(&mut self, formula: &Formula, used_in: Element<'a>) -> Resolved {
        let mut failure = None;
        let value = formula.substitute(&mut |&term| match term {
            Term::Amount(species) if failure.is_none() => {
                self.initial_amount(self.state[species.at()]).unwrap_or_else(|error| {
                    failure = Some(error);
                    Expr::Constant(f64::NAN)
                })
            }
            Term::Time => Expr::Constant(0.0),
            _ => Expr::Leaf(term),
        });
        self.count_terms(used_in, formula::measure(&value))?;
        failure.map_or(Ok(value), Err)
    }
}

fn is_point(compartment: Element<'_>) -> Result<bool, Diagnostic> {
    Ok(number(compartment, "spatialDimensions")? == Some(0.0))
}

fn parameter_value(parameter: Element<'_>) -> Result<f64, Diagnostic> {
    parse_number(parameter, required(parameter, "value")?)
}
