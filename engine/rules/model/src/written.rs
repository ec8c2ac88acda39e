//! The sites of an agent as a person wrote them, before equal ones were numbered and the slots and
//! the compartment were added. In Kappa there is no difference.

use std::collections::BTreeSet;

use crate::{AgentSignature, PatternAgent, Signatures, SiteId, SiteRole, SiteSignature, SiteType};

impl AgentSignature {
    /// The name that a site was written with. Equal sites share it, and a slot has its owner's.
    pub fn written_name(&self, site: SiteId) -> &str {
        let details = &self.sites[site.at()];
        match details.role {
            SiteRole::Distinct | SiteRole::Compartment => &details.name,
            SiteRole::Equal { .. } => {
                details.name.rsplit_once('-').map_or(&details.name, |it| it.0)
            }
            SiteRole::BondSlot { owner } => self.written_name(owner),
        }
    }

    /// The sites of its declaration, which has neither slots nor a compartment.
    pub fn written_sites(&self) -> impl Iterator<Item = (SiteId, &SiteSignature)> {
        self.numbered_sites()
            .filter(|(_, site)| matches!(site.role, SiteRole::Distinct | SiteRole::Equal { .. }))
    }

    /// The site whose state is the agent's compartment.
    pub fn compartment_site(&self) -> Option<SiteId> {
        let is_there = self.sites.last()?.role == SiteRole::Compartment;
        is_there.then(|| SiteId::new(self.sites.len() - 1))
    }

    /// Where the bonds of a written site are: in its slots, or at the site itself if it has none.
    pub fn bond_holders(&self, owner: SiteId) -> impl Iterator<Item = SiteId> {
        let slots = self.numbered_sites();
        let slots = slots.filter(move |(_, site)| site.role == SiteRole::BondSlot { owner });
        let mut slots = slots.map(|(slot, _)| slot).peekable();
        slots.peek().is_none().then_some(owner).into_iter().chain(slots)
    }

    /// The written site that a slot belongs to. Any other site is its own owner.
    pub fn owner(&self, site: SiteId) -> SiteId {
        match self.sites[site.at()].role {
            SiteRole::BondSlot { owner } => owner,
            _ => site,
        }
    }

    /// The first of the written sites that have this one's name.
    pub fn first_of_name(&self, site: SiteId) -> SiteId {
        let owner = self.owner(site);
        match self.sites[owner.at()].role {
            SiteRole::Equal { first } => first,
            _ => owner,
        }
    }
}

impl PatternAgent {
    /// The sites that BNGL writes for the agent's mentions, in order. A slot stands for its owner,
    /// and the compartment is no site.
    pub fn written_sites(&self, signatures: &Signatures) -> Vec<SiteId> {
        let written = |site: SiteId| match signatures[SiteType { agent: self.kind, site }].role {
            SiteRole::Distinct | SiteRole::Equal { .. } => Some(site),
            SiteRole::BondSlot { owner } => Some(owner),
            SiteRole::Compartment => None,
        };
        let mut sites: Vec<SiteId> = self.sites.iter().filter_map(|it| written(it.site)).collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}

impl Signatures {
    /// The first written site with the name of this one.
    pub fn first_of_name(&self, site: SiteType) -> SiteType {
        SiteType { site: self[site.agent].first_of_name(site.site), ..site }
    }

    /// A bond as one between the first sites of their names, with the lesser end first.
    pub fn written_bond(&self, ends: [SiteType; 2]) -> [SiteType; 2] {
        let [first, second] = ends.map(|end| self.first_of_name(end));
        [first.min(second), first.max(second)]
    }

    /// These bonds in order, and those that differ only in equal sites or slots once.
    pub fn written_bonds(
        &self,
        bonds: impl IntoIterator<Item = [SiteType; 2]>,
    ) -> Vec<[SiteType; 2]> {
        let written = bonds.into_iter().map(|ends| self.written_bond(ends));
        Vec::from_iter(BTreeSet::from_iter(written))
    }
}
