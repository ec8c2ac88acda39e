//! Says exactly what an event tested and changed, which its rule alone does not.

use std::sync::Arc;

use bindery_rules::{
    Change, Link, Origin, Pattern, PatternAgent, PatternSite, Port, Rule, RuleId, StateId,
};
use rustc_hash::FxHashMap;

use super::outcome::Moves;
use crate::program::case::CaseId;
use crate::program::complex_rules::{ReactantPlan, Variant};
use crate::state::{AgentId, State};

/// One change of the mixture by a rule about whole complexes.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// What it tested and changed, with numbered sites and every agent that it deleted or moved. Its
    /// origin is an effect if it restored the amount of a fixed species, and its label then says so.
    pub rule: Arc<Rule>,
    /// The [number](State::agent_number) of each agent of that rule.
    pub agents: Vec<u32>,
    /// Two agents that had to be in one complex, though the rule joins them by no bond.
    pub joined: Option<[usize; 2]>,
    /// Rewrites that have the same key have the same `rule`.
    pub key: Option<usize>,
}

impl State {
    /// All the agents of the complexes of some reactants.
    pub(super) fn members_of(
        &mut self,
        variant: &Variant,
        is_wanted: impl Fn(&ReactantPlan) -> bool,
    ) -> Vec<AgentId> {
        let reach = &mut self.complex_state.reach;
        reach.clear();
        for reactant in variant.plan.reactants.iter().filter(|it| is_wanted(it)) {
            reach.add_complex(
                &self.graph.mixture,
                &self.program.layout,
                self.agents[reactant.anchor()],
            );
        }
        reach.agents.clone()
    }

    /// A rule whose left side is matched by [`State::agents`], with the `members` of some complexes
    /// and all their bonds added to it, and their states and free sites too if it `is_complete`.
    /// Returns it with the agents of its left side.
    pub(super) fn spelled_out(
        &self,
        rule: &Rule,
        members: &[AgentId],
        is_complete: bool,
    ) -> (Rule, Vec<AgentId>) {
        let mut agents = self.agents[..rule.left.agents.len()].to_vec();
        let mut numbers: FxHashMap<AgentId, usize> = agents.iter().copied().zip(0..).collect();
        let mut spelled = rule.clone();
        for &member in members {
            numbers.entry(member).or_insert_with(|| {
                let kind = self.agent_type(member);
                spelled.left.agents.push(PatternAgent { kind, sites: Vec::new(), span: rule.span });
                agents.push(member);
                agents.len() - 1
            });
        }
        for &member in members {
            let agent = &mut spelled.left.agents[numbers[&member]];
            for (site, _) in self.model.signatures[agent.kind].numbered_sites() {
                let link = self
                    .link(member, site)
                    .map(|(it, site)| Link::Bond(Port { agent: numbers[&it], site }));
                if is_complete {
                    let (state, link) = (self.site_state(member, site), link.unwrap_or(Link::Free));
                    *agent.site_mut(site) = PatternSite { site, state, link, counter: None };
                } else if let Some(link) = link {
                    agent.site_mut(site).link = link;
                }
            }
        }
        let added = agents.len() - rule.left.agents.len();
        let shift = |port: Port| match rule.is_created(port.agent) {
            true => Port { agent: port.agent + added, ..port },
            false => port,
        };
        spelled.changes.iter_mut().for_each(|change| *change = change.with_ports(shift));
        (spelled, agents)
    }

    /// What a case is about to do to the drawn agents. The numbers of the created agents are missing.
    pub(super) fn rewrite_of(
        &mut self,
        (case, variant): (CaseId, &Variant),
        moves: Option<&Moves>,
    ) -> Rewrite {
        let plan = &*variant.plan;
        let unbonded = plan.reactants.iter().find_map(|reactant| match &reactant.drawn[..] {
            [first, second, ..] => Some([first[0], second[0]]),
            [drawn] => Some([drawn[0], reactant.agents.clone().find(|it| !drawn.contains(it))?]),
            [] => None,
        });
        let has_more = moves.is_some()
            || plan.reactants.iter().any(|it| it.deletes_more || it.context.is_some());
        let (rule, agents) = if has_more {
            let (rule, agents) = self.rule_as_applied(variant, moves.unwrap_or(&Moves::default()));
            (Arc::new(rule), agents)
        } else {
            (variant.rule.clone(), self.agents[..variant.rule.left.agents.len()].to_vec())
        };
        let agents = agents.into_iter().map(|agent| self.agent_number(agent)).collect();
        Rewrite { rule, agents, joined: unbonded, key: (!has_more).then_some(case.at()) }
    }

    fn rule_as_applied(&mut self, variant: &Variant, moves: &Moves) -> (Rule, Vec<AgentId>) {
        let mut rule = Rule::clone(&variant.rule);
        let written = &self.model.rules[variant.plan.rule.at()].left;
        for (reactant, found) in variant.plan.reactants.iter().zip(&self.complex_state.contexts) {
            let Some((context, found)) = reactant.context.as_ref().zip(found.as_ref()) else {
                continue;
            };
            let left =
                written.renamed(context.matcher.agents(), |port| context.matcher.site(found, port));
            rule.left.agents[reactant.agents.clone()]
                .clone_from_slice(&left.agents[reactant.agents.clone()]);
        }
        let place_of = |rule: &Rule, agent: usize| {
            let site = self.model.signatures[rule.agent_type(agent)].compartment_site();
            site.map(|site| Port { agent, site })
        };
        for &(agent, place) in &moves.created {
            let Some(port) = place_of(&rule, agent) else { continue };
            rule.changes
                .retain(|change| !matches!(*change, Change::SetState(set, _) if set == port));
            rule.changes.push(Change::SetState(port, StateId(place.0)));
        }
        let deleted = self.members_of(variant, |reactant| reactant.is_deleted_whole);
        let has_moved = |reactant: &ReactantPlan| reactant.is_changed && !moves.old.is_empty();
        let members =
            self.members_of(variant, |reactant| reactant.is_deleted_whole || has_moved(reactant));
        let (mut rule, agents) = self.spelled_out(&rule, &members, false);
        let numbers: FxHashMap<AgentId, usize> = agents.iter().copied().zip(0..).collect();
        rule.deleted.extend(deleted.iter().map(|agent| numbers[agent]));
        rule.deleted.sort_unstable();
        rule.deleted.dedup();
        for (id, place) in &moves.old {
            let Some(site) = self.model.signatures[self.agent_type(*id)].compartment_site() else {
                continue;
            };
            let port = Port { agent: numbers[id], site };
            rule.left.site_mut(port).state = self.site_state(*id, site);
            rule.changes.push(Change::SetState(port, StateId(place.0)));
        }
        (rule, agents)
    }

    /// Records that one complex of the fixed species of a seed's rule is about to be `deleted`, or
    /// else that [`State::agents`] have been created as one.
    pub(super) fn record_restoring(&mut self, seed: RuleId, deleted: &[AgentId]) {
        let seed = &self.model.rules[seed.at()];
        let (mut rule, agents) = match deleted {
            [] => (seed.clone(), self.agents.clone()),
            _ => self.spelled_out(&Rule::creating(&Pattern::default(), seed.span), deleted, true),
        };
        let species = seed.right(&self.model.signatures).to_bngl(&self.model.signatures);
        (rule.origin, rule.label) = (Origin::Effect, Some(format!("keep ${species} fixed")));
        rule.deleted = (0..deleted.len()).collect();
        let agents = agents.into_iter().map(|agent| self.agent_number(agent)).collect();
        self.complex_state.rewrites.push(Rewrite {
            rule: Arc::new(rule),
            agents,
            joined: None,
            key: None,
        });
    }
}
