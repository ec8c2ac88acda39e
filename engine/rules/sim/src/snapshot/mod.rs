//! The mixture at one moment, with equal complexes grouped.

mod census;
mod write;

use bindery_rules::{AgentType, SiteId, StateId};

pub use census::Census;
pub(crate) use census::Walk;
pub use write::Format;
pub(crate) use write::Writer;

use crate::state::{AgentId, State};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub time: f64,
    pub events: u64,
    /// The kinds with the most agents in all come first.
    pub species: Vec<Species>,
    pub tokens: Vec<f64>,
}

/// A kind of complex.
#[derive(Clone, Debug, PartialEq)]
pub struct Species {
    pub count: u64,
    /// The agents of one of its instances. Each but the first is bound to one before it.
    pub agents: Vec<Agent>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Agent {
    pub id: AgentId,
    pub kind: AgentType,
    /// All sites, in the order of the signature.
    pub sites: Vec<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub state: Option<StateId>,
    pub counter: Option<i32>,
    /// The index of the partner among the agents of the species, and its site.
    pub link: Option<(u32, SiteId)>,
}

impl Snapshot {
    /// Takes a snapshot in one go. A [`Census`] does the same in slices.
    pub fn of(state: &State) -> Self {
        let mut census = Census::new(state, true);
        census.advance(state, u64::MAX);
        census.finish(state)
    }
}
