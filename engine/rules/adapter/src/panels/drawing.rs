//! Patterns and rules as site graphs. An agent has one colour in every picture.

use bindery_base::view::{Action, Block};
use bindery_picture::Colour;
use bindery_picture::site_graph::{Agent, Bond, Emphasis, Site, SiteGraph, Stub};
use bindery_rules::{
    AgentType, Change, CounterRange, Link, Model, Pattern, PatternAgent, Port, Rule, Signatures,
    SiteId,
};

use super::{capitalised, reaction};

/// Larger rules and complexes are not drawn whole.
pub const MAX_DRAWN_AGENTS: usize = 120;

pub fn colour(agent: AgentType) -> Colour {
    Colour::Series(agent.at())
}

/// The drawing of an agent with these sites. A click on its name goes to its declaration.
pub fn agent(model: &Model, kind: AgentType, sites: Vec<Site>) -> Agent {
    let signature = &model.signatures[kind];
    Agent {
        tooltip: format!("{} {}", capitalised(model.notation.agent_word()), signature.name),
        action: Some(Action::GoTo(signature.span)),
        ..Agent::new(&signature.name, colour(kind), sites)
    }
}

pub fn counter_text(range: CounterRange) -> String {
    if range.min == range.max {
        format!("={}", range.min)
    } else {
        format!("{}…{}", range.min, range.max)
    }
}

/// Draws a complex. Free sites get no mark, since every site without a bond is free.
/// `size` is the space available, in pixels.
pub fn complex(model: &Model, pattern: &Pattern, title: &str, size: [f64; 2]) -> Block {
    let mut graph = site_graph(model, pattern, &written_sites(&model.signatures, pattern));
    for site in graph.agents.iter_mut().flat_map(|agent| &mut agent.sites) {
        if site.stub == Stub::Free {
            site.stub = Stub::None;
        }
    }
    Block::Picture(graph.picture(title, size))
}

/// Draws a rule as before and after, with its changes in the accent colour. `size` is the space
/// available, in pixels.
pub fn rule(model: &Model, rule: &Rule, title: &str, size: [f64; 2]) -> Option<Block> {
    if !(1..=MAX_DRAWN_AGENTS).contains(&rule.agent_count()) {
        return None;
    }
    if let Some(whole) = &rule.complexes {
        return Some(reaction::picture(model, rule, whole, title, size));
    }
    let signatures = &model.signatures;
    let right = rule.right(signatures);
    let mut left = rule.left.clone();
    left.agents.extend_from_slice(&right.agents[rule.left.agents.len()..]);
    let shown = |agent: usize| {
        let mentions = left.agents[agent].sites.iter().chain(&right.agents[agent].sites);
        let mut sites: Vec<SiteId> = mentions.map(|mention| mention.site).collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    };
    let shown: Vec<Vec<SiteId>> = (0..rule.agent_count()).map(shown).collect();
    left.agents[rule.left.agents.len()..].iter_mut().for_each(|created| created.sites.clear());
    let mut sides = [&left, &right].map(|pattern| site_graph(model, pattern, &shown));
    mark_changes(rule, &shown, &mut sides);
    let [before, after] = sides;
    Some(Block::Picture(before.change_picture(after, title, size)))
}

fn mark_changes(rule: &Rule, shown: &[Vec<SiteId>], [before, after]: &mut [SiteGraph; 2]) {
    for agent in 0..rule.agent_count() {
        let pair = [&mut before.agents[agent].emphasis, &mut after.agents[agent].emphasis];
        if rule.is_created(agent) {
            [*pair[0], *pair[1]] = [Emphasis::Absent, Emphasis::Lit];
        } else if rule.is_deleted(agent) {
            [*pair[0], *pair[1]] = [Emphasis::Lit, Emphasis::Absent];
        }
    }
    for (port, change) in changed_ports(rule).filter(|(port, _)| !rule.is_created(port.agent)) {
        let index = shown[port.agent].partition_point(|&site| site < port.site);
        let [old, new] =
            [&mut *before, &mut *after].map(|side| &mut side.agents[port.agent].sites[index]);
        (old.emphasis, new.emphasis) = (Emphasis::Lit, Emphasis::Lit);
        if let Change::AddToCounter(_, step) = change {
            new.states = vec![(format!("{step:+}"), Emphasis::Strong)];
        } else if let (Change::SetState(..), Some(state)) = (change, new.states.first_mut()) {
            state.1 = Emphasis::Strong;
        }
    }
    let [old, new] =
        [&*before, &*after].map(|side| Vec::from_iter(side.bonds.iter().map(|bond| bond.ends)));
    for (side, other) in [(before, new), (after, old)] {
        for bond in side.bonds.iter_mut().filter(|bond| !other.contains(&bond.ends)) {
            bond.emphasis = Emphasis::Strong;
        }
    }
}

/// Each site that a rule changes, with the change. A new bond is listed for both of its ends.
pub fn changed_ports(rule: &Rule) -> impl Iterator<Item = (Port, Change)> {
    rule.changes.iter().flat_map(|&change| {
        let ports = match change {
            Change::Bind(first, second) => [Some(first), Some(second)],
            Change::SetState(port, _) | Change::Free(port) | Change::AddToCounter(port, _) => {
                [Some(port), None]
            }
        };
        ports.into_iter().flatten().map(move |port| (port, change))
    })
}

/// The sites that the text of a pattern has for each agent.
pub fn written_sites(signatures: &Signatures, pattern: &Pattern) -> Vec<Vec<SiteId>> {
    pattern.agents.iter().map(|agent| agent.written_sites(signatures)).collect()
}

/// The graph of a pattern. `shown` lists the sites to draw for each agent, in sorted order. A site
/// has the bonds of its slots, and an agent's compartment follows its name.
pub fn site_graph(model: &Model, pattern: &Pattern, shown: &[Vec<SiteId>]) -> SiteGraph {
    let signatures = &model.signatures;
    let end = |port: Port| {
        let owner = signatures[pattern.agents[port.agent].kind].owner(port.site);
        (port.agent, shown[port.agent].partition_point(|&site| site < owner))
    };
    let mut graph = SiteGraph::default();
    for (index, (tested, sites)) in pattern.agents.iter().zip(shown).enumerate() {
        let sites = sites.iter().map(|&id| site(signatures, tested, id));
        let mut drawn = agent(model, tested.kind, sites.collect());
        if let Some(place) = pattern.place_of(signatures, index) {
            drawn.name += &format!(" @{}", model.compartments[place.at()].name);
        }
        graph.agents.push(drawn);
        let ends = tested.bonds().map(|(site, other)| [Port { agent: index, site }, other]);
        let once = ends.filter(|[here, there]| here < there);
        graph.bonds.extend(once.map(|ends| Bond { ends: ends.map(end), ..Bond::default() }));
    }
    graph
}

fn site(signatures: &Signatures, agent: &PatternAgent, id: SiteId) -> Site {
    let (declared, mention) = (&signatures[agent.kind], agent.site(id));
    let signature = &declared.sites[id.at()];
    // A site with several slots is only free if all of them are.
    let links = declared.bond_holders(id).map(|holder| agent.site(holder).link);
    let link = links.max_by_key(|link| match link {
        Link::Free => 0,
        Link::Any | Link::Bond(_) => 1,
        Link::Bound | Link::Typed(_) => 2,
    });
    let (stub, partner) = match link.unwrap_or(mention.link) {
        Link::Any | Link::Bond(_) => (Stub::None, None),
        Link::Free => (Stub::Free, None),
        Link::Bound => (Stub::Bound, None),
        Link::Typed(other) => (Stub::Bound, Some(format!("–{}", signatures.site_name(other)))),
    };
    let state = mention.state.map(|state| signature.states[state.at()].clone());
    let badges = [state, mention.counter.map(counter_text), partner].into_iter().flatten();
    Site {
        name: declared.written_name(id).to_owned(),
        states: badges.map(|badge| (badge, Emphasis::Normal)).collect(),
        stub,
        action: Some(Action::GoTo(signature.span)),
        ..Site::default()
    }
}
