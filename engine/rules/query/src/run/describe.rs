//! Writes steps, complexes and mixtures as text. Agents are shown with the ids that `agent_id`
//! returns.

use std::fmt::Write;

use bindery_base::number::exact;
use bindery_rules::{Port, TokenId};
use bindery_trace::{Action, AgentId, End, State};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::matcher::AppliedStep;

/// Such as `new(S.0) free(S.0.x) mod(S.0.x, u)`.
pub fn actions(applied: AppliedStep) -> String {
    let (shape, signatures) = (applied.step.shape, &applied.replay.after().header().signatures);
    let agent =
        |at: usize| format!("{}.{}", signatures[shape.agents[at]].name, applied.step.agents[at].0);
    let signature = |port: Port| &signatures[shape.site_type(port)];
    let site = |port: Port| format!("{}.{}", agent(port.agent), signature(port).name);
    let texts = shape.actions.iter().map(|action| match *action {
        Action::Create(at) => format!("new({})", agent(at)),
        Action::Delete(at) => format!("del({})", agent(at)),
        Action::SetState(port, state) => {
            format!("mod({}, {})", site(port), signature(port).states[state.at()])
        }
        Action::Bind(first, second) => format!("bind({}, {})", site(first), site(second)),
        Action::Free(port) => format!("free({})", site(port)),
        Action::AddToCounter(port, amount) => format!("add({}, {amount})", site(port)),
    });
    texts.collect::<Vec<_>>().join(" ")
}

/// Such as `x0:S(x{u}[1]), x1:S(x{u}[1])`.
pub fn complex(state: State, members: &[AgentId]) -> String {
    let mut bonds: FxHashMap<End, usize> = FxHashMap::default();
    let mut text = String::new();
    for (id, agent) in members.iter().filter_map(|&id| Some((id, state.agent(id)?))) {
        let signature = &state.header().signatures[agent.kind];
        _ = write!(
            text,
            "{}x{}:{}(",
            if text.is_empty() { "" } else { ", " },
            id.0,
            signature.name
        );
        for ((site, details), content) in signature.numbered_sites().zip(agent.sites) {
            _ = write!(text, "{}{}", if site.0 == 0 { "" } else { " " }, details.name);
            if details.counter.is_some() {
                _ = write!(text, "{{={}}}", content.value);
                continue;
            }
            if let Some(name) = details.states.get(content.value as usize) {
                _ = write!(text, "{{{name}}}");
            }
            let next = bonds.len() + 1;
            _ = match content.link {
                Some(other) => write!(
                    text,
                    "[{}]",
                    bonds.entry(other.min(End { agent: id, site })).or_insert(next)
                ),
                None => write!(text, "[.]"),
            };
        }
        text.push(')');
    }
    text
}

/// The whole mixture as a Kappa file that loads as an initial state.
pub fn snapshot_kappa(state: State) -> String {
    let mut text = format!(
        "// Snapshot [Event: {}]\n%def: \"T0\" \"{}\"\n\n",
        state.event(),
        exact(state.time())
    );
    for members in complexes(state) {
        _ = writeln!(text, "%init: 1 /*{} agents*/ {}", members.len(), complex(state, &members));
    }
    for (name, amount) in tokens(state) {
        _ = writeln!(text, "%init: {} {name}", exact(amount));
    }
    text
}

/// The whole mixture in the layout of KaSim's JSON snapshots.
pub fn snapshot_json(state: State) -> String {
    let complexes = complexes(state).into_iter().map(|members| {
        let places: FxHashMap<AgentId, usize> = members.iter().copied().zip(0..).collect();
        let nodes: Value = members.iter().filter_map(|&id| node(state, id, &places)).collect();
        json!([1, [nodes]]).to_string()
    });
    format!(
        "{{\"snapshot_event\":{},\"snapshot_time\":{},\"snapshot_agents\":[{}],\"snapshot_tokens\":{}}}\n",
        state.event(),
        json!(state.time()),
        complexes.collect::<Vec<_>>().join(","),
        json!(tokens(state)),
    )
}

fn node(state: State, id: AgentId, places: &FxHashMap<AgentId, usize>) -> Option<Value> {
    let agent = state.agent(id)?;
    let signature = &state.header().signatures[agent.kind];
    let sites = signature.sites.iter().zip(agent.sites).map(|(details, content)| {
        let links = Vec::from_iter(content.link.map(|it| ([0, places[&it.agent]], it.site.0)));
        let states = Vec::from_iter(details.states.get(content.value as usize));
        let kind = match details.counter {
            Some(_) => json!(["counter", content.value]),
            None => json!(["port", { "port_links": links, "port_states": states }]),
        };
        json!({ "site_name": details.name, "site_type": kind })
    });
    Some(
        json!({ "node_type": signature.name, "node_id": id.0, "node_sites": sites.collect::<Value>() }),
    )
}

fn complexes(state: State) -> Vec<Vec<AgentId>> {
    let mut seen = FxHashSet::default();
    let mut complexes = Vec::new();
    for agent in state.agents() {
        if !seen.contains(&agent) {
            let members = state.complex(agent);
            seen.extend(members.iter().copied());
            complexes.push(members);
        }
    }
    complexes
}

fn tokens(state: State<'_>) -> Vec<(&str, f64)> {
    let names = state.header().tokens.iter().zip(0..);
    names.map(|(name, token)| (&name[..], state.token(TokenId(token)))).collect()
}
