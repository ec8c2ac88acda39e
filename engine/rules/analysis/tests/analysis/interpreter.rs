//! Applies rules by brute force, sharing no code with the analysis.

use bindery_rules::{
    Change, CounterRange, Link, Pattern, PatternAgent, PatternSite, Port, Rule, Signatures, StateId,
};

/// A mixture is a pattern that leaves nothing open.
pub type Mixture = Pattern;

/// All injective maps of the pattern's agents into the mixture that pass its tests.
pub fn embeddings(pattern: &Pattern, mixture: &Mixture) -> Vec<Vec<usize>> {
    let mut maps = vec![Vec::new()];
    for wanted in &pattern.agents {
        let extend = |map: Vec<usize>| {
            let fits =
                |agent: &usize| mixture.agents[*agent].kind == wanted.kind && !map.contains(agent);
            let images = (0..mixture.agents.len()).filter(fits);
            images.map(|agent| [&map[..], &[agent]].concat()).collect::<Vec<_>>()
        };
        maps = maps.into_iter().flat_map(extend).collect();
    }
    maps.retain(|map| {
        pattern.agents.iter().zip(map).all(|(wanted, &agent)| {
            wanted
                .sites
                .iter()
                .all(|&test| passes(test, Port { agent, site: test.site }, map, mixture))
        })
    });
    maps
}

fn passes(test: PatternSite, port: Port, map: &[usize], mixture: &Mixture) -> bool {
    let actual = mixture.site(port);
    let is_linked = match (test.link, actual.link) {
        (Link::Any, _) | (Link::Free, Link::Free) | (Link::Bound, Link::Bond(_)) => true,
        (Link::Typed(wanted), Link::Bond(other)) => mixture.site_type(other) == wanted,
        (Link::Bond(wanted), Link::Bond(other)) => {
            other == Port { agent: map[wanted.agent], ..wanted }
        }
        _ => false,
    };
    is_linked
        && test.state.is_none_or(|state| actual.state == Some(state))
        && test.counter.zip(actual.counter).is_none_or(|(range, value)| range.contains(value.min))
}

/// The mixture after the rule, or nothing if a counter overflows.
pub fn apply(
    signatures: &Signatures,
    rule: &Rule,
    map: &[usize],
    old: &Mixture,
) -> Option<Mixture> {
    let (mut mixture, mut map) = (old.clone(), map.to_vec());
    for &(kind, span) in &rule.created {
        let sites = signatures[kind].numbered_sites().map(|(site, signature)| PatternSite {
            site,
            state: signature.states.first().map(|_| StateId(0)),
            link: Link::Free,
            counter: signature.counter.map(|range| CounterRange::exactly(range.min)),
        });
        map.push(mixture.agents.len());
        mixture.agents.push(PatternAgent { kind, sites: sites.collect(), span });
    }
    let image = |port: Port| Port { agent: map[port.agent], ..port };
    for &change in &rule.changes {
        match change {
            Change::SetState(port, state) => mixture.site_mut(image(port)).state = Some(state),
            Change::Free(port) => free(&mut mixture, image(port)),
            Change::Bind(first, second) => {
                let (first, second) = (image(first), image(second));
                free(&mut mixture, first);
                free(&mut mixture, second);
                mixture.site_mut(first).link = Link::Bond(second);
                mixture.site_mut(second).link = Link::Bond(first);
            }
            Change::AddToCounter(port, step) => {
                let value = mixture.site(image(port)).counter?.min + step;
                signatures[rule.site_type(port)].counter.filter(|range| range.contains(value))?;
                mixture.site_mut(image(port)).counter = Some(CounterRange::exactly(value));
            }
        }
    }
    let mut deleted: Vec<usize> = rule.deleted.iter().map(|&agent| map[agent]).collect();
    deleted.sort_unstable();
    deleted.into_iter().rev().for_each(|agent| delete(&mut mixture, agent));
    Some(mixture)
}

fn free(mixture: &mut Mixture, port: Port) {
    if let Link::Bond(other) = std::mem::replace(&mut mixture.site_mut(port).link, Link::Free) {
        mixture.site_mut(other).link = Link::Free;
    }
}

fn delete(mixture: &mut Mixture, agent: usize) {
    for mention in mixture.agents[agent].sites.clone() {
        free(mixture, Port { agent, site: mention.site });
    }
    mixture.agents.remove(agent);
    for mention in mixture.agents.iter_mut().flat_map(|agent| &mut agent.sites) {
        if let Link::Bond(other) = &mut mention.link {
            other.agent -= usize::from(other.agent > agent);
        }
    }
}
