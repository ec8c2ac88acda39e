//! A reaction network as plain data.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::index_type;
use bindery_base::number::exact;
use bindery_base::run::{ColumnKind, Units};
use bindery_base::source::Span;

use crate::formula::{self, Formula, Term};
use crate::stoichiometry::ComputedTerm;

index_type! {
    /// An index into [`Network::species`].
    pub struct SpeciesId;
    /// An index into [`Network::constants`].
    pub struct ConstantId;
    /// An index into [`Network::compartments`].
    pub struct CompartmentId;
}

/// Species, the reactions and events that change them, and what a run plots.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// The compartments, each after its parent.
    pub compartments: Vec<Compartment>,
    /// The size of each compartment. If this is empty, their volumes stand in.
    pub sizes: Vec<Formula>,
    pub constants: Vec<Constant>,
    pub species: Vec<Species>,
    pub reactions: Vec<Reaction>,
    pub events: Vec<Event>,
    pub constraints: Vec<Constraint>,
    /// The columns of a run. The time is put first unless one of these is the time.
    pub observables: Vec<Observable>,
    /// What else has a name in the source, and so can be plotted.
    pub quantities: Vec<Quantity>,
    /// What the source says for people about a column, by the column's name.
    pub labels: BTreeMap<String, Label>,
    /// What the time is measured in, if the source says so.
    pub time_unit: Option<String>,
}

/// How a quantity is presented.
#[derive(Clone, Debug, Default)]
pub struct Label {
    /// Its name for people, if that differs from its identifier.
    pub name: Option<String>,
    /// The unit of its amount or value.
    pub unit: Option<String>,
    /// The unit of its concentration.
    pub concentration_unit: Option<String>,
    /// Its name stands for a concentration in the source's formulas.
    pub is_concentration: bool,
}

/// A place that holds species. A law that depends on its size must have that in its formula.
#[derive(Clone, Debug)]
pub struct Compartment {
    pub name: String,
    pub parent: Option<CompartmentId>,
    /// Its size as a plain number. See [`Network::sizes`].
    pub volume: f64,
}

/// A named formula.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub name: String,
    pub value: Formula,
    /// If the value is the amount of a species, where that is.
    pub compartment: Option<CompartmentId>,
}

/// A number that a run can be given another value for.
#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    pub value: f64,
    /// The text of the value.
    pub span: Span,
}

/// A quantity that changes during a run.
#[derive(Clone, Debug)]
pub struct Species {
    /// The full name, which differs from every other.
    pub name: String,
    /// The name inside a drawing of its compartment.
    pub label: String,
    pub compartment: Option<CompartmentId>,
    pub kind: SpeciesKind,
    /// The amount at the start. It reads only constants.
    pub initial: Formula,
    /// Its derivative, if a rate rule gives one. Only the ODEs can follow it.
    pub drift: Option<Formula>,
    /// Events give its concentration. That is multiplied by the size which its compartment has just
    /// before the event is carried out.
    pub is_set_as_concentration: bool,
    pub span: Option<Span>,
}

impl Species {
    /// An ordinary population in no compartment.
    pub fn new(name: impl Into<String>, initial: Formula) -> Self {
        let name = name.into();
        let (label, kind) = (name.clone(), SpeciesKind::Population);
        Self {
            name,
            label,
            compartment: None,
            kind,
            initial,
            drift: None,
            is_set_as_concentration: false,
            span: None,
        }
    }
}

/// How reactions treat a species.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpeciesKind {
    /// A number of molecules that reactions consume and produce.
    Population,
    /// A population that reactions need but do not change.
    Clamped,
    /// An amount outside the system. Reactions do not change it and never lack it.
    Boundary,
    /// A number that changes in time but is not an amount, such as a volume.
    Variable,
}

/// Species with their stoichiometries. Each species is there once.
pub type Side = Vec<(SpeciesId, f64)>;

/// Reactants that turn into products at some rate.
#[derive(Clone, Debug)]
pub struct Reaction {
    /// What the source calls it, if anything.
    pub name: Option<String>,
    pub reactants: Side,
    pub products: Side,
    /// The reactants and products whose stoichiometry is a formula.
    pub computed: Vec<ComputedTerm>,
    /// Species that the source says bear on the rate. The law may read others too.
    pub modifiers: Vec<SpeciesId>,
    pub law: Law,
    /// The source allows a negative rate, at which the reaction goes backwards.
    pub is_reversible: bool,
    pub span: Option<Span>,
}

/// How fast a reaction goes. Below, a reactant has population `x` and stoichiometry `m`.
#[derive(Clone, Debug)]
pub enum Law {
    /// The propensity is `k ∏ C(x, m)` and the flux is `k ∏ x^m`.
    MassAction(Formula),
    /// The propensity is `k ∏ C(x, m)` and the flux is its large-number limit, `k ∏ x^m / m!`.
    Combinations(Formula),
    /// The whole flux, and also the propensity unless a reactant is missing.
    Algebraic(Formula),
}

impl Law {
    /// The rate constant `k`, or the whole flux of an algebraic law.
    pub fn formula(&self) -> &Formula {
        let (Self::MassAction(formula) | Self::Combinations(formula) | Self::Algebraic(formula)) =
            self;
        formula
    }

    pub(crate) fn formula_mut(&mut self) -> &mut Formula {
        let (Self::MassAction(formula) | Self::Combinations(formula) | Self::Algebraic(formula)) =
            self;
        formula
    }
}

impl Reaction {
    /// A reaction without a name. The entries of a species that is listed more than once are added
    /// up.
    pub fn new(reactants: Side, products: Side, law: Law, span: Option<Span>) -> Self {
        Self {
            name: None,
            reactants: merged(reactants),
            products: merged(products),
            computed: Vec::new(),
            modifiers: Vec::new(),
            law,
            is_reversible: false,
            span,
        }
    }

    /// Whether a term is the same on both sides.
    pub(crate) fn is_catalyst(&self, term: (SpeciesId, f64)) -> bool {
        self.reactants.contains(&term) && self.products.contains(&term)
    }

    /// The rate of the reaction in the ODEs.
    pub fn flux(&self) -> Formula {
        let mut flux = self.law.formula().clone();
        if matches!(self.law, Law::Algebraic(_)) {
            return flux;
        }
        if matches!(self.law, Law::Combinations(_)) {
            let orders = self.reactants.iter().map(|&(_, count)| libm::tgamma(count + 1.0).round());
            flux = formula::quotient(flux, Expr::Constant(orders.product()));
        }
        self.reactants.iter().fold(flux, |flux, &(species, count)| {
            let mut factor = formula::amount(species);
            if count != 1.0 {
                factor = Expr::binary(Binary::Power, factor, Expr::Constant(count));
            }
            formula::product(flux, factor)
        })
    }
}

/// The terms in order, with those of one species added up.
pub(crate) fn merged(mut side: Side) -> Side {
    side.sort_by_key(|&(species, _)| species);
    side.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        if is_same {
            earlier.1 += later.1;
        }
        is_same
    });
    side.retain(|&(_, count)| count != 0.0);
    side
}

/// A condition that must hold throughout a run. Rounding and the ODE solver's error cannot break it.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub holds: Formula,
    /// Reported when it first fails, with " at time T" after its message. An error ends the run.
    pub problem: Diagnostic,
}

impl Constraint {
    /// One that only warns, and quotes the `message` that the source gives it.
    pub fn warning(holds: Formula, span: Span, message: Option<&str>) -> Self {
        let text = match message {
            Some(message) => format!("the constraint \"{message}\" fails"),
            None => "a constraint fails".to_owned(),
        };
        let hint = "the model's author does not vouch for the results from then on";
        Self { holds, problem: Diagnostic::warning(span, text).hint(hint) }
    }

    /// What [`Self::warning`] quotes.
    pub(crate) fn quoted_message(&self) -> Option<&str> {
        self.problem.message.strip_prefix("the constraint \"")?.strip_suffix("\" fails")
    }
}

/// Assignments that are made when a condition turns true, with the meaning that SBML gives them.
#[derive(Clone, Debug)]
pub struct Event {
    pub name: String,
    pub trigger: Formula,
    /// Whether the trigger counts as true before the start, so that it cannot fire there.
    pub held_before_start: bool,
    /// Whether it goes ahead even if the trigger turns false before its turn.
    pub is_persistent: bool,
    /// Whether the new values are computed when it is triggered, and not when it is carried out.
    pub uses_values_at_trigger: bool,
    pub delay: Option<Formula>,
    /// Among events that are due together, the highest goes first.
    pub priority: Option<Formula>,
    pub assignments: Vec<(SpeciesId, Formula)>,
    pub span: Option<Span>,
}

/// A column of a run.
#[derive(Clone, Debug)]
pub struct Observable {
    pub name: String,
    pub value: Formula,
    /// The kind of its column in a stochastic run.
    pub kind: ColumnKind,
}

impl Network {
    /// The identifiers of all species, in order.
    pub fn species_ids(&self) -> impl Iterator<Item = SpeciesId> + use<> {
        (0..self.species.len()).map(SpeciesId::new)
    }

    /// Replaces the observables by a column for each species.
    pub fn observe_all_species(&mut self) {
        let observe = |(id, species): (SpeciesId, &Species)| Observable {
            name: species.name.clone(),
            value: formula::amount(id),
            kind: ColumnKind::Count,
        };
        self.observables = self.species_ids().zip(&self.species).map(observe).collect();
    }

    /// Whether a column of a species' amounts is to be divided by the size of its compartment.
    pub(crate) fn shows_concentration(&self, column: &str, units: Units) -> bool {
        match units {
            Units::Own => self.labels.get(column).is_some_and(|label| label.is_concentration),
            units => units == Units::Concentration,
        }
    }

    /// The size of a compartment. What lies in none is in a space of size 1.
    pub(crate) fn size(&self, compartment: Option<CompartmentId>) -> Formula {
        let Some(id) = compartment else { return Expr::Constant(1.0) };
        self.sizes
            .get(id.at())
            .cloned()
            .unwrap_or(Expr::Constant(self.compartments[id.at()].volume))
    }

    /// The size of the compartment that a species is in.
    pub(crate) fn size_around(&self, species: SpeciesId) -> Formula {
        self.size(self.species[species.at()].compartment)
    }

    /// The name of the reaction at an index. One that has none is `r1`, `r2` and so on.
    pub(crate) fn reaction_name(&self, index: usize) -> String {
        self.reactions[index].name.clone().unwrap_or_else(|| format!("r{}", index + 1))
    }

    /// What one firing adds to each population that it changes.
    pub(crate) fn changes(&self, reaction: &Reaction) -> Side {
        let consumed = reaction.reactants.iter().map(|&(species, count)| (species, -count));
        let mut changes = merged(consumed.chain(reaction.products.iter().copied()).collect());
        changes.retain(|(species, _)| self.species[species.at()].kind == SpeciesKind::Population);
        changes
    }

    /// The reactants without which the reaction cannot fire.
    pub(crate) fn needs<'a>(
        &'a self,
        reaction: &'a Reaction,
    ) -> impl Iterator<Item = (SpeciesId, f64)> + 'a {
        let reactants = reaction.reactants.iter().copied();
        reactants.filter(|(species, _)| self.species[species.at()].kind != SpeciesKind::Boundary)
    }

    /// Such as `A + A + B -> C`, with the terms of each side in order of name.
    pub fn reaction_text(&self, reaction: &Reaction) -> String {
        let (left, right) = (self.side_text(reaction, false), self.side_text(reaction, true));
        format!("{left} -> {right}").trim().to_owned()
    }

    fn side_text(&self, reaction: &Reaction, is_product: bool) -> String {
        const MAX_REPEATS: f64 = 10.0;
        let side = if is_product { &reaction.products } else { &reaction.reactants };
        let named = side.iter().map(|&(species, count)| (&self.species[species.at()].name, count));
        let mut named: Vec<_> = named.collect();
        named.sort_by_key(|&(name, _)| name);
        let terms = named.into_iter().map(|(name, count)| {
            if count.fract() == 0.0 && (1.0..=MAX_REPEATS).contains(&count) {
                vec![name.as_str(); count as usize].join(" + ")
            } else {
                format!("{} {name}", exact(count))
            }
        });
        let computed = reaction.computed.iter().filter(|term| term.is_product == is_product);
        let computed = computed.map(|term| {
            format!("({}) {}", self.formula_text(&term.count), self.species[term.species.at()].name)
        });
        terms.chain(computed).collect::<Vec<_>>().join(" + ")
    }

    /// How a message refers to a reaction.
    pub(crate) fn reaction_title(&self, reaction: &Reaction) -> String {
        reaction.name.clone().unwrap_or_else(|| self.reaction_text(reaction))
    }

    /// A formula as people write it. A species is in square brackets.
    pub fn formula_text(&self, formula: &Formula) -> String {
        formula::text(formula, &|term| self.term_text(*term))
    }

    /// A leaf as [`Self::formula_text`] writes it.
    pub(crate) fn term_text(&self, term: Term) -> String {
        match term {
            Term::Amount(species) => format!("[{}]", self.species[species.at()].name),
            Term::Constant(constant) => self.constants[constant.at()].name.clone(),
            Term::Time => "time".to_owned(),
        }
    }
}
