//! Sorts the complexes of a mixture into species.
//!
//! A walk from one agent writes a complex as a code, and equal codes mean equal complexes. The
//! walk starts at an agent whose surroundings are rarest in the complex. If there are several, the
//! others are only tried when a known species has the same hash.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Agent, Site, Snapshot, Species};
use crate::program::layout::COMPLEX_WORD;
use crate::state::{AgentId, State};

/// A snapshot that is being counted. The state must not change until it is finished.
pub struct Census {
    groups_equal: bool,
    /// The last record that was looked at.
    cursor: Option<AgentId>,
    /// A bit for each agent that is counted.
    counted: Vec<u64>,
    species: Vec<Species>,
    by_code: FxHashMap<Vec<u32>, usize>,
    /// For each species, a hash that does not depend on where the walk starts.
    species_hashes: FxHashSet<u64>,
    walk: Walk,
}

impl Census {
    /// Starts to count. Without `groups_equal`, each complex is listed as a species of its own.
    pub fn new(state: &State, groups_equal: bool) -> Self {
        Self {
            groups_equal,
            cursor: Some(AgentId::NONE),
            counted: vec![0; state.graph.mixture.extent().div_ceil(64)],
            species: Vec::new(),
            by_code: FxHashMap::default(),
            species_hashes: FxHashSet::default(),
            walk: Walk::default(),
        }
    }

    /// Looks at about `work` more agents, and tells whether all are counted.
    pub fn advance(&mut self, state: &State, work: u64) -> bool {
        let mixture = &state.graph.mixture;
        let mut done = 0;
        while done < work {
            self.cursor =
                self.cursor.and_then(|agent| mixture.record_after(agent, &state.program.layout));
            let Some(agent) = self.cursor else { return true };
            done += 1;
            if mixture.is_alive(agent) && self.counted[agent.at() / 64] >> (agent.0 % 64) & 1 == 0 {
                self.count(state, agent);
                done += self.walk.order.len() as u64;
            }
        }
        false
    }

    /// The fraction of the mixture that is counted.
    pub fn progress(&self) -> f64 {
        self.cursor.map_or(1.0, |agent| f64::from(agent.0) / (64 * self.counted.len()) as f64)
    }

    /// The snapshot, once [`Self::advance`] has counted every agent.
    pub fn finish(mut self, state: &State) -> Snapshot {
        self.species.sort_by_key(|species| std::cmp::Reverse(species.mass()));
        Snapshot {
            time: state.time(),
            events: state.events(),
            species: self.species,
            tokens: state.tokens().to_vec(),
        }
    }

    fn count(&mut self, state: &State, member: AgentId) {
        self.walk.visit_complex(state, member);
        for agent in &self.walk.order {
            self.counted[agent.at() / 64] |= 1 << (agent.0 % 64);
        }
        if self.groups_equal {
            if let Some(known) = self.find(state) {
                self.species[known].count += 1;
                return;
            }
            self.by_code.insert(self.walk.code.clone(), self.species.len());
        }
        self.species.push(self.walk.species(state));
    }

    /// The known species of the complex just walked. If there is none, the walk has been redone
    /// from an agent with the rarest surroundings.
    fn find(&mut self, state: &State) -> Option<usize> {
        if let Some(&known) = self.by_code.get(&self.walk.code) {
            return Some(known);
        }
        let mut by_surroundings: Vec<(u64, AgentId)> =
            self.walk.order.iter().map(|&agent| (surroundings_hash(state, agent), agent)).collect();
        by_surroundings.sort_unstable();
        let whole = by_surroundings
            .iter()
            .fold(0, |hash: u64, (own, _)| FxBuildHasher.hash_one((hash, own)));
        let rarest = by_surroundings
            .chunk_by(|first, second| first.0 == second.0)
            .min_by_key(|alike| alike.len())?;
        let starts = if self.species_hashes.insert(whole) { &rarest[..1] } else { rarest };
        starts.iter().find_map(|&(_, start)| {
            self.walk.visit_complex(state, start);
            self.by_code.get(&self.walk.code).copied()
        })
    }
}

/// The words that hold an agent's type, states and kinds of link.
fn site_bits(state: &State, agent: AgentId) -> impl Iterator<Item = u32> {
    let (mixture, layout) = (&state.graph.mixture, &state.program.layout);
    let words = 0..layout.agents[mixture.kind(agent).at()].partners.start;
    let words = words.filter(|&word| !(layout.has_complexes && word == COMPLEX_WORD));
    words.map(move |word| mixture.word(agent, word))
}

/// A hash of an agent and its neighbours that is the same on every platform.
fn surroundings_hash(state: &State, agent: AgentId) -> u64 {
    let around =
        std::iter::once(agent).chain(state.graph.mixture.neighbours(agent, &state.program.layout));
    let mix = |hash: u64, word: u32| {
        (hash.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    around.flat_map(|agent| site_bits(state, agent)).fold(0, mix)
}

/// One breadth-first walk over a complex.
#[derive(Default)]
pub(crate) struct Walk {
    order: Vec<AgentId>,
    numbers: FxHashMap<AgentId, u32>,
    code: Vec<u32>,
}

impl Walk {
    /// Walks the complex of `start`, and replaces the result of the last walk.
    pub fn visit_complex(&mut self, state: &State, start: AgentId) {
        // Clearing a table takes as long as it was ever large.
        if self.numbers.capacity() > 256 {
            self.numbers = FxHashMap::default();
        }
        self.numbers.clear();
        self.order.clear();
        self.code.clear();
        self.order.push(start);
        self.numbers.insert(start, 0);
        let mut next = 0;
        while let Some(&agent) = self.order.get(next) {
            next += 1;
            self.code.extend(site_bits(state, agent));
            for neighbour in state.graph.mixture.neighbours(agent, &state.program.layout) {
                self.code.push(*self.numbers.entry(neighbour).or_insert_with(|| {
                    self.order.push(neighbour);
                    self.order.len() as u32 - 1
                }));
            }
        }
    }

    /// The complex just walked, as a species with one instance.
    pub fn species(&self, state: &State) -> Species {
        let describe = |&id: &AgentId| {
            let kind = state.agent_type(id);
            let sites = state.model.signatures[kind].numbered_sites().map(|(site, _)| Site {
                state: state.site_state(id, site),
                counter: state.counter(id, site),
                link: state.link(id, site).map(|(partner, site)| (self.numbers[&partner], site)),
            });
            Agent { number: state.agent_number(id), kind, sites: sites.collect() }
        };
        Species { count: 1, agents: self.order.iter().map(describe).collect() }
    }
}
