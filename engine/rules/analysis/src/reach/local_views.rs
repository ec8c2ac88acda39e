//! The local views of one kind of agent: which values its attributes can have together.
//!
//! Attributes that some rule mentions together form a pack, and each pack lists its reachable
//! combinations. Between packs, only what they say of single attributes is shared.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use bindery_rules::AgentSignature;
use rustc_hash::FxHashSet;

use super::attribute::{Attribute, LAST, Update, Values, singleton, update_of};

/// The most packs of several attributes for one kind of agent.
const MAX_PACKS: usize = 64;

const MAX_COMBINATIONS: usize = 100_000;

/// Where an attribute lies in the bits of a combination.
#[derive(Clone, Copy)]
pub struct Field {
    pub attribute: Attribute,
    shift: u32,
    last: u32,
}

impl Field {
    /// The number of this attribute in a combination.
    pub fn get(self, combination: u32) -> u32 {
        combination >> self.shift & ((1 << bits_for(self.last)) - 1)
    }

    fn with(self, combination: u32, number: u32) -> u32 {
        combination ^ (self.get(combination) ^ number) << self.shift
    }
}

fn bits_for(last: u32) -> u32 {
    u32::BITS - last.leading_zeros()
}

/// Some attributes, with each combination of their numbers that has been reached.
#[derive(Default)]
pub struct Pack {
    pub fields: Vec<Field>,
    pub combinations: Vec<u32>,
    known: FxHashSet<u32>,
}

impl Pack {
    fn bits(&self) -> u32 {
        self.fields.last().map_or(0, |field| field.shift + bits_for(field.last))
    }

    fn has(&self, attribute: Attribute) -> bool {
        self.fields.iter().any(|field| field.attribute == attribute)
    }

    /// The combinations in which each attribute has an allowed value, in order.
    fn matching(&self, allowed: &[Values]) -> Vec<u32> {
        // The attributes that have one allowed value are all tested by one mask.
        let (mut mask, mut bits, mut others) = (0, 0, Vec::new());
        for &field in &self.fields {
            let possible = Values::MAX >> (LAST - field.last);
            let values = allowed[field.attribute.at()] & possible;
            if values.is_power_of_two() {
                mask = field.with(mask, (1 << bits_for(field.last)) - 1);
                bits = field.with(bits, values.trailing_zeros());
            } else if values != possible {
                others.push((field, values));
            }
        }
        if mask.count_ones() == self.bits() && others.is_empty() {
            return Vec::from_iter(self.known.get(&bits).copied());
        }
        let is_allowed = |&combination: &u32| {
            combination & mask == bits
                && others.iter().all(|(it, values)| values & singleton(it.get(combination)) != 0)
        };
        self.combinations.iter().copied().filter(is_allowed).collect()
    }
}

/// The local views that one kind of agent has reached.
pub struct LocalViews {
    pub exists: bool,
    /// A pack has grown too large to be tracked, so the local views are incomplete.
    pub has_overflowed: bool,
    pub packs: Vec<Pack>,
    /// For each attribute, the values that it has in some local view.
    seen: Vec<Values>,
    /// For each link, the values from which a side effect can free it.
    breakable: Vec<Values>,
}

impl LocalViews {
    /// No local views yet. `groups` are the attributes that rules mention together. One that takes
    /// more than `max_bits` is cut into several packs.
    pub fn new(agent: &AgentSignature, groups: BTreeSet<Vec<Attribute>>, max_bits: u32) -> Self {
        let mut groups: Vec<Vec<Attribute>> = groups.into_iter().collect();
        groups.sort_by_key(|group| Reverse(group.len()));
        let mut packs: Vec<Pack> = Vec::new();
        let mut is_packed = vec![false; 2 * agent.sites.len()];
        for group in groups.iter().filter(|_| max_bits > 0) {
            let covers = |pack: &Pack| group.iter().all(|&attribute| pack.has(attribute));
            if packs.len() < MAX_PACKS && !packs.iter().any(covers) {
                packs.extend(cut_into_packs(agent, group, max_bits));
                group.iter().for_each(|attribute| is_packed[attribute.at()] = true);
            }
        }
        let alone = Attribute::all(agent).filter(|a| !is_packed[a.at()] && a.last(agent) > 0);
        packs.extend(cut_into_packs(agent, &alone.collect::<Vec<_>>(), 0));
        let nothing = vec![0; is_packed.len()];
        Self {
            exists: false,
            has_overflowed: false,
            packs,
            seen: nothing.clone(),
            breakable: nothing,
        }
    }

    /// The values that an attribute has in some local view.
    pub fn seen(&self, attribute: Attribute) -> Values {
        self.seen[attribute.at()]
    }

    /// The work of one pass over all local views.
    pub fn size(&self) -> usize {
        self.seen.len() + self.packs.iter().map(|pack| pack.combinations.len()).sum::<usize>()
    }

    /// The values that each attribute can have in an agent that passes the tests, if one can.
    pub fn narrow(&self, tests: &[(Attribute, Values)]) -> Option<Vec<Values>> {
        let mut allowed = self.seen.clone();
        tests.iter().for_each(|(attribute, values)| allowed[attribute.at()] &= values);
        for _ in 0..self.packs.len().min(2) {
            for pack in self.packs.iter().filter(|pack| pack.fields.len() > 1) {
                let is_narrowed = |f: &Field| allowed[f.attribute.at()] != self.seen(f.attribute);
                if !pack.fields.iter().any(is_narrowed) {
                    continue;
                }
                let mut found = vec![0; pack.fields.len()];
                for combination in pack.matching(&allowed) {
                    for (values, field) in found.iter_mut().zip(&pack.fields) {
                        *values |= singleton(field.get(combination));
                    }
                }
                for (values, field) in found.into_iter().zip(&pack.fields) {
                    allowed[field.attribute.at()] = values;
                }
            }
        }
        (self.exists && !allowed.contains(&0)).then_some(allowed)
    }

    /// Adds the local views of a new agent, and says whether any was not known.
    pub fn create(&mut self, updates: &[(Attribute, Update)]) -> bool {
        let mut has_grown = !std::mem::replace(&mut self.exists, true);
        for index in 0..self.packs.len() {
            has_grown |=
                self.insert(index, Vec::from_iter(updated(&self.packs[index], 0, updates)));
        }
        // An attribute in no pack has one value.
        self.seen
            .iter_mut()
            .filter(|values| **values == 0)
            .for_each(|values| *values = singleton(0));
        has_grown
    }

    /// Adds what the allowed local views become, and says whether any was not known.
    pub fn change(&mut self, allowed: &[Values], updates: &[(Attribute, Update)]) -> bool {
        let mut has_grown = false;
        for index in 0..self.packs.len() {
            let pack = &self.packs[index];
            if updates.iter().any(|update| pack.has(update.0)) {
                let results = pack
                    .matching(allowed)
                    .into_iter()
                    .filter_map(|old| updated(pack, old, updates));
                has_grown |= self.insert(index, results.collect());
            }
        }
        has_grown
    }

    /// Records that a side effect can break these links, so that each local view with one of them
    /// also occurs with the site free. Says whether that was not known.
    pub fn free_by_side_effect(&mut self, link: Attribute, links: Values) -> bool {
        if links & !self.breakable[link.at()] == 0 {
            return false;
        }
        self.breakable[link.at()] |= links;
        for index in 0..self.packs.len() {
            let pack = &self.packs[index];
            let freed = pack.combinations.iter().flat_map(|&old| freed(pack, old, &self.breakable));
            self.insert(index, freed.collect());
        }
        true
    }

    fn insert(&mut self, index: usize, mut pending: Vec<u32>) -> bool {
        let pack = &mut self.packs[index];
        let before = pack.combinations.len();
        while let Some(combination) = pending.pop() {
            if pack.combinations.len() > MAX_COMBINATIONS {
                self.has_overflowed = true;
                return true;
            }
            if pack.known.insert(combination) {
                pack.combinations.push(combination);
                pending.extend(freed(pack, combination, &self.breakable));
                for field in &pack.fields {
                    self.seen[field.attribute.at()] |= singleton(field.get(combination));
                }
            }
        }
        pack.combinations.len() > before
    }
}

fn cut_into_packs(agent: &AgentSignature, attributes: &[Attribute], max_bits: u32) -> Vec<Pack> {
    let mut packs: Vec<Pack> = Vec::new();
    for &attribute in attributes {
        let last = attribute.last(agent);
        match packs.last_mut().filter(|pack| pack.bits() + bits_for(last) <= max_bits) {
            Some(pack) => pack.fields.push(Field { attribute, shift: pack.bits(), last }),
            None => {
                packs.push(Pack {
                    fields: vec![Field { attribute, shift: 0, last }],
                    ..Pack::default()
                });
            }
        }
    }
    packs
}

fn updated(pack: &Pack, combination: u32, updates: &[(Attribute, Update)]) -> Option<u32> {
    pack.fields.iter().try_fold(combination, |combination, field| {
        let Some(update) = update_of(updates, field.attribute) else { return Some(combination) };
        Some(field.with(combination, update.apply(field.get(combination), field.last)?))
    })
}

/// What a combination becomes by each side effect that can free one of its sites.
fn freed<'a>(pack: &'a Pack, old: u32, breakable: &'a [Values]) -> impl Iterator<Item = u32> + 'a {
    let can_be_freed =
        move |field: &&Field| breakable[field.attribute.at()] & singleton(field.get(old)) != 0;
    pack.fields.iter().filter(can_be_freed).map(move |field| field.with(old, 0))
}
