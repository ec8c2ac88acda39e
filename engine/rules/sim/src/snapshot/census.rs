//! Sorts the complexes of a mixture into species.
//!
//! A walk from one agent writes a complex as a code, and equal codes mean equal complexes. The
//! walk starts at an agent whose surroundings are rarest in the complex. If there are several, the
//! others are only tried when a known species has the same hash.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::walk::{Walk, mix, site_bits};
use super::{Agent, Snapshot, Species};
use crate::state::{AgentId, State};

/// A snapshot that is being counted. The state must not change until it is finished.
pub struct Census {
    groups_equal: bool,
    /// The last record that was looked at.
    cursor: Option<AgentId>,
    /// A bit for each agent that is counted.
    counted: Vec<u64>,
    species: Vec<Species>,
    /// The code and the position of each species, by the hash of the code.
    by_hash: FxHashMap<u64, Vec<(Vec<u32>, usize)>>,
    /// For each species, a hash that does not depend on where the walk starts.
    species_hashes: FxHashSet<u64>,
    walk: Walk,
    stage: Stage,
}

/// What is being done with the present complex. Each stage can stop anywhere, since one complex may
/// have millions of agents.
enum Stage {
    Next,
    Walking,
    /// Its code is not known, so the agents with the rarest surroundings are being found.
    Sorting(Surroundings),
    /// It is being walked from one of those. These are the others.
    Rewalking(Vec<AgentId>),
    /// It is a new species, and these are its first agents.
    Describing(Vec<Agent>),
}

impl Census {
    /// Starts to count. Without `groups_equal`, each complex is listed as a species of its own.
    pub fn new(state: &State, groups_equal: bool) -> Self {
        Self {
            groups_equal,
            cursor: Some(AgentId::NONE),
            counted: vec![0; state.graph.mixture.extent().div_ceil(64)],
            species: Vec::new(),
            by_hash: FxHashMap::default(),
            species_hashes: FxHashSet::default(),
            walk: Walk::default(),
            stage: Stage::Next,
        }
    }

    /// Looks at about `work` more agents, and tells whether all are counted.
    pub fn advance(&mut self, state: &State, work: u64) -> bool {
        let mut left = usize::try_from(work).unwrap_or(usize::MAX);
        while left > 0 && self.cursor.is_some() {
            left = left.saturating_sub(self.step(state, left).max(1));
        }
        self.cursor.is_none()
    }

    /// The fraction of the mixture that is counted.
    pub fn progress(&self) -> f64 {
        self.cursor.map_or(1.0, |agent| f64::from(agent.0) / (64 * self.counted.len()) as f64)
    }

    /// The snapshot, once [`Self::advance`] has counted every agent.
    pub fn finish(mut self, state: &State) -> Snapshot {
        self.species.sort_by_key(|species| Reverse(species.mass()));
        Snapshot {
            time: state.time(),
            events: state.events(),
            species: self.species,
            tokens: state.tokens().to_vec(),
        }
    }

    /// Does up to about `work` of the present stage, and returns how much that was.
    fn step(&mut self, state: &State, work: usize) -> usize {
        let (before, walk) = (self.walk.done(), &mut self.walk);
        match &mut self.stage {
            Stage::Next => self.find_next(state),
            Stage::Walking => {
                let is_done = walk.advance(state, work);
                for agent in &walk.order[before..walk.done()] {
                    self.counted[agent.at() / 64] |= 1 << (agent.0 % 64);
                }
                let done = walk.done() - before;
                if is_done && !self.groups_equal {
                    self.stage = Stage::Describing(Vec::new());
                } else if is_done && !self.recognise() {
                    self.stage = Stage::Sorting(Surroundings::default());
                }
                return done;
            }
            Stage::Sorting(surroundings) => {
                let done = surroundings.add(state, &walk.order, work);
                if surroundings.len == walk.order.len() {
                    let (whole, mut starts) = std::mem::take(surroundings).finish();
                    if self.species_hashes.insert(whole) {
                        starts = starts.iter().min().copied().into_iter().collect();
                    }
                    starts.sort_unstable_by_key(|&agent| Reverse(agent));
                    self.walk_again(state, starts);
                }
                return done;
            }
            Stage::Rewalking(starts) => {
                let (is_done, done) = (walk.advance(state, work), walk.done() - before);
                if is_done {
                    let starts = std::mem::take(starts);
                    if !self.recognise() {
                        self.walk_again(state, starts);
                    }
                }
                return done;
            }
            Stage::Describing(agents) => {
                let rest = &walk.order[agents.len()..];
                let some = &rest[..rest.len().min(work)];
                agents.reserve_exact(rest.len());
                agents.extend(some.iter().map(|&agent| walk.describe(state, agent)));
                let done = some.len();
                if done == rest.len() {
                    let agents = std::mem::take(agents);
                    self.add_species(Species { count: 1, agents });
                }
                return done;
            }
        }
        1
    }

    /// Looks at the next record, and starts to walk its complex unless that is counted.
    fn find_next(&mut self, state: &State) {
        let mixture = &state.graph.mixture;
        self.cursor = self.cursor.and_then(|it| mixture.record_after(it, &state.program.layout));
        let is_counted = |agent: AgentId| self.counted[agent.at() / 64] >> (agent.0 % 64) & 1 == 1;
        if let Some(agent) = self.cursor.filter(|&it| mixture.is_alive(it) && !is_counted(it)) {
            self.walk.start(state, agent);
            self.stage = Stage::Walking;
        }
    }

    /// Counts the complex that has been walked, if its code is that of a known species.
    fn recognise(&mut self) -> bool {
        let mut alike = self.by_hash.get(&self.walk.hash).into_iter().flatten();
        let known = alike.find(|(code, _)| *code == self.walk.code).map(|(_, known)| *known);
        if let Some(known) = known {
            self.species[known].count += 1;
            self.stage = Stage::Next;
        }
        known.is_some()
    }

    /// Walks the complex from the last of these agents. If none is left, it is a new species.
    fn walk_again(&mut self, state: &State, mut starts: Vec<AgentId>) {
        self.stage = match starts.pop() {
            Some(start) => {
                self.walk.start(state, start);
                Stage::Rewalking(starts)
            }
            None => Stage::Describing(Vec::new()),
        };
    }

    fn add_species(&mut self, species: Species) {
        if self.groups_equal {
            let code = std::mem::take(&mut self.walk.code);
            self.by_hash.entry(self.walk.hash).or_default().push((code, self.species.len()));
        }
        self.species.push(species);
        self.stage = Stage::Next;
    }
}

/// The agents of a complex, by the hash of their surroundings.
#[derive(Default)]
struct Surroundings {
    alike: BTreeMap<u64, Vec<AgentId>>,
    len: usize,
}

impl Surroundings {
    /// Adds up to `work` more of these agents, and returns how many.
    fn add(&mut self, state: &State, agents: &[AgentId], work: usize) -> usize {
        let before = self.len;
        for &agent in agents[before..].iter().take(work) {
            self.alike.entry(surroundings_hash(state, agent)).or_default().push(agent);
            self.len += 1;
        }
        self.len - before
    }

    /// A hash of the whole complex, and the agents whose surroundings are rarest in it.
    fn finish(self) -> (u64, Vec<AgentId>) {
        let counts = self.alike.iter().map(|(own, agents)| (own, agents.len() as u64));
        let whole = counts.fold(0, |hash: u64, count| FxBuildHasher.hash_one((hash, count)));
        (whole, self.alike.into_values().min_by_key(Vec::len).unwrap_or_default())
    }
}

/// A hash of an agent and its neighbours that is the same on every platform.
fn surroundings_hash(state: &State, agent: AgentId) -> u64 {
    let around =
        std::iter::once(agent).chain(state.graph.mixture.neighbours(agent, &state.program.layout));
    around.flat_map(|agent| site_bits(state, agent)).fold(0, mix)
}
