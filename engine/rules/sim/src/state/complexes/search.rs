//! Searches through one complex. A search marks an agent by giving it a temporary complex label, so
//! it needs no memory in the records.

use super::ComplexId;
use crate::program::Program;
use crate::program::layout::COMPLEX_WORD;
use crate::state::mixture::{AgentId, Mixture};

/// The temporary labels of two simultaneous searches.
pub const MARKS: [ComplexId; 2] = [ComplexId(u32::MAX - 1), ComplexId(u32::MAX - 2)];

/// A breadth-first search that relabels the agents that it reaches.
#[derive(Clone, Default)]
pub struct Search {
    /// The `len` agents found so far, in order, and room for more.
    found: Vec<AgentId>,
    len: usize,
    /// How many of those have had their neighbours looked at.
    pub expanded: usize,
    label: ComplexId,
}

impl Search {
    /// Starts again from these agents, and gives them the label.
    pub fn start(
        &mut self,
        mixture: &mut Mixture,
        agents: impl IntoIterator<Item = AgentId>,
        label: ComplexId,
    ) {
        self.len = 0;
        for agent in agents {
            if self.found.len() == self.len {
                self.make_room(self.len + 1);
            }
            self.found[self.len] = agent;
            self.len += 1;
        }
        (self.expanded, self.label) = (0, label);
        self.relabel(mixture, label);
    }

    /// Whether there is no agent left to go on from.
    pub fn is_exhausted(&self) -> bool {
        self.expanded == self.len
    }

    /// Adds the neighbours that have the label `unseen`, of up to `count` more agents. Returns
    /// whether it met the other search, and stops there. Whether a site is bound cannot be
    /// predicted, so nothing here branches on it.
    #[inline(always)]
    pub fn expand(
        &mut self,
        program: &Program,
        mixture: &mut Mixture,
        unseen: ComplexId,
        count: usize,
    ) -> bool {
        let other = if self.label == MARKS[0] { MARKS[1] } else { MARKS[0] };
        let (mut expanded, mut len, own) = (self.expanded, self.len, self.label);
        let (end, mut has_met) = (expanded.saturating_add(count), false);
        while expanded < len.min(end) && !has_met {
            let agent = self.found[expanded];
            expanded += 1;
            let words = program.layout.agents[mixture.kind(agent).at()].partners.clone();
            if self.found.len() < len + words.len() {
                self.make_room(len + words.len());
            }
            for word in words {
                let neighbour = mixture.partner(agent, word);
                let label = mixture.word_mut(neighbour, COMPLEX_WORD);
                let is_new = *label == unseen.0;
                has_met |= *label == other.0;
                *label = std::hint::select_unpredictable(is_new, own.0, *label);
                self.found[len] = neighbour;
                len += usize::from(is_new);
            }
        }
        (self.expanded, self.len) = (expanded, len);
        has_met
    }

    #[cold]
    fn make_room(&mut self, len: usize) {
        self.found.resize(2 * len, AgentId::NONE);
    }

    /// The agents found so far, in order.
    #[inline(always)]
    pub fn reached(&self) -> &[AgentId] {
        &self.found[..self.len]
    }

    /// Forgets the agents that fail a test. The search cannot go on afterwards.
    pub fn retain(&mut self, keeps: impl FnMut(&AgentId) -> bool) {
        self.found.truncate(self.len);
        self.found.retain(keeps);
        self.len = self.found.len();
    }

    /// Searches on until every agent with the label `unseen` that can be reached has been.
    pub fn exhaust(&mut self, program: &Program, mixture: &mut Mixture, unseen: ComplexId) {
        while !self.is_exhausted() {
            self.expand(program, mixture, unseen, usize::MAX);
        }
    }

    /// Gives every agent that was reached this label.
    pub fn relabel(&self, mixture: &mut Mixture, label: ComplexId) {
        self.reached().iter().for_each(|&agent| *mixture.word_mut(agent, COMPLEX_WORD) = label.0);
    }
}
