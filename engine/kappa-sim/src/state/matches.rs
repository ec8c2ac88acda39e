//! The matches of every component, as sets of roots with constant-time choice and removal.

use bindery_kappa_core::limits::MAX_PATTERN_AGENTS;
use rustc_hash::FxHashMap;

use super::mixture::{AgentId, Mixture};
use crate::program::Program;
use crate::program::component::{ComponentId, Storage};
use crate::program::watch::{Probe, Step};

/// A power of two, so that masking an index takes the place of checking it.
const WALK_LENGTH: usize = MAX_PATTERN_AGENTS.next_power_of_two();

/// A match that was gained or lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notice {
    pub component: ComponentId,
    pub root: AgentId,
    pub is_gain: bool,
}

pub struct Matches {
    roots: Vec<Vec<AgentId>>,
    pub counts: Vec<f64>,
    /// Places count from 1, here and in records, where 0 means that the agent is no root.
    places: FxHashMap<(ComponentId, AgentId), u32>,
    /// The components whose count has changed since this was last emptied, perhaps with repeats.
    pub changed: Vec<ComponentId>,
    pub notices: Vec<Notice>,
    visited: Box<[AgentId; WALK_LENGTH]>,
}

impl Matches {
    pub fn new() -> Self {
        Self {
            roots: vec![Vec::new()],
            counts: vec![1.0],
            places: FxHashMap::default(),
            changed: Vec::new(),
            notices: Vec::new(),
            visited: Box::new([AgentId::NONE; WALK_LENGTH]),
        }
    }

    /// Finds the matches of the components that the program has gained.
    pub fn catch_up(&mut self, program: &Program, mixture: &mut Mixture) {
        let known = self.counts.len();
        self.roots.resize(program.components.len(), Vec::new());
        self.counts.resize(program.components.len(), 0.0);
        for (component, probe) in program.components.iter().zip(&program.from_root).skip(known) {
            let Some(root) = component.nodes.first() else { continue };
            let agents =
                mixture.agents(&program.layout).filter(|&agent| mixture.kind(agent) == root.kind);
            for agent in agents.collect::<Vec<_>>() {
                self.gain(&[*probe], &program.steps, mixture, agent);
                self.changed.clear();
                self.notices.clear();
            }
        }
    }

    #[inline]
    pub fn roots(&self, component: ComponentId) -> &[AgentId] {
        &self.roots[component.at()]
    }

    /// For a component that keeps its roots, and an agent of the root's type.
    #[inline]
    pub fn is_root(
        &self,
        program: &Program,
        mixture: &Mixture,
        id: ComponentId,
        agent: AgentId,
    ) -> bool {
        let component = &program.components[id.at()];
        match component.storage {
            Storage::Word(word) => {
                let mut tests = component.nodes[0].tests.iter();
                mixture.word(agent, word) != 0
                    && tests.all(|test| test.passes(mixture.word(agent, test.word)))
            }
            _ => self.places.contains_key(&(id, agent)),
        }
    }

    /// Puts a set in the order of the identifiers, which does not depend on its history.
    pub fn sort(&mut self, program: &Program, mixture: &mut Mixture, component: ComponentId) {
        self.roots[component.at()].sort_unstable();
        for (&root, place) in self.roots[component.at()].iter().zip(1..) {
            match program.components[component.at()].storage {
                Storage::Word(word) => *mixture.word_mut(root, word) = place,
                _ => drop(self.places.insert((component, root), place)),
            }
        }
    }

    /// Removes the matches that these probes lead to. The mixture is still unchanged.
    #[inline]
    pub fn lose(
        &mut self,
        probes: &[Probe],
        steps: &[Step],
        mixture: &mut Mixture,
        agent: AgentId,
    ) {
        for probe in probes {
            let Some(root) = self.find_root(probe, steps, mixture, agent) else { continue };
            let was_root = match probe.storage {
                Storage::Word(word) => {
                    let place = std::mem::take(mixture.word_mut(root, word));
                    let moved = self.vacate(probe.component, place);
                    moved.into_iter().for_each(|moved| *mixture.word_mut(moved, word) = place);
                    place != 0
                }
                Storage::Count => true,
                Storage::Table => self.remove_from_table(probe.component, root),
            };
            if was_root {
                self.record(probe, root, false);
            }
        }
    }

    /// Adds the matches that these probes find. The mixture has all its changes.
    #[inline]
    pub fn gain(
        &mut self,
        probes: &[Probe],
        steps: &[Step],
        mixture: &mut Mixture,
        agent: AgentId,
    ) {
        for probe in probes {
            let Some(root) = self.find_root(probe, steps, mixture, agent) else { continue };
            match probe.storage {
                Storage::Word(word) => {
                    let place = mixture.word_mut(root, word);
                    if *place != 0 {
                        continue;
                    }
                    let roots = &mut self.roots[probe.component.at()];
                    roots.push(root);
                    *place = roots.len() as u32;
                }
                Storage::Count => {}
                Storage::Table if self.add_to_table(probe.component, root) => {}
                Storage::Table => continue,
            }
            self.record(probe, root, true);
        }
    }

    #[inline(always)]
    fn record(&mut self, probe: &Probe, root: AgentId, is_gain: bool) {
        self.counts[probe.component.at()] += if is_gain { 1.0 } else { -1.0 };
        self.changed.push(probe.component);
        if probe.gives_notice {
            self.notices.push(Notice { component: probe.component, root, is_gain });
        }
    }

    /// Empties a place, unless it is 0, and gives the root that has moved there from the end.
    #[inline(always)]
    fn vacate(&mut self, component: ComponentId, place: u32) -> Option<AgentId> {
        let index = place.checked_sub(1)? as usize;
        let roots = &mut self.roots[component.at()];
        let last = roots.pop()?;
        *roots.get_mut(index)? = last;
        Some(last)
    }

    #[inline(never)]
    fn remove_from_table(&mut self, component: ComponentId, root: AgentId) -> bool {
        let place = self.places.remove(&(component, root)).unwrap_or(0);
        if let Some(moved) = self.vacate(component, place) {
            self.places.insert((component, moved), place);
        }
        place != 0
    }

    #[inline(never)]
    fn add_to_table(&mut self, component: ComponentId, root: AgentId) -> bool {
        let roots = &mut self.roots[component.at()];
        let next = roots.len() as u32 + 1;
        let is_new = *self.places.entry((component, root)).or_insert(next) == next;
        roots.extend(is_new.then_some(root));
        is_new
    }

    #[inline(always)]
    fn find_root(
        &mut self,
        probe: &Probe,
        steps: &[Step],
        mixture: &Mixture,
        start: AgentId,
    ) -> Option<AgentId> {
        if probe.first_step == probe.end_step {
            return Some(start);
        }
        let visited = &mut *self.visited;
        let at = |number: u16| usize::from(number) % WALK_LENGTH;
        visited[0] = start;
        for step in &steps[probe.steps()] {
            let holds = match *step {
                Step::Follow { from, to, partner, mask, bits } => {
                    let next = mixture.partner(visited[at(from)], partner);
                    visited[at(to)] = next;
                    mixture.word(next, 0) & mask == bits
                }
                Step::Test { agent, test } => {
                    test.passes(mixture.word(visited[at(agent)], test.word))
                }
                Step::Meets { from, to, partner } => {
                    mixture.partner(visited[at(from)], partner) == visited[at(to)]
                }
                Step::IsNew { agent } => !visited[..at(agent)].contains(&visited[at(agent)]),
            };
            if !holds {
                return None;
            }
        }
        Some(visited[at(probe.root)])
    }
}
