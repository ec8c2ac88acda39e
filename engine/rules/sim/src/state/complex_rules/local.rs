//! Rates that read local counts. The roots of a part are kept in buckets, one for each combination
//! of counts, so the rate is worked out once for a bucket and a draw is never rejected for it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Program;
use crate::program::case::{CaseId, Part};
use crate::program::complex_rules::{Sorting, Unit, amount_for, matches_needed};
use crate::state::complexes::ComplexId;
use crate::state::{AgentId, Failure, Input, State};

/// Up to this many buckets of a sorting are kept when they are empty, with their rates.
const KEPT_BUCKETS: usize = 32;

/// The units of one sorting, which are identifiers of roots or labels of complexes.
#[derive(Clone, Default)]
pub struct Sorted {
    buckets: Vec<Bucket>,
    /// The bucket of each unit, and its place there.
    places: FxHashMap<u32, (usize, usize)>,
}

#[derive(Clone, Default)]
struct Bucket {
    /// The number of roots in each unit, and then the local counts.
    counts: Vec<f64>,
    units: Vec<u32>,
    /// The rate, once it is known, if it depends on nothing but these counts.
    rate: Option<f64>,
}

/// The embeddings of a case that have one rate.
#[derive(Clone, Copy)]
pub struct Share {
    pub case: CaseId,
    /// The bucket of each of the case's sortings, as the digits of one number.
    buckets: usize,
    pub rate: f64,
    pub activity: f64,
}

impl Sorted {
    /// Takes a unit out, and returns whether it was there.
    fn remove(&mut self, unit: u32) -> bool {
        let Some((bucket, place)) = self.places.remove(&unit) else { return false };
        let units = &mut self.buckets[bucket].units;
        units.swap_remove(place);
        self.places.extend(units.get(place).map(|&moved| (moved, (bucket, place))));
        true
    }

    /// Puts a unit into the bucket for these counts, and returns whether it was elsewhere.
    fn insert(&mut self, unit: u32, counts: Vec<f64>) -> bool {
        if self.places.get(&unit).is_some_and(|&(bucket, _)| self.buckets[bucket].counts == counts)
        {
            return false;
        }
        self.remove(unit);
        let bucket = self.buckets.iter().position(|it| it.counts == counts).unwrap_or_else(|| {
            let empty = self.buckets.iter().position(|it| it.units.is_empty());
            let index =
                empty.filter(|_| self.buckets.len() >= KEPT_BUCKETS).unwrap_or(self.buckets.len());
            self.buckets.resize(self.buckets.len().max(index + 1), Bucket::default());
            self.buckets[index] = Bucket { counts, ..Bucket::default() };
            index
        });
        self.places.insert(unit, (bucket, self.buckets[bucket].units.len()));
        self.buckets[bucket].units.push(unit);
        true
    }
}

/// Each part of a case that is sorted, with the index of its sorting and of its bucket in a share.
fn buckets_of<'a>(
    sortings: &'a [(usize, usize)],
    sorted: &'a [Sorted],
    mut digits: usize,
) -> impl Iterator<Item = [usize; 3]> + Clone + 'a {
    sortings.iter().map(move |&(part, sorting)| {
        let (len, before) = (sorted[sorting].buckets.len(), digits);
        digits /= len;
        [part, sorting, before % len]
    })
}

impl State {
    /// Sorts the roots of the initial mixture.
    pub(super) fn sort_all(&mut self, program: &Program) {
        let sortings = &program.complex_rules.sortings;
        self.complex_state.sorted = vec![Sorted::default(); sortings.len()];
        self.complex_state.shares =
            vec![Vec::new(); if sortings.is_empty() { 0 } else { program.classes.len() }];
        for (index, sorting) in sortings.iter().enumerate() {
            for root in self.graph.matches.roots(sorting.component).to_vec() {
                if !self.complex_state.sorted[index]
                    .places
                    .contains_key(&self.unit_of(sorting, root))
                {
                    self.sort(program, index, root);
                }
            }
        }
    }

    fn unit_of(&self, sorting: &Sorting, agent: AgentId) -> u32 {
        match sorting.unit {
            Unit::Complex => self.graph.complex_of(agent).map_or(0, |complex| complex.0),
            Unit::Root { .. } => agent.0,
        }
    }

    /// Puts an agent, or its complex, where it belongs in one sorting.
    fn sort(&mut self, program: &Program, index: usize, agent: AgentId) {
        let sorting = &program.complex_rules.sortings[index];
        let roots = match sorting.unit {
            Unit::Complex => self.roots_with(sorting.component, agent),
            Unit::Root { .. } => self
                .graph
                .matches
                .is_root(program, &self.graph.mixture, (sorting.component, agent))
                .into(),
        };
        if roots == 0.0 {
            return self.unsort(sorting, index, agent);
        }
        let mut counts = Vec::with_capacity(1 + sorting.reads.len());
        counts.push(roots);
        for read in &sorting.reads {
            let path = read.path.iter().flatten();
            let start = path.fold(agent, |agent, &word| self.graph.mixture.partner(agent, word));
            let matches = self.matches_with(
                &read.counter,
                (start, read.path.is_some()),
                matches_needed(read.unit),
            );
            counts.push(matches.map_or(0.0, |matches| amount_for(read.unit, matches)));
        }
        let unit = self.unit_of(sorting, agent);
        if self.complex_state.sorted[index].insert(unit, counts) {
            self.stale.rates.push(sorting.class);
        }
    }

    fn unsort(&mut self, sorting: &Sorting, index: usize, agent: AgentId) {
        let unit = self.unit_of(sorting, agent);
        if self.complex_state.sorted[index].remove(unit) {
            self.stale.rates.push(sorting.class);
        }
    }

    /// Puts the complex of an agent into the sortings of complexes.
    pub(super) fn sort_complex(&mut self, program: &Program, agent: AgentId) {
        let sortings = program.complex_rules.sortings.iter().enumerate();
        sortings
            .filter(|it| it.1.unit == Unit::Complex)
            .for_each(|it| self.sort(program, it.0, agent));
    }

    /// Takes the complex of an agent out of the sortings of complexes.
    pub(super) fn unsort_complex(&mut self, program: &Program, agent: AgentId) {
        let sortings = program.complex_rules.sortings.iter().enumerate();
        sortings
            .filter(|it| it.1.unit == Unit::Complex)
            .for_each(|it| self.unsort(it.1, it.0, agent));
    }

    /// Takes an agent out of the sortings of roots.
    pub(super) fn unsort_root(&mut self, program: &Program, agent: AgentId) {
        let sortings = program.complex_rules.sortings.iter().enumerate();
        sortings
            .filter(|it| it.1.unit != Unit::Complex)
            .for_each(|it| self.unsort(it.1, it.0, agent));
    }

    /// Sorts again the roots whose counts may depend on these agents.
    pub(super) fn sort_roots_near(&mut self, program: &Program, touched: &[AgentId]) {
        let sortings = program.complex_rules.sortings.iter().enumerate();
        let sortings = sortings.filter_map(|(index, sorting)| match sorting.unit {
            Unit::Root { radius } => Some((index, radius)),
            Unit::Complex => None,
        });
        let Some(radius) = sortings.clone().map(|(_, radius)| radius).max() else { return };
        let reach = &mut self.complex_state.reach;
        reach.clear();
        touched.iter().for_each(|&agent| _ = reach.add(agent));
        reach.spread((&self.graph.mixture, &program.layout), (0, radius), |_| true);
        for agent in reach.agents.clone() {
            sortings.clone().for_each(|(index, _)| self.sort(program, index, agent));
            self.charge(16);
        }
    }

    /// The activity of a rate class with local functions.
    pub(in crate::state) fn local_activity(&mut self, class: u32) -> Result<f64, Failure> {
        let (program, formula) = (&*self.program, &self.activities.formulas[class as usize]);
        let rule = program.cases[program.classes[class as usize].case.at()].rule;
        let is_local = !formula.any_leaf(|input| !matches!(input, Input::Local(_)));
        let mut shares = std::mem::take(&mut self.complex_state.shares[class as usize]);
        shares.clear();
        for case in program.cases_of_rule[rule.at()].clone().map(CaseId::new) {
            let (parts, variant) =
                (&program.cases[case.at()].parts, &program.cases[case.at()].variant);
            let sortings = variant.as_ref().map_or(&[][..], |variant| &variant.sortings);
            let unsorted = parts
                .iter()
                .enumerate()
                .filter(|(part, _)| sortings.iter().all(|it| it.0 != *part));
            let others: f64 =
                unsorted.map(|(_, part)| self.graph.matches.count(part.component)).product();
            let sizes = sortings.iter().map(|it| self.complex_state.sorted[it.1].buckets.len());
            for buckets in 0..sizes.product() {
                let sorted = &self.complex_state.sorted;
                let chosen = buckets_of(sortings, sorted, buckets)
                    .map(|[_, it, bucket]| (it, &sorted[it].buckets[bucket]));
                let embeddings = chosen
                    .clone()
                    .fold(others, |all, (_, it)| all * it.counts[0] * it.units.len() as f64);
                if embeddings == 0.0 {
                    continue;
                }
                let known = chosen.clone().find_map(|(_, bucket)| bucket.rate);
                for (sorting, bucket) in chosen.filter(|_| known.is_none()) {
                    let reads = program.complex_rules.sortings[sorting].reads.iter();
                    reads
                        .zip(&bucket.counts[1..])
                        .for_each(|(read, &it)| self.values.locals[read.index] = it);
                }
                let mut rate = known.unwrap_or_else(|| self.evaluate_folded(formula));
                if rate < 0.0 {
                    if self.inexact(&self.model.rules[rule.at()].rate, &[]).as_rate() < 0.0 {
                        return Err(self.negative_rate(rule, rate));
                    }
                    rate = 0.0;
                }
                if let (true, &[(_, sorting)]) = (is_local, sortings) {
                    self.complex_state.sorted[sorting].buckets[buckets].rate = Some(rate);
                }
                let rate = rate * self.complex_state.scales[case.at()];
                shares.extend((rate != 0.0).then_some(Share {
                    case,
                    buckets,
                    rate,
                    activity: rate * embeddings,
                }));
            }
        }
        let activity = shares.iter().fold(0.0, |sum, share| sum + share.activity);
        self.complex_state.shares[class as usize] = shares;
        Ok(activity)
    }

    /// The sorting and the bucket that a share takes the roots of a part from, if that part is sorted.
    fn bucket_for(&self, program: &Program, share: Share, part: usize) -> Option<(Unit, &[u32])> {
        let (variant, sorted) =
            (program.cases[share.case.at()].variant.as_ref()?, &self.complex_state.sorted);
        let [_, sorting, bucket] =
            buckets_of(&variant.sortings, sorted, share.buckets).find(|it| it[0] == part)?;
        Some((program.complex_rules.sortings[sorting].unit, &sorted[sorting].buckets[bucket].units))
    }

    /// A uniform choice among the roots that a share has for a part, if that part is sorted.
    pub(super) fn draw_sorted(
        &mut self,
        program: &Program,
        share: Share,
        index: usize,
    ) -> Option<AgentId> {
        let len = self.bucket_for(program, share, index)?.1.len();
        let place = self.random.below(len as u32) as usize;
        let (unit, units) = self.bucket_for(program, share, index)?;
        let (chosen, part) = (units[place], &program.cases[share.case.at()].parts[index]);
        let (Unit::Complex, Some(complexes)) = (unit, &mut self.graph.complexes) else {
            return Some(AgentId(chosen));
        };
        let (mixture, roots) = (&mut self.graph.mixture, (part.component, ComplexId(chosen)));
        Some(complexes.choose_root(program, mixture, &self.graph.matches, roots, &mut self.random))
    }

    /// All the roots that a share has for a part, if that part is sorted.
    pub(super) fn sorted_roots(
        &self,
        program: &Program,
        share: Share,
        (index, part): (usize, &Part),
    ) -> Option<Vec<AgentId>> {
        let (unit, units) = self.bucket_for(program, share, index)?;
        let units: FxHashSet<u32> = units.iter().copied().collect();
        let is_there = |root: &AgentId| match (unit, self.graph.complex_of(*root)) {
            (Unit::Complex, Some(complex)) => units.contains(&complex.0),
            _ => units.contains(&root.0),
        };
        Some(self.graph.matches.roots(part.component).iter().copied().filter(is_there).collect())
    }
}
