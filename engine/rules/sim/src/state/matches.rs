//! The matches of every component, as sets of roots with constant-time choice and removal.

use bindery_rules::limits::MAX_PATTERN_AGENTS;
use rustc_hash::FxHashMap;

use super::mixture::{AgentId, Mixture};
use super::root_set::RootSet;
use crate::program::Program;
use crate::program::component::{ComponentId, Storage};
use crate::program::watch::{Probe, Step};

/// The most agents in a walk. It is a power of two, so that masking an index replaces checking it.
const WALK_LENGTH: usize = MAX_PATTERN_AGENTS.next_power_of_two();

/// A match that was gained or lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatchChange {
    pub component: ComponentId,
    pub root: AgentId,
    pub is_gain: bool,
}

type Places = FxHashMap<(ComponentId, AgentId), u32>;

/// The roots of every component.
#[derive(Clone)]
pub struct Matches {
    /// The set of each component.
    pub sets: Vec<RootSet>,
    /// The places of the roots that have no word for it. Places count from 1, here and in records,
    /// where 0 means that the agent is not a root.
    places: Places,
    /// The components whose count has changed in a way that matters, perhaps with repeats.
    pub changed: Vec<ComponentId>,
    /// The gains and losses of the components that report them.
    pub match_changes: Vec<MatchChange>,
    visited: Box<[AgentId; WALK_LENGTH]>,
}

impl Matches {
    /// Has only the set of [`ComponentId::EMPTY`].
    pub fn new() -> Self {
        Self {
            sets: vec![RootSet::unit()],
            places: FxHashMap::default(),
            changed: Vec::new(),
            match_changes: Vec::new(),
            visited: Box::new([AgentId::NONE; WALK_LENGTH]),
        }
    }

    /// Finds the matches of the components that the program has gained.
    pub fn add_new_components(&mut self, program: &Program, mixture: &mut Mixture) {
        let known = self.sets.len();
        self.sets.resize(program.components.len(), RootSet::default());
        for (component, probe) in program.components.iter().zip(&program.from_root).skip(known) {
            let Some(root) = component.nodes.first() else { continue };
            let agents =
                mixture.agents(&program.layout).filter(|&agent| mixture.kind(agent) == root.kind);
            for agent in agents.collect::<Vec<_>>() {
                self.gain(&[*probe], &program.steps, mixture, agent);
                self.changed.clear();
                self.match_changes.clear();
            }
        }
    }

    /// The roots of a component, if more than their count is kept.
    #[inline]
    pub fn roots(&self, component: ComponentId) -> &[AgentId] {
        &self.sets[component.at()].roots
    }

    /// The number of matches of a component.
    #[inline]
    pub fn count(&self, component: ComponentId) -> f64 {
        f64::from(self.sets[component.at()].count)
    }

    /// The ceiling on that number, which [`super::root_set`] explains.
    #[inline]
    pub fn ceiling(&self, component: ComponentId) -> f64 {
        f64::from(self.sets[component.at()].ceiling)
    }

    /// Puts a set in the order of the identifiers, which does not depend on its history.
    pub fn sort(&mut self, program: &Program, mixture: &mut Mixture, component: ComponentId) {
        let roots = &mut self.sets[component.at()].roots;
        roots.sort_unstable();
        for (&root, place) in roots.iter().zip(1..) {
            match program.components[component.at()].storage {
                Storage::Word(word) => *mixture.word_mut(root, word) = place,
                _ => drop(self.places.insert((component, root), place)),
            }
        }
    }

    /// Removes the matches that these probes lead to. The mixture must still be unchanged.
    #[inline(always)]
    pub fn lose(
        &mut self,
        probes: &[Probe],
        steps: &[Step],
        mixture: &mut Mixture,
        agent: AgentId,
    ) {
        for probe in probes {
            let Some(root) = self.find_root(probe, steps, mixture, agent) else { continue };
            let set = &mut self.sets[probe.component.at()];
            if let Storage::Word(word) = probe.storage {
                let place = std::mem::take(mixture.word_mut(root, word));
                if place == 0 {
                    continue;
                }
                if let Some(moved) = remove_at(&mut set.roots, place) {
                    *mixture.word_mut(moved, word) = place;
                }
            } else if probe.storage == Storage::Table
                && !remove_from_table(&mut self.places, set, (probe.component, root))
            {
                continue;
            }
            set.count -= 1;
            self.record_change(probe, root, false);
        }
    }

    /// Adds the matches that these probes find. The mixture must have all its changes.
    #[inline(always)]
    pub fn gain(
        &mut self,
        probes: &[Probe],
        steps: &[Step],
        mixture: &mut Mixture,
        agent: AgentId,
    ) {
        for probe in probes {
            let Some(root) = self.find_root(probe, steps, mixture, agent) else { continue };
            let set = &mut self.sets[probe.component.at()];
            if let Storage::Word(word) = probe.storage {
                let place = mixture.word_mut(root, word);
                if *place != 0 {
                    continue;
                }
                *place = set.count + 1;
                set.roots.push(root);
            } else if probe.storage == Storage::Table
                && !add_to_table(&mut self.places, set, (probe.component, root))
            {
                continue;
            }
            set.count += 1;
            self.record_change(probe, root, true);
        }
    }

    #[inline(always)]
    fn record_change(&mut self, probe: &Probe, root: AgentId, is_gain: bool) {
        if !self.sets[probe.component.at()].can_ignore_change() {
            self.changed.push(probe.component);
        }
        if probe.reports_changes {
            self.match_changes.push(MatchChange { component: probe.component, root, is_gain });
        }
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

/// Removes the root at a place, and returns the root that has moved there from the end.
#[inline(always)]
fn remove_at(roots: &mut Vec<AgentId>, place: u32) -> Option<AgentId> {
    let last = roots.pop()?;
    *roots.get_mut(place as usize - 1)? = last;
    Some(last)
}

#[inline(never)]
fn remove_from_table(places: &mut Places, set: &mut RootSet, key: (ComponentId, AgentId)) -> bool {
    let Some(place) = places.remove(&key) else { return false };
    places.extend(remove_at(&mut set.roots, place).map(|moved| ((key.0, moved), place)));
    true
}

#[inline(never)]
fn add_to_table(places: &mut Places, set: &mut RootSet, key: (ComponentId, AgentId)) -> bool {
    let is_new = *places.entry(key).or_insert(set.count + 1) > set.count;
    set.roots.extend(is_new.then_some(key.1));
    is_new
}
