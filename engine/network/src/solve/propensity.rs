//! Propensities, and the dependency graph that says which of them an event makes stale.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;

use super::monomial::Monomial;
use super::small::Product;
use crate::formula::{Point, species_read};
use crate::network::{Law, Network, Reaction, SpeciesId, SpeciesKind};

/// The rate at which a reaction fires, straight from the definition.
pub(crate) fn propensity(
    network: &Network,
    reaction: &Reaction,
    point: Point<'_>,
) -> Result<f64, Diagnostic> {
    if lacks_reactant(network, reaction, point.amounts) {
        return Ok(0.0);
    }
    let mut rate = point.value(reaction.law.formula());
    if rate < 0.0 {
        rate = point.inexact(reaction.law.formula()).as_rate();
    }
    let rate = times_combinations(rate, reaction, point.amounts);
    if (0.0..f64::INFINITY).contains(&rate) {
        return Ok(rate);
    }
    let (title, rate) = (network.reaction_title(reaction), significant(rate, 6));
    let message = format!("the rate of `{title}` is {rate} at time {}", significant(point.time, 6));
    let hint =
        "a stochastic run needs finite rates of 0 or more, and a reaction for each direction";
    Err(Diagnostic::error(reaction.span, message).hint(hint))
}

/// What the value of a reaction's law is multiplied by to give its propensity.
pub(super) fn combinations(network: &Network, reaction: &Reaction, amounts: &[f64]) -> f64 {
    if lacks_reactant(network, reaction, amounts) {
        0.0
    } else {
        times_combinations(1.0, reaction, amounts)
    }
}

#[inline]
fn lacks_reactant(network: &Network, reaction: &Reaction, amounts: &[f64]) -> bool {
    network.needs(reaction).any(|(species, count)| amounts[species.at()] < count)
}

#[inline]
fn times_combinations(mut rate: f64, reaction: &Reaction, amounts: &[f64]) -> f64 {
    if !matches!(reaction.law, Law::Algebraic(_)) {
        for &(species, count) in &reaction.reactants {
            for taken in (0..count as u32).map(f64::from) {
                rate *= (amounts[species.at()] - taken) / (taken + 1.0);
            }
        }
    }
    rate
}

/// How to compute one propensity. Most are `rate * first * (second - offset)`, with no branch on
/// the order of the reaction: the state ends in a 1 that serves for a missing factor.
#[derive(Clone, Copy)]
pub(super) struct Kernel {
    rate: f64,
    first: u32,
    second: u32,
    offset: f32,
    pub reaction: u32,
}

impl Kernel {
    /// In `first`, marks a reaction that has no such form.
    const GENERAL: u32 = u32::MAX;

    fn new(network: &Network, index: usize, point: Point<'_>) -> Self {
        let one = network.species.len() as u32;
        let general = Self {
            rate: 0.0,
            first: Self::GENERAL,
            second: one,
            offset: 0.0,
            reaction: index as u32,
        };
        let Some(Monomial { coefficient: rate, factors }) =
            as_monomial(network, &network.reactions[index], point)
        else {
            return general;
        };
        match factors[..] {
            [] => Self { rate, first: one, ..general },
            [(first, 0.0)] => Self { rate, first: first.0, ..general },
            [(first, 0.0), (second, offset)]
                if offset == 0.0 || (offset, first) == (1.0, second) =>
            {
                Self { rate, first: first.0, second: second.0, offset: offset as f32, ..general }
            }
            _ => general,
        }
    }

    /// The propensity. Fails if it is negative or not finite.
    #[inline(always)]
    pub fn value(&self, network: &Network, point: Point<'_>) -> Result<f64, Diagnostic> {
        match point.amounts.get(self.first as usize) {
            Some(first) => {
                Ok(self.rate * first * (point.amounts[self.second as usize] - self.offset as f64))
            }
            None => propensity(network, &network.reactions[self.reaction as usize], point),
        }
    }

    /// The propensity as a plain product, if it is one.
    pub fn as_product(&self) -> Option<Product> {
        let Self { rate, first, second, offset, .. } = *self;
        let [first, second] = [first, second].map(|species| species as usize);
        (self.first != Self::GENERAL).then_some(Product {
            rate,
            offset: offset.into(),
            first,
            second,
        })
    }
}

/// The propensity as a product of populations, if that product is 0 whenever a reactant is missing.
pub(super) fn as_monomial(
    network: &Network,
    reaction: &Reaction,
    point: Point<'_>,
) -> Option<Monomial> {
    if network.needs(reaction).any(|(_, count)| count > 2.0) {
        return None;
    }
    let needed = || {
        let needs = network.needs(reaction);
        needs.flat_map(|(species, count)| (0..count as u32).map(move |n| (species, f64::from(n))))
    };
    let mut monomial = Monomial::of(reaction.law.formula(), point)?;
    if !matches!(reaction.law, Law::Algebraic(_)) {
        if network.needs(reaction).count() != reaction.reactants.len() {
            return None;
        }
        for (species, taken) in needed() {
            monomial.factors.push((species, taken));
            monomial.coefficient /= taken + 1.0;
        }
    }
    let counts = monomial.factors.iter().all(|(species, _)| {
        matches!(network.species[species.at()].kind, SpeciesKind::Population | SpeciesKind::Clamped)
    });
    let is_guarded = needed().all(|factor| monomial.factors.contains(&factor));
    (counts && is_guarded && (0.0..f64::INFINITY).contains(&monomial.coefficient))
        .then_some(monomial)
}

/// What a firing does to one species. It is kept small, because memory limits the speed of a large
/// network.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub amount: i32,
    pub species: u32,
}

/// Reactions point to the species that they change, and species to the reactions that read them.
/// Going through the species keeps the graph linear in size, however many reactions share one.
pub(super) struct Dependencies {
    pub kernels: Vec<Kernel>,
    /// Where the changes of each reaction start, and then where the last ones end.
    starts: Vec<u32>,
    changes: Vec<Change>,
    /// Copies of the kernels, grouped by the species that they read.
    readers: Vec<Kernel>,
    /// Where the readers of each species start, and then where the last ones end.
    reader_starts: Vec<u32>,
}

impl Dependencies {
    /// The graph of a network under the constants of `point`.
    pub fn new(network: &Network, point: Point<'_>) -> Self {
        let kernels: Vec<_> =
            (0..network.reactions.len()).map(|index| Kernel::new(network, index, point)).collect();
        let mut reads = Vec::new();
        for (index, reaction) in network.reactions.iter().enumerate() {
            let reactants = reaction.reactants.iter().map(|&(species, _)| species);
            let read = reactants.chain(species_read(reaction.law.formula()));
            reads.extend(read.map(|species| (species, index)));
        }
        reads.sort_unstable();
        reads.dedup();
        let change = |(species, amount): (SpeciesId, f64)| Change {
            amount: amount as i32,
            species: species.0,
        };
        let (mut starts, mut changes) = (vec![0], Vec::new());
        for reaction in &network.reactions {
            changes.extend(network.changes(reaction).into_iter().map(change));
            starts.push(changes.len() as u32);
        }
        let readers = reads.iter().map(|&(_, reaction)| kernels[reaction]).collect();
        let start = |species| reads.partition_point(|(read, _)| read.at() < species) as u32;
        let reader_starts = (0..=network.species.len()).map(start).collect();
        Self { kernels, starts, changes, readers, reader_starts }
    }

    /// What a reaction changes.
    #[inline(always)]
    pub fn changes(&self, reaction: usize) -> &[Change] {
        &self.changes[self.starts[reaction] as usize..self.starts[reaction + 1] as usize]
    }

    /// The propensities that a change makes stale.
    #[inline(always)]
    pub fn readers(&self, change: &Change) -> &[Kernel] {
        let species = change.species as usize;
        &self.readers
            [self.reader_starts[species] as usize..self.reader_starts[species + 1] as usize]
    }

    /// The mean number of propensities that a reaction makes stale.
    pub fn mean_readers(&self) -> u64 {
        let readers = self.changes.iter().map(|change| self.readers(change).len() as u64);
        readers.sum::<u64>() / self.kernels.len().max(1) as u64
    }
}
