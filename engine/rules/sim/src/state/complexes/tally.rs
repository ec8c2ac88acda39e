//! Counts the roots among the agents that are changing complex.

use crate::program::Program;
use crate::program::component::ComponentId;
use crate::state::mixture::{AgentId, Mixture};

/// If no agent type is the root of more paired components than this, many agents are first counted
/// by the set of components that each is a root of. That takes no branch that is hard to predict.
const MAX_BITS: usize = 8;
const MIN_SORTED: usize = 8;

/// The roots of each component.
#[derive(Clone)]
pub struct Tally {
    pub counts: Vec<i32>,
    /// The components that have any, in the order in which they were met.
    pub components: Vec<ComponentId>,
    /// For each agent type and set of components, its agents. It is empty if a type has too many.
    alike: Vec<i32>,
    /// For each entry of `alike` that is above 0, its position and its first agent.
    firsts: Vec<(usize, AgentId)>,
}

impl Tally {
    pub fn new(program: &Program) -> Self {
        let is_narrow = program.type_info.iter().all(|info| info.paired.len() <= MAX_BITS);
        Self {
            counts: vec![0; program.components.len()],
            components: Vec::new(),
            alike: vec![0; if is_narrow { program.type_info.len() << MAX_BITS } else { 0 }],
            firsts: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, component: ComponentId, roots: i32) {
        if self.counts[component.at()] == 0 {
            self.components.push(component);
        }
        self.counts[component.at()] += roots;
    }

    /// Adds the roots among these agents.
    pub fn add_agents(&mut self, program: &Program, mixture: &Mixture, agents: &[AgentId]) {
        if self.alike.is_empty() || agents.len() < MIN_SORTED {
            for &agent in agents {
                root_components(program, mixture, agent, |component| self.add(component, 1));
            }
            return;
        }
        let mut firsts = std::mem::take(&mut self.firsts);
        for &agent in agents {
            let kind = mixture.kind(agent).at();
            let info = &program.type_info[kind];
            let bits =
                if info.paired.is_empty() { 0 } else { mixture.word(agent, info.paired_word) };
            let place = kind << MAX_BITS | bits as usize;
            if self.alike[place] == 0 {
                firsts.push((place, agent));
            }
            self.alike[place] += 1;
        }
        for (place, agent) in firsts.drain(..) {
            let count = std::mem::take(&mut self.alike[place]);
            root_components(program, mixture, agent, |component| self.add(component, count));
        }
        self.firsts = firsts;
    }
}

/// Calls `visit` on each paired component that an agent is a root of.
#[inline(always)]
pub fn root_components(
    program: &Program,
    mixture: &Mixture,
    agent: AgentId,
    mut visit: impl FnMut(ComponentId),
) {
    let type_info = &program.type_info[mixture.kind(agent).at()];
    for (components, word) in type_info.paired.chunks(32).zip(type_info.paired_word..) {
        let mut bits = mixture.word(agent, word);
        while bits != 0 {
            visit(components[bits.trailing_zeros() as usize]);
            bits &= bits - 1;
        }
    }
}
