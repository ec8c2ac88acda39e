//! A search that collects the agents of a complex, or those near some agents.

use crate::program::layout::Layout;
use crate::state::AgentId;
use crate::state::mixture::Mixture;

/// A set of agents in the order in which they were reached. It keeps its memory between searches.
#[derive(Clone, Default)]
pub struct Reach {
    pub agents: Vec<AgentId>,
    /// A bit for each of them, by identifier.
    seen: Vec<u64>,
}

impl Reach {
    /// Empties the set.
    pub fn clear(&mut self) {
        self.agents.drain(..).for_each(|agent| self.seen[agent.at() / 64] = 0);
    }

    /// Adds an agent, and returns whether it is new.
    pub fn add(&mut self, agent: AgentId) -> bool {
        let (word, bit) = (agent.at() / 64, 1 << (agent.0 % 64));
        if self.seen.len() <= word {
            self.seen.resize(word + 1, 0);
        }
        let is_new = self.seen[word] & bit == 0;
        self.seen[word] |= bit;
        self.agents.extend(is_new.then_some(agent));
        is_new
    }

    /// Adds the agents that are up to `radius` bonds from those at `first` and after it, going only
    /// through those that it `admits`.
    pub fn spread(
        &mut self,
        (mixture, layout): (&Mixture, &Layout),
        (mut first, mut radius): (usize, usize),
        admits: impl Fn(AgentId) -> bool,
    ) {
        while first < self.agents.len() && radius > 0 {
            for next in std::mem::replace(&mut first, self.agents.len())..first {
                let neighbours = mixture.neighbours(self.agents[next], layout);
                neighbours.filter(|&it| admits(it)).for_each(|it| _ = self.add(it));
            }
            radius -= 1;
        }
    }

    /// Adds the complex of an agent, and returns its agents. There are none if it was added before.
    pub fn add_complex(
        &mut self,
        mixture: &Mixture,
        layout: &Layout,
        agent: AgentId,
    ) -> &[AgentId] {
        let first = self.agents.len();
        self.add(agent);
        self.spread((mixture, layout), (first, usize::MAX), |_| true);
        &self.agents[first..]
    }

    /// Starts again with the complex of an agent.
    pub fn complex(&mut self, mixture: &Mixture, layout: &Layout, agent: AgentId) -> &[AgentId] {
        self.clear();
        self.add_complex(mixture, layout, agent)
    }
}
