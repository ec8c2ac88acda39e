//! Whether two bonds of one agent lead to the same partner or to two.

use std::collections::BTreeMap;

use bindery_rules::{AgentType, Link, Pattern, Port, SiteType};

use super::Step;

/// The most double bonds that are tracked for one kind of agent.
const MAX_DOUBLES: usize = 100;

/// Two kinds of bond, each from a site of one kind of agent to a site of another.
pub type DoubleBond = [[SiteType; 2]; 2];

/// What has been found possible for an agent that has both bonds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Partners {
    pub may_be_one: bool,
    pub may_be_two: bool,
}

/// The double bonds that are tracked, with what is possible for each.
#[derive(Default)]
pub struct DoubleBonds {
    pub by_agent: BTreeMap<AgentType, BTreeMap<DoubleBond, Partners>>,
}

impl DoubleBonds {
    /// Starts to track the double bonds of a pattern.
    pub fn track(&mut self, pattern: &Pattern) {
        for agent in &pattern.agents {
            let kind =
                |(site, other)| [SiteType { agent: agent.kind, site }, pattern.site_type(other)];
            for (index, second) in agent.bonds().enumerate() {
                for first in
                    agent.bonds().take(index).filter(|first| first.1.agent == second.1.agent)
                {
                    let doubles = self.by_agent.entry(agent.kind).or_default();
                    if doubles.len() < MAX_DOUBLES {
                        doubles.entry([kind(first), kind(second)]).or_default();
                    }
                }
            }
        }
    }

    /// Whether each double bond of a pattern can have the partners that the pattern gives it.
    pub fn allow(&self, pattern: &Pattern) -> bool {
        pattern.agents.iter().enumerate().all(|(agent, tested)| {
            self.by_agent.get(&tested.kind).into_iter().flatten().all(|(double, partners)| {
                match double.map(|bond| named_partner(pattern, agent, bond)) {
                    [Some(first), Some(second)] if first == second => partners.may_be_one,
                    [Some(_), Some(_)] => partners.may_be_two,
                    _ => true,
                }
            })
        })
    }

    /// Adds what a step makes at one agent, and says whether anything was added.
    pub fn apply(&mut self, step: &Step, agent: usize) -> bool {
        let mut has_grown = false;
        let doubles = self.by_agent.get_mut(&step.rule.agent_type(agent));
        for (double, partners) in doubles.into_iter().flatten() {
            let old = *partners;
            for [made, other] in [*double, [double[1], double[0]]] {
                let Some(partner) = named_partner(step.right, agent, made) else { continue };
                if !step.binds(Port { agent, site: made[0].site }) {
                    continue;
                }
                if let Some(second) = named_partner(step.right, agent, other) {
                    partners.may_be_one |= second == partner;
                    partners.may_be_two |= second != partner;
                } else if step.may_stay_bound(Port { agent, site: other[0].site }, other[1]) {
                    let opposite = Port { agent: partner, site: other[1].site };
                    partners.may_be_one |= step.may_stay_bound(opposite, other[0]);
                    partners.may_be_two = true;
                }
            }
            has_grown |= *partners != old;
        }
        has_grown
    }
}

/// The agent of the pattern that this one has such a bond to.
fn named_partner(pattern: &Pattern, agent: usize, bond: [SiteType; 2]) -> Option<usize> {
    match pattern.agents[agent].site(bond[0].site).link {
        Link::Bond(other) if pattern.site_type(other) == bond[1] => Some(other.agent),
        _ => None,
    }
}
