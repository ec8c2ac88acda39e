//! The kinds of agent, with their sites, states and possible bonds.

use std::ops::Index;

use bindery_base::source::Span;

use crate::{AgentType, SiteId};

/// The signature of each kind of agent. An [`AgentType`] or a [`SiteType`] indexes it.
#[derive(Clone, Debug, Default)]
pub struct Signatures {
    pub agents: Vec<AgentSignature>,
    /// Some signature lists binding partners, so only listed bonds are allowed.
    pub restricts_bonds: bool,
}

/// A kind of agent with its sites. Each span is that of the name in its declaration, or in its
/// first use if there is none.
#[derive(Clone, Debug)]
pub struct AgentSignature {
    pub name: String,
    pub span: Span,
    pub sites: Vec<SiteSignature>,
}

/// A site with the states, values and partners that it can have.
#[derive(Clone, Debug)]
pub struct SiteSignature {
    pub name: String,
    pub span: Span,
    pub states: Vec<String>,
    /// A counter has neither states nor partners.
    pub counter: Option<CounterRange>,
    /// The sites that the signature lists, and those that a rule, an `%init` or an effect binds
    /// this one to. The relation is symmetric.
    pub partners: Vec<SiteType>,
    pub role: SiteRole,
}

/// What a site is for. All sites of an agent have different names, which Kappa can write: the
/// sites of BNGL's `L(r,r)` are `r-1` and `r-2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SiteRole {
    /// An ordinary site.
    #[default]
    Distinct,
    /// One of several sites that were written with one name. They follow each other from `first` on,
    /// and have the same states and partners.
    Equal { first: SiteId },
    /// A place for one bond of a site that can hold several. Those follow their `owner`, which has
    /// the state and no bond. Matches that differ only in these places are one match.
    BondSlot { owner: SiteId },
    /// Its state is the agent's compartment, so its states are those of
    /// [`crate::Model::compartments`]. It is the last site. A rule that creates an agent and does not
    /// set this site puts the agent where the reactants are.
    Compartment,
}

/// Values of a counter, with both ends included. In a signature, `min` is the default value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CounterRange {
    pub min: i32,
    pub max: i32,
}

impl CounterRange {
    /// The range of one value.
    pub fn exactly(value: i32) -> Self {
        Self { min: value, max: value }
    }

    /// Whether the value is in the range.
    pub fn contains(self, value: i32) -> bool {
        (self.min..=self.max).contains(&value)
    }

    /// The number of values.
    pub fn len(self) -> u32 {
        if self.is_empty() { 0 } else { self.max.abs_diff(self.min) + 1 }
    }

    /// Whether no value is in the range.
    pub fn is_empty(self) -> bool {
        self.min > self.max
    }
}

/// A site of a kind of agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteType {
    pub agent: AgentType,
    pub site: SiteId,
}

impl Signatures {
    /// Each kind of agent with its signature.
    pub fn types(&self) -> impl Iterator<Item = (AgentType, &AgentSignature)> {
        (0..).map(AgentType).zip(&self.agents)
    }

    /// Each possible bond once, with the lesser end first.
    pub fn bonds(&self) -> Vec<[SiteType; 2]> {
        let mut bonds = Vec::new();
        for (agent, signature) in self.types() {
            for (site, details) in signature.numbered_sites() {
                let here = SiteType { agent, site };
                let later = details.partners.iter().filter(|&&partner| partner >= here);
                bonds.extend(later.map(|&partner| [here, partner]));
            }
        }
        bonds
    }

    /// The name of a site as it was written, with that of its agent, such as `A.x`.
    pub fn site_name(&self, site: SiteType) -> String {
        format!("{}.{}", self[site.agent].name, self[site.agent].written_name(site.site))
    }

    /// Makes each of two sites a possible partner of the other.
    pub fn allow_bond(&mut self, first: SiteType, second: SiteType) {
        for (here, there) in [(first, second), (second, first)] {
            let partners = &mut self.agents[here.agent.at()].sites[here.site.at()].partners;
            if let Err(place) = partners.binary_search(&there) {
                partners.insert(place, there);
            }
        }
    }
}

impl AgentSignature {
    /// Each site with its id.
    pub fn numbered_sites(&self) -> impl Iterator<Item = (SiteId, &SiteSignature)> {
        (0..).map(SiteId).zip(&self.sites)
    }
}

impl Index<AgentType> for Signatures {
    type Output = AgentSignature;

    fn index(&self, agent: AgentType) -> &AgentSignature {
        &self.agents[agent.at()]
    }
}

impl Index<SiteType> for Signatures {
    type Output = SiteSignature;

    fn index(&self, site: SiteType) -> &SiteSignature {
        &self[site.agent].sites[site.site.at()]
    }
}
