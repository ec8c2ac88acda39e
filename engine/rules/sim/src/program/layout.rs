//! How an agent is laid out in memory.
//!
//! A record is a few 32-bit words:
//!
//! | words | hold |
//! |---|---|
//! | the first | whether it is alive, its type, and its first site bits |
//! | one, if complexes are tracked | its complex |
//! | as needed | the rest of its site bits |
//! | one per site that can bind | its partner |
//! | as needed | which components of unary rules it is a root of |
//! | as needed | its places in the sets of roots |
//!
//! The *site bits* hold all that a pattern can ask of one agent: states, counters, and for each
//! site whether it is bound and to which kind of site. A new record is all zeros but for its type.

use std::ops::Range;

use bindery_rules::{AgentSignature, Signatures, SiteId, SiteType};

/// The bit of the first word that is set while the agent is in the mixture.
pub const ALIVE: u32 = 1;

/// The word that holds an agent's complex.
pub const COMPLEX_WORD: u32 = 1;

/// A run of site bits within one word. A field with a single possible value has no bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    pub word: u32,
    pub shift: u32,
    pub mask: u32,
}

impl Field {
    /// A value, shifted into its place in the word.
    pub fn encode(self, value: u32) -> u32 {
        value << self.shift
    }

    /// The value that this field has in a word.
    pub fn decode(self, word: u32) -> u32 {
        (word & self.mask) >> self.shift
    }
}

/// Where the data of one site are in a record.
#[derive(Clone, Copy, Debug, Default)]
pub struct SiteLayout {
    /// The state, or how far a counter is above its minimum.
    pub value: Field,
    /// 0 if free. Otherwise the lowest bit is set, and the others index the site's partners.
    pub link: Field,
    /// The word that holds the partner.
    pub partner: u32,
}

/// The record of one agent type.
#[derive(Clone, Debug)]
pub struct AgentLayout {
    pub sites: Vec<SiteLayout>,
    /// The words that hold partners. The site bits end where they start.
    pub partners: Range<u32>,
    /// The site of each of those words.
    pub binding_sites: Vec<SiteId>,
    /// The number of words in a record.
    pub size: u32,
}

/// The records of all agent types.
#[derive(Clone, Debug)]
pub struct Layout {
    pub agents: Vec<AgentLayout>,
    /// The bits of the first word that hold the type, shifted down past [`ALIVE`].
    pub type_mask: u32,
    pub has_complexes: bool,
}

impl Layout {
    /// Packs each signature into as few words as hold it.
    pub fn new(signatures: &Signatures, has_complexes: bool) -> Self {
        let type_bits = bits_for(signatures.agents.len() as u32);
        let lay_out = |signature| AgentLayout::new(signature, 1 + type_bits, has_complexes);
        let agents = signatures.agents.iter().map(lay_out).collect();
        Self { agents, type_mask: (1 << type_bits) - 1, has_complexes }
    }

    /// Where the data of a site are.
    pub fn site(&self, site: SiteType) -> SiteLayout {
        self.agents[site.agent.at()].sites[site.site.at()]
    }

    /// The bits that say that `site` is bound to `partner`, if it ever can be.
    pub fn link_bits(
        &self,
        signatures: &Signatures,
        site: SiteType,
        partner: SiteType,
    ) -> Option<u32> {
        let index = signatures[site].partners.binary_search(&partner).ok()? as u32;
        Some(self.site(site).link.encode(index << 1 | 1))
    }
}

impl AgentLayout {
    fn new(signature: &AgentSignature, header_bits: u32, has_complexes: bool) -> Self {
        let (mut word, mut used) = (0, header_bits);
        let mut next_word = 1 + u32::from(has_complexes);
        let mut field = |bits: u32| {
            if bits == 0 {
                return Field::default();
            }
            if used + bits > u32::BITS {
                (word, used) = (next_word, 0);
                next_word += 1;
            }
            used += bits;
            let shift = used - bits;
            Field { word, shift, mask: u32::MAX >> (u32::BITS - bits) << shift }
        };
        let mut sites = Vec::new();
        let mut binding_sites = Vec::new();
        for (id, site) in signature.numbered_sites() {
            let value =
                field(bits_for(site.counter.map_or(site.states.len() as u32, |range| range.len())));
            let can_bind = !site.partners.is_empty();
            let link = field(u32::from(can_bind) + bits_for(site.partners.len() as u32));
            sites.push(SiteLayout { value, link, partner: binding_sites.len() as u32 });
            binding_sites.extend(can_bind.then_some(id));
        }
        sites.iter_mut().for_each(|site| site.partner += next_word);
        let size = next_word + binding_sites.len() as u32;
        Self { sites, partners: next_word..size, binding_sites, size }
    }
}

/// The bits that tell this many values apart.
fn bits_for(values: u32) -> u32 {
    u32::BITS - values.saturating_sub(1).leading_zeros()
}
