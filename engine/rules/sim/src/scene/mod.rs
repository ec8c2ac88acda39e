//! A rule-based run as a [`Scene`]: a sample of its complexes, and the event that has just happened.
//!
//! All of it is read from the state between two slices, so the event loop knows nothing of it.

mod event;
mod sample;
mod species;

use bindery_base::scene::{Body, Form, Kind, Scene, Site};
use bindery_rules::{Model, PatternAgent, RuleId};

use crate::state::{AgentId, State};
pub use event::rule_event;
use sample::Sample;
pub use species::species_scene;

/// Makes the scenes of one network-free run.
#[derive(Default)]
pub struct Watcher {
    sample: Sample,
    /// The number of events, and of each rule's firings, before the event that is expected.
    before: Option<(u64, Vec<u64>)>,
}

impl Watcher {
    /// Prepares to describe the next event. The scene must be made directly after that.
    pub fn expect_event(&mut self, state: &State) {
        if self.before.as_ref().is_none_or(|before| before.0 != state.events()) {
            self.before = Some((state.events(), state.firings.clone()));
        }
    }

    /// The scene of a state. The agents of a state that `is_provisional` do not join the sample.
    pub fn scene(&mut self, state: &State, is_provisional: bool) -> Scene {
        if !is_provisional {
            self.sample.update(state);
        }
        let mut scene = Scene::new(Form::Agents, self.sample.scale().into());
        scene.kinds = kinds(&state.model, &self.sample.counts(state), state.tokens());
        scene.bodies = self.sample.agents(state).into_iter().map(|it| body(state, it)).collect();
        let before = self.before.take().filter(|before| before.0 + 1 == state.events());
        let rule = before.and_then(|(_, firings)| {
            firings.iter().zip(&state.firings).position(|(old, new)| old != new)
        });
        scene.event = rule.map(|rule| event::describe(state, RuleId::new(rule)));
        scene
    }
}

/// Each type of agent in the colour of the contact map, and then each token.
fn kinds(model: &Model, counts: &[f64], tokens: &[f64]) -> Vec<Kind> {
    let mut kinds = Vec::new();
    for ((agent, signature), &count) in model.signatures.types().zip(counts) {
        let mut kind = Kind::new(agent.at(), &signature.name, Some(agent.at()), count);
        for (id, declared) in signature.numbered_sites() {
            let mut site = Site::default();
            site.name = signature.written_name(id).to_owned();
            site.states.clone_from(&declared.states);
            site.is_counter = declared.counter.is_some();
            kind.sites.push(site);
        }
        kinds.push(kind);
    }
    for (token, &amount) in model.tokens.iter().zip(tokens) {
        kinds.push(Kind::new(kinds.len(), &token.name, None, amount));
    }
    kinds
}

/// A living agent.
fn body(state: &State, agent: AgentId) -> Body {
    let kind = state.agent_type(agent);
    let mut body = Body::new(agent.0, kind.at());
    for (site, _) in state.model.signatures[kind].numbered_sites() {
        let value = state.site_state(agent, site).map(|state| state.0 as i32);
        body.states.push(value.or(state.counter(agent, site)).unwrap_or(0));
        let link = state.link(agent, site);
        body.bonds.extend(link.map(|(partner, there)| [site.0, partner.0, there.0]));
    }
    body
}

/// The [`Body::states`] of an agent in a pattern. What it does not test is 0.
fn tested_states(model: &Model, agent: &PatternAgent) -> Vec<i32> {
    let sites = model.signatures[agent.kind].numbered_sites().map(|(site, _)| agent.site(site));
    let values = sites.map(|it| it.state.map(|it| it.0 as i32).or(it.counter.map(|it| it.min)));
    values.map(Option::unwrap_or_default).collect()
}

/// Adds an agent and the nearest others of its complex to a list, until that has `limit` agents.
fn add_complex(state: &State, agent: AgentId, agents: &mut Vec<AgentId>, limit: usize) {
    let mut next = agents.len();
    if next < limit && !agents.contains(&agent) {
        agents.push(agent);
    }
    while let Some(&agent) = agents.get(next) {
        for partner in state.graph.mixture.neighbours(agent, &state.program.layout) {
            if agents.len() < limit && !agents.contains(&partner) {
                agents.push(partner);
            }
        }
        next += 1;
    }
}
