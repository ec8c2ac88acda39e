//! Chooses the agents that a scene shows.
//!
//! Of each type of agent, one record in so many is *marked*. Each complex has one *leader*, and is
//! shown whole if its leader is marked. So every complex has the same chance, whatever its size, and
//! it stays in the sample for as long as it does not change. Showing each complex that has any
//! marked agent would favour large ones.

use bindery_base::scene::Scene;
use bindery_rules::AgentType;

use super::add_complex;
use crate::state::{AgentId, State};

/// A larger complex is not searched for its leader.
const MAX_WHOLE_COMPLEX: usize = 64;

/// No scene has more agents than this, however chance has marked them.
const MAX_AGENTS: usize = 2 * Scene::MAX_SAMPLE;

#[derive(Default)]
pub struct Sample {
    /// One record in 2 to this power is marked. It never falls, so a picture empties when its
    /// mixture does.
    doublings: u32,
    /// The marked records, alive or not, each with its number among those of its type.
    marked: Vec<(AgentId, u32)>,
    /// The number of records of each type, up to the `last` that has been looked at.
    records: Vec<u32>,
    last: Option<AgentId>,
}

impl Sample {
    pub fn scale(&self) -> u32 {
        1 << self.doublings
    }

    /// Thins the marks if the mixture has grown, and marks its new records.
    pub fn update(&mut self, state: &State) {
        while state.agent_count() > (Scene::MAX_SAMPLE as u64) << self.doublings {
            self.doublings += 1;
        }
        let (scale, mixture, layout) = (self.scale(), &state.graph.mixture, &state.program.layout);
        self.marked.retain(|(_, number)| number.is_multiple_of(scale));
        self.records.resize(layout.agents.len(), 0);
        while let Some(agent) = mixture.record_after(self.last.unwrap_or(AgentId::NONE), layout) {
            let number = &mut self.records[mixture.kind(agent).at()];
            self.marked.extend(number.is_multiple_of(scale).then_some((agent, *number)));
            *number += 1;
            self.last = Some(agent);
        }
    }

    /// The number of living agents of each type.
    pub fn counts(&self, state: &State) -> Vec<f64> {
        let vacant = |kind| state.graph.mixture.vacancies(AgentType::new(kind));
        let count = |kind| self.records.get(kind).map_or(0, |&it| it as usize);
        let kinds = 0..state.program.layout.agents.len();
        kinds.map(|kind| count(kind).saturating_sub(vacant(kind)) as f64).collect()
    }

    /// The agents of the sample.
    pub fn agents(&self, state: &State) -> Vec<AgentId> {
        let living = self.marked.iter().map(|it| it.0);
        let living = living.filter(|&agent| state.graph.mixture.is_alive(agent));
        if self.doublings == 0 {
            return living.collect();
        }
        let (mut shown, mut in_large, mut complex) = (Vec::new(), Vec::new(), Vec::new());
        for agent in living {
            complex.clear();
            add_complex(state, agent, &mut complex, MAX_WHOLE_COMPLEX + 1);
            if complex.len() > MAX_WHOLE_COMPLEX {
                in_large.push(agent);
            } else if self.leads(state, &complex) && shown.len() + complex.len() <= MAX_AGENTS {
                shown.extend_from_slice(&complex);
            }
        }
        // The large complexes get their share of the sample in as few pieces as possible.
        let limit = (shown.len() + in_large.len()).min(MAX_AGENTS);
        in_large.iter().for_each(|&agent| add_complex(state, agent, &mut shown, limit));
        shown
    }

    /// Whether the first agent of a complex is its leader, which is one of the rarest type. The
    /// first record of a type is always marked, so a single gene is never left out.
    fn leads(&self, state: &State, complex: &[AgentId]) -> bool {
        let rank =
            |&agent: &AgentId| (self.records.get(state.agent_type(agent).at()), scrambled(agent));
        complex.iter().all(|other| rank(&complex[0]) <= rank(other))
    }
}

/// An order of agents that has nothing to do with that of their records. A linear function would not
/// do, since the agents of an initial complex lie at fixed distances.
fn scrambled(agent: AgentId) -> u32 {
    (0..3).fold(agent.0, |bits, _| (bits ^ bits >> 15).wrapping_mul(0x9E37_79B9))
}
