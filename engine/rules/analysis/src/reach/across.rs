//! Which states two agents can have while they are bound to each other.

use std::collections::BTreeMap;

use bindery_rules::{AgentType, Link, Pattern, Port, SiteId, SiteType};

use super::Step;
use super::attribute::{Attribute, LAST, Values, may_have_unnamed_partner, members, singleton};

const MAX_PAIRS: usize = 2000;

/// A kind of bond, and a site with states in the agent at each end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StatePair {
    pub bond: [SiteType; 2],
    pub sites: [SiteId; 2],
}

impl StatePair {
    /// The same pair from the other end of the bond.
    pub fn mirrored(self) -> Self {
        Self { bond: [self.bond[1], self.bond[0]], sites: [self.sites[1], self.sites[0]] }
    }
}

/// The pairs of states that are tracked across bonds, each from both ends.
#[derive(Default)]
pub struct BondStates {
    /// For each state at the first end, the states at the second.
    pub pairs: BTreeMap<StatePair, [Values; LAST as usize + 1]>,
}

impl BondStates {
    /// Starts to track the states that a pattern mentions at the two ends of a bond.
    pub fn track(&mut self, pattern: &Pattern) {
        let stated = |agent: usize| {
            let mentions = pattern.agents[agent].sites.iter();
            mentions.filter(|mention| mention.state.is_some()).map(|mention| mention.site)
        };
        for (agent, tested) in pattern.agents.iter().enumerate() {
            for (site, other) in tested.bonds() {
                let bond = [SiteType { agent: tested.kind, site }, pattern.site_type(other)];
                for sites in stated(agent).flat_map(|a| stated(other.agent).map(move |b| [a, b])) {
                    if self.pairs.len() >= MAX_PAIRS {
                        return;
                    }
                    let pair = StatePair { bond, sites };
                    self.pairs.extend([pair, pair.mirrored()].map(|pair| (pair, [0; _])));
                }
            }
        }
    }

    fn starting_at(&self, agent: AgentType) -> impl Iterator<Item = (StatePair, &[Values])> {
        let [least, first] = [AgentType(0), agent].map(|agent| SiteType { agent, site: SiteId(0) });
        let from = self.pairs.range(StatePair { bond: [first, least], sites: [SiteId(0); 2] }..);
        let all = from.map(|(&pair, states)| (pair, &states[..]));
        all.take_while(move |(pair, _)| pair.bond[0].agent == agent)
    }

    /// The work of one pass over the pairs of a kind of agent.
    pub fn size(&self, agent: AgentType) -> usize {
        self.starting_at(agent).count()
    }

    /// Narrows the states of bound agents by each other, and says whether any are left.
    pub fn narrow(&self, pattern: &Pattern, allowed: &mut [Vec<Values>]) -> bool {
        for (agent, tested) in pattern.agents.iter().enumerate() {
            for (pair, states) in self.starting_at(tested.kind) {
                let Link::Bond(other) = tested.site(pair.bond[0].site).link else { continue };
                if pattern.site_type(other) == pair.bond[1] {
                    let [here, there] = pair.sites.map(|site| Attribute::value(site).at());
                    allowed[other.agent][there] &= opposite(states, allowed[agent][here]);
                    if allowed[other.agent][there] == 0 {
                        return false;
                    }
                }
            }
        }
        true
    }

    /// Adds the pairs that a step makes at one agent, and gives the kinds of agent for which
    /// something was added.
    pub fn apply(&mut self, step: &Step, agent: usize) -> Vec<AgentType> {
        let pairs = self.starting_at(step.rule.agent_type(agent));
        let results: Vec<_> =
            pairs.map(|(pair, states)| (pair, results(step, agent, pair, states))).collect();
        let mut grown_kinds = Vec::new();
        for (pair, [here, there]) in results {
            for (pair, here, there) in [(pair, here, there), (pair.mirrored(), there, here)] {
                let Some(states) = self.pairs.get_mut(&pair) else { continue };
                for state in members(here).map(|state| state as usize) {
                    grown_kinds.extend((there & !states[state] != 0).then_some(pair.bond[0].agent));
                    states[state] |= there;
                }
            }
        }
        grown_kinds
    }
}

/// The states at the second end, given those at the first.
fn opposite(states: &[Values], here: Values) -> Values {
    members(here).fold(0, |there, state| there | states[state as usize])
}

/// States at the two ends that can occur in any combination after a step.
fn results(step: &Step, agent: usize, pair: StatePair, states: &[Values]) -> [Values; 2] {
    let port = Port { agent, site: pair.bond[0].site };
    let [here, there] = pair.sites.map(Attribute::value);
    let before = opposite(states, step.before(agent, here));
    match (step.right.site(port).link, step.set_to(agent, here)) {
        (Link::Bond(other), _) if step.right.site_type(other) != pair.bond[1] => [0; 2],
        (Link::Bond(other), _) if step.binds(port) => {
            [step.after(agent, here), step.after(other.agent, there)]
        }
        (Link::Bond(other), Some(new)) => {
            let kept = before & step.before(other.agent, there);
            [singleton(new), step.set_to(other.agent, there).map_or(kept, singleton)]
        }
        (_, Some(new)) if step.may_stay_bound(port, pair.bond[1]) => {
            // The unnamed partner may be one of the rule's own agents, and change too.
            let left = step.rule.left.agents.iter().enumerate();
            let candidates = left.filter(|(_, other)| {
                other.kind == pair.bond[1].agent
                    && may_have_unnamed_partner(other.site(pair.bond[1].site).link)
            });
            let changed = candidates.filter_map(|(other, _)| step.set_to(other, there));
            [singleton(new), changed.fold(before, |states, state| states | singleton(state))]
        }
        _ => [0; 2],
    }
}
