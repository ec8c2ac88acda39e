//! Matches patterns in complexes and rewrites them.
//!
//! A complex is a [`Pattern`] that gives every state and link, so each agent lists all its sites in
//! order.

use bindery_rules::{
    Change, CounterRange, Link, Pattern, PatternAgent, PatternSite, Port, Rule, Signatures,
    SiteType,
};

/// The number of agents and sites, which is what handling a complex costs.
pub fn size(complex: &Pattern) -> usize {
    complex.agents.iter().map(|agent| 1 + agent.sites.len()).sum()
}

/// The agents that one component of a pattern is mapped to, in the component's order, if its first
/// agent is mapped to `root`. `component` is one of [`Pattern::components`].
pub fn embed(
    pattern: &Pattern,
    component: &[usize],
    complex: &Pattern,
    root: usize,
) -> Option<Vec<usize>> {
    if complex.agents[root].kind != pattern.agents[component[0]].kind {
        return None;
    }
    let mut images = vec![None; component.len()];
    images[0] = Some(root);
    for (place, &agent) in component.iter().enumerate() {
        let (wanted, found) = (&pattern.agents[agent], &complex.agents[images[place]?]);
        if wanted.kind != found.kind {
            return None;
        }
        for test in &wanted.sites {
            let site = &found.sites[test.site.at()];
            if !passes(test, site, complex) {
                return None;
            }
            if let (Link::Bond(other), Link::Bond(partner)) = (test.link, site.link) {
                let place = component.iter().position(|&it| it == other.agent)?;
                match images[place] {
                    None if !images.contains(&Some(partner.agent)) => {
                        images[place] = Some(partner.agent)
                    }
                    image if image == Some(partner.agent) => {}
                    _ => return None,
                }
            }
        }
    }
    images.into_iter().collect()
}

/// Whether a site passes a test. Which agent a bond leads to is left to the caller.
fn passes(test: &PatternSite, site: &PatternSite, complex: &Pattern) -> bool {
    let link = match (test.link, site.link) {
        (Link::Any, _) | (Link::Free, Link::Free) | (Link::Bound, Link::Bond(_)) => true,
        (Link::Typed(wanted), Link::Bond(partner)) => complex.site_type(partner) == wanted,
        (Link::Bond(wanted), Link::Bond(partner)) => wanted.site == partner.site,
        _ => false,
    };
    link && test.state.is_none_or(|state| site.state == Some(state))
        && test.counter.is_none_or(|range| site.counter.is_some_and(|it| range.contains(it.min)))
}

/// Adds agents to a mixture, with `number` giving the new number of each agent that they are bound
/// to.
pub fn append<'a>(
    mixture: &mut Pattern,
    agents: impl Iterator<Item = &'a PatternAgent>,
    number: impl Fn(usize) -> usize,
) {
    for agent in agents {
        let mut agent = agent.clone();
        for site in &mut agent.sites {
            if let Link::Bond(partner) = &mut site.link {
                partner.agent = number(partner.agent);
            }
        }
        mixture.agents.push(agent);
    }
}

/// These agents of a mixture, which are bound only to each other, in this order.
pub fn extract(mixture: &Pattern, agents: &[usize]) -> Pattern {
    let mut numbers = vec![0; mixture.agents.len()];
    agents.iter().enumerate().for_each(|(number, &agent)| numbers[agent] = number);
    let mut complex = Pattern::default();
    append(&mut complex, agents.iter().map(|&agent| &mixture.agents[agent]), |agent| {
        numbers[agent]
    });
    complex
}

/// The fewest bonds between two sets of agents of a complex.
pub fn distance(complex: &Pattern, from: &[usize], to: &[usize]) -> usize {
    let mut distances = vec![usize::MAX; complex.agents.len()];
    from.iter().for_each(|&agent| distances[agent] = 0);
    let mut queue = std::collections::VecDeque::from(from.to_vec());
    while let Some(agent) = queue.pop_front() {
        for (_, partner) in complex.agents[agent].bonds() {
            if distances[partner.agent] == usize::MAX {
                distances[partner.agent] = distances[agent] + 1;
                queue.push_back(partner.agent);
            }
        }
    }
    to.iter().map(|&agent| distances[agent]).min().unwrap_or(usize::MAX)
}

/// Applies a rule whose left side is mapped to `images`, and gives the complexes that are left. The
/// error is a counter that passes its range.
pub fn rewrite(
    rule: &Rule,
    signatures: &Signatures,
    mut mixture: Pattern,
    mut images: Vec<usize>,
) -> Result<Vec<Pattern>, SiteType> {
    for &(kind, span) in &rule.created {
        images.push(mixture.agents.len());
        mixture.agents.push(PatternAgent::created(signatures, kind, span));
    }
    let at = |port: Port| Port { agent: images[port.agent], ..port };
    let deleted: Vec<usize> = rule.deleted.iter().map(|&agent| images[agent]).collect();
    for &agent in &deleted {
        let sites: Vec<_> = mixture.agents[agent].bonds().map(|(site, _)| site).collect();
        sites.into_iter().for_each(|site| free(&mut mixture, Port { agent, site }));
    }
    for &change in &rule.changes {
        match change {
            Change::SetState(port, state) => mixture.site_mut(at(port)).state = Some(state),
            Change::Free(port) => free(&mut mixture, at(port)),
            Change::Bind(first, second) => {
                let (first, second) = (at(first), at(second));
                free(&mut mixture, first);
                free(&mut mixture, second);
                mixture.site_mut(first).link = Link::Bond(second);
                mixture.site_mut(second).link = Link::Bond(first);
            }
            Change::AddToCounter(port, amount) => {
                let (site, counter) =
                    (rule.site_type(port), &mut mixture.site_mut(at(port)).counter);
                let value = counter.map_or(0, |it| it.min) + amount;
                if !signatures[site].counter.is_some_and(|range| range.contains(value)) {
                    return Err(site);
                }
                *counter = Some(CounterRange::exactly(value));
            }
        }
    }
    let kept = mixture.components().into_iter().filter(|agents| !deleted.contains(&agents[0]));
    Ok(kept.map(|agents| extract(&mixture, &agents)).collect())
}

fn free(mixture: &mut Pattern, port: Port) {
    if let Link::Bond(partner) = std::mem::replace(&mut mixture.site_mut(port).link, Link::Free) {
        mixture.site_mut(partner).link = Link::Free;
    }
}
