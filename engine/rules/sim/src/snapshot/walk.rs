//! A breadth-first walk over one complex, which writes it as a code.

use rustc_hash::FxHashMap;

use super::{Agent, Site, Species};
use crate::program::layout::COMPLEX_WORD;
use crate::state::{AgentId, State};

/// A hash table is not grown past this many agents, since growing a large one stalls the run.
const MAX_HASHED: usize = 4096;

/// The words that hold an agent's type, states and kinds of link.
pub(super) fn site_bits(state: &State, agent: AgentId) -> impl Iterator<Item = u32> {
    let (mixture, layout) = (&state.graph.mixture, &state.program.layout);
    let words = 0..layout.agents[mixture.kind(agent).at()].partners.start;
    let words = words.filter(|&word| !(layout.has_complexes && word == COMPLEX_WORD));
    words.map(move |word| mixture.word(agent, word))
}

/// Adds a word to a hash that is the same on every platform.
pub(super) fn mix(hash: u64, word: u32) -> u64 {
    (hash.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A walk that is under way or complete.
#[derive(Default)]
pub(crate) struct Walk {
    /// The agents that have been reached.
    pub(super) order: Vec<AgentId>,
    /// How many of them are in the code.
    done: usize,
    pub(super) code: Vec<u32>,
    pub(super) hash: u64,
    /// The positions of the first agents in `order`.
    early: FxHashMap<AgentId, u32>,
    /// Those of the others, by identifier. An entry may be left from an earlier walk.
    late: Vec<u32>,
}

impl Walk {
    /// Starts again from an agent.
    pub fn start(&mut self, state: &State, agent: AgentId) {
        // Clearing a table takes as long as it was ever large.
        if self.early.capacity() > 256 {
            self.early = FxHashMap::default();
        }
        self.early.clear();
        self.order.clear();
        self.code.clear();
        (self.done, self.hash) = (0, 0);
        self.reach(state, agent);
    }

    /// Goes on from up to `work` agents, and tells whether the complex is complete.
    pub fn advance(&mut self, state: &State, work: usize) -> bool {
        let (written, end) = (self.code.len(), self.done.saturating_add(work));
        while let Some(&agent) = self.order.get(self.done).filter(|_| self.done < end) {
            self.done += 1;
            self.code.extend(site_bits(state, agent));
            for neighbour in state.graph.mixture.neighbours(agent, &state.program.layout) {
                let position = self.position(neighbour);
                let position = position.unwrap_or_else(|| self.reach(state, neighbour));
                self.code.push(position);
            }
        }
        self.hash = self.code[written..].iter().copied().fold(self.hash, mix);
        self.done == self.order.len()
    }

    /// The number of agents that the walk has gone on from.
    pub fn done(&self) -> usize {
        self.done
    }

    /// The complex of an agent, as a species with one instance.
    pub fn species(&mut self, state: &State, agent: AgentId) -> Species {
        self.start(state, agent);
        self.advance(state, usize::MAX);
        let agents = self.order.iter().map(|&agent| self.describe(state, agent));
        Species { count: 1, agents: agents.collect() }
    }

    /// An agent of the complex, once the walk is complete.
    pub(super) fn describe(&self, state: &State, id: AgentId) -> Agent {
        let kind = state.agent_type(id);
        let sites = state.model.signatures[kind].numbered_sites().map(|(site, _)| Site {
            state: state.site_state(id, site),
            counter: state.counter(id, site),
            link: state.link(id, site).and_then(|(to, site)| Some((self.position(to)?, site))),
        });
        Agent { number: state.agent_number(id), kind, sites: sites.collect() }
    }

    fn position(&self, agent: AgentId) -> Option<u32> {
        let is_current = |position: &&u32| self.order.get(**position as usize) == Some(&agent);
        self.late.get(agent.at()).filter(is_current).or_else(|| self.early.get(&agent)).copied()
    }

    fn reach(&mut self, state: &State, agent: AgentId) -> u32 {
        let position = self.order.len() as u32;
        if self.order.len() < MAX_HASHED {
            self.early.insert(agent, position);
        } else {
            if self.late.len() < state.graph.mixture.extent() {
                self.late = vec![0; state.graph.mixture.extent()];
            }
            self.late[agent.at()] = position;
        }
        self.order.push(agent);
        position
    }
}
