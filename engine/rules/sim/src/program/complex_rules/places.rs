//! Compartments: where the reactants of a case are, and what follows for its rate and its products.
//!
//! A complex is in its membrane if any of its agents is. In a model with membranes, each agent has
//! one more site, whose state is the place of its complex. So a component can test that place.

use std::borrow::Cow;
use std::sync::Arc;

use bindery_base::expr::{Binary, Expr};
use bindery_rules::{
    AgentType, Change, CompartmentId, ComplexRule, Leaf, Model, Pattern, Port, Product, RateLaw,
    Rule, Signatures, SiteId, SiteType, StateId,
};

use super::{BondEnd, Compiler, RulePlan, Variant};
use crate::program::action::{Update, UpdateId};
use crate::program::intern;
use crate::program::layout::Field;

/// Where an agent of one type holds a compartment.
#[derive(Clone, Debug)]
pub struct PlaceField {
    pub field: Field,
    /// For each compartment, the update that sets it.
    pub updates: Vec<UpdateId>,
}

/// The two places that an agent holds. Without membranes they are the same.
#[derive(Clone, Debug)]
pub struct Places {
    pub own: PlaceField,
    pub of_complex: PlaceField,
}

/// Whether a complex can be in another place than one of its agents.
pub fn has_membranes(model: &Model) -> bool {
    model.compartments.iter().any(|compartment| compartment.is_membrane)
}

/// The signatures of a model, with a last site for the place of the complex if that can differ from
/// the agent's own.
pub fn with_place_sites(model: &Model) -> Cow<'_, Signatures> {
    let mut signatures = Cow::Borrowed(&model.signatures);
    if has_membranes(model) {
        for agent in &mut signatures.to_mut().agents {
            agent.sites.extend(agent.sites.last().cloned());
        }
    }
    signatures
}

fn last_site(signatures: &Signatures, kind: AgentType) -> SiteId {
    SiteId::new(signatures[kind].sites.len() - 1)
}

impl Compiler<'_> {
    /// Finds the fields that hold places, and makes the updates that set them.
    pub(super) fn add_places(&mut self) {
        let (program, count) = (&mut *self.program, self.model.compartments.len() as u32);
        for (agent, _) in self.signatures.types().filter(|_| count > 0) {
            let [own, of_complex] = [&self.model.signatures, self.signatures].map(|signatures| {
                let site = SiteType { agent, site: last_site(signatures, agent) };
                let field = program.layout.site(site).value;
                let set =
                    |place| Update::none(agent, field.word).write(field.mask, field.encode(place));
                let intern =
                    |update| intern(&mut program.known_updates, &mut program.updates, update);
                PlaceField { field, updates: (0..count).map(set).map(intern).collect() }
            });
            program.complex_rules.places.push(Places { own, of_complex });
        }
    }

    /// Makes an agent of a pattern test the place of its complex. Returns whether that can hold.
    pub(super) fn require_place(
        &self,
        pattern: &mut Pattern,
        agent: usize,
        place: CompartmentId,
    ) -> bool {
        let site = last_site(self.signatures, pattern.agents[agent].kind);
        pattern.site_mut(Port { agent, site }).state.get_or_insert(StateId(place.0)).0 == place.0
    }

    /// The compartment that a rule gives to one of its agents.
    fn given_place(&self, rule: &Rule, agent: usize) -> Option<CompartmentId> {
        let site = self.model.signatures[rule.agent_type(agent)].compartment_site()?;
        rule.changes.iter().find_map(|change| match *change {
            Change::SetState(port, state) if port == (Port { agent, site }) => {
                Some(CompartmentId(state.0))
            }
            _ => None,
        })
    }

    /// The rule of a seed, which also gives each agent the place of the complex.
    pub(super) fn placed_seed<'r>(&self, rule: &'r Rule) -> Cow<'r, Rule> {
        if !has_membranes(self.model) {
            return Cow::Borrowed(rule);
        }
        let right = rule.right(&self.model.signatures);
        let places =
            (0..right.agents.len()).filter_map(|it| right.place_of(&self.model.signatures, it));
        let place = self.model.complex_place(places);
        Cow::Owned(self.with_complex_places(rule, |_| place))
    }

    /// A rule that also says that the complex of each created agent is where that agent is.
    pub(super) fn with_own_places(&self, rule: &Rule) -> Rule {
        self.with_complex_places(rule, |agent| self.given_place(rule, agent))
    }

    fn with_complex_places(
        &self,
        rule: &Rule,
        place: impl Fn(usize) -> Option<CompartmentId>,
    ) -> Rule {
        let mut placed = rule.clone();
        for agent in
            (rule.left.agents.len()..rule.agent_count()).filter(|_| has_membranes(self.model))
        {
            let port = Port { agent, site: last_site(self.signatures, rule.agent_type(agent)) };
            placed.changes.extend(place(agent).map(|it| Change::SetState(port, StateId(it.0))));
        }
        placed
    }

    fn is_membrane(&self, place: CompartmentId) -> bool {
        self.model.compartments[place.at()].is_membrane
    }

    /// Each list of places in which the reactants can meet, or one empty list if their places do not
    /// matter. It stops soon after `limit` lists.
    pub(super) fn reactant_places(
        &self,
        rule: &Rule,
        details: &ComplexRule,
        plan: &RulePlan,
        limit: usize,
    ) -> Vec<Vec<CompartmentId>> {
        let (model, mut lists) = (self.model, vec![Vec::new()]);
        let matter = details.reactants.len() > 1
            || !rule.created.is_empty()
            || plan.transports
            || !matches!(details.law, RateLaw::MassAction | RateLaw::Total)
            || details.reactants.iter().any(|reactant| reactant.place.is_some())
            || details.products.iter().any(|product| product.place.is_some());
        for reactant in
            details.reactants.iter().filter(|_| matter && !model.compartments.is_empty())
        {
            let written =
                reactant.agents.clone().filter_map(|it| rule.left.place_of(&model.signatures, it));
            let fits = |&place: &CompartmentId| {
                reactant.place.is_none_or(|it| it == place)
                    && model.complex_place(written.clone().chain([place])) == Some(place)
            };
            let places: Vec<_> =
                (0..model.compartments.len()).map(CompartmentId::new).filter(fits).collect();
            let longer =
                lists.iter().flat_map(|list| places.iter().map(|&it| [&list[..], &[it]].concat()));
            let can_meet =
                |list: &Vec<CompartmentId>| model.meeting_place(list.iter().copied()).is_some();
            lists = longer.filter(can_meet).take(limit + 1).collect();
            if lists.len() > limit {
                break;
            }
        }
        lists
    }

    /// The variant for a case's rule with its reactants in `places`, as yet without its numberings.
    pub(super) fn variant(
        &self,
        mut rule: Rule,
        details: &ComplexRule,
        plan: Arc<RulePlan>,
        places: &[CompartmentId],
    ) -> Variant {
        let meeting = self.model.meeting_place(places.iter().copied());
        let is_anywhere = places.len() < details.reactants.len();
        let may_be_in_membrane = has_membranes(self.model)
            && (is_anywhere || meeting.is_some_and(|it| self.is_membrane(it)));
        let created = rule.left.agents.len()..rule.agent_count();
        let is_unplaced =
            |&agent: &usize| meeting.is_some() && self.given_place(&rule, agent).is_none();
        let unplaced: Vec<usize> = created.clone().filter(is_unplaced).collect();
        let mut needs_outcome =
            plan.transports || plan.product_filters.iter().any(|it| !it.is_empty());
        let mut product_places = Vec::new();
        for product in
            details.products.iter().filter(|_| !is_anywhere && !self.model.compartments.is_empty())
        {
            let (place, is_certain) = self.product_place(&rule, details, product, places, &plan);
            let place =
                place.or(meeting.filter(|_| product.agents.iter().all(|it| unplaced.contains(it))));
            let new: Vec<usize> =
                product.agents.iter().copied().filter(|it| unplaced.contains(it)).collect();
            needs_outcome |= place.is_none()
                || product.place.is_some_and(|said| Some(said) != place)
                || (!is_certain && (product.place.is_some() || !new.is_empty()));
            for (agent, place) in
                new.into_iter().filter_map(|agent| Some((agent, place.or(meeting)?)))
            {
                let site = last_site(&self.model.signatures, rule.agent_type(agent));
                rule.changes.push(Change::SetState(Port { agent, site }, StateId(place.0)));
            }
            product_places.extend(place);
        }
        let end = |port: Port| match self.given_place(&rule, port.agent) {
            Some(place) => BondEnd::Created(place),
            None => BondEnd::Drawn(port.agent),
        };
        let bonds = rule.changes.iter().filter_map(|change| match *change {
            Change::Bind(first, second) => Some([first, second].map(end)),
            _ => None,
        });
        let bonds: Vec<[BondEnd; 2]> = bonds.collect();
        let has_membrane =
            may_be_in_membrane || product_places.iter().any(|&it| self.is_membrane(it));
        let changes_places = has_membranes(self.model)
            && (needs_outcome || (has_membrane && (plan.may_split || !bonds.is_empty())));
        Variant {
            scale: self.scale(details, &plan, places, &product_places),
            doubtful_bonds: if has_membrane && !needs_outcome { bonds } else { Vec::new() },
            plan,
            rule: Arc::new(rule),
            reactants: Vec::new(),
            amounts: Vec::new(),
            needs_outcome,
            unplaced,
            meeting,
            changes_places,
            sortings: Vec::new(),
        }
    }

    /// Where a product is if nothing moves, and whether that is certain. It is not if the product may
    /// have been split from the agents in a membrane.
    fn product_place(
        &self,
        rule: &Rule,
        details: &ComplexRule,
        product: &Product,
        places: &[CompartmentId],
        plan: &RulePlan,
    ) -> (Option<CompartmentId>, bool) {
        let origin = |&agent: &usize| match rule.is_created(agent) {
            true => self.given_place(rule, agent),
            false => {
                Some(places[details.reactants.iter().position(|it| it.agents.contains(&agent))?])
            }
        };
        let place = self.model.complex_place(product.agents.iter().filter_map(origin));
        let mut old = product.agents.iter().filter(|&&agent| !rule.is_created(agent)).peekable();
        let is_certain = !plan.may_split
            || old.peek().is_none()
            || place.is_some_and(|place| !self.is_membrane(place))
            || old.any(|&agent| rule.left.place_of(&self.model.signatures, agent) == place);
        (place, is_certain)
    }

    /// What a rate is multiplied by when the reactants and products are in these places.
    fn scale(
        &self,
        details: &ComplexRule,
        plan: &RulePlan,
        reactants: &[CompartmentId],
        products: &[CompartmentId],
    ) -> Expr<Leaf> {
        let mut scale = Expr::Constant(1.0 / plan.divisor);
        if matches!(details.law, RateLaw::Total) {
            return scale;
        }
        let size = |place: CompartmentId| self.model.compartments[place.at()].size.value.clone();
        if let ([], [first, rest @ ..]) = (&details.reactants[..], products)
            && rest.iter().all(|place| place == first)
        {
            scale = Expr::binary(Binary::Multiply, scale, size(*first));
        }
        let unit = Expr::Constant(self.model.number_per_quantity.unwrap_or(1.0));
        let divisors = self.model.dividing_places(reactants).into_iter();
        let divisors = divisors.flat_map(|place| [size(place), unit.clone()]);
        divisors.fold(scale, |scale, divisor| Expr::binary(Binary::Divide, scale, divisor))
    }
}
