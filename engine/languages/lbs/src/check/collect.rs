//! Collects ground species and reactions, and makes the network of them.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::rc::Rc;

use bindery_base::expr::{Binary, Expr};
use bindery_base::run::ColumnKind;
use bindery_base::source::Span;
use bindery_network::coloured::ColouredNet;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{
    Constant, Event, Law, Network, Observable, Reaction, Species, SpeciesId, SpeciesKind,
};

use super::complex::Atom;
use super::entities::{Entities, KindId, LocationId};
use super::fold::ColouredNetBuilder;
use super::naming::Naming;
use super::reaction::Instance;
use super::value::Pattern;
use crate::syntax::tree::{Condition, Text, Variable};

/// A member of a ground species: where it is, what it is, and its true sites.
pub type GroundAtom = (Option<LocationId>, KindId, Vec<Text>);

/// The name of a column and its formula.
pub type Plot = (String, Formula);

/// A reaction with variables, and the ground reactions that it unfolds to.
pub struct Folded {
    pub reactions: Range<usize>,
    pub instance: Instance,
    pub variables: Vec<Variable>,
    pub guard: Condition,
    pub span: Span,
}

/// An amount of a species that is added at some time.
struct Addition {
    species: SpeciesId,
    amount: Formula,
    time: Formula,
    span: Span,
}

struct Entry {
    atoms: Rc<[GroundAtom]>,
    /// Where it first takes part. One that is only ever read has no place in the network.
    first_use: Option<Span>,
    initial: Formula,
    is_clamped: bool,
}

/// The ground species and reactions of one variation. The species ids are provisional until
/// [`Collector::finish`].
#[derive(Default)]
pub struct Collector {
    entries: Vec<Entry>,
    ids: HashMap<Rc<[GroundAtom]>, SpeciesId>,
    pub reactions: Vec<Reaction>,
    folded: Vec<Folded>,
    additions: Vec<Addition>,
    /// The species that the text at each span reads.
    reads: BTreeMap<Span, Vec<SpeciesId>>,
}

impl Collector {
    /// The species that a pattern is when its sites have these values. The nil species is none.
    pub fn intern(
        &mut self,
        pattern: &Pattern,
        holds: &dyn Fn(&Condition) -> bool,
    ) -> Option<SpeciesId> {
        let atoms = pattern.iter().map(|(location, atom)| {
            let sites = atom.sites.iter().filter(|(_, value)| holds(value));
            (*location, atom.kind, sites.map(|(site, _)| site.clone()).collect())
        });
        let mut atoms: Vec<GroundAtom> = atoms.collect();
        atoms.sort();
        if atoms.is_empty() {
            return None;
        }
        Some(*self.ids.entry(atoms.into()).or_insert_with_key(|atoms| {
            let (atoms, initial) = (atoms.clone(), Expr::Constant(0.0));
            self.entries.push(Entry { atoms, first_use: None, initial, is_clamped: false });
            SpeciesId::new(self.entries.len() - 1)
        }))
    }

    /// The sum of some populations.
    pub fn read(&mut self, ids: Vec<SpeciesId>, span: Span) -> Formula {
        self.reads.entry(span).or_default().extend(&ids);
        formula::sum(ids.into_iter().map(formula::amount))
    }

    /// Adds to the initial amount of a species.
    pub fn add_initial(&mut self, id: SpeciesId, amount: Formula, is_clamped: bool, span: Span) {
        let entry = &mut self.entries[id.at()];
        entry.initial =
            formula::sum([std::mem::replace(&mut entry.initial, Expr::Constant(0.0)), amount]);
        entry.is_clamped |= is_clamped;
        entry.first_use.get_or_insert(span);
    }

    /// Adds to the amount of a species at some time.
    pub fn add_later(&mut self, species: SpeciesId, amount: Formula, time: Formula, span: Span) {
        self.entries[species.at()].first_use.get_or_insert(span);
        self.additions.push(Addition { species, amount, time, span });
    }

    /// About the bytes that [`Collector::finish`] allocates.
    pub fn bytes_to_finish(&self) -> usize {
        let members = self.entries.iter().map(|entry| entry.atoms.len()).sum::<usize>();
        let terms = self.reactions.iter().map(|it| 2 + it.reactants.len() + it.products.len());
        800 * (self.entries.len() + self.additions.len()) + 64 * (members + terms.sum::<usize>())
    }

    /// Adds a ground reaction, which puts its species into the network.
    pub fn add_reaction(&mut self, reaction: Reaction) {
        for (id, _) in reaction.reactants.iter().chain(&reaction.products) {
            let entry = &mut self.entries[id.at()];
            entry.first_use = entry.first_use.or(reaction.span);
        }
        self.reactions.push(reaction);
    }

    /// Keeps a reaction with its variables for the coloured net. A token is a tuple and a complex
    /// is a multiset, so the reaction stays unfolded if the order of equal members could matter.
    pub fn fold(&mut self, folded: Folded) {
        let mut patterns = folded.instance.reactants.iter().chain(&folded.instance.products);
        let is_symmetric = |pair: &[(_, Rc<Atom>)]| {
            let has_sites = pair.iter().any(|(_, atom)| !atom.sites.is_empty());
            has_sites && (pair[0].0, pair[0].1.kind) == (pair[1].0, pair[1].1.kind)
        };
        if !patterns.any(|(_, pattern)| pattern.windows(2).any(is_symmetric)) {
            self.folded.push(folded);
        }
    }

    /// Builds both nets. `absent` counts the places that read a species which is not in the
    /// network.
    pub fn finish(
        mut self,
        entities: &Entities,
        plots: Vec<Plot>,
        constants: Vec<Constant>,
        absent: &mut BTreeMap<Span, (String, usize)>,
    ) -> (Network, ColouredNet) {
        self.ids = HashMap::new();
        let present = || self.entries.iter().filter(|entry| entry.first_use.is_some());
        let naming = Naming::new(entities, present().flat_map(|entry| entry.atoms.iter()));
        for (span, ids) in &self.reads {
            let mut entries = ids.iter().map(|id| &self.entries[id.at()]);
            if let Some(first) = entries.next_back().filter(|it| it.first_use.is_none())
                && entries.all(|entry| entry.first_use.is_none())
            {
                absent.entry(*span).or_insert_with(|| (naming.names(&first.atoms).name, 0)).1 += 1;
            }
        }
        let mut network = Network {
            compartments: naming.compartments(&constants),
            sizes: naming.sizes(),
            constants,
            ..Network::default()
        };
        let mut builder = ColouredNetBuilder::new(entities, &naming);
        let mut ids = Vec::with_capacity(self.entries.len());
        network.species.reserve_exact(present().count());
        for entry in std::mem::take(&mut self.entries) {
            ids.push(entry.first_use.map(|_| SpeciesId::new(network.species.len())));
            if entry.first_use.is_some() {
                builder.add_species(&entry.atoms);
                network.species.push(species(entry, &naming));
            }
        }
        network.reactions =
            self.reactions.into_iter().map(|it| renumbered_reaction(it, &ids)).collect();
        for addition in self.additions {
            let species = ids[addition.species.at()].unwrap_or(addition.species);
            network.events.push(event(Addition { species, ..addition }, &network));
        }
        network.observables = plots.into_iter().map(|plot| observable(plot, &ids)).collect();
        if network.observables.is_empty() {
            network.observe_all_species();
        }
        let coloured = builder.finish(&network.reactions, &self.folded);
        (network, coloured)
    }
}

fn species(entry: Entry, naming: &Naming<'_>) -> Species {
    let names = naming.names(&entry.atoms);
    Species {
        label: names.label,
        compartment: names.compartment,
        kind: if entry.is_clamped { SpeciesKind::Clamped } else { SpeciesKind::Population },
        span: entry.first_use,
        ..Species::new(names.name, entry.initial)
    }
}

fn event(Addition { species, amount, time, span }: Addition, network: &Network) -> Event {
    Event {
        name: format!("add {}", network.species[species.at()].name),
        trigger: Expr::binary(Binary::GreaterOrEqual, Expr::Leaf(Term::Time), time),
        held_before_start: false,
        is_persistent: true,
        // Two additions at one time must both count.
        uses_values_at_trigger: false,
        delay: None,
        priority: None,
        assignments: vec![(species, formula::sum([formula::amount(species), amount]))],
        span: Some(span),
    }
}

fn renumbered(formula: &Formula, ids: &[Option<SpeciesId>]) -> Formula {
    formula.substitute(&mut |term| match *term {
        Term::Amount(id) => ids[id.at()].map_or(Expr::Constant(0.0), formula::amount),
        other => Expr::Leaf(other),
    })
}

fn renumbered_reaction(mut reaction: Reaction, ids: &[Option<SpeciesId>]) -> Reaction {
    for (id, _) in reaction.reactants.iter_mut().chain(&mut reaction.products) {
        *id = ids[id.at()].unwrap_or(*id);
    }
    if let Law::Algebraic(formula) = &mut reaction.law {
        *formula = renumbered(formula, ids);
    }
    reaction
}

fn observable((name, value): Plot, ids: &[Option<SpeciesId>]) -> Observable {
    let is_sum = match &value {
        Expr::Chain(_, rest) => rest.iter().all(|(operator, _)| *operator == Binary::Add),
        other => matches!(other, Expr::Leaf(Term::Amount(_))),
    };
    let kind = if is_sum { ColumnKind::Count } else { ColumnKind::Real };
    Observable { name, value: renumbered(&value, ids), kind }
}
