//! Names ground species, as in `c[A{p}-n[B]]`.
//!
//! Things that `new` made under one name are told apart as `mrna#1` and `mrna#2`.

use std::collections::{BTreeMap, BTreeSet};

use bindery_network::formula::Term;
use bindery_network::{Compartment, CompartmentId, Constant};

use super::collect::GroundAtom;
use super::world::{KindId, LocationId, SpaceId, World};
use crate::syntax::tree::Text;

pub struct Naming<'a> {
    world: &'a World,
    kinds: BTreeMap<KindId, String>,
    spaces: BTreeMap<SpaceId, String>,
    /// The locations that hold anything, in order. These become the compartments.
    locations: Vec<LocationId>,
}

pub struct Names {
    pub name: String,
    /// The name without the compartments that hold all of it.
    pub label: String,
    pub compartment: Option<CompartmentId>,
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
    pub fn new<'b>(world: &'a World, atoms: impl Iterator<Item = &'b GroundAtom>) -> Self {
        let (innermost, kinds): (BTreeSet<_>, BTreeSet<_>) =
            atoms.map(|atom| (atom.0, atom.1)).unzip();
        let locations: BTreeSet<_> = innermost.into_iter().flat_map(|it| world.path(it)).collect();
        let spaces = locations.iter().map(|it| world.locations[it.at()].space).collect();
        Self {
            world,
            kinds: distinct(kinds, |kind| &world.kinds[kind.at()].name),
            spaces: distinct(spaces, |space| &world.spaces[space.at()].name),
            locations: locations.into_iter().collect(),
        }
    }

    pub fn kind(&self, kind: KindId) -> &str {
        self.kinds.get(&kind).map_or(&self.world.kinds[kind.at()].name, |name| name)
    }

    fn location(&self, location: LocationId) -> &str {
        let space = self.world.locations[location.at()].space;
        self.spaces.get(&space).map_or(&self.world.spaces[space.at()].name, |name| name)
    }

    fn compartment(&self, location: Option<LocationId>) -> Option<CompartmentId> {
        self.locations.binary_search(&location?).ok().map(CompartmentId::new)
    }

    pub fn compartments(&self, constants: &[Constant]) -> Vec<Compartment> {
        let value = |term: &Term| match *term {
            Term::Constant(constant) => constants[constant.at()].value,
            _ => f64::NAN,
        };
        let compartment = |&id: &LocationId| {
            let location = &self.world.locations[id.at()];
            let volume = self.world.spaces[location.space.at()].volume.evaluate(&value);
            Compartment {
                name: self.location(id).to_owned(),
                parent: self.compartment(location.outer),
                volume,
            }
        };
        self.locations.iter().map(compartment).collect()
    }

    pub fn names(&self, atoms: &[GroundAtom]) -> Names {
        let mut members: Vec<_> =
            atoms.iter().map(|atom| (self.world.path(atom.0), atom)).collect();
        members.sort();
        let (first, last) = (&members[0].0, &members[members.len() - 1].0);
        let shared = first.iter().zip(last).take_while(|(left, right)| left == right).count();
        Names {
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
