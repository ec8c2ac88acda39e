//! Applies a rule about whole complexes, which may delete or move them, and which only fires if the
//! products are as its right side says.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{
    Change, CompartmentId, ComplexRule, Model, Pattern, Port, RuleId, SiteRole, StateId,
};

use crate::budget::Budget;
use crate::complex::Application;
use crate::counting::{Counter, FilterTest, Placed};
use crate::species::place_of;

/// A rule with its [`ComplexRule`], ready to be applied.
pub struct WholeRule<'a> {
    model: &'a Model,
    id: RuleId,
    pub details: &'a ComplexRule,
    /// One for each reactant, and one for each product.
    pub reactant_filters: Vec<FilterTest>,
    product_filters: Vec<FilterTest>,
    /// One for each local count.
    pub local_counters: Vec<Counter>,
    /// The created agents whose compartment the rule does not give.
    unplaced: Vec<usize>,
}

impl<'a> WholeRule<'a> {
    /// There is none for a rule that says nothing about whole complexes.
    pub fn new(model: &'a Model, id: RuleId) -> Option<Self> {
        let rule = &model.rules[id.at()];
        let details = rule.complexes.as_deref()?;
        let is_unplaced = |&agent: &usize| {
            let site = model.signatures[rule.agent_type(agent)].compartment_site();
            let is_set = |port| {
                rule.changes.iter().any(|it| matches!(*it, Change::SetState(set, _) if set == port))
            };
            site.is_some_and(|site| !is_set(Port { agent, site }))
        };
        let (test, counter) = (|it| FilterTest::new(model, it), |it| Counter::whole(model, it));
        Some(Self {
            model,
            id,
            details,
            reactant_filters: details.reactants.iter().map(|it| test(&it.filter)).collect(),
            product_filters: details.products.iter().map(|it| test(&it.filter)).collect(),
            local_counters: details.local_counts.iter().map(|it| counter(it.pattern)).collect(),
            unplaced: (rule.left.agents.len()..rule.agent_count()).filter(is_unplaced).collect(),
        })
    }

    /// The products, if the rule fires. `offsets` are where each reactant starts among the agents,
    /// followed by the end of the last. `meeting` is where they react.
    pub fn products(
        &self,
        mut application: Application<'_>,
        offsets: &[usize],
        meeting: Option<CompartmentId>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Pattern>>, Diagnostic> {
        let before = &application;
        let copied = self.details.copied_states.iter();
        // The two sites may list their states in different orders.
        let copy = |&[source, target]: &[Port; 2]| {
            let names = |port| &self.model.signatures[before.rule.site_type(port)].states;
            let name = &names(source)[before.mixture.site(before.at(source)).state?.at()];
            names(target).iter().position(|it| it == name).map(StateId::new)
        };
        let copied: Vec<_> = copied.map(copy).collect();
        if !self.model.compartments.is_empty() {
            self.transport(&mut application, offsets)?;
        }
        if application.change(&self.model.signatures).is_err() {
            return Err(self.error("takes a counter past its range"));
        }
        for (&[_, target], state) in self.details.copied_states.iter().zip(copied) {
            let target = application.at(target);
            application.mixture.site_mut(target).state = state;
        }
        let deleted = self.details.reactants.iter().zip(offsets.windows(2));
        let deleted = deleted.filter(|it| it.0.is_deleted_whole).flat_map(|it| it.1[0]..it.1[1]);
        let Some(parts) = self.arrange(application.parts(deleted), &application.images) else {
            return Ok(None);
        };
        self.place_created(&mut application, &parts, meeting)?;
        let products = application.split(&parts);
        for (index, graph) in products.iter().enumerate() {
            let complex = Placed { graph, place: place_of(self.model, graph) };
            let is_admitted = match self.product_filters.get(index) {
                Some(filter) => filter.admits(complex, budget)?,
                None => true,
            };
            if !is_admitted || !self.is_well_placed(index, complex)? {
                return Ok(None);
            }
        }
        Ok(Some(products))
    }

    fn error(&self, what: &str) -> Diagnostic {
        let message = format!("rule '{}' {what}", self.model.rule_name(self.id));
        Diagnostic::error(self.model.rules[self.id.at()].span, message)
    }

    fn put(&self, mixture: &mut Pattern, agent: usize, place: CompartmentId) {
        if let Some(site) = self.model.signatures[mixture.agents[agent].kind].compartment_site() {
            mixture.site_mut(Port { agent, site }).state = Some(StateId(place.0));
        }
    }

    /// Moves what the rule does not name: the partners that an agent takes along, and the rest of a
    /// complex that moves whole.
    fn transport(
        &self,
        application: &mut Application<'_>,
        offsets: &[usize],
    ) -> Result<(), Diagnostic> {
        let (signatures, rule, mut moves) = (&self.model.signatures, application.rule, Vec::new());
        let mixture = &application.mixture;
        for (reactant, ends) in offsets.windows(2).enumerate() {
            let Some(route) = self.details.transport(reactant) else { continue };
            for agent in ends[0]..ends[1] {
                let place = mixture.place_of(signatures, agent);
                let Some(place) = place.and_then(|place| self.model.transported(route, place))
                else {
                    return Err(self.error("moves a complex between compartments that allow no such move")
                        .hint("go from a volume to a volume, or between membranes that touch one volume"));
                };
                moves.push((agent, place));
            }
        }
        for &change in rule.changes.iter().filter(|_| self.details.moves_connected) {
            let Change::SetState(port, place) = change else { continue };
            if signatures[rule.site_type(port)].role == SiteRole::Compartment
                && !rule.is_created(port.agent)
            {
                let partners = self.connected_within_place(mixture, application.images[port.agent]);
                let unnamed = partners.into_iter().filter(|it| !application.images.contains(it));
                moves.extend(unnamed.map(|agent| (agent, CompartmentId(place.0))));
            }
        }
        moves
            .into_iter()
            .for_each(|(agent, place)| self.put(&mut application.mixture, agent, place));
        Ok(())
    }

    /// The agents that bonds join to one without leaving its compartment.
    fn connected_within_place(&self, mixture: &Pattern, first: usize) -> Vec<usize> {
        let place = |agent| mixture.place_of(&self.model.signatures, agent);
        let (mut agents, mut next) = (vec![first], 0);
        while let Some(&agent) = agents.get(next) {
            next += 1;
            for (_, partner) in mixture.agents[agent].bonds() {
                if place(partner.agent) == place(first) && !agents.contains(&partner.agent) {
                    agents.push(partner.agent);
                }
            }
        }
        agents
    }

    /// Puts the complexes in the order of the products, with any fragments last. There is no such
    /// order if a product falls apart, two are joined, or there are fragments that are not allowed.
    fn arrange(&self, mut parts: Vec<Vec<usize>>, images: &[usize]) -> Option<Vec<Vec<usize>>> {
        for (index, product) in self.details.products.iter().enumerate() {
            let holds =
                |part: &Vec<usize>| product.agents.iter().all(|&it| part.contains(&images[it]));
            let place = index + parts.get(index..)?.iter().position(holds)?;
            parts.swap(index, place);
        }
        (self.details.allows_fragments || parts.len() == self.details.products.len())
            .then_some(parts)
    }

    /// A new agent is where its product is said to be, or else where the rest of its complex is, or
    /// else where the reactants are.
    fn place_created(
        &self,
        application: &mut Application<'_>,
        parts: &[Vec<usize>],
        meeting: Option<CompartmentId>,
    ) -> Result<(), Diagnostic> {
        let unplaced: Vec<usize> = self.unplaced.iter().map(|&it| application.images[it]).collect();
        for (product, part) in self.details.products.iter().zip(parts) {
            for &agent in unplaced.iter().filter(|agent| part.contains(agent)) {
                let others = part.iter().filter(|other| !unplaced.contains(other));
                let places = others
                    .filter_map(|&it| application.mixture.place_of(&self.model.signatures, it));
                let place = product.place.or_else(|| self.model.complex_place(places)).or(meeting);
                let place = place.ok_or_else(|| {
                    self.error("does not say where its product appears")
                        .hint("add a compartment, as in `A()@CP`")
                })?;
                self.put(&mut application.mixture, agent, place);
            }
        }
        Ok(())
    }

    /// Whether each bond of a product joins compartments that touch. It is an error if the product
    /// has no place at all, or another than the rule says.
    fn is_well_placed(&self, index: usize, product: Placed<'_>) -> Result<bool, Diagnostic> {
        let (model, graph) = (self.model, product.graph);
        if model.compartments.is_empty() {
            return Ok(true);
        }
        let text = || graph.to_bngl(&model.signatures);
        let Some(place) = product.place else {
            return Err(self
                .error(&format!("tears a complex between compartments, as in `{}`", text()))
                .hint(
                    "move the whole complex, as in `@CP:A() -> @EC:A()`, or add `MoveConnected`",
                ));
        };
        let said = self.details.products.get(index).and_then(|product| product.place);
        if let Some(said) = said.filter(|&said| said != place) {
            let [place, said] = [place, said].map(|it| &model.compartments[it.at()].name);
            return Err(self
                .error(&format!(
                    "leaves `{}` in `{place}`, but says that it is in `{said}`",
                    text()
                ))
                .hint("a complex only moves if it has the same molecules on both sides"));
        }
        let place = |agent| graph.place_of(&model.signatures, agent);
        let touch = |first, second| {
            place(first).zip(place(second)).is_some_and(|it| model.touch(it.0, it.1))
        };
        let mut agents = graph.agents.iter().enumerate();
        Ok(agents.all(|(agent, it)| it.bonds().all(|(_, partner)| touch(agent, partner.agent))))
    }
}
