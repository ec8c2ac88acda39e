//! Counts, for each rule with a unary rate, the pairs of roots that share a complex.

use bindery_base::random::Random;
use rustc_hash::FxHashMap;

use super::complexes::ComplexId;
use super::root_counts::{ROW, RootCounts};
use super::worklist::Worklist;
use crate::program::Program;
use crate::program::case::PairId;
use crate::program::component::ComponentId;

/// With no more pairs than this, it is quickest to work out all of them.
const MAX_FEW_PAIRS: usize = 24;

/// The number of pairs of roots in each complex and in all, for each pair of components.
#[derive(Clone)]
pub struct Pairs {
    roots: RootCounts,
    tallies: Vec<Tally>,
    has_any_groups: bool,
    /// Where a complex is in its group.
    places: FxHashMap<(PairId, ComplexId), u32>,
    /// The pairs whose total has changed.
    pub changed: Worklist,
}

#[derive(Clone, Default)]
struct Tally {
    total: u64,
    /// Group `g` has the complexes with `2^g` pairs or more, but fewer than twice that. They are
    /// only kept from the first time that one is chosen, so a unary rate of 0 costs nothing here.
    groups: Option<Vec<Group>>,
}

#[derive(Clone, Default)]
struct Group {
    total: u64,
    complexes: Vec<ComplexId>,
}

impl Pairs {
    /// All counts are 0.
    pub fn new(program: &Program) -> Self {
        let tallies = vec![Tally::default(); program.pairs.len()];
        Self {
            roots: RootCounts::new(program),
            tallies,
            has_any_groups: false,
            places: FxHashMap::default(),
            changed: Worklist::default(),
        }
    }

    /// The ordered pairs of roots that share a complex. No root is paired with itself as a match
    /// of the same component.
    #[inline]
    pub fn total(&self, pair: PairId) -> u64 {
        self.tallies[pair.at()].total
    }

    /// The number of roots of a component in a complex.
    #[inline]
    pub fn roots(&self, component: ComponentId, complex: ComplexId) -> u32 {
        self.roots.get(component, complex)
    }

    /// Whether the complexes that have this pair are kept in groups.
    pub fn has_groups(&self, pair: PairId) -> bool {
        self.tallies[pair.at()].groups.is_some()
    }

    fn pairs_in(&self, [first, second]: [ComponentId; 2], complex: ComplexId) -> u64 {
        let others = self.roots(second, complex).saturating_sub(u32::from(first == second));
        u64::from(self.roots(first, complex)) * u64::from(others)
    }

    /// Moves roots from one complex to another. Each of the `roots` is a component with a number.
    #[inline]
    pub fn move_roots(
        &mut self,
        program: &Program,
        roots: impl ExactSizeIterator<Item = (ComponentId, i32)>,
        [from, to]: [ComplexId; 2],
    ) {
        // Working out every pair afresh takes no branch that is hard to predict.
        if !self.has_any_groups
            && roots.len() >= 2
            && program.pairs.len() <= MAX_FEW_PAIRS
            && let Some((columns, rows)) = self.roots.two_rows([from, to])
        {
            let before = [*rows[0], *rows[1]];
            for (component, count) in roots {
                let column = columns[component.at()] as usize % ROW;
                rows[0][column] -= count as u32;
                rows[1][column] += count as u32;
            }
            for ((pair, tally), id) in program.pairs.iter().zip(&mut self.tallies).zip(0..) {
                let [first, second] = pair.map(|it| columns[it.at()] as usize % ROW);
                let pairs = |row: &[u32; ROW]| {
                    u64::from(row[first])
                        * u64::from(row[second].wrapping_sub(u32::from(first == second)))
                };
                let (old, new) =
                    (pairs(&before[0]) + pairs(&before[1]), pairs(rows[0]) + pairs(rows[1]));
                tally.total = tally.total - old + new;
                if old != new {
                    self.changed.push(id);
                }
            }
            return;
        }
        for (component, count) in roots {
            self.add_roots(program, component, from, -count);
            self.add_roots(program, component, to, count);
        }
    }

    /// Changes the number of roots of a component in a complex, and so the numbers of pairs.
    #[inline(always)]
    pub fn add_roots(
        &mut self,
        program: &Program,
        component: ComponentId,
        complex: ComplexId,
        change: i32,
    ) {
        let [old, new] = self.roots.add(component, complex, change).map(u64::from);
        for &(pair, other) in &program.pairs_of[component.at()] {
            let (before, after) = if other == component {
                (old * old.saturating_sub(1), new * new.saturating_sub(1))
            } else {
                let others = u64::from(self.roots(other, complex));
                (old * others, new * others)
            };
            if before != after {
                let total = &mut self.tallies[pair.at()].total;
                *total = *total - before + after;
                if self.tallies[pair.at()].groups.is_some() {
                    self.regroup(pair, complex, before, after);
                }
                self.changed.push(pair.0);
            }
        }
    }

    #[inline(never)]
    fn regroup(&mut self, pair: PairId, complex: ComplexId, before: u64, after: u64) {
        let Some(groups) = &mut self.tallies[pair.at()].groups else { return };
        let [from, to] =
            [before, after].map(|pairs| pairs.checked_ilog2().map(|group| group as usize));
        if let Some(from) = from {
            let group = &mut groups[from];
            group.total -= before;
            if to != Some(from)
                && let Some(place) = self.places.remove(&(pair, complex))
            {
                group.complexes.swap_remove(place as usize);
                self.places.extend(
                    group.complexes.get(place as usize).map(|&moved| ((pair, moved), place)),
                );
            }
        }
        if let Some(to) = to {
            groups.resize(groups.len().max(to + 1), Group::default());
            let group = &mut groups[to];
            group.total += after;
            if from != Some(to) {
                self.places.insert((pair, complex), group.complexes.len() as u32);
                group.complexes.push(complex);
            }
        }
    }

    /// Starts to keep the groups of a pair. `complexes` lists, perhaps with repeats, all that
    /// have a root of one of its components.
    pub fn keep_groups(
        &mut self,
        program: &Program,
        pair: PairId,
        complexes: impl Iterator<Item = ComplexId>,
    ) {
        self.tallies[pair.at()].groups = Some(Vec::new());
        self.has_any_groups = true;
        for complex in complexes {
            if !self.places.contains_key(&(pair, complex)) {
                self.regroup(pair, complex, 0, self.pairs_in(program.pairs[pair.at()], complex));
            }
        }
    }

    /// The complexes that have a pair, once the groups are kept.
    pub fn complexes(&self, pair: PairId) -> impl Iterator<Item = ComplexId> {
        self.tallies[pair.at()]
            .groups
            .iter()
            .flatten()
            .flat_map(|group| group.complexes.iter().copied())
    }

    /// Chooses a complex in proportion to its pairs: first a group, then by rejection within it.
    pub fn choose(
        &self,
        program: &Program,
        pair: PairId,
        random: &mut Random,
    ) -> Option<ComplexId> {
        let tally = &self.tallies[pair.at()];
        let mut rest =
            ((random.uniform() * tally.total as f64) as u64).min(tally.total.checked_sub(1)?);
        let (level, group) =
            tally.groups.as_ref()?.iter().enumerate().rev().find(|(_, group)| {
                let is_here = rest < group.total;
                rest = rest.saturating_sub(group.total);
                is_here
            })?;
        if let [only] = group.complexes[..] {
            return Some(only);
        }
        loop {
            let complex = group.complexes[random.below(group.complexes.len() as u32) as usize];
            if random.bits() >> (63 - level) < self.pairs_in(program.pairs[pair.at()], complex) {
                return Some(complex);
            }
        }
    }
}
