//! The ways to put a pattern on the numbered sites of agents that have equal sites or bond slots.

use bindery_rules::{Link, Pattern, Port, Signatures, SiteId, SiteRole, StateId};

use super::choices;

/// The most assignments of one pattern.
pub const MAX_ASSIGNMENTS: usize = 5000;

/// The most agents in all the assignments of one pattern together.
const MAX_ASSIGNED_AGENTS: usize = 200_000;

/// A pattern on certain numbered sites.
#[derive(Clone)]
pub struct Assignment {
    pub pattern: Pattern,
    /// The number of assignments that give this same pattern, by exchanging equal sites that have
    /// the same tests and no written bond.
    pub multiplicity: f64,
    sites: Vec<SiteMap>,
}

/// The image of each site of an agent. A site without one stays where it is.
type SiteMap = Vec<Option<SiteId>>;

impl Assignment {
    /// Where a port of the written pattern is.
    pub fn port(&self, port: Port) -> Port {
        Port { site: image(&self.sites, port), ..port }
    }
}

fn image(maps: &[SiteMap], port: Port) -> SiteId {
    maps.get(port.agent).and_then(|map| *map.get(port.site.at())?).unwrap_or(port.site)
}

/// All assignments of some agents of a pattern, unless there are more than `limit`. A `singled_out`
/// site is never taken to be the same as another.
pub fn assignments(
    signatures: &Signatures,
    pattern: &Pattern,
    agents: &[usize],
    singled_out: &[Port],
    limit: usize,
) -> Option<Vec<Assignment>> {
    let mut limit = limit.min(MAX_ASSIGNED_AGENTS / pattern.agents.len().max(1));
    let (mut options, mut multiplicity) = (Vec::new(), 1.0);
    for &agent in agents {
        let sets = alike_sites(signatures, pattern, agent, singled_out);
        let equal = sets.iter().filter(|set| matches!(set.role, SiteRole::Equal { .. }));
        multiplicity *=
            equal.flat_map(|set| 1..=set.sites.len()).map(|n| n as f64).product::<f64>();
        let roles: Vec<SiteRole> =
            signatures[pattern.agents[agent].kind].sites.iter().map(|site| site.role).collect();
        let maps = site_maps(&roles, &sets, limit)?;
        limit /= maps.len().max(1);
        options.push(maps);
    }
    let assignment = |choice: Vec<usize>| {
        let mut sites = vec![SiteMap::new(); pattern.agents.len()];
        for ((&agent, maps), chosen) in agents.iter().zip(&options).zip(choice) {
            sites[agent] = maps[chosen].clone();
        }
        let pattern = pattern.renamed(agents, |port| image(&sites, port));
        Assignment { pattern, multiplicity, sites }
    };
    Some(choices(options.iter().map(Vec::len).collect()).map(assignment).collect())
}

/// Sites of one agent that can be exchanged without changing the pattern.
struct Alike {
    role: SiteRole,
    /// The state, and the links of the site or of its slots. A site that is singled out has none.
    tests: Option<(Option<StateId>, Vec<Link>)>,
    sites: Vec<SiteId>,
}

/// The mentioned equal sites of an agent, and after them the slots of all its mentioned sites.
fn alike_sites(
    signatures: &Signatures,
    pattern: &Pattern,
    agent: usize,
    singled_out: &[Port],
) -> Vec<Alike> {
    let written = &pattern.agents[agent];
    let (signature, owners) = (&signatures[written.kind], written.written_sites(signatures));
    let slots = owners.iter().flat_map(|&it| signature.bond_holders(it).filter(move |&s| s != it));
    let mut sets: Vec<Alike> = Vec::new();
    for site in owners.iter().copied().chain(slots) {
        let role = signature.sites[site.at()].role;
        if role == SiteRole::Distinct {
            continue;
        }
        // A written bond names its other end, so no two are the same.
        let links = signature.bond_holders(site).map(|it| written.site(it).link).collect();
        let tests = Some((written.site(site).state, links))
            .filter(|_| !singled_out.contains(&Port { agent, site }));
        match sets.iter_mut().find(|set| set.role == role && tests.is_some() && set.tests == tests)
        {
            Some(set) => set.sites.push(site),
            None => sets.push(Alike { role, tests, sites: vec![site] }),
        }
    }
    sets
}

/// Each way to give every set its own sites among those with the right role.
fn site_maps(roles: &[SiteRole], sets: &[Alike], limit: usize) -> Option<Vec<SiteMap>> {
    let mut maps = vec![vec![None; if sets.is_empty() { 0 } else { roles.len() }]];
    for set in sets {
        let mut extended = Vec::new();
        for map in &maps {
            let role = match set.role {
                SiteRole::BondSlot { owner } => {
                    SiteRole::BondSlot { owner: map[owner.at()].unwrap_or(owner) }
                }
                role => role,
            };
            let is_open = |&site: &SiteId| roles[site.at()] == role && !map.contains(&Some(site));
            let open: Vec<SiteId> = (0..roles.len()).map(SiteId::new).filter(is_open).collect();
            for subset in subsets(open.len(), set.sites.len()) {
                if extended.len() == limit {
                    return None;
                }
                let mut map: SiteMap = map.clone();
                set.sites.iter().zip(subset).for_each(|(site, it)| map[site.at()] = Some(open[it]));
                extended.push(map);
            }
        }
        maps = extended;
    }
    Some(maps)
}

/// The subsets of `0..len` that have `size` members, in lexical order.
fn subsets(len: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let first = (size <= len).then(|| (0..size).collect());
    std::iter::successors(first, move |subset: &Vec<usize>| {
        let last = (0..size).rfind(|&it| subset[it] < len - size + it)?;
        Some(subset[..last].iter().copied().chain(subset[last] + 1..).take(size).collect())
    })
}
