//! The types of molecule, as they are declared or as they are used.
//!
//! Each site of a signature has its own name and holds one bond. So sites that are written with one
//! name are numbered, and a site that holds several bonds gets a slot for each.

use std::collections::BTreeSet;

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::limits::MAX_AGENT_TYPES;
use bindery_rules::{
    AgentSignature, AgentType, CompartmentId, SiteId, SiteRole, SiteSignature, SiteType, StateId,
};
use rustc_hash::FxHashMap;

use super::{Check, Checker, declared_twice};
use crate::syntax::tree::{Molecule, Pattern, Tree, Wildcard};

/// The most sites of one molecule.
const MAX_SITES: usize = 1000;

/// The most bonds on one site.
const MAX_BONDS: usize = 32;

/// The most sites, states and pairs of sites that can bind, in all the signatures together.
const MAX_SIGNATURE_SIZE: usize = 2_000_000;

/// The names that patterns use.
#[derive(Clone, Debug, Default)]
pub struct Types {
    /// A `molecule types` block lists them.
    pub are_declared: bool,
    pub molecules: FxHashMap<String, AgentType>,
    pub compartments: FxHashMap<String, CompartmentId>,
    /// The sites of each type of molecule.
    pub sites: Vec<Sites>,
    /// The pairs of [`Group`]s that some rule or seed binds.
    pub bonds: BTreeSet<[(AgentType, usize); 2]>,
}

/// The sites of one type of molecule.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    pub groups: Vec<Group>,
    /// The index of each group by its name.
    pub index: FxHashMap<String, usize>,
}

/// The sites of a molecule that have one name. In the signature they are followed by their slots.
#[derive(Clone, Debug)]
pub struct Group {
    pub name: Name,
    pub count: usize,
    /// The most bonds that each can hold.
    pub capacity: usize,
    pub states: FxHashMap<String, StateId>,
    first: usize,
}

impl Group {
    /// The site that is written in this place among those of its name.
    pub fn site(&self, number: usize) -> SiteId {
        SiteId::new(self.first + number)
    }

    /// What holds a bond of one of its sites: the site itself, or else the slot with this number.
    pub fn holder(&self, site: SiteId, slot: usize) -> SiteId {
        if self.capacity == 1 {
            return site;
        }
        SiteId::new(self.first + self.count + (site.at() - self.first) * self.capacity + slot)
    }

    fn holders(&self) -> impl Iterator<Item = SiteId> + '_ {
        (0..self.count).flat_map(move |number| {
            (0..self.capacity).map(move |slot| self.holder(self.site(number), slot))
        })
    }

    /// The names of its states, in the order of their ids.
    pub fn state_names(&self) -> Vec<&str> {
        let mut names = vec![""; self.states.len()];
        self.states.iter().for_each(|(name, state)| names[state.at()] = name);
        names
    }

    /// Adds its sites and their slots to those of a signature.
    fn append_to(&mut self, sites: &mut Vec<SiteSignature>) {
        self.first = sites.len();
        let states: Vec<String> = self.state_names().into_iter().map(str::to_owned).collect();
        for number in 1..=self.count {
            let (name, role) = match self.count {
                1 => (self.name.text.clone(), SiteRole::Distinct),
                _ => (
                    format!("{}-{number}", self.name.text),
                    SiteRole::Equal { first: self.site(0) },
                ),
            };
            sites.push(site(name, self.name.span, states.clone(), role));
        }
        for owner in (0..self.count).filter(|_| self.capacity > 1).map(|number| self.site(number)) {
            for slot in 1..=self.capacity {
                let name = format!("{}-bond{slot}", sites[owner.at()].name);
                sites.push(site(name, self.name.span, Vec::new(), SiteRole::BondSlot { owner }));
            }
        }
    }
}

impl Sites {
    /// Takes in the states of a molecule, and its sites too if `adds_sites`.
    fn learn(&mut self, molecule: &Molecule, adds_sites: bool) -> Check<()> {
        let mut counts = FxHashMap::<usize, usize>::default();
        for site in &molecule.sites {
            if adds_sites && !self.index.contains_key(&site.name.text) {
                self.index.insert(site.name.text.clone(), self.groups.len());
                let (name, states) = (site.name.clone(), FxHashMap::default());
                self.groups.push(Group { name, count: 0, capacity: 1, states, first: 0 });
            }
            let Some(&index) = self.index.get(&site.name.text) else { continue };
            let group = &mut self.groups[index];
            if adds_sites {
                let count = counts.entry(index).and_modify(|count| *count += 1).or_insert(1);
                group.count = group.count.max(*count);
            }
            for state in &site.states {
                let next = StateId::new(group.states.len());
                group.states.entry(state.text.clone()).or_insert(next);
            }
        }
        if adds_sites && self.groups.iter().map(|group| group.count).sum::<usize>() > MAX_SITES {
            let message = format!("this molecule passes the limit of {MAX_SITES} sites");
            return Err(Diagnostic::error(molecule.name.span, message).hint("split it in two"));
        }
        Ok(())
    }
}

impl Checker {
    /// Gives the model its signatures, as yet without partners.
    pub(super) fn molecule_types(&mut self, tree: &Tree) {
        self.types.are_declared = !tree.molecule_types.is_empty();
        self.check_each(&tree.molecule_types, Self::declare);
        let seeded = || tree.seeds.iter().flat_map(|seed| &seed.pattern.molecules);
        let others = || patterns(tree).flat_map(|pattern| &pattern.molecules);
        if !self.types.are_declared {
            // A seed lists all the sites of its molecules, so any other site of theirs is a mistake.
            self.check_each(seeded(), |checker, molecule| {
                let known = checker.types.sites.len();
                checker.infer(molecule, known)
            });
            let complete = self.types.sites.len();
            self.check_each(others(), |checker, molecule| checker.infer(molecule, complete));
        }
        self.check_each(seeded().chain(others()), Self::make_room_for_bonds);
        self.lay_out_sites();
    }

    fn add_type(&mut self, name: &Name) -> Check<AgentType> {
        if self.types.sites.len() == MAX_AGENT_TYPES {
            let message = format!("this passes the limit of {MAX_AGENT_TYPES} types of molecule");
            return Err(Diagnostic::error(name.span, message).hint("use a smaller model"));
        }
        let kind = AgentType::new(self.types.sites.len());
        self.types.molecules.insert(name.text.clone(), kind);
        self.types.sites.push(Sites::default());
        let signature = AgentSignature { name: name.text.clone(), span: name.span, sites: vec![] };
        self.model.signatures.agents.push(signature);
        Ok(kind)
    }

    fn declare(&mut self, molecule: &Molecule) -> Check<()> {
        if let Some(&first) = self.types.molecules.get(&molecule.name.text) {
            return Err(declared_twice(&molecule.name, self.model.signatures[first].span));
        }
        let kind = self.add_type(&molecule.name)?;
        self.types.sites[kind.at()].learn(molecule, true)?;
        let bound = molecule.sites.iter().find(|it| !it.bonds.is_empty() || it.wildcard.is_some());
        if let Some(site) = bound {
            let error = Diagnostic::error(site.span, "the declaration of a molecule has no bonds");
            return Err(error.hint("list only its sites and their states, as in `A(x,s~u~p)`"));
        }
        Ok(())
    }

    /// Learns from one use of a molecule. The types before the index `complete` gain no sites.
    fn infer(&mut self, molecule: &Molecule, complete: usize) -> Check<()> {
        let kind = match self.types.molecules.get(&molecule.name.text) {
            Some(&kind) => kind,
            None => self.add_type(&molecule.name)?,
        };
        self.types.sites[kind.at()].learn(molecule, kind.at() >= complete)
    }

    fn make_room_for_bonds(&mut self, molecule: &Molecule) -> Check<()> {
        for site in molecule.sites.iter().filter(|site| !site.bonds.is_empty()) {
            let bonds = site.bonds.len() + usize::from(site.wildcard == Some(Wildcard::Bound));
            if bonds > MAX_BONDS {
                let message = format!("this site passes the limit of {MAX_BONDS} bonds");
                return Err(Diagnostic::error(site.span, message).hint("use several sites"));
            }
            let Some(kind) = self.types.molecules.get(&molecule.name.text) else { break };
            let Sites { groups, index } = &mut self.types.sites[kind.at()];
            if let Some(&index) = index.get(&site.name.text) {
                groups[index].capacity = groups[index].capacity.max(bonds);
            }
        }
        Ok(())
    }

    fn lay_out_sites(&mut self) {
        let places: Vec<String> =
            self.model.compartments.iter().map(|it| it.name.clone()).collect();
        let mut size = 0_usize;
        for (signature, sites) in self.model.signatures.agents.iter_mut().zip(&mut self.types.sites)
        {
            let weight = |it: &Group| it.count.saturating_mul(it.capacity + it.states.len());
            let was_within = size <= MAX_SIGNATURE_SIZE;
            size = sites.groups.iter().map(weight).fold(size, usize::saturating_add);
            size = size.saturating_add(places.len());
            if size > MAX_SIGNATURE_SIZE {
                self.diagnostics.extend(was_within.then(|| too_large(signature.span)));
                self.types.molecules.remove(&signature.name);
                continue;
            }
            sites.groups.iter_mut().for_each(|group| group.append_to(&mut signature.sites));
            if !places.is_empty() {
                let name = "in-compartment".to_owned();
                signature.sites.push(site(
                    name,
                    signature.span,
                    places.clone(),
                    SiteRole::Compartment,
                ));
            }
        }
    }

    /// Lists the partners of each site. Sites of one name, and their slots, have the same ones.
    pub(super) fn list_partners(&mut self) {
        let mut size = 0;
        for &[first, second] in &self.types.bonds {
            let [ones, others] = [first, second].map(|(agent, group)| {
                let holders = self.types.sites[agent.at()].groups[group].holders();
                holders.map(|site| SiteType { agent, site }).collect::<Vec<_>>()
            });
            size += ones.len() * others.len();
            if size > MAX_SIGNATURE_SIZE {
                return self.diagnostics.push(too_large(self.model.signatures[first.0].span));
            }
            for (here, there) in [(&ones, &others), (&others, &ones)] {
                for SiteType { agent, site } in here {
                    self.model.signatures.agents[agent.at()].sites[site.at()]
                        .partners
                        .extend(there);
                }
            }
        }
        for site in self.model.signatures.agents.iter_mut().flat_map(|agent| &mut agent.sites) {
            site.partners.sort_unstable();
            site.partners.dedup();
        }
    }
}

/// Every pattern but those of the seeds.
fn patterns(tree: &Tree) -> impl Iterator<Item = &Pattern> {
    let in_rules = tree.rules.iter().flat_map(|rule| {
        rule.sides.iter().chain(rule.filters.iter().map(|filter| &filter.patterns)).flatten()
    });
    let counted = tree.observables.iter().flat_map(|it| &it.patterns).map(|(pattern, _)| pattern);
    in_rules.chain(counted).chain(tree.energies.iter().map(|energy| &energy.pattern))
}

fn site(name: String, span: Span, states: Vec<String>, role: SiteRole) -> SiteSignature {
    SiteSignature { name, span, states, counter: None, partners: Vec::new(), role }
}

fn too_large(span: Span) -> Diagnostic {
    let message = format!(
        "the molecules pass the limit of {MAX_SIGNATURE_SIZE} sites, states and possible bonds"
    );
    Diagnostic::error(span, message).hint("use fewer sites of one name")
}
