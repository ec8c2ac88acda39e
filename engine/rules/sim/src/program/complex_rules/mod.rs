//! Rules and counts that speak of whole complexes, as BNGL's do.
//!
//! Sites stay numbered, so a rule becomes a case for each numbering of its equal sites, and for
//! each choice of compartments. Those cases are drawn like any others. What depends on whole
//! complexes is checked after the draw, and a failed check is a null event. A check that can be
//! proved to pass is left out, and complexes are only tracked if some check is left.

mod cases;
mod contacts;
mod counts;
mod laws;
mod local;
mod overlaps;
mod places;
mod plan;
mod products;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;
use bindery_rules::{
    CompartmentId, Leaf, Matcher, Model, Origin, PatternId, Port, Rule, RuleId, Signatures,
    SiteRole,
};
use rustc_hash::FxHashMap;

use super::Program;
use super::action::Action;
use super::component::ComponentId;
use contacts::Contacts;
pub use counts::{Count, Counter, Filter, Fixed, Sum, Tally, amount_for, matches_needed};
pub use local::{Sorting, Unit};
pub use places::{Places, with_place_sites};
pub use plan::{Context, ReactantPlan, RulePlan};
pub use products::Groups;

/// What the rules and counts of a model need beyond their components. It is empty for Kappa.
#[derive(Clone, Debug, Default)]
pub struct ComplexRules {
    /// Why the model cannot be simulated without a network.
    pub refusal: Option<Diagnostic>,
    /// How each pattern that must lie within one complex is counted.
    pub counts: FxHashMap<PatternId, Count>,
    /// The patterns of the tallies.
    pub counters: Vec<Counter>,
    pub tallies: Vec<Tally>,
    /// The tallies that a rate reads, which are kept up to date from event to event.
    pub followed: Vec<usize>,
    pub sortings: Vec<Sorting>,
    /// The most local counts of one rule.
    pub most_locals: usize,
    pub fixed: Vec<Fixed>,
    /// One for each agent type, if the model has compartments.
    pub places: Vec<Places>,
    /// Something reads which complex an agent is in.
    pub needs_complexes: bool,
}

/// What is particular to one case of a rule about whole complexes.
#[derive(Debug)]
pub struct Variant {
    pub plan: Arc<RulePlan>,
    /// The rule with this case's sites and compartments. It deletes only agents that are drawn.
    pub rule: Arc<Rule>,
    /// One for each reactant.
    pub reactants: Vec<Arc<ReactantVariant>>,
    /// What the rate is multiplied by, for the rule's symmetries and the sizes of compartments.
    pub scale: Expr<Leaf>,
    /// The amounts of the reactants that a saturating law reads.
    pub amounts: Vec<Sum>,
    /// The ends of the new bonds whose compartments might not touch.
    pub doubtful_bonds: Vec<[BondEnd; 2]>,
    /// The products must be written out in full, to filter them or to find where their agents go.
    pub needs_outcome: bool,
    /// The created agents that the rule gives no compartment.
    pub unplaced: Vec<usize>,
    /// Where the reactants are, if that matters.
    pub meeting: Option<CompartmentId>,
    /// A complex may enter or leave a membrane.
    pub changes_places: bool,
    /// The parts whose roots have rates of their own, each with its index in the sortings.
    pub sortings: Vec<(usize, usize)>,
}

/// An end of a new bond.
#[derive(Clone, Copy, Debug)]
pub enum BondEnd {
    /// An agent of the left side.
    Drawn(usize),
    /// A created agent in this compartment.
    Created(CompartmentId),
}

/// One numbering of the equal sites of a reactant.
#[derive(Debug)]
pub struct ReactantVariant {
    /// The earlier numberings that may put the centre in the same place. If one does, it counts
    /// and this one does not.
    pub rivals: Vec<Matcher>,
    /// The centre, in the order of [`Matcher::centre`].
    pub centre: Vec<Port>,
}

impl Variant {
    /// Whether a drawn match may fail to be an event for another reason than a clash.
    pub fn is_checked(&self) -> bool {
        self.plan.is_checked()
            || self.needs_outcome
            || !self.doubtful_bonds.is_empty()
            || self.reactants.iter().any(|reactant| !reactant.rivals.is_empty())
    }
}

/// Whether a model says anything about whole complexes.
pub fn has_complex_rules(model: &Model) -> bool {
    model.rules.iter().any(|rule| rule.complexes.is_some())
        || !(model.countings.is_empty() && model.fixed_inits.is_empty())
}

/// Adds all the rules and patterns of such a model to an empty program. `signatures` are those of
/// [`with_place_sites`].
pub fn compile(program: &mut Program, model: &Model, signatures: &Signatures) {
    let mut rigid = model.signatures.clone();
    for site in rigid.agents.iter_mut().flat_map(|agent| &mut agent.sites) {
        site.role = SiteRole::Distinct;
    }
    let (contacts, actions) = (Contacts::new(model), Vec::new());
    let mut compiler = Compiler { program, model, signatures, rigid, contacts, actions };
    if let Err(refusal) = compiler.add_all() {
        program.complex_rules.refusal = Some(refusal);
    }
}

struct Compiler<'a> {
    program: &'a mut Program,
    model: &'a Model,
    /// Those of the layout, which may have a site for the place of the agent's complex.
    signatures: &'a Signatures,
    /// The model's, with no equal sites and no slots, so that a matcher exchanges none.
    rigid: Signatures,
    contacts: Contacts<'a>,
    /// The actions of the variants, which follow those of the rules.
    actions: Vec<Action>,
}

impl Compiler<'_> {
    fn add_all(&mut self) -> Result<(), Diagnostic> {
        self.add_places();
        for (rule, id) in self.model.rules.iter().zip((0..).map(RuleId)) {
            match rule.complexes.as_deref() {
                Some(details) if rule.origin == Origin::Rule => self.add_rule(id, details)?,
                _ => self.program.add_rule(id, &self.placed_seed(rule), self.signatures),
            }
        }
        self.program.actions.append(&mut self.actions);
        self.add_counts();
        self.add_fixed()
    }

    /// Has the roots of a component counted in each complex.
    fn count_in_complexes(&mut self, component: ComponentId) {
        self.program.components[component.at()].reports_changes = true;
        self.program.pair(component, ComponentId::EMPTY);
        self.program.complex_rules.needs_complexes = true;
    }

    /// The error for a rule that has `what`, and so cannot be simulated.
    fn refusal(&self, rule: RuleId, span: Span, what: &str) -> Diagnostic {
        refusal(span, &format!("rule '{}' {what}", self.model.rule_name(rule)))
    }
}

fn refusal(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{what}, which the network-free method cannot simulate"))
        .hint("choose the method `network`, `leap` or `ode`, or in an action `ssa` or `ode`")
}

/// Each way to take one of so many things from each of several lists, as their indices.
fn choices(sizes: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    (0..sizes.iter().product()).map(move |mut rest: usize| {
        let digit = |&size: &usize| {
            let digit = rest % size;
            rest /= size;
            digit
        };
        sizes.iter().map(digit).collect()
    })
}
