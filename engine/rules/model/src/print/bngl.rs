//! Writes patterns, species and rules as BNGL.
//!
//! Equal sites get back the name that they were written with, the slots of a site become its bonds,
//! and the site that holds the compartment becomes `@`.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::{
    AgentType, Change, CompartmentId, ComplexPattern, Link, Model, Pattern, Port, RateLaw, Rule,
    Signatures, SiteId, SiteSignature,
};

impl Pattern {
    /// The pattern as one complex, with its bonds numbered from 1.
    pub fn to_bngl(&self, signatures: &Signatures) -> String {
        Writer::new(self, signatures).molecules(0..self.agents.len())
    }

    /// The compartment that the pattern asks this agent to be in.
    pub fn place_of(&self, signatures: &Signatures, agent: usize) -> Option<CompartmentId> {
        let agent = &self.agents[agent];
        let site = signatures[agent.kind].compartment_site()?;
        agent.site(site).state.map(|state| CompartmentId(state.0))
    }
}

impl Model {
    /// A pattern with the place of its complex, such as `@PM:R(l!+)`.
    pub fn bngl_pattern(&self, pattern: &ComplexPattern) -> String {
        self.place_prefix(pattern.place) + &pattern.pattern.to_bngl(&self.signatures)
    }

    /// A complex with all its sites, as a `.net` file has it: molecules and sites are in
    /// alphabetical order, and only a molecule outside the complex's compartment names its own.
    /// A fixed species has its `$`.
    pub fn bngl_species(&self, species: &Pattern, is_fixed: bool) -> String {
        let signatures = &self.signatures;
        let places = || (0..species.agents.len()).filter_map(|it| species.place_of(signatures, it));
        let membrane = places().find(|place| self.compartments[place.at()].is_membrane);
        let place = membrane.or_else(|| places().next());
        let mut order: Vec<usize> = (0..species.agents.len()).collect();
        order.sort_by_key(|&agent| &signatures[species.agents[agent].kind].name);
        let mut writer = Writer { place, sorts_sites: true, ..Writer::new(species, signatures) };
        let prefix = self.place_prefix(place).replace(':', "::");
        prefix + if is_fixed { "$" } else { "" } + &writer.molecules(order)
    }

    /// The two sides of a rule. Molecules have tags where their order alone would pair them
    /// otherwise.
    pub fn bngl_rule(&self, rule: &Rule) -> String {
        let signatures = &self.signatures;
        let [left, right] = rule.written_sides(signatures);
        let [reactants, products] = rule.written_complexes(signatures);
        let [mut before, mut after] = [&left, &right].map(|side| Writer::new(side, signatures));
        if !is_paired_by_order([&before, &after], rule, &products) {
            (before.tagged, after.tagged) = (rule.left.agents.len(), rule.left.agents.len());
        }
        let copies = rule.complexes.iter().flat_map(|whole| &whole.copied_states);
        for (&[from, to], tag) in copies.zip(before.tagged + 1..) {
            after.site_tags.insert(to, *before.site_tags.entry(from).or_insert(tag));
        }
        let side = |writer: &mut Writer, complexes: &[WrittenComplex]| {
            let text = |complex: &WrittenComplex| {
                let prefix = if complex.matches_once { "{MatchOnce}" } else { "" };
                let molecules = writer.molecules(complex.agents.iter().copied());
                format!("{}{prefix}{molecules}", self.place_prefix(complex.place))
            };
            let texts: Vec<String> = complexes.iter().map(text).collect();
            if texts.is_empty() { "0".to_owned() } else { texts.join(" + ") }
        };
        let left = side(&mut before, &reactants);
        after.labels = before.labels;
        format!("{left} -> {}", side(&mut after, &products))
    }

    /// What follows the rate of a rule, each word after a space.
    pub fn bngl_modifiers(&self, rule: &Rule) -> String {
        let Some(whole) = &rule.complexes else { return String::new() };
        let words = [
            (whole.allows_fragments, " DeleteMolecules"),
            (whole.moves_connected, " MoveConnected"),
            (matches!(whole.law, RateLaw::Total), " TotalRate"),
        ];
        let mut text: String = words.iter().filter(|word| word.0).map(|word| word.1).collect();
        let reactants =
            whole.reactants.iter().zip(1..).map(|(it, number)| ("reactants", number, &it.filter));
        let products =
            whole.products.iter().zip(1..).map(|(it, number)| ("products", number, &it.filter));
        for (side, number, filter) in reactants.chain(products) {
            let included = filter.included.iter().map(|patterns| ("include", patterns));
            for (verb, patterns) in
                included.chain([("exclude", &filter.excluded)]).filter(|it| !it.1.is_empty())
            {
                let patterns = Vec::from_iter(patterns.iter().map(|it| self.bngl_pattern(it)));
                _ = write!(text, " {verb}_{side}({number},{})", patterns.join(","));
            }
        }
        text
    }

    /// The line that declares a kind of molecule, such as `R(l,l,y~u~p)`.
    pub fn bngl_molecule_type(&self, kind: AgentType) -> String {
        let signature = &self.signatures[kind];
        let site = |(site, details): (SiteId, &SiteSignature)| {
            let states = details.states.iter().flat_map(|state| ["~", state]);
            [signature.written_name(site)].into_iter().chain(states).collect::<String>()
        };
        let sites: Vec<String> = signature.written_sites().map(site).collect();
        format!("{}({})", signature.name, sites.join(","))
    }

    fn place_prefix(&self, place: Option<CompartmentId>) -> String {
        place.map_or(String::new(), |place| format!("@{}:", self.compartments[place.at()].name))
    }
}

/// One of the patterns that `+` separates on a side of a rule.
#[derive(Clone, Debug, Default)]
pub struct WrittenComplex {
    /// In the rule's numbering.
    pub agents: Vec<usize>,
    /// The compartment before it.
    pub place: Option<CompartmentId>,
    /// It has `{MatchOnce}`.
    pub matches_once: bool,
}

impl Rule {
    /// The left and the right side as BNGL writes them, in the rule's numbering. A kept agent
    /// mentions the same sites on both, and a new one has a compartment only if the rule names it.
    pub fn written_sides(&self, signatures: &Signatures) -> [Pattern; 2] {
        let (mut left, mut right) = (self.left.clone(), self.right(signatures));
        for (agent, after) in right.agents.iter_mut().enumerate() {
            if let Some(before) = left.agents.get_mut(agent) {
                after.sites.iter().for_each(|mention| _ = before.site_mut(mention.site));
            } else if let Some(site) = signatures[after.kind].compartment_site() {
                let here = Port { agent, site };
                let sets = |it: &Change| matches!(*it, Change::SetState(port, _) if port == here);
                if !self.changes.iter().any(sets) {
                    after.sites.retain(|mention| mention.site != site);
                }
            }
        }
        for &[from, to] in self.complexes.iter().flat_map(|whole| &whole.copied_states) {
            left.site_mut(from);
            right.site_mut(to).state = None;
        }
        [left, right]
    }

    /// The reactants and the products. For a rule that says nothing of whole complexes, they are
    /// the connected parts of its sides.
    pub fn written_complexes(&self, signatures: &Signatures) -> [Vec<WrittenComplex>; 2] {
        let Some(whole) = &self.complexes else {
            let complex = |mut agents: Vec<usize>| {
                agents.sort_unstable();
                WrittenComplex { agents, ..WrittenComplex::default() }
            };
            let mut products = self.right(signatures).components();
            products.retain(|agents| !self.is_deleted(agents[0]));
            let sides = [self.left.components(), products];
            return sides.map(|side| side.into_iter().map(complex).collect());
        };
        let reactants = whole.reactants.iter().map(|reactant| WrittenComplex {
            agents: reactant.agents.clone().collect(),
            place: reactant.place,
            matches_once: reactant.matches_once,
        });
        let products = whole.products.iter().map(|product| WrittenComplex {
            agents: product.agents.clone(),
            place: product.place,
            matches_once: false,
        });
        [reactants.collect(), products.collect()]
    }
}

/// Whether BNGL's pairing gives the rule's own. It pairs the n-th molecule that has some name and
/// sites on the left with the n-th such molecule on the right.
fn is_paired_by_order(
    [before, after]: [&Writer; 2],
    rule: &Rule,
    products: &[WrittenComplex],
) -> bool {
    let mut unpaired: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for agent in (0..rule.left.agents.len()).rev() {
        unpaired.entry(before.key(agent)).or_default().push(agent);
    }
    products.iter().flat_map(|product| &product.agents).all(|&agent| {
        let partner = unpaired.get_mut(&after.key(agent)).and_then(Vec::pop);
        partner == (!rule.is_created(agent)).then_some(agent)
    })
}

struct Writer<'a> {
    pattern: &'a Pattern,
    signatures: &'a Signatures,
    labels: FxHashMap<[Port; 2], usize>,
    /// The compartment that molecules need not name.
    place: Option<CompartmentId>,
    sorts_sites: bool,
    /// The agents before this one have their number as a tag.
    tagged: usize,
    site_tags: FxHashMap<Port, usize>,
}

impl<'a> Writer<'a> {
    fn new(pattern: &'a Pattern, signatures: &'a Signatures) -> Self {
        Self {
            pattern,
            signatures,
            labels: FxHashMap::default(),
            place: None,
            sorts_sites: false,
            tagged: 0,
            site_tags: FxHashMap::default(),
        }
    }

    fn molecules(&mut self, agents: impl IntoIterator<Item = usize>) -> String {
        let mut text = String::new();
        for agent in agents {
            text += if text.is_empty() { "" } else { "." };
            self.molecule(agent, &mut text);
        }
        text
    }

    /// What BNGL pairs molecules by: the kind, and the names of the sites that are written.
    fn key(&self, agent: usize) -> (AgentType, Vec<&'a str>) {
        let kind = self.pattern.agents[agent].kind;
        let sites = self.pattern.agents[agent].written_sites(self.signatures);
        (kind, sites.into_iter().map(|site| self.signatures[kind].written_name(site)).collect())
    }

    fn molecule(&mut self, agent: usize, text: &mut String) {
        let tested = &self.pattern.agents[agent];
        let signature = &self.signatures[tested.kind];
        *text += &signature.name;
        if agent < self.tagged {
            _ = write!(text, "%{}", agent + 1);
        }
        let mut sites = tested.written_sites(self.signatures);
        if self.sorts_sites {
            sites.sort_by_key(|&site| {
                let state = tested.site(site).state;
                let state = state.map(|state| &signature.sites[site.at()].states[state.at()]);
                (signature.written_name(site), state, tested.site(site).link == Link::Free)
            });
        }
        *text += "(";
        for (index, site) in sites.into_iter().enumerate() {
            *text += if index == 0 { "" } else { "," };
            self.site(Port { agent, site }, text);
        }
        *text += ")";
        let place = self.pattern.place_of(self.signatures, agent);
        if let (Some(place), Some(site)) = (place, signature.compartment_site())
            && Some(place) != self.place
        {
            text.extend(["@", &signature.sites[site.at()].states[place.at()]]);
        }
    }

    fn site(&mut self, port: Port, text: &mut String) {
        let site = self.pattern.site_type(port);
        let signature = &self.signatures[site.agent];
        *text += signature.written_name(site.site);
        if let Some(state) = self.pattern.site(port).state {
            text.extend(["~", &self.signatures[site].states[state.at()]]);
        }
        if let Some(tag) = self.site_tags.get(&port) {
            _ = write!(text, "%{tag}");
        }
        let (start, mut may_be_bound, mut unnamed) = (text.len(), false, 0);
        for holder in signature.bond_holders(port.site).map(|site| Port { site, ..port }) {
            match self.pattern.site(holder).link {
                Link::Free => {}
                Link::Any => may_be_bound = true,
                Link::Bound | Link::Typed(_) => unnamed += 1,
                Link::Bond(other) => {
                    let next = self.labels.len() + 1;
                    let ends = [holder.min(other), holder.max(other)];
                    _ = write!(text, "!{}", self.labels.entry(ends).or_insert(next));
                }
            }
        }
        *text += &"!+".repeat(unnamed);
        *text += if may_be_bound && text.len() == start { "!?" } else { "" };
    }
}
