//! Describes the event that has just happened. What was there before is found by undoing its rule.

use bindery_base::scene::{Body, Event};
use bindery_rules::{Change, Model, Port, Rule, RuleId};

use super::{add_complex, body, tested_states};
use crate::state::{AgentId, State};

/// An event shows this many agents of each actor's complex, and this many actors.
const MAX_AROUND: usize = 30;
const MAX_ACTORS: usize = 24;

/// An event of a rule, without its bodies. A reverse rule is called after its forward one.
pub fn rule_event(model: &Model, id: RuleId) -> Event {
    let rule = &model.rules[id.at()];
    let forward = rule.is_reverse.then(|| model.rules[id.at() - 1].label.as_ref()).flatten();
    let name = forward.map_or_else(|| model.rule_name(id), |label| format!("{label} (reverse)"));
    Event::new(name, [rule.span])
}

/// The event of a rule whose agents are still in [`State::agents`].
pub fn describe(state: &State, id: RuleId) -> Event {
    let rule = &state.model.rules[id.at()];
    let mut event = rule_event(&state.model, id);
    let actors: Vec<_> =
        (0..rule.agent_count().min(MAX_ACTORS)).map(|agent| actor(state, rule, agent)).collect();
    let (mut around, mut created) = (Vec::new(), Vec::new());
    for (number, agent) in actors.iter().enumerate() {
        let Some(agent) = *agent else { continue };
        event.actors.push(agent.0);
        if rule.is_deleted(number) {
            event.before.push(deleted_body(state, rule, number, agent));
        } else {
            let limit = around.len() + MAX_AROUND;
            add_complex(state, agent, &mut around, limit);
            created.extend(rule.is_created(number).then_some(agent.0));
        }
    }
    event.after = around.into_iter().map(|agent| body(state, agent)).collect();
    event.before.extend(event.after.iter().cloned());
    Undoing { state, rule, actors: &actors, bodies: &mut event.before }.undo();
    event.before.retain(|body| !created.contains(&body.id));
    event
}

/// The agent that had this number in the rule, if that is known. Of a rule about whole complexes,
/// only the agents that change are sure to have been drawn.
fn actor(state: &State, rule: &Rule, number: usize) -> Option<AgentId> {
    let is_changed = |change: &Change| match *change {
        Change::Bind(first, second) => first.agent == number || second.agent == number,
        Change::SetState(port, _) | Change::Free(port) | Change::AddToCounter(port, _) => {
            port.agent == number
        }
    };
    let is_drawn = rule.complexes.is_none()
        || rule.is_created(number)
        || rule.is_deleted(number)
        || rule.changes.iter().any(is_changed);
    state.agents.get(number).copied().filter(|&agent| {
        is_drawn
            && agent != AgentId::NONE
            && state.agent_type(agent) == rule.agent_type(number)
            && state.graph.mixture.is_alive(agent) != rule.is_deleted(number)
    })
}

/// An agent that is gone, with the states that the rule tested and no bonds.
fn deleted_body(state: &State, rule: &Rule, number: usize, agent: AgentId) -> Body {
    let tested = &rule.left.agents[number];
    let mut body = Body::new(agent.0, tested.kind.at());
    body.states = tested_states(&state.model, tested);
    body
}

struct Undoing<'a> {
    state: &'a State,
    rule: &'a Rule,
    actors: &'a [Option<AgentId>],
    bodies: &'a mut [Body],
}

impl Undoing<'_> {
    fn undo(&mut self) {
        let rule = self.rule;
        for &change in &rule.changes {
            match change {
                Change::Bind(first, second) => self.unbind(first, second),
                Change::SetState(port, new) if !rule.is_created(port.agent) => {
                    let old = rule.left.site(port).state.unwrap_or(new);
                    let found = self.find(port, &|body, site| body.states[site] == new.0 as i32);
                    found.inspect(|&(at, site)| self.bodies[at].states[site] = old.0 as i32);
                }
                Change::AddToCounter(port, step) => {
                    let found = self.find(port, &|_, _| true);
                    found.inspect(|&(at, site)| self.bodies[at].states[site] -= step);
                }
                _ => {}
            }
        }
        for (agent, tested) in rule.left.agents.iter().enumerate() {
            tested.bonds().for_each(|(site, there)| self.rebind(Port { agent, site }, there));
        }
    }

    /// The body of a port and its site, if that passes a test. Among sites of one name, the
    /// simulator may have used any.
    fn find(&self, port: Port, test: &dyn Fn(&Body, usize) -> bool) -> Option<(usize, usize)> {
        let id = (*self.actors.get(port.agent)?)?.0;
        let at = self.bodies.iter().position(|body| body.id == id)?;
        let signature = &self.state.model.signatures[self.rule.agent_type(port.agent)];
        let name = signature.written_name(port.site);
        let sites = signature.numbered_sites().map(|(site, _)| site);
        let equal = sites.filter(|&site| signature.written_name(site) == name);
        let mut sites = std::iter::once(port.site).chain(equal).map(|site| site.at());
        Some((at, sites.find(|&site| test(&self.bodies[at], site))?))
    }

    /// The bond from a port to the agent of another, as the body and the place in its list.
    fn bond(&self, here: Port, there: Port) -> Option<(usize, usize)> {
        let partner = (*self.actors.get(there.agent)?)?.0;
        let place = |body: &Body, site: usize| {
            body.bonds.iter().position(|bond| bond[..2] == [site as u32, partner])
        };
        let (at, site) = self.find(here, &|body, site| place(body, site).is_some())?;
        Some((at, place(&self.bodies[at], site)?))
    }

    fn unbind(&mut self, here: Port, there: Port) {
        let Some((at, place)) = self.bond(here, there) else { return };
        let [_, partner, site] = self.bodies[at].bonds.remove(place);
        for body in self.bodies.iter_mut().filter(|body| body.id == partner) {
            body.bonds.retain(|bond| bond[0] != site);
        }
    }

    fn rebind(&mut self, here: Port, there: Port) {
        let is_free = |body: &Body, site| body.bonds.iter().all(|bond| bond[0] as usize != site);
        let ends = self.find(here, &is_free).zip(self.find(there, &is_free));
        if let Some((one, other)) = ends.filter(|_| self.bond(here, there).is_none()) {
            for ((at, site), (partner, far_site)) in [(one, other), (other, one)] {
                let bond = [site as u32, self.bodies[partner].id, far_site as u32];
                self.bodies[at].bonds.push(bond);
            }
        }
    }
}
