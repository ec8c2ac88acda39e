//! The mixture just before or just after a step.

use std::collections::VecDeque;

use bindery_rules::{AgentType, Port, SiteId, SiteType, TokenId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{AgentId, Header, Replay, Test};

/// One end of a bond.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct End {
    /// The agent.
    pub agent: AgentId,
    /// Its site.
    pub site: SiteId,
}

impl End {
    /// The site that a port of a shape stands for in a step with these agents.
    pub fn of(port: Port, agents: &[AgentId]) -> Self {
        Self { agent: agents[port.agent], site: port.site }
    }
}

/// The content of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    /// The index of the state, or the value of a counter.
    pub value: i32,
    /// The other end of its bond, if it has one.
    pub link: Option<End>,
}

/// An agent in a [`State`].
#[derive(Clone, Copy, Debug)]
pub struct Agent<'a> {
    /// Its type.
    pub kind: AgentType,
    /// Its sites, in the order of its signature.
    pub sites: &'a [Site],
}

/// The mixture just before or just after the latest step of a [`Replay`].
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub(crate) replay: &'a Replay,
    pub(crate) is_before: bool,
}

impl<'a> State<'a> {
    /// The names of the agents, tokens and rules.
    pub fn header(self) -> &'a Header {
        &self.replay.header
    }

    /// The time of the step that led to this state.
    pub fn time(self) -> f64 {
        self.replay.clocks[usize::from(self.is_before)].0
    }

    /// The number of rule firings that led to this state.
    pub fn event(self) -> u64 {
        self.replay.clocks[usize::from(self.is_before)].1
    }

    /// The amount of a token.
    pub fn token(self, token: TokenId) -> f64 {
        let earlier =
            self.replay.saved_tokens.iter().find(|saved| self.is_before && saved.0 == token);
        earlier.map_or(self.replay.tokens[token.at()], |saved| saved.1)
    }

    /// The agent with this id, or `None` if it does not exist in this state.
    #[inline]
    pub fn agent(self, id: AgentId) -> Option<Agent<'a>> {
        let replay = self.replay;
        let record = replay.records.get(&id)?;
        let sites = if !self.is_before {
            (!record.is_deleted).then_some(&*record.sites)?
        } else if replay.was_created(id) {
            return None;
        } else if record.touched_at == replay.steps {
            &replay.saved[record.saved..][..record.sites.len()]
        } else {
            &record.sites
        };
        Some(Agent { kind: record.kind, sites })
    }

    /// The content of a site, if its agent exists in this state.
    #[inline]
    pub fn site(self, end: End) -> Option<Site> {
        self.agent(end.agent)?.sites.get(end.site.at()).copied()
    }

    /// The type of a site, if its agent exists in this state.
    pub fn site_type(self, end: End) -> Option<SiteType> {
        Some(SiteType { agent: self.agent(end.agent)?.kind, site: end.site })
    }

    /// All agents, oldest first.
    pub fn agents(self) -> Vec<AgentId> {
        let known = self.replay.records.keys().copied();
        let mut agents: Vec<AgentId> = known.filter(|&id| self.agent(id).is_some()).collect();
        agents.sort_unstable();
        agents
    }

    /// Whether a test of a shape holds for these agents.
    pub fn passes(self, test: Test, agents: &[AgentId]) -> bool {
        let site = |port| self.site(End::of(port, agents));
        let partner = |port| site(port)?.link;
        match test {
            Test::Exists(agent) => self.agent(agents[agent]).is_some(),
            Test::State(port, state) => site(port).is_some_and(|it| it.value == state.0 as i32),
            Test::Free(port) => site(port).is_some_and(|it| it.link.is_none()),
            Test::Bound(port) => partner(port).is_some(),
            Test::BoundToType(port, other) => {
                partner(port).and_then(|end| self.site_type(end)) == Some(other)
            }
            Test::Bond(port, other) => partner(port) == Some(End::of(other, agents)),
            Test::Counter(port, range) => site(port).is_some_and(|it| range.contains(it.value)),
        }
    }

    /// The agents of the complex that holds `first`, in breadth-first order. The list is empty if
    /// `first` does not exist in this state.
    pub fn complex(self, first: AgentId) -> Vec<AgentId> {
        let mut members = Vec::from_iter(self.agent(first).map(|_| first));
        let mut seen = FxHashSet::from_iter([first]);
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            let partners = self.bonds(member).map(|[_, there]| there.agent);
            members.extend(partners.filter(|&partner| seen.insert(partner)));
        }
        members
    }

    /// The bonds of a shortest path between two agents. There are none if no path exists.
    pub fn path(self, from: AgentId, to: AgentId) -> Vec<[End; 2]> {
        let mut arrivals: FxHashMap<AgentId, [End; 2]> = FxHashMap::default();
        let mut queue = VecDeque::from([from]);
        while let Some(agent) = queue.pop_front().filter(|_| !arrivals.contains_key(&to)) {
            for bond @ [_, there] in self.bonds(agent) {
                if there.agent != from && !arrivals.contains_key(&there.agent) {
                    arrivals.insert(there.agent, bond);
                    queue.push_back(there.agent);
                }
            }
        }
        let back = |[here, _]: &[End; 2]| arrivals.get(&here.agent).copied();
        std::iter::successors(arrivals.get(&to).copied(), back).collect()
    }

    /// The bonds of an agent, each with its own end first.
    fn bonds(self, agent: AgentId) -> impl Iterator<Item = [End; 2]> + 'a {
        let sites = self.agent(agent).map_or(&[][..], |found| found.sites);
        let numbered = sites.iter().zip((0..).map(SiteId));
        numbered.filter_map(move |(content, site)| Some([End { agent, site }, content.link?]))
    }
}
