//! The mixture at one moment, with equal complexes grouped.

mod census;
mod walk;
mod write;

use bindery_rules::{
    AgentType, CounterRange, Link, Pattern, PatternAgent, PatternSite, Port, Signatures, SiteId,
    StateId,
};

pub use census::Census;
pub(crate) use walk::Walk;
pub use write::Format;
pub(crate) use write::Writer;

use crate::state::State;

/// The species of a mixture with their counts, and the tokens.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// The time at which it was taken.
    pub time: f64,
    /// The number of events before it.
    pub events: u64,
    /// The species, ordered by [`Species::mass`] with the greatest first.
    pub species: Vec<Species>,
    /// The amount of each token.
    pub tokens: Vec<f64>,
}

/// A kind of complex.
#[derive(Clone, Debug, PartialEq)]
pub struct Species {
    /// The number of its instances.
    pub count: u64,
    /// The agents of one of its instances. Each but the first is bound to one before it.
    pub agents: Vec<Agent>,
}

/// One agent of a species.
#[derive(Clone, Debug, PartialEq)]
pub struct Agent {
    /// See [`State::agent_number`].
    pub number: u32,
    /// Its type.
    pub kind: AgentType,
    /// All sites, in the order of the signature.
    pub sites: Vec<Site>,
}

/// One site of an agent in a snapshot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    /// Its internal state, if it has any.
    pub state: Option<StateId>,
    /// Its value, if it is a counter.
    pub counter: Option<i32>,
    /// The index of the partner among the agents of the species, and its site.
    pub link: Option<(u32, SiteId)>,
}

impl Species {
    /// The species as a pattern that gives every state and link, as a [`bindery_rules::Seed`] does.
    /// A snapshot tells equal sites apart, so several of its species may be one of the model's.
    pub fn to_pattern(&self, signatures: &Signatures) -> Pattern {
        let mention = |(site, content): (SiteId, &Site)| PatternSite {
            site,
            state: content.state,
            link: match content.link {
                Some((agent, site)) => Link::Bond(Port { agent: agent as usize, site }),
                None if content.counter.is_some() => Link::Any,
                None => Link::Free,
            },
            counter: content.counter.map(CounterRange::exactly),
        };
        let agent = |agent: &Agent| PatternAgent {
            kind: agent.kind,
            sites: (0..).map(SiteId).zip(&agent.sites).map(mention).collect(),
            span: signatures[agent.kind].span,
        };
        Pattern { agents: self.agents.iter().map(agent).collect() }
    }
}

impl Snapshot {
    /// Takes a snapshot in one go. A [`Census`] does the same in slices.
    pub fn of(state: &State) -> Self {
        let mut census = Census::new(state, true);
        census.advance(state, u64::MAX);
        census.finish(state)
    }
}
