//! Many rules that share a few formulas of the time, so that a step need not visit every rule.
//!
//! Seeded trajectories depend on how sums over the rules are rounded when they are taken in order.
//! Everything here gives the results of such sums. Where only a comparison depends on a sum, an
//! estimate decides it, unless the estimate is too close to call.

use bindery_base::interval::Interval;
use rustc_hash::FxHashMap;

use super::ordered_sum::OrderedSum;
use crate::grammar::{FormulaId, Grammar, SpeciesId};

/// With fewer rules than this, it is as fast to visit them all.
const MIN_RULES: usize = 8;

/// The least number of rules in a block of [`SharedRates::partial_sums`].
const MIN_BLOCK: usize = 8;

/// One of the rules.
#[derive(Clone, Copy)]
struct Member {
    /// The index of its rate in [`SharedRates::rates`].
    rate: u32,
    population: f64,
}

/// The rules whose rates read the time, in order, grouped by the formula of the rate.
pub struct SharedRates {
    /// Each distinct formula, with the population of all species that have it.
    rates: Vec<(FormulaId, f64)>,
    members: Vec<Member>,
    /// By species, its place in `members`.
    places: Vec<Option<u32>>,
    /// A Fenwick tree over blocks of members. Each node has a population for each rate.
    partial_sums: Vec<f64>,
    block: usize,
    upper_sum: OrderedSum,
    /// The latest value of each rate, and its latest bounds. They are 0 if no individual has it.
    values: Vec<f64>,
    lows: Vec<f64>,
    highs: Vec<f64>,
}

impl SharedRates {
    /// Starts with populations of 0. Returns `None` if too few of these species share a rate.
    pub fn new(grammar: &Grammar, timed: &[SpeciesId]) -> Option<Self> {
        if timed.len() < MIN_RULES {
            return None;
        }
        let (mut rates, mut members, mut indices) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut places = vec![None; grammar.species.len()];
        for (species, place) in timed.iter().zip(0..) {
            let formula = grammar.species[species.at()].rule.as_ref()?.rate;
            // The debug text tells all formulas apart, down to the bits of their numbers.
            let text = format!("{:?}", grammar.formulas[formula.at()]);
            let rate = *indices.entry(text).or_insert_with(|| {
                rates.push((formula, 0.0));
                rates.len() as u32 - 1
            });
            members.push(Member { rate, population: 0.0 });
            places[species.at()] = Some(place);
        }
        let (block, zeros) = (rates.len().max(MIN_BLOCK), vec![0.0; rates.len()]);
        (2 * rates.len() <= members.len()).then(|| Self {
            partial_sums: vec![0.0; members.len().div_ceil(block) * rates.len()],
            upper_sum: OrderedSum::new(members.len()),
            values: zeros.clone(),
            lows: zeros.clone(),
            highs: zeros,
            rates,
            members,
            places,
            block,
        })
    }

    /// The number of distinct rates.
    pub fn rate_count(&self) -> usize {
        self.rates.len()
    }

    /// Takes note of the population of any species.
    pub fn set_population(&mut self, species: SpeciesId, population: f64) {
        let Some(place) = self.places[species.at()].map(|it| it as usize) else { return };
        let member = &mut self.members[place];
        let change = population - std::mem::replace(&mut member.population, population);
        if change == 0.0 {
            return;
        }
        self.upper_sum.set(place, member.rate, population);
        let (rate, width) = (member.rate as usize, self.rates.len());
        self.rates[rate].1 += change;
        let mut node = place / self.block;
        while let Some(sum) = self.partial_sums.get_mut(node * width + rate) {
            *sum += change;
            node |= node + 1;
        }
    }

    /// Evaluates the rates that some individual has. Returns whether all are finite and not
    /// negative.
    pub fn evaluate(&mut self, value_of: impl Fn(FormulaId) -> f64) -> bool {
        self.rates.iter().zip(&mut self.values).all(|(&(formula, population), value)| {
            *value = if population > 0.0 { value_of(formula) } else { 0.0 };
            (0.0..f64::INFINITY).contains(value)
        })
    }

    /// Bounds the rates that some individual has, and returns the upper bound on the sum of the
    /// propensities less the lower bound. That may be inexact, but is on the right side of
    /// `threshold`.
    pub fn bound(
        &mut self,
        threshold: f64,
        bounds_of: impl Fn(FormulaId) -> Option<Interval>,
    ) -> Option<f64> {
        let (mut low, mut high) = (0.0, 0.0);
        for (index, &(formula, population)) in self.rates.iter().enumerate() {
            let found = if population > 0.0 { bounds_of(formula)? } else { Interval::point(0.0) };
            (self.lows[index], self.highs[index]) = (found.low, found.high);
            low += population * found.low;
            high += population * found.high;
        }
        if (high - low - threshold).abs() > self.margin(high + threshold) {
            return Some(high - low);
        }
        Some(self.upper_sum.total(&self.highs) - self.upper_sum.total(&self.lows))
    }

    /// The upper bound on the sum of the propensities, from the latest [`Self::bound`].
    pub fn upper_bound(&mut self) -> f64 {
        self.upper_sum.total(&self.highs)
    }

    /// Takes the propensities of the latest [`Self::evaluate`] from `target` in order, and gives the
    /// place of the rule that takes it below 0, if one does. Returns `None` if rounding could change
    /// the answer.
    pub fn find(&self, target: f64) -> Option<Option<usize>> {
        let width = self.rates.len();
        let blocks = self.partial_sums.len() / width;
        let (mut rest, mut passed) = (target, 0);
        for step in (0..=blocks.ilog2()).rev().map(|level| 1 << level) {
            let node = passed + step - 1;
            let Some(populations) = self.partial_sums.get(node * width..(node + 1) * width) else {
                continue;
            };
            let sum: f64 = populations.iter().zip(&self.values).map(|(a, b)| a * b).sum();
            if sum <= rest {
                (rest, passed) = (rest - sum, passed + step);
            }
        }
        let margin = self.margin(target);
        for (place, member) in self.members.iter().enumerate().skip(passed * self.block) {
            let after = rest - member.population * self.values[member.rate as usize];
            if after < 0.0 {
                return (rest > margin && after < -margin).then_some(Some(place));
            }
            rest = after;
        }
        (rest > margin).then_some(None)
    }

    /// More than the difference between two ways to add up the propensities to about this size.
    /// It is infinite if one of them may overflow.
    fn margin(&self, size: f64) -> f64 {
        (4.0 * size) * f64::EPSILON * (self.members.len() + 16) as f64 + f64::MIN_POSITIVE
    }
}
