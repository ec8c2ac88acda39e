//! Proves from the contact map that something cannot happen in any complex.
//!
//! A path through a complex leaves each agent by another site than it arrived at. So it is a walk
//! in the contact map that does the same, and where there is no such walk there is no path.

use bindery_rules::{
    Change, Link, Model, Origin, Pattern, PatternAgent, Port, Rule, Signatures, SiteType,
};
use rustc_hash::FxHashSet;

use super::products::{Groups, kept_bonds};

/// What the bonds of a model allow.
pub struct Contacts<'a> {
    signatures: &'a Signatures,
    /// Some seed has a ring, or some rule may close one.
    has_rings: bool,
}

impl<'a> Contacts<'a> {
    /// Looks at the seeds and the rules of a model.
    pub fn new(model: &'a Model) -> Self {
        let has_rings = model.rules.iter().any(|rule| may_close_ring(&model.signatures, rule));
        Self { signatures: &model.signatures, has_rings }
    }

    /// Whether a path that leaves by one of the sites `from` can arrive at one of the sites `to`.
    fn has_walk(&self, from: Vec<SiteType>, to: &[SiteType]) -> bool {
        let mut seen: FxHashSet<SiteType> = from.iter().copied().collect();
        let (mut exits, mut arrivals) = (from, FxHashSet::default());
        while let Some(exit) = exits.pop().filter(|_| !to.is_empty()) {
            for &arrival in self.signatures[exit].partners.iter().filter(|&&it| arrivals.insert(it))
            {
                if to.contains(&arrival) {
                    return true;
                }
                exits.extend(self.other_sites(arrival).filter(|&site| seen.insert(site)));
            }
        }
        false
    }

    fn other_sites(&self, here: SiteType) -> impl Iterator<Item = SiteType> {
        let sites = self.signatures[here.agent].numbered_sites();
        sites.map(move |(site, _)| SiteType { site, ..here }).filter(move |&site| site != here)
    }

    /// The sites of an agent that can bind, and of which the pattern asks a link that is `wanted`.
    fn sites_with(&self, agent: &PatternAgent, wanted: impl Fn(Link) -> bool) -> Vec<SiteType> {
        let sites = self.signatures[agent.kind].numbered_sites();
        let sites =
            sites.filter(|(site, it)| !it.partners.is_empty() && wanted(agent.site(*site).link));
        sites.map(|(site, _)| SiteType { agent: agent.kind, site }).collect()
    }

    /// The sites of these agents that may have a bond that the pattern does not write.
    pub fn open_sites(&self, pattern: &Pattern, agents: &[usize]) -> Vec<SiteType> {
        let is_open = |link| !matches!(link, Link::Free | Link::Bond(_));
        agents.iter().flat_map(|&agent| self.sites_with(&pattern.agents[agent], is_open)).collect()
    }

    /// Whether matches of two parts of a pattern can be in one complex without sharing an agent.
    pub fn may_share_complex(&self, pattern: &Pattern, [first, second]: [&[usize]; 2]) -> bool {
        self.has_walk(self.open_sites(pattern, first), &self.open_sites(pattern, second))
    }

    /// One of these agents that all the matches in a complex map to the same agent.
    pub fn single_agent(&self, pattern: &Pattern, agents: &[usize]) -> Option<usize> {
        agents.iter().copied().find(|&agent| {
            let sites = self.sites_with(&pattern.agents[agent], |link| link != Link::Free);
            !self.has_walk(sites.clone(), &sites)
        })
    }

    /// Whether a bond at a site can be part of a ring.
    pub fn may_be_in_ring(&self, site: SiteType) -> bool {
        self.has_rings && self.has_walk(vec![site], &self.other_sites(site).collect::<Vec<_>>())
    }
}

/// Whether a rule can make a ring in a mixture that has none.
fn may_close_ring(signatures: &Signatures, rule: &Rule) -> bool {
    let mut groups = Groups::new(rule.agent_count());
    kept_bonds(signatures, rule).for_each(|ends| _ = groups.join(ends.map(|it: Port| it.agent)));
    let components = rule.left.components();
    for (index, component) in components.iter().enumerate() {
        let is_with = |other: &&Vec<usize>| match &rule.complexes {
            Some(details) => details.reactants.iter().any(|reactant| {
                reactant.agents.contains(&component[0]) && reactant.agents.contains(&other[0])
            }),
            None => rule.origin != Origin::Init,
        };
        // The path between the two may start and end at any of their agents.
        for other in components[..index].iter().filter(is_with) {
            component.iter().chain(other).for_each(|&agent| _ = groups.join([other[0], agent]));
        }
    }
    rule.changes.iter().any(|change| match *change {
        Change::Bind(first, second) => !groups.join([first.agent, second.agent]),
        _ => false,
    })
}
