//! Writes out the products of a draw, for rules that filter them or move agents between compartments.

use bindery_rules::{
    Change, CompartmentId, ComplexRule, Link, Match, Pattern, Port, Rule, SiteRole, StateId,
};
use rustc_hash::FxHashMap;

use super::counts::passes;
use super::places_of;
use super::reach::Reach;
use crate::program::complex_rules::Variant;
use crate::state::{AgentId, Failure, State};

/// The compartments that agents get, other than those that the case's rule gives them.
#[derive(Clone, Default)]
pub struct Moves {
    pub old: Vec<(AgentId, CompartmentId)>,
    /// Each created agent by its number in the rule.
    pub created: Vec<(usize, CompartmentId)>,
}

/// The complexes of the reactants before and after a rule, with the same numbering.
struct Outcome {
    /// The rule, with all the agents of those complexes on its left side.
    rule: Rule,
    agents: Vec<AgentId>,
    after: Pattern,
    moves: Moves,
}

impl State {
    /// Whether the products pass their filters and have valid bonds. A product that cannot be in any
    /// compartment passes too, since it is an error for the event to report.
    pub(super) fn has_valid_outcome(&mut self, variant: &Variant) -> bool {
        let members = self.members_of(variant, |reactant| !reactant.is_deleted_whole);
        self.charge(16 * members.len());
        let moves = self.moves_of(variant, &members).transpose();
        let is_valid = moves.is_some();
        self.complex_state.moves = moves;
        is_valid
    }

    fn moves_of(&self, variant: &Variant, members: &[AgentId]) -> Result<Option<Moves>, Failure> {
        let (model, id) = (&*self.model, variant.plan.rule);
        let Some(details) = &model.rules[id.at()].complexes else { return Ok(None) };
        let (rule, agents) = self.spelled_out(&variant.rule, members, true);
        let mut after = rule.right(&model.signatures);
        for mention in after.agents.iter_mut().flat_map(|agent| &mut agent.sites) {
            if matches!(mention.link, Link::Bond(other) if rule.is_deleted(other.agent)) {
                mention.link = Link::Free;
            }
        }
        let mut outcome = Outcome { rule, agents, after, moves: Moves::default() };
        if variant.plan.transports {
            self.transport(variant, details, &mut outcome)?;
        }
        let (added, parts) =
            (outcome.agents.len() - variant.rule.left.agents.len(), outcome.after.components());
        let number =
            |agent: usize| if variant.rule.is_created(agent) { agent + added } else { agent };
        let unplaced: Vec<usize> = variant.unplaced.iter().map(|&agent| number(agent)).collect();
        for part in parts.iter().filter(|part| !model.rules[id.at()].is_deleted(part[0])) {
            let index = details.products.iter().position(|it| part.contains(&number(it.agents[0])));
            let placed = part.iter().filter(|agent| !unplaced.contains(agent));
            let home = model.complex_place(
                placed.filter_map(|&it| outcome.after.place_of(&model.signatures, it)),
            );
            for &agent in unplaced.iter().filter(|agent| part.contains(agent)) {
                let Some(home) = home.or(variant.meeting) else { continue };
                self.put(&mut outcome.after, agent, home);
                outcome.moves.created.push((agent - added, home));
            }
            if !self.is_valid_product((variant, details), index, (&outcome.after, part))? {
                return Ok(None);
            }
        }
        Ok(Some(outcome.moves))
    }

    /// Whether one complex of an outcome passes the filter of the product with this index, if it is
    /// one, and has only bonds between compartments that touch.
    fn is_valid_product(
        &self,
        (variant, details): (&Variant, &ComplexRule),
        index: Option<usize>,
        (after, agents): (&Pattern, &[usize]),
    ) -> Result<bool, Failure> {
        let (model, mut found) = (&*self.model, Match::default());
        let place_of = |agent: usize| after.place_of(&model.signatures, agent);
        let place = model.complex_place(agents.iter().filter_map(|&agent| place_of(agent)));
        let is_admitted = index.is_none_or(|index| {
            passes(&variant.plan.product_filters[index], |counter| {
                let scope = (None, agents.iter().copied());
                counter.place.is_none_or(|it| Some(it) == place)
                    && counter.search(after, scope, 1.0, &mut found) > 0.0
            })
        });
        if !is_admitted || model.compartments.is_empty() {
            return Ok(is_admitted);
        }
        self.check_place(variant, place, index.and_then(|index| details.products[index].place))?;
        let touch = |one, other| {
            place_of(one).zip(place_of(other)).is_some_and(|it| model.touch(it.0, it.1))
        };
        Ok(agents
            .iter()
            .all(|&agent| after.agents[agent].bonds().all(|it| touch(agent, it.1.agent))))
    }

    /// Fails if a product has no place, or another than the rule has `said`.
    fn check_place(
        &self,
        variant: &Variant,
        place: Option<CompartmentId>,
        said: Option<CompartmentId>,
    ) -> Result<(), Failure> {
        let failure = |what: &str| self.failure(variant.plan.rule, what);
        match (place, said) {
            (None, _) => Err(failure("tears a complex between compartments").hint(
                "move the whole complex, as in `@CP:A() -> @EC:A()`, or add `MoveConnected`",
            )),
            (Some(place), Some(said)) if place != said => {
                let [place, said] = [place, said].map(|it| &self.model.compartments[it.at()].name);
                Err(failure(&format!(
                    "leaves a complex in `{place}`, but says that it is in `{said}`"
                ))
                .hint("a complex only moves if it has the same molecules on both sides"))
            }
            _ => Ok(()),
        }
    }

    fn put(&self, pattern: &mut Pattern, agent: usize, place: CompartmentId) {
        if let Some(site) = self.model.signatures[pattern.agents[agent].kind].compartment_site() {
            pattern.site_mut(Port { agent, site }).state = Some(StateId(place.0));
        }
    }

    /// Moves the agents that go with a whole complex, or with a partner that the rule moves.
    fn transport(
        &self,
        variant: &Variant,
        details: &ComplexRule,
        outcome: &mut Outcome,
    ) -> Result<(), Failure> {
        let (model, mixture, layout) = (&*self.model, &self.graph.mixture, &self.program.layout);
        let place_of = |agent| places_of(&self.program, mixture, agent).map(|it| it[0]);
        let named = variant.rule.changes.iter().filter_map(|change| match *change {
            Change::SetState(port, place) if !variant.rule.is_created(port.agent) => {
                let is_move =
                    model.signatures[variant.rule.site_type(port)].role == SiteRole::Compartment;
                is_move.then_some((self.agents[port.agent], CompartmentId(place.0)))
            }
            _ => None,
        });
        let (mut moves, mut reach) = (FxHashMap::default(), Reach::default());
        for (index, reactant) in variant.plan.reactants.iter().enumerate() {
            let Some(route) = details.transport(index) else { continue };
            for &agent in reach.complex(mixture, layout, self.agents[reactant.anchor()]) {
                let place = place_of(agent).and_then(|place| model.transported(route, place));
                let what = "moves a complex between compartments that allow no such move";
                moves.insert(agent, place.ok_or_else(|| self.failure(variant.plan.rule, what))?);
            }
        }
        let written = &outcome.agents[..variant.rule.left.agents.len()];
        for (agent, place) in named.clone().filter(|_| details.moves_connected) {
            reach.clear();
            reach.add(agent);
            reach.spread((mixture, layout), (0, usize::MAX), |it| place_of(it) == place_of(agent));
            moves.extend(
                reach.agents.iter().filter(|it| !written.contains(it)).map(|&it| (it, place)),
            );
        }
        named.for_each(|(agent, _)| _ = moves.remove(&agent));
        for (number, &agent) in outcome.agents.iter().enumerate() {
            let place = moves.get(&agent).copied().filter(|&it| Some(it) != place_of(agent));
            if let Some(place) = place.filter(|_| !outcome.rule.is_deleted(number)) {
                self.put(&mut outcome.after, number, place);
                outcome.moves.old.push((agent, place));
            }
        }
        Ok(())
    }
}
