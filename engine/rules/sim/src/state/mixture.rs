//! The agents: records of a few words each, in one flat array. See [`crate::program::layout`].

use std::collections::TryReserveError;

use bindery_base::index_type;
use bindery_rules::AgentType;

use super::prefetch::prefetch;
use crate::program::layout::{ALIVE, Layout};

index_type! {
    /// Where an agent's record starts. The identifier of a deleted agent is used again.
    pub struct AgentId;
}

impl AgentId {
    /// The partner of a free site.
    pub(crate) const NONE: Self = Self(0);
}

/// The record of [`AgentId::NONE`]: it is not alive, and no complex has its label.
const NO_AGENT: [u32; 2] = [0, u32::MAX];

/// The records of all agents.
#[derive(Clone)]
pub struct Mixture {
    words: Vec<u32>,
    /// For each type, the records of deleted agents.
    vacant: Vec<Vec<AgentId>>,
    type_mask: u32,
    pub agent_count: u64,
    numbers: Option<Box<Numbers>>,
}

/// Numbers the agents in the order of their creation.
#[derive(Clone, Default)]
struct Numbers {
    /// Indexed by [`AgentId`]. An entry stays until its record is used again.
    of_agent: Vec<u32>,
    next: u32,
}

impl Numbers {
    #[inline(never)]
    fn add(&mut self, agent: AgentId) {
        if self.of_agent.len() <= agent.at() {
            self.of_agent.resize(agent.at() + 1, 0);
        }
        self.of_agent[agent.at()] = self.next;
        self.next = self.next.wrapping_add(1);
    }
}

impl Mixture {
    /// A mixture with no agents.
    pub fn new(layout: &Layout) -> Self {
        let vacant = vec![Vec::new(); layout.agents.len()];
        Self {
            words: NO_AGENT.to_vec(),
            vacant,
            type_mask: layout.type_mask,
            agent_count: 0,
            numbers: None,
        }
    }

    /// Starts to number the agents, unless that is being done. Those that exist come first.
    pub fn start_numbering(&mut self, layout: &Layout) {
        if self.numbers.is_none() {
            let mut numbers = Box::<Numbers>::default();
            self.agents(layout).for_each(|agent| numbers.add(agent));
            self.numbers = Some(numbers);
        }
    }

    /// Whether the agents are being numbered.
    pub fn is_numbered(&self) -> bool {
        self.numbers.is_some()
    }

    /// The number of an agent. Until agents are numbered, it is the agent's identifier.
    #[inline]
    pub fn number(&self, agent: AgentId) -> u32 {
        self.numbers.as_ref().map_or(agent.0, |numbers| numbers.of_agent[agent.at()])
    }

    /// One word of an agent's record.
    #[inline(always)]
    pub fn word(&self, agent: AgentId, word: u32) -> u32 {
        self.words[agent.0.wrapping_add(word) as usize]
    }

    /// One word of a record that need not exist.
    #[inline(always)]
    pub fn word_or_zero(&self, agent: AgentId, word: u32) -> u32 {
        *self.words.get(agent.0.wrapping_add(word) as usize).unwrap_or(&0)
    }

    /// One word of an agent's record, to be changed.
    #[inline(always)]
    pub fn word_mut(&mut self, agent: AgentId, word: u32) -> &mut u32 {
        &mut self.words[agent.0.wrapping_add(word) as usize]
    }

    /// Starts to fetch the first word of a record, and a later one.
    #[inline(always)]
    pub fn prefetch(&self, agent: AgentId, later: u32) {
        self.words.get(agent.at()).into_iter().for_each(prefetch);
        self.words.get(agent.at() + later as usize).into_iter().for_each(prefetch);
    }

    /// The partner that this word of an agent's record holds.
    #[inline(always)]
    pub fn partner(&self, agent: AgentId, word: u32) -> AgentId {
        AgentId(self.word(agent, word))
    }

    /// The type of an agent.
    #[inline]
    pub fn kind(&self, agent: AgentId) -> AgentType {
        AgentType(self.word(agent, 0) >> 1 & self.type_mask)
    }

    /// Whether the record is that of an agent in the mixture.
    pub fn is_alive(&self, agent: AgentId) -> bool {
        self.word(agent, 0) & ALIVE != 0
    }

    /// The partners of an agent, in the order of its sites.
    #[inline]
    pub fn neighbours<'a>(
        &'a self,
        agent: AgentId,
        layout: &Layout,
    ) -> impl Iterator<Item = AgentId> + use<'a> {
        let partners = &layout.agents[self.kind(agent).at()].partners;
        let words =
            &self.words[agent.at() + partners.start as usize..agent.at() + partners.end as usize];
        words.iter().map(|&word| AgentId(word)).filter(|&partner| partner != AgentId::NONE)
    }

    /// The number of records of a type that no agent has.
    pub fn vacancies(&self, kind: AgentType) -> usize {
        self.vacant[kind.at()].len()
    }

    /// One more than the greatest identifier.
    pub fn extent(&self) -> usize {
        self.words.len()
    }

    /// The record after that of `agent`, alive or not. The first follows [`AgentId::NONE`].
    pub fn record_after(&self, agent: AgentId, layout: &Layout) -> Option<AgentId> {
        let size = if agent == AgentId::NONE {
            NO_AGENT.len() as u32
        } else {
            layout.agents[self.kind(agent).at()].size
        };
        Some(AgentId(agent.0 + size)).filter(|next| next.at() < self.words.len())
    }

    /// The living agents, in the order of their identifiers.
    pub fn agents<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = AgentId> + 'a {
        let first = self.record_after(AgentId::NONE, layout);
        std::iter::successors(first, |&agent| self.record_after(agent, layout))
            .filter(|&agent| self.is_alive(agent))
    }

    /// Makes room for this many more words at once, so that the array is not copied as it grows.
    pub fn reserve(&mut self, words: usize) -> Result<(), TryReserveError> {
        self.words.try_reserve(words)
    }

    /// A record with default states and no bonds, which is not alive yet. There is none if memory
    /// has run out.
    #[inline]
    pub fn allocate(&mut self, kind: AgentType, layout: &Layout) -> Option<AgentId> {
        let size = layout.agents[kind.at()].size;
        let agent = match self.vacant[kind.at()].pop() {
            Some(agent) => {
                self.words[agent.at()..agent.at() + size as usize].fill(0);
                agent
            }
            None => {
                let agent = AgentId::new(self.words.len());
                let end = agent.0.checked_add(size)?;
                self.reserve(size as usize).ok()?;
                self.words.resize(end as usize, 0);
                agent
            }
        };
        self.words[agent.at()] = kind.0 << 1;
        self.agent_count += 1;
        if let Some(numbers) = &mut self.numbers {
            numbers.add(agent);
        }
        Some(agent)
    }

    /// Makes the record of a deleted agent available again. The agent must have no bonds.
    pub fn release(&mut self, agent: AgentId) {
        let kind = self.kind(agent);
        self.vacant[kind.at()].push(agent);
        self.agent_count -= 1;
    }
}
