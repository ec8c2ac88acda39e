//! Finds the new matches of a pattern while a trace is replayed, which is what `$TRACK` reports.

use std::collections::BTreeSet;

use bindery_rules::{Link, Pattern, PatternSite};

use crate::{AgentId, Cause, Replay, Shape, Site, State};

/// The most combinations of components' matches that one step gives for one pattern.
pub const MAX_NEW_MATCHES: usize = 10_000;

/// Stands for the agents of a pattern's other components.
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
    /// Starts to watch in this state, whose own matches are not new.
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
            let before = self.around(replay, replay.before(), component);
            let after = self.around(replay, replay.after(), component);
            if let Some(current) = self.matches.get_mut(index) {
                before.difference(&after).for_each(|lost| _ = current.remove(lost));
            }
            gains.extend(after.difference(&before).map(|gained| (index, gained.clone())));
        }
        // Adding the gains one by one counts a match once, also if several components are new.
        let mut allowed = MAX_NEW_MATCHES;
        for (index, gained) in gains {
            if self.matches.is_empty() {
                found.push(gained);
            } else {
                found.extend(self.combine(index, &gained, &mut allowed));
                self.matches[index].insert(gained);
            }
        }
        self.has_overflowed |= allowed == 0;
        found
    }

    /// The matches of a component that involve an agent that the step touched.
    fn around(&self, replay: &Replay, state: State, component: &[usize]) -> BTreeSet<Match> {
        let starts =
            replay.touched().iter().flat_map(|&id| component.iter().map(move |&at| (at, id)));
        starts.filter_map(|(start, agent)| self.embed(state, start, agent)).collect()
    }

    /// Completes the match of one component with those of the others.
    fn combine(&self, component: usize, gained: &Match, allowed: &mut usize) -> Vec<Match> {
        let mut partial = vec![gained.clone()];
        let mut most_tried = 0;
        for (other, matches) in self.matches.iter().enumerate().filter(|it| it.0 != component) {
            let places = &self.components[other];
            most_tried = partial.len().saturating_mul(matches.len()).max(most_tried);
            let pairs =
                partial.iter().flat_map(|ours| matches.iter().map(move |theirs| (ours, theirs)));
            let joined = pairs.take(*allowed).filter_map(|(ours, theirs)| {
                let mut both = ours.clone();
                places.iter().for_each(|&place| both[place] = theirs[place]);
                places.iter().all(|&place| !ours.contains(&theirs[place])).then_some(both)
            });
            partial = joined.collect();
        }
        *allowed -= most_tried.min(*allowed);
        partial
    }

    /// The match of a component in which the pattern's agent `start` is `agent`.
    fn embed(&self, state: State, start: usize, agent: AgentId) -> Option<Match> {
        if !self.fits(state, start, agent) {
            return None;
        }
        let mut images = vec![UNMATCHED; self.pattern.agents.len()];
        images[start] = agent;
        let mut pending = vec![start];
        while let Some(place) = pending.pop() {
            let sites = state.agent(images[place])?.sites;
            for (site, other) in self.pattern.agents[place].bonds() {
                let partner = sites[site.at()].link?.agent;
                if images[other.agent] == partner {
                    continue;
                }
                let is_taken = images[other.agent] != UNMATCHED || images.contains(&partner);
                if is_taken || !self.fits(state, other.agent, partner) {
                    return None;
                }
                images[other.agent] = partner;
                pending.push(other.agent);
            }
        }
        Some(images)
    }

    /// Whether an agent passes the tests of one of the pattern's, whoever its partners are.
    fn fits(&self, state: State, place: usize, agent: AgentId) -> bool {
        let wanted = &self.pattern.agents[place];
        state.agent(agent).is_some_and(|found| {
            found.kind == wanted.kind
                && wanted.sites.iter().all(|it| site_fits(state, it, found.sites[it.site.at()]))
        })
    }
}

fn site_fits(state: State, wanted: &PatternSite, found: Site) -> bool {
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
