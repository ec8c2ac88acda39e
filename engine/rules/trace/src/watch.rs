//! Finds the new matches of a pattern while a trace is replayed, which is what `$TRACK` reports.

use std::collections::BTreeSet;

use bindery_rules::{Link, Pattern, PatternSite};

use crate::{AgentId, Cause, Replay, Shape, Site, State};

/// For a pattern of several components, the limit on the combinations of their matches that are
/// tried in one step.
pub const MAX_NEW_MATCHES: usize = 10_000;

/// In the match of one component, the placeholder for the agents of the other components.
const UNMATCHED: AgentId = AgentId(u32::MAX);

/// One agent for each agent of the pattern.
type Match = Vec<AgentId>;

/// Finds the new matches of a pattern, step by step.
pub struct Watcher {
    pattern: Pattern,
    shape: Shape,
    components: Vec<Vec<usize>>,
    /// The current matches of each component. They are only kept if there are several components.
    matches: Vec<BTreeSet<Match>>,
    has_overflowed: bool,
}

impl Watcher {
    /// Starts to watch a pattern. The matches that `state` already has are not reported.
    pub fn new(name: &str, pattern: &Pattern, state: State) -> Self {
        let shape = Shape::of_pattern(Cause::Observation(name.to_owned()), pattern);
        let components = pattern.components();
        let mut watcher = Self {
            pattern: pattern.clone(),
            shape,
            components,
            matches: Vec::new(),
            has_overflowed: false,
        };
        if watcher.components.len() > 1 {
            let agents = state.agents();
            let all = |component: &Vec<usize>| {
                agents
                    .iter()
                    .filter_map(|&agent| watcher.embed(state, component[0], agent))
                    .collect()
            };
            watcher.matches = watcher.components.iter().map(all).collect();
        }
        watcher
    }

    /// The shape of an observation of the pattern.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// Whether some step has reached [`MAX_NEW_MATCHES`].
    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// The matches that the replay's latest step made. It must be called after every step.
    pub fn new_matches(&mut self, replay: &Replay) -> Vec<Match> {
        let mut found = Vec::new();
        let mut gains = Vec::new();
        for (index, component) in self.components.iter().enumerate() {
            let before = self.matches_near_step(replay, replay.before(), component);
            let after = self.matches_near_step(replay, replay.after(), component);
            if let Some(current) = self.matches.get_mut(index) {
                before.difference(&after).for_each(|lost| _ = current.remove(lost));
            }
            gains.extend(after.difference(&before).map(|gained| (index, gained.clone())));
        }
        // The gains are added one by one, so a match is counted once even if several of its
        // components are new.
        let mut budget = MAX_NEW_MATCHES;
        for (index, gained) in gains {
            if self.matches.is_empty() {
                found.push(gained);
            } else {
                found.extend(self.combine(index, &gained, &mut budget));
                self.matches[index].insert(gained);
            }
        }
        self.has_overflowed |= budget == 0;
        found
    }

    /// The matches of a component that involve an agent that the step touched.
    fn matches_near_step(
        &self,
        replay: &Replay,
        state: State,
        component: &[usize],
    ) -> BTreeSet<Match> {
        let starts =
            replay.touched().iter().flat_map(|&id| component.iter().map(move |&at| (at, id)));
        starts.filter_map(|(start, agent)| self.embed(state, start, agent)).collect()
    }

    /// Combines a new match of one component with all matches of the others, as far as `budget`
    /// allows.
    fn combine(&self, component: usize, gained: &Match, budget: &mut usize) -> Vec<Match> {
        let mut partial = vec![gained.clone()];
        let mut max_tried = 0;
        for (other, matches) in self.matches.iter().enumerate().filter(|it| it.0 != component) {
            let members = &self.components[other];
            max_tried = partial.len().saturating_mul(matches.len()).max(max_tried);
            let pairs =
                partial.iter().flat_map(|ours| matches.iter().map(move |theirs| (ours, theirs)));
            let joined = pairs.take(*budget).filter_map(|(ours, theirs)| {
                let mut both = ours.clone();
                members.iter().for_each(|&position| both[position] = theirs[position]);
                members.iter().all(|&position| !ours.contains(&theirs[position])).then_some(both)
            });
            partial = joined.collect();
        }
        *budget -= max_tried.min(*budget);
        partial
    }

    /// The match of a component in which the pattern's agent `start` is `agent`.
    fn embed(&self, state: State, start: usize, agent: AgentId) -> Option<Match> {
        if !self.agent_matches(state, start, agent) {
            return None;
        }
        let mut images = vec![UNMATCHED; self.pattern.agents.len()];
        images[start] = agent;
        let mut pending = vec![start];
        while let Some(position) = pending.pop() {
            let sites = state.agent(images[position])?.sites;
            for (site, other) in self.pattern.agents[position].bonds() {
                let partner = sites[site.at()].link?.agent;
                if images[other.agent] == partner {
                    continue;
                }
                let is_taken = images[other.agent] != UNMATCHED || images.contains(&partner);
                if is_taken || !self.agent_matches(state, other.agent, partner) {
                    return None;
                }
                images[other.agent] = partner;
                pending.push(other.agent);
            }
        }
        Some(images)
    }

    /// Whether an agent passes the tests of the pattern's agent at `position`. Which agents it is
    /// bound to is not checked.
    fn agent_matches(&self, state: State, position: usize, agent: AgentId) -> bool {
        let wanted = &self.pattern.agents[position];
        state.agent(agent).is_some_and(|found| {
            found.kind == wanted.kind
                && wanted.sites.iter().all(|it| site_matches(state, it, found.sites[it.site.at()]))
        })
    }
}

fn site_matches(state: State, wanted: &PatternSite, found: Site) -> bool {
    wanted.state.is_none_or(|it| it.0 as i32 == found.value)
        && wanted.counter.is_none_or(|range| range.contains(found.value))
        && match wanted.link {
            Link::Any => true,
            Link::Free => found.link.is_none(),
            Link::Bound => found.link.is_some(),
            Link::Typed(other) => found.link.and_then(|end| state.site_type(end)) == Some(other),
            Link::Bond(other) => found.link.is_some_and(|end| end.site == other.site),
        }
}
