//! Names ground species, as in `c[A{p}-n[B]]`.
//!
//! Things that `new` made under one name are told apart as `mrna#1` and `mrna#2`.

use std::collections::{BTreeMap, BTreeSet};

use bindery_network::formula::{Formula, Term};
use bindery_network::{self as network, Compartment, Constant};

use super::collect::GroundAtom;
use super::entities::{CompartmentId, Entities, KindId, LocationId};
use crate::syntax::tree::Text;

/// The distinct names of the atomic species and the compartments of one network.
pub struct Naming<'a> {
    entities: &'a Entities,
    kinds: BTreeMap<KindId, String>,
    compartments: BTreeMap<CompartmentId, String>,
    /// The locations that hold anything, in order. These become the compartments.
    locations: Vec<LocationId>,
}

/// What a ground species is called, and the innermost compartment that holds all of it.
pub struct SpeciesNames {
    pub name: String,
    /// The name without the compartments that hold all of it.
    pub label: String,
    pub compartment: Option<network::CompartmentId>,
}

/// Numbers the names that several of these share.
fn distinct<'a, Id: Copy + Ord>(
    ids: BTreeSet<Id>,
    name: impl Fn(Id) -> &'a Text,
) -> BTreeMap<Id, String> {
    let mut sharing = BTreeMap::<_, Vec<_>>::new();
    ids.into_iter().for_each(|id| sharing.entry(name(id)).or_default().push(id));
    let numbered = sharing.into_iter().flat_map(|(name, ids)| {
        let is_shared = ids.len() > 1;
        let number =
            move |number| if is_shared { format!("{name}#{number}") } else { name.to_string() };
        ids.into_iter().zip((1..).map(number))
    });
    numbered.collect()
}

impl<'a> Naming<'a> {
    /// `atoms` are all the members of all species in the network.
    pub fn new<'b>(entities: &'a Entities, atoms: impl Iterator<Item = &'b GroundAtom>) -> Self {
        let (innermost, kinds): (BTreeSet<_>, BTreeSet<_>) =
            atoms.map(|atom| (atom.0, atom.1)).unzip();
        let locations: BTreeSet<_> =
            innermost.into_iter().flat_map(|it| entities.path(it)).collect();
        let compartments =
            locations.iter().map(|it| entities.locations[it.at()].compartment).collect();
        Self {
            entities,
            kinds: distinct(kinds, |kind| &entities.kinds[kind.at()].name),
            compartments: distinct(compartments, |id| &entities.compartments[id.at()].name),
            locations: locations.into_iter().collect(),
        }
    }

    /// The name of an atomic species.
    pub fn kind(&self, kind: KindId) -> &str {
        self.kinds.get(&kind).map_or(&self.entities.kinds[kind.at()].name, |name| name)
    }

    fn location(&self, location: LocationId) -> &str {
        let compartment = self.entities.locations[location.at()].compartment;
        self.compartments
            .get(&compartment)
            .map_or(&self.entities.compartments[compartment.at()].name, |name| name)
    }

    fn compartment(&self, location: Option<LocationId>) -> Option<network::CompartmentId> {
        self.locations.binary_search(&location?).ok().map(network::CompartmentId::new)
    }

    /// The volume of each compartment of the network, as a formula of the constants.
    pub fn sizes(&self) -> Vec<Formula> {
        self.locations.iter().map(|&id| self.volume(id).clone()).collect()
    }

    fn volume(&self, id: LocationId) -> &Formula {
        &self.entities.compartments[self.entities.locations[id.at()].compartment.at()].volume
    }

    /// The compartments of the network, with their volumes under these constants.
    pub fn compartments(&self, constants: &[Constant]) -> Vec<Compartment> {
        let value = |term: &Term| match *term {
            Term::Constant(constant) => constants[constant.at()].value,
            _ => f64::NAN,
        };
        let compartment = |&id: &LocationId| {
            let location = &self.entities.locations[id.at()];
            Compartment {
                name: self.location(id).to_owned(),
                parent: self.compartment(location.outer),
                volume: self.volume(id).evaluate(&value),
            }
        };
        self.locations.iter().map(compartment).collect()
    }

    /// Names the species with these members, of which there is at least one.
    pub fn names(&self, atoms: &[GroundAtom]) -> SpeciesNames {
        let mut members: Vec<_> =
            atoms.iter().map(|atom| (self.entities.path(atom.0), atom)).collect();
        members.sort();
        let (first, last) = (&members[0].0, &members[members.len() - 1].0);
        let shared = first.iter().zip(last).take_while(|(left, right)| left == right).count();
        SpeciesNames {
            name: self.text(&members, 0),
            label: self.text(&members, shared),
            compartment: self.compartment(first[..shared].last().copied()),
        }
    }

    /// Members that are sorted by their paths, which agree in their first `depth` steps.
    fn text(&self, members: &[(Vec<LocationId>, &GroundAtom)], depth: usize) -> String {
        let groups = members.chunk_by(|left, right| {
            left.0.get(depth).is_some() && left.0.get(depth) == right.0.get(depth)
        });
        let parts = groups.map(|group| match (group[0].0.get(depth), group[0].1) {
            (Some(&inner), _) => {
                format!("{}[{}]", self.location(inner), self.text(group, depth + 1))
            }
            (None, (_, kind, sites)) if sites.is_empty() => self.kind(*kind).to_owned(),
            (None, (_, kind, sites)) => format!("{}{{{}}}", self.kind(*kind), sites.join(",")),
        });
        let mut parts: Vec<_> = parts.collect();
        parts.sort();
        parts.join("-")
    }
}
