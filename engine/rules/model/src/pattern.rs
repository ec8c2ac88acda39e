//! Patterns: site graphs that need not give every state and link.

use bindery_base::source::Span;

use crate::{AgentType, CounterRange, Signatures, SiteId, SiteType, StateId};

/// Agents with tests on their sites. It need not be connected.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pattern {
    pub agents: Vec<PatternAgent>,
}

/// An agent of a pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct PatternAgent {
    pub kind: AgentType,
    /// The mentioned sites, in the order of the signature.
    pub sites: Vec<PatternSite>,
    pub span: Span,
}

/// What a pattern tests on one site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternSite {
    pub site: SiteId,
    pub state: Option<StateId>,
    pub link: Link,
    /// The values that match, within the signature's range. It may be empty.
    pub counter: Option<CounterRange>,
}

/// What a pattern asks of the partner of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Any,
    Free,
    /// Bound to anything.
    Bound,
    /// Bound to such a site of any agent, be it in the pattern or not.
    Typed(SiteType),
    Bond(Port),
}

/// A site of one agent of a pattern or rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port {
    pub agent: usize,
    pub site: SiteId,
}

impl PatternSite {
    /// A mention that tests nothing.
    pub fn open(site: SiteId) -> Self {
        Self { site, state: None, link: Link::Any, counter: None }
    }

    /// Whether it tests nothing.
    pub fn is_open(&self) -> bool {
        *self == Self::open(self.site)
    }
}

impl PatternAgent {
    /// An agent as a rule creates it: every site is free and has its default state or value.
    pub fn created(signatures: &Signatures, kind: AgentType, span: Span) -> Self {
        let sites = signatures[kind].numbered_sites().map(|(site, signature)| PatternSite {
            site,
            state: (!signature.states.is_empty()).then_some(StateId(0)),
            link: if signature.counter.is_some() { Link::Any } else { Link::Free },
            counter: signature.counter.map(|range| CounterRange::exactly(range.min)),
        });
        Self { kind, sites: sites.collect(), span }
    }

    /// What is asked of a site, mentioned or not.
    pub fn site(&self, site: SiteId) -> PatternSite {
        let place = self.sites.binary_search_by_key(&site, |mention| mention.site);
        place.map_or(PatternSite::open(site), |place| self.sites[place])
    }

    /// The tests of a site, which is mentioned if it was not.
    pub fn site_mut(&mut self, site: SiteId) -> &mut PatternSite {
        let place = self.sites.binary_search_by_key(&site, |mention| mention.site);
        let place = place.unwrap_or_else(|place| {
            self.sites.insert(place, PatternSite::open(site));
            place
        });
        &mut self.sites[place]
    }

    /// Its sites that have a numbered bond, each with the other end.
    pub fn bonds(&self) -> impl Iterator<Item = (SiteId, Port)> + '_ {
        self.sites.iter().filter_map(|mention| match mention.link {
            Link::Bond(other) => Some((mention.site, other)),
            _ => None,
        })
    }
}

impl Pattern {
    /// What is asked of a site, mentioned or not.
    pub fn site(&self, port: Port) -> PatternSite {
        self.agents[port.agent].site(port.site)
    }

    /// The tests of a site, which is mentioned if it was not.
    pub fn site_mut(&mut self, port: Port) -> &mut PatternSite {
        self.agents[port.agent].site_mut(port.site)
    }

    /// The kind of agent and the site that a port is.
    pub fn site_type(&self, port: Port) -> SiteType {
        SiteType { agent: self.agents[port.agent].kind, site: port.site }
    }

    /// The pattern with the sites of some agents moved. They must be bound only to each other.
    pub fn renamed(&self, agents: &[usize], image: impl Fn(Port) -> SiteId) -> Self {
        let mut pattern = self.clone();
        for &agent in agents {
            let mentions = &mut pattern.agents[agent].sites;
            for mention in mentions.iter_mut() {
                mention.site = image(Port { agent, site: mention.site });
                if let Link::Bond(other) = &mut mention.link {
                    other.site = image(*other);
                }
            }
            mentions.sort_by_key(|mention| mention.site);
        }
        pattern
    }

    /// The agents of each connected component. Each agent but the first of its component is bound
    /// to one before it.
    pub fn components(&self) -> Vec<Vec<usize>> {
        connected_parts(self.agents.len(), |agent| {
            self.agents[agent].bonds().map(|(_, other)| other.agent)
        })
    }
}

/// The nodes of each connected part of a graph, breadth first from its least node.
pub(super) fn connected_parts<I: Iterator<Item = usize>>(
    nodes: usize,
    neighbours: impl Fn(usize) -> I,
) -> Vec<Vec<usize>> {
    let mut seen = vec![false; nodes];
    let mut parts = Vec::new();
    for first in 0..nodes {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let mut part = vec![first];
        let mut next = 0;
        while let Some(&node) = part.get(next) {
            next += 1;
            part.extend(
                neighbours(node).filter(|&other| !std::mem::replace(&mut seen[other], true)),
            );
        }
        parts.push(part);
    }
    parts
}
