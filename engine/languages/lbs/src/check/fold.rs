//! Builds the coloured Petri net, in which reactions keep their variables.

use std::collections::HashMap;

use bindery_base::expr::Expr;
use bindery_network::coloured::{ColouredNet, Place, PlaceId, Tokens, Transition, VariableId};
use bindery_network::{Reaction, Side};

use super::collect::{Folded, GroundAtom};
use super::entities::{Entities, KindId, LocationId};
use super::naming::Naming;
use crate::syntax::tree::{Condition, Variable};

/// Builds the coloured net while the species of the network are added.
pub struct ColouredNetBuilder<'a> {
    entities: &'a Entities,
    naming: &'a Naming<'a>,
    net: ColouredNet,
    places: HashMap<Vec<GroundAtom>, PlaceId>,
}

impl<'a> ColouredNetBuilder<'a> {
    /// A builder with an empty net.
    pub fn new(entities: &'a Entities, naming: &'a Naming<'a>) -> Self {
        Self { entities, naming, net: ColouredNet::default(), places: HashMap::new() }
    }

    /// The place of the complexes with these members.
    fn place(&mut self, members: impl Iterator<Item = (Option<LocationId>, KindId)>) -> PlaceId {
        let atoms = members.map(|(location, kind)| (location, kind, Vec::new())).collect();
        *self.places.entry(atoms).or_insert_with_key(|atoms| {
            let names = self.naming.names(atoms);
            let sites = atoms.iter().flat_map(|&(_, kind, _)| {
                let owner = if atoms.len() > 1 {
                    format!("{}.", self.naming.kind(kind))
                } else {
                    String::new()
                };
                self.entities.kinds[kind.at()]
                    .sites
                    .iter()
                    .map(move |site| format!("{owner}{site}"))
            });
            let (name, label, compartment) = (names.name, names.label, names.compartment);
            self.net.places.push(Place { name, label, compartment, sites: sites.collect() });
            PlaceId::new(self.net.places.len() - 1)
        })
    }

    /// Adds the next species of the network.
    pub fn add_species(&mut self, atoms: &[GroundAtom]) {
        let place = self.place(atoms.iter().map(|&(location, kind, _)| (location, kind)));
        let colour = atoms.iter().flat_map(|(_, kind, true_sites)| {
            self.entities.kinds[kind.at()].sites.iter().map(|site| true_sites.contains(site))
        });
        self.net.colours.push((place, colour.collect()));
    }

    /// Adds a transition for each folded reaction, and for each ground one that none covers.
    pub fn finish(mut self, reactions: &[Reaction], folded: &[Folded]) -> ColouredNet {
        let unfolded = reactions.len() - folded.iter().map(|it| it.reactions.len()).sum::<usize>();
        self.net.transitions.reserve_exact(unfolded + folded.len());
        let mut next = 0;
        for folded in folded {
            reactions[next..folded.reactions.start].iter().for_each(|it| self.add_ground(it));
            self.add_folded(folded);
            next = folded.reactions.end;
        }
        reactions[next..].iter().for_each(|reaction| self.add_ground(reaction));
        self.net
    }

    fn add_ground(&mut self, reaction: &Reaction) {
        let tokens = |side: &Side| {
            let tokens = side.iter().map(|&(species, count)| {
                let (place, colour) = &self.net.colours[species.at()];
                let colour = colour.iter().map(|&site| Expr::Constant(f64::from(site))).collect();
                Tokens { place: *place, count: count as u32, colour }
            });
            tokens.collect()
        };
        let (inputs, outputs) = (tokens(&reaction.reactants), tokens(&reaction.products));
        let (guard, span) = (Expr::Constant(1.0), reaction.span.unwrap_or_default());
        self.net.transitions.push(Transition {
            variables: Vec::new(),
            guard,
            inputs,
            outputs,
            span,
        });
    }

    fn add_folded(&mut self, folded: &Folded) {
        let numbered = |condition: &Condition| {
            let number =
                |variable: &Variable| folded.variables.iter().position(|it| it == variable);
            condition.substitute(&mut |it| Expr::Leaf(VariableId::new(number(it).unwrap_or(0))))
        };
        let [inputs, outputs] =
            [&folded.instance.reactants, &folded.instance.products].map(|side| {
                let terms =
                    side.iter().filter(|(count, pattern)| *count > 0 && !pattern.is_empty());
                let tokens = terms.map(|(count, pattern)| {
                    let place =
                        self.place(pattern.iter().map(|(location, atom)| (*location, atom.kind)));
                    let colour = pattern.iter().flat_map(|(_, atom)| {
                        self.entities.kinds[atom.kind.at()].sites.iter().map(|site| {
                            let set = atom.sites.iter().find(|(name, _)| name == site);
                            set.map_or(Expr::Constant(0.0), |(_, value)| numbered(value))
                        })
                    });
                    Tokens { place, count: *count, colour: colour.collect() }
                });
                tokens.collect()
            });
        let name = |it: &Variable| format!("{}{}", it.name, "′".repeat(it.seals as usize));
        let (variables, guard) =
            (folded.variables.iter().map(name).collect(), numbered(&folded.guard));
        self.net.transitions.push(Transition {
            variables,
            guard,
            inputs,
            outputs,
            span: folded.span,
        });
    }
}
