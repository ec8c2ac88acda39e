//! Searches through one complex. A search marks an agent by giving it a temporary complex label, so
//! it needs no memory in the records.

use super::complexes::ComplexId;
use super::mixture::{AgentId, Mixture};
use crate::program::Program;
use crate::program::layout::COMPLEX_WORD;

/// The temporary labels of two simultaneous searches.
pub const MARKS: [ComplexId; 2] = [ComplexId(u32::MAX - 1), ComplexId(u32::MAX - 2)];

/// A breadth-first search that relabels the agents that it reaches.
#[derive(Clone, Default)]
pub struct Search {
    /// The agents found so far, in order.
    pub reached: Vec<AgentId>,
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
        self.reached.clear();
        self.reached.extend(agents);
        (self.expanded, self.label) = (0, label);
        self.relabel(mixture, label);
    }

    /// Whether there is no agent left to go on from.
    pub fn is_exhausted(&self) -> bool {
        self.expanded == self.reached.len()
    }

    /// Adds the neighbours of one more agent that have the label `unseen`. Returns whether it met
    /// the other search. Whether a site is bound cannot be predicted, so nothing here branches on
    /// it.
    #[inline(always)]
    pub fn expand(&mut self, program: &Program, mixture: &mut Mixture, unseen: ComplexId) -> bool {
        let agent = self.reached[self.expanded];
        self.expanded += 1;
        let other = if self.label == MARKS[0] { MARKS[1] } else { MARKS[0] };
        let mut has_met = false;
        for word in program.layout.agents[mixture.kind(agent).at()].partners.clone() {
            let neighbour = mixture.partner(agent, word);
            let label = mixture.word_mut(neighbour, COMPLEX_WORD);
            let is_new = *label == unseen.0;
            has_met |= *label == other.0;
            *label = std::hint::select_unpredictable(is_new, self.label.0, *label);
            self.reached.push(neighbour);
            self.reached.truncate(self.reached.len() - usize::from(!is_new));
        }
        has_met
    }

    /// Searches on until every agent with the label `unseen` that can be reached has been.
    pub fn exhaust(&mut self, program: &Program, mixture: &mut Mixture, unseen: ComplexId) {
        while !self.is_exhausted() {
            self.expand(program, mixture, unseen);
        }
    }

    /// Gives every agent that was reached this label.
    pub fn relabel(&self, mixture: &mut Mixture, label: ComplexId) {
        self.reached.iter().for_each(|&agent| *mixture.word_mut(agent, COMPLEX_WORD) = label.0);
    }
}
