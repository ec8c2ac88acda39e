//! The Kappa patterns and rules that one with equal sites or bond slots stands for.
//!
//! A *numbering* puts each mentioned site on one of the sites of its name. Numberings that only
//! exchange sites of which the same is said give the same text, and are listed once.

use crate::{AgentSignature, Pattern, PatternSite, Port, Rule, Signatures, SiteId, SiteRole};

impl Pattern {
    /// Each numbering with the number of assignments of sites that give it, or nothing if there are
    /// more than `limit`.
    pub fn numberings(&self, signatures: &Signatures, limit: usize) -> Option<Vec<(Self, f64)>> {
        let agents: Vec<usize> = (0..self.agents.len()).collect();
        let (all, copies) = self.numberings_of(signatures, (&agents, &[]), limit)?;
        Some(all.iter().map(|it| (it.pattern(self), copies)).collect())
    }

    /// The numberings of some agents, which are bound only to each other, with the number of
    /// assignments that each stands for. A `singled_out` site is never alike to another.
    pub fn numberings_of(
        &self,
        signatures: &Signatures,
        (agents, singled_out): (&[usize], &[Port]),
        limit: usize,
    ) -> Option<(Vec<Numbering>, f64)> {
        let mentions = |agent: usize| {
            let mut mentions = Mentions::of(signatures, &[self], agent, singled_out);
            mentions.sites.retain(|_| agents.contains(&agent));
            mentions
        };
        let agents: Vec<Mentions> = (0..self.agents.len()).map(mentions).collect();
        let copies = agents.iter().map(|agent| agent.exchanges(|_| true)).product();
        Some((numberings(&agents, limit)?, copies))
    }
}

impl Rule {
    /// Each numbering of the first `agents` agents, or nothing if there are more than `limit`. Each
    /// comes with the number of ways of placing the changed sites that give it.
    pub fn numberings(
        &self,
        signatures: &Signatures,
        agents: usize,
        limit: usize,
    ) -> Option<Vec<(Self, f64)>> {
        let (left, right) = (&self.left, &self.right(signatures));
        let mentions = |agent: usize| {
            let mut mentions = match () {
                () if self.is_created(agent) => Mentions::of(signatures, &[right], agent, &[]),
                () if self.is_deleted(agent) => Mentions::of(signatures, &[left], agent, &[]),
                () => Mentions::of(signatures, &[left, right], agent, &[]),
            };
            // Neither side shows where a state is copied from or to.
            if self.complexes.iter().any(|whole| !whole.copied_states.is_empty()) {
                mentions.sites.iter_mut().for_each(|site| site.like = None);
            }
            mentions
        };
        let agents: Vec<Mentions> = (0..agents).map(mentions).collect();
        let copies = agents.iter().map(|agent| agent.exchanges(|site| site.is_changed)).product();
        Some(numberings(&agents, limit)?.iter().map(|it| (it.rule(self), copies)).collect())
    }
}

/// The sites of one agent that are mentioned and can be exchanged, owners before their slots.
struct Mentions<'a> {
    signature: &'a AgentSignature,
    sites: Vec<Mention>,
}

struct Mention {
    site: SiteId,
    /// The index of the last earlier mention that says the same of a site of the same name.
    like: Option<usize>,
    is_changed: bool,
}

impl<'a> Mentions<'a> {
    fn of(
        signatures: &'a Signatures,
        sides: &[&Pattern],
        agent: usize,
        singled_out: &[Port],
    ) -> Self {
        let signature = &signatures[sides[0].agents[agent].kind];
        let mentioned = sides.iter().flat_map(|side| &side.agents[agent].sites);
        let mut used: Vec<SiteId> =
            mentioned.flat_map(|it| [it.site, signature.owner(it.site)]).collect();
        let role = |site: SiteId| signature.sites[site.at()].role;
        used.retain(|&site| {
            matches!(role(site), SiteRole::Equal { .. } | SiteRole::BondSlot { .. })
        });
        used.sort_unstable();
        used.dedup();
        let tests = |site: SiteId| -> Vec<PatternSite> {
            let unnamed =
                |side: &&Pattern| PatternSite { site: SiteId(0), ..side.agents[agent].site(site) };
            sides.iter().map(unnamed).collect()
        };
        let mention = |(index, &site): (usize, &SiteId)| {
            let own = tests(site);
            // Two bonds never lead to the same site, so sites with bonds are never alike.
            let is_like = |&other: &SiteId| {
                let is_single = |site| singled_out.contains(&Port { agent, site });
                role(other) == role(site)
                    && tests(other) == own
                    && !is_single(other)
                    && !is_single(site)
            };
            let has_slots = signature.bond_holders(site).any(|holder| holder != site);
            let like = used[..index].iter().rposition(is_like).filter(|_| !has_slots);
            Mention { site, like, is_changed: own.iter().any(|test| *test != own[0]) }
        };
        Self { signature, sites: used.iter().enumerate().map(mention).collect() }
    }

    /// The number of ways to exchange the wanted mentions that are alike.
    fn exchanges(&self, is_wanted: impl Fn(&Mention) -> bool) -> f64 {
        let rank = |mention: &Mention| {
            std::iter::successors(mention.like, |&index| self.sites[index].like).count() + 1
        };
        self.sites.iter().filter(|it| is_wanted(it)).map(|it| rank(it) as f64).product()
    }

    /// Each way to place the mentions, as pairs of the old and the new site.
    fn placements(&self, limit: usize) -> Option<Vec<Vec<[SiteId; 2]>>> {
        let mut all: Vec<Vec<[SiteId; 2]>> = vec![Vec::new()];
        for (index, mention) in self.sites.iter().enumerate() {
            // Mentions that are alike are placed in rising order, so the later ones need room.
            let is_next = |last: &usize| {
                (*last..self.sites.len()).find(|&it| self.sites[it].like == Some(*last))
            };
            let later = std::iter::successors(Some(index), is_next).count() - 1;
            let mut longer = Vec::new();
            for placed in &all {
                let role = match self.signature.sites[mention.site.at()].role {
                    SiteRole::BondSlot { owner } => {
                        SiteRole::BondSlot { owner: moved(placed, owner) }
                    }
                    role => role,
                };
                let least = mention.like.map(|like| placed[like][1]);
                let sites = self.signature.numbered_sites().filter(|it| it.1.role == role);
                let is_open =
                    |&it: &SiteId| Some(it) > least && placed.iter().all(|pair| pair[1] != it);
                let open: Vec<SiteId> = sites.map(|it| it.0).filter(is_open).collect();
                for &site in &open[..open.len().saturating_sub(later)] {
                    longer.push([&placed[..], &[[mention.site, site]]].concat());
                }
                if longer.len() > limit {
                    return None;
                }
            }
            all = longer;
        }
        Some(all)
    }
}

fn moved(placed: &[[SiteId; 2]], site: SiteId) -> SiteId {
    placed.iter().find(|pair| pair[0] == site).map_or(site, |pair| pair[1])
}

/// One numbering. For each agent that has any, it holds the pairs of an old and a new site.
#[derive(Clone, Default)]
pub struct Numbering(Vec<(usize, Vec<[SiteId; 2]>)>);

fn numberings(agents: &[Mentions], limit: usize) -> Option<Vec<Numbering>> {
    let mut all = vec![Numbering::default()];
    for (agent, mentions) in agents.iter().enumerate().filter(|it| !it.1.sites.is_empty()) {
        let placements = mentions.placements(limit)?;
        if all.len().saturating_mul(placements.len()) > limit {
            return None;
        }
        let extended = |numbering: &Numbering, placed: &Vec<[SiteId; 2]>| {
            Numbering([&numbering.0[..], &[(agent, placed.clone())]].concat())
        };
        all = all
            .iter()
            .flat_map(|it| placements.iter().map(|placed| extended(it, placed)))
            .collect();
    }
    Some(all)
}

impl Numbering {
    /// Where a port of the written pattern is.
    pub fn port(&self, port: Port) -> Port {
        match self.0.binary_search_by_key(&port.agent, |entry| entry.0) {
            Ok(entry) => Port { site: moved(&self.0[entry].1, port.site), ..port },
            Err(_) => port,
        }
    }

    /// The written pattern on the new sites.
    pub fn pattern(&self, pattern: &Pattern) -> Pattern {
        let agents: Vec<usize> = (0..pattern.agents.len()).collect();
        pattern.renamed(&agents, |port| self.port(port).site)
    }

    fn rule(&self, rule: &Rule) -> Rule {
        let mut rule = Rule { left: self.pattern(&rule.left), ..rule.clone() };
        for change in &mut rule.changes {
            *change = change.with_ports(|port| self.port(port));
        }
        for ports in rule.complexes.iter_mut().flat_map(|whole| &mut whole.copied_states) {
            *ports = ports.map(|port| self.port(port));
        }
        rule
    }
}
