//! Finds the new matches of a pattern that lies within one complex and may have equal sites, as the
//! observables of BNGL do.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Arc;

use bindery_rules::{
    AgentGraph, AgentType, CompartmentId, Match, Matcher, Model, Pattern, PatternId, Port, SiteId,
    StateId,
};

use crate::{AgentId, Cause, End, MAX_NEW_MATCHES, Replay, Shape, State};

/// The most candidates that the searches for one step try.
const MAX_WORK: usize = 100 * MAX_NEW_MATCHES;

impl AgentGraph for State<'_> {
    fn kind(&self, agent: usize) -> AgentType {
        self.agent(AgentId::new(agent)).map_or(AgentType(u32::MAX), |agent| agent.kind)
    }

    fn state(&self, port: Port) -> Option<StateId> {
        let site = self.site(End { agent: AgentId::new(port.agent), site: port.site })?;
        Some(StateId(site.value as u32))
    }

    fn partner(&self, port: Port) -> Option<Port> {
        let end = self.site(End { agent: AgentId::new(port.agent), site: port.site })?.link?;
        Some(Port { agent: end.agent.at(), site: end.site })
    }
}

/// Matches by the images of their agents and written sites, each with the pattern on those sites.
type Matches = BTreeMap<(Vec<AgentId>, Vec<SiteId>), Pattern>;

/// Finds the new matches of one of a model's patterns, step by step.
pub(crate) struct ComplexWatcher {
    model: Arc<Model>,
    pattern: PatternId,
    /// For each agent of the pattern, a search that starts there.
    matchers: Vec<Matcher>,
    written: Vec<Port>,
    /// The first agents of two components, if the pattern has several.
    joined: Option<[usize; 2]>,
    pub has_overflowed: bool,
}

impl ComplexWatcher {
    pub fn new(model: Arc<Model>, id: PatternId) -> Self {
        let (pattern, signatures) = (&model.patterns[id.at()], &model.signatures);
        let agents = 0..pattern.agents.len();
        let starting_at = |first| {
            let order: Vec<usize> = [first].into_iter().chain(agents.clone()).collect();
            Matcher::new(signatures, pattern, &order)
        };
        let ports = |agent: usize| {
            let sites = pattern.agents[agent].written_sites(signatures);
            sites.into_iter().map(move |site| Port { agent, site })
        };
        Self {
            matchers: agents.clone().map(starting_at).collect(),
            written: agents.clone().flat_map(ports).collect(),
            joined: pattern.components().get(1).map(|second| [0, second[0]]),
            has_overflowed: false,
            pattern: id,
            model,
        }
    }

    /// The matches that the replay's latest step made, each with the shape of its observation.
    pub fn new_matches(&mut self, name: &str, replay: &Replay) -> Vec<(Shape, Vec<AgentId>)> {
        let place = self.model.countings.get(&self.pattern).and_then(|counting| counting.place);
        let (mut near, is_whole) =
            (replay.touched().to_vec(), self.joined.is_some() || place.is_some());
        if is_whole {
            // A match may then be new although the step has touched none of its agents.
            let mut members = BTreeSet::new();
            for &agent in replay.touched() {
                if !members.contains(&agent) {
                    members.extend(replay.after().complex(agent));
                }
            }
            near = members.into_iter().collect();
        }
        let [before, after] =
            [replay.before(), replay.after()].map(|it| self.matches(it, &near, is_whole));
        let Some((before, after)) = before.zip(after) else {
            self.has_overflowed = true;
            return Vec::new();
        };
        let shape = |pattern| Shape {
            joined: self.joined,
            ..Shape::of_pattern(Cause::Observation(name.to_owned()), pattern)
        };
        let new = after.iter().filter(|(key, _)| !before.contains_key(key));
        new.map(|((agents, _), pattern)| (shape(pattern), agents.clone())).collect()
    }

    /// The matches that have one of the agents `near`, or that are in a complex with one if it
    /// `is_whole`. There are none if they are too many.
    fn matches(&self, state: State, near: &[AgentId], is_whole: bool) -> Option<Matches> {
        let (mut matches, mut found, mut seen) =
            (Matches::new(), Match::default(), BTreeSet::new());
        found.max_work = Some(MAX_WORK);
        for &agent in near {
            let mut scope = Vec::new();
            if is_whole && !seen.contains(&agent) {
                scope = state.complex(agent);
                seen.extend(scope.iter().copied());
            }
            if is_whole && !self.is_in_place(state, &scope) {
                continue;
            }
            for matcher in &self.matchers[..if is_whole { 1 } else { self.matchers.len() }] {
                let (root, scope) =
                    ((!is_whole).then_some(agent.at()), scope.iter().map(|it| it.at()));
                let visit = |found: &Match| self.add(&mut matches, matcher, found);
                matcher.search(&state, root, scope, &mut found, visit).continue_value()?;
            }
        }
        Some(matches)
    }

    fn is_in_place(&self, state: State, complex: &[AgentId]) -> bool {
        let wanted = self.model.countings.get(&self.pattern).and_then(|counting| counting.place);
        let places = complex.iter().filter_map(|&agent| state.agent(agent)?.sites.last());
        let places = places.map(|site| CompartmentId(site.value as u32));
        wanted.is_none() || wanted == self.model.complex_place(places)
    }

    fn add(&self, matches: &mut Matches, matcher: &Matcher, found: &Match) -> ControlFlow<()> {
        let pattern = &self.model.patterns[self.pattern.at()];
        let agents = (0..pattern.agents.len()).filter_map(|agent| matcher.agent(found, agent));
        let sites = self.written.iter().map(|&port| matcher.site(found, port));
        let numbered = || pattern.renamed(matcher.agents(), |port| matcher.site(found, port));
        matches
            .entry((agents.map(AgentId::new).collect(), sites.collect()))
            .or_insert_with(numbered);
        if matches.len() < MAX_NEW_MATCHES {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
