//! The matches of every component, as sets of roots with constant-time choice and removal.

use bindery_rules::limits::MAX_PATTERN_AGENTS;
use rustc_hash::FxHashMap;

use super::mixture::{AgentId, Mixture};
use super::root_set::RootSet;
use super::shared_walks::{Branch, SharedWalks};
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
    /// A buffer for the probes that shared walks have brought to a root.
    found: Vec<(u32, AgentId)>,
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
            found: Vec::new(),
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

    /// Whether a component matches with an agent as its root.
    pub fn is_root(
        &mut self,
        program: &Program,
        mixture: &Mixture,
        (component, agent): (ComponentId, AgentId),
    ) -> bool {
        let root = program.components[component.at()].nodes.first();
        root.is_some_and(|root| root.kind == mixture.kind(agent))
            && self
                .find_root(&program.from_root[component.at()], &program.steps, mixture, agent)
                .is_some()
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
            if probe.own_word != 0 {
                let set = &mut self.sets[probe.component.at()];
                if remove_from_word(set, mixture, (agent, probe.own_word))
                    && !set.can_ignore_change()
                {
                    self.changed.push(probe.component);
                }
            } else if let Some(root) = self.find_root(probe, steps, mixture, agent) {
                self.remove(probe, root, mixture);
            }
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
            if probe.own_word != 0 {
                let set = &mut self.sets[probe.component.at()];
                if add_to_word(set, mixture, (agent, probe.own_word)) && !set.can_ignore_change() {
                    self.changed.push(probe.component);
                }
            } else if let Some(root) = self.find_root(probe, steps, mixture, agent) {
                self.add(probe, root, mixture);
            }
        }
    }

    /// Like [`Self::gain`] or [`Self::lose`], for probes whose walks are merged in `tree`.
    #[inline(never)]
    pub fn follow_shared(
        &mut self,
        (probes, tree): (&[Probe], &SharedWalks),
        mixture: &mut Mixture,
        (agent, is_gain): (AgentId, bool),
    ) {
        let mut found = std::mem::take(&mut self.found);
        found.extend(tree.endings[..tree.without_steps].iter().map(|&probe| (probe, agent)));
        let (visited, mut next) = (&mut *self.visited, 0);
        visited[0] = agent;
        while let Some(Branch { step, skip, endings }) = tree.branches.get(next) {
            if !take_step(step, mixture, visited) {
                next = *skip as usize;
                continue;
            }
            let root = |probe: u32| visited[at(probes[probe as usize].root)];
            let endings = &tree.endings[endings.start as usize..endings.end as usize];
            found.extend(endings.iter().map(|&probe| (probe, root(probe))));
            next += 1;
        }
        // The order of the probes decides that of the roots, and so the trajectory.
        let is_ordered = |(probe, _): &(u32, AgentId)| tree.is_ordered[*probe as usize];
        let mut ordered = 0;
        for index in 0..found.len() {
            if is_ordered(&found[index]) {
                found.swap(ordered, index);
                ordered += 1;
            }
        }
        found[..ordered].sort_unstable();
        for (probe, root) in found.drain(..) {
            match is_gain {
                true => self.add(&probes[probe as usize], root, mixture),
                false => self.remove(&probes[probe as usize], root, mixture),
            }
        }
        self.found = found;
    }

    /// Removes a root from the set of a probe's component, if it is there.
    #[inline(always)]
    fn remove(&mut self, probe: &Probe, root: AgentId, mixture: &mut Mixture) {
        let set = &mut self.sets[probe.component.at()];
        let is_removed = match probe.storage {
            Storage::Word(word) => remove_from_word(set, mixture, (root, word)),
            Storage::Table => remove_from_table(&mut self.places, set, (probe.component, root)),
            Storage::Count => {
                set.count -= 1;
                true
            }
        };
        if is_removed {
            self.record_change(probe, root, false);
        }
    }

    /// Adds a root to the set of a probe's component, unless it is there.
    #[inline(always)]
    fn add(&mut self, probe: &Probe, root: AgentId, mixture: &mut Mixture) {
        let set = &mut self.sets[probe.component.at()];
        let is_added = match probe.storage {
            Storage::Word(word) => add_to_word(set, mixture, (root, word)),
            Storage::Table => add_to_table(&mut self.places, set, (probe.component, root)),
            Storage::Count => {
                set.count += 1;
                true
            }
        };
        if is_added {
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
        visited[0] = start;
        for step in &steps[probe.steps()] {
            if !take_step(step, mixture, visited) {
                return None;
            }
        }
        Some(visited[at(probe.root)])
    }
}

/// Where the agent with this number is among those that a walk has visited.
#[inline(always)]
fn at(number: u16) -> usize {
    usize::from(number) % WALK_LENGTH
}

/// Takes a step of a walk, and returns whether the mixture agrees with it.
#[inline(always)]
fn take_step(step: &Step, mixture: &Mixture, visited: &mut [AgentId; WALK_LENGTH]) -> bool {
    match *step {
        Step::Follow { from, to, partner, mask, bits } => {
            let next = mixture.partner(visited[at(from)], partner);
            visited[at(to)] = next;
            mixture.word(next, 0) & mask == bits
        }
        Step::Test { agent, test } => test.passes(mixture.word(visited[at(agent)], test.word)),
        Step::Meets { from, to, partner } => {
            mixture.partner(visited[at(from)], partner) == visited[at(to)]
        }
        Step::IsNew { agent } => !visited[..at(agent)].contains(&visited[at(agent)]),
    }
}

/// Removes the root at a place, and returns the root that has moved there from the end.
#[inline(always)]
fn remove_at(roots: &mut Vec<AgentId>, place: u32) -> Option<AgentId> {
    let last = roots.pop()?;
    *roots.get_mut(place as usize - 1)? = last;
    Some(last)
}

/// Takes a root out of a set whose places are in this word of its records. Tells if it was there.
#[inline(always)]
fn remove_from_word(
    set: &mut RootSet,
    mixture: &mut Mixture,
    (root, word): (AgentId, u32),
) -> bool {
    let place = std::mem::take(mixture.word_mut(root, word));
    if place == 0 {
        return false;
    }
    if let Some(moved) = remove_at(&mut set.roots, place) {
        *mixture.word_mut(moved, word) = place;
    }
    set.count -= 1;
    true
}

/// Puts a root into a set whose places are in this word of its records. Tells if it is new.
#[inline(always)]
fn add_to_word(set: &mut RootSet, mixture: &mut Mixture, (root, word): (AgentId, u32)) -> bool {
    let place = mixture.word_mut(root, word);
    if *place != 0 {
        return false;
    }
    set.count += 1;
    *place = set.count;
    set.roots.push(root);
    true
}

#[inline(never)]
fn remove_from_table(places: &mut Places, set: &mut RootSet, key: (ComponentId, AgentId)) -> bool {
    let Some(place) = places.remove(&key) else { return false };
    places.extend(remove_at(&mut set.roots, place).map(|moved| ((key.0, moved), place)));
    set.count -= 1;
    true
}

#[inline(never)]
fn add_to_table(places: &mut Places, set: &mut RootSet, key: (ComponentId, AgentId)) -> bool {
    let is_new = *places.entry(key).or_insert(set.count + 1) > set.count;
    set.roots.extend(is_new.then_some(key.1));
    set.count += u32::from(is_new);
    is_new
}
