//! Rewrites complexes.
//!
//! A complex is a [`Pattern`] that gives every state and link, so each agent lists all its sites in
//! order.

use bindery_rules::{
    Change, CounterRange, Link, Pattern, PatternAgent, Port, Rule, Signatures, SiteId, SiteType,
};

/// The number of agents and sites, which is what handling a complex costs.
pub fn size(complex: &Pattern) -> usize {
    complex.agents.iter().map(|agent| 1 + agent.sites.len()).sum()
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

/// A rule that is being applied to some complexes.
pub struct Application<'a> {
    pub rule: &'a Rule,
    /// The complexes side by side.
    pub mixture: Pattern,
    /// Where each agent of the rule is among them.
    pub images: Vec<usize>,
    /// The site that a port of the left side is mapped to.
    pub sites: &'a dyn Fn(Port) -> SiteId,
}

impl Application<'_> {
    /// The image of a port of the rule.
    pub fn at(&self, port: Port) -> Port {
        let site = if self.rule.is_created(port.agent) { port.site } else { (self.sites)(port) };
        Port { agent: self.images[port.agent], site }
    }

    /// Applies the rule, and gives the complexes that are left. The error is a counter that passes
    /// its range.
    pub fn products(mut self, signatures: &Signatures) -> Result<Vec<Pattern>, SiteType> {
        self.change(signatures)?;
        let parts = self.parts([].into_iter());
        Ok(self.split(&parts))
    }

    /// Creates agents, frees the deleted ones and makes the changes. The error is a counter that
    /// passes its range.
    pub fn change(&mut self, signatures: &Signatures) -> Result<(), SiteType> {
        let rule = self.rule;
        for &(kind, span) in &rule.created {
            self.images.push(self.mixture.agents.len());
            self.mixture.agents.push(PatternAgent::created(signatures, kind, span));
        }
        for agent in &rule.deleted {
            let agent = self.images[*agent];
            let sites = (0..self.mixture.agents[agent].sites.len()).map(SiteId::new);
            sites.for_each(|site| self.free(Port { agent, site }));
        }
        for &change in &rule.changes {
            match change {
                Change::SetState(port, state) => {
                    self.mixture.site_mut(self.at(port)).state = Some(state);
                }
                Change::Free(port) => self.free(self.at(port)),
                Change::Bind(first, second) => {
                    let (first, second) = (self.at(first), self.at(second));
                    self.free(first);
                    self.free(second);
                    self.mixture.site_mut(first).link = Link::Bond(second);
                    self.mixture.site_mut(second).link = Link::Bond(first);
                }
                Change::AddToCounter(port, amount) => {
                    let site = rule.site_type(port);
                    let counter = &mut self.mixture.site_mut(self.at(port)).counter;
                    let value = counter.map_or(0, |it| it.min) + amount;
                    if !signatures[site].counter.is_some_and(|range| range.contains(value)) {
                        return Err(site);
                    }
                    *counter = Some(CounterRange::exactly(value));
                }
            }
        }
        Ok(())
    }

    fn free(&mut self, port: Port) {
        let link = &mut self.mixture.site_mut(port).link;
        if let Link::Bond(partner) = *link {
            *link = Link::Free;
            self.mixture.site_mut(partner).link = Link::Free;
        }
    }

    /// The agents of each complex after the changes, without those that the rule deletes and the
    /// whole complexes of `deleted`.
    pub fn parts(&self, deleted: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let named = self.rule.deleted.iter().map(|&agent| self.images[agent]);
        let mut deleted: Vec<usize> = named.chain(deleted).collect();
        deleted.sort_unstable();
        let mut parts = self.mixture.components();
        parts.retain(|agents| deleted.binary_search(&agents[0]).is_err());
        parts
    }

    /// The complex of each of the [`Self::parts`].
    pub fn split(mut self, parts: &[Vec<usize>]) -> Vec<Pattern> {
        let mut numbers = vec![0; self.mixture.agents.len()];
        for (number, &agent) in parts.iter().flat_map(|part| part.iter().enumerate()) {
            numbers[agent] = number;
        }
        let mut take = |&agent: &usize| {
            let old = &mut self.mixture.agents[agent];
            let mut sites = std::mem::take(&mut old.sites);
            for site in &mut sites {
                if let Link::Bond(partner) = &mut site.link {
                    partner.agent = numbers[partner.agent];
                }
            }
            PatternAgent { sites, ..*old }
        };
        parts.iter().map(|part| Pattern { agents: part.iter().map(&mut take).collect() }).collect()
    }
}
