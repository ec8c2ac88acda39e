//! Keeps the summaries of states up to date as individuals are born and end.
//!
//! A sum has no rounding error that could build up, and costs a few additions for each individual.
//! A minimum or maximum costs the logarithm of the number of different values.

use std::collections::BTreeMap;

use bindery_base::memory::Meter;

use crate::grammar::{Grammar, SpeciesId, Statistic, Summary};

/// About the bytes of one value in an ordered map.
const ENTRY_BYTES: usize = 32;

/// What is needed to update every summary of a grammar.
pub struct Summaries {
    /// For each species, those that read it.
    trackers: Vec<Vec<Tracker>>,
    memory: Meter,
}

struct Tracker {
    /// Its place in [`Grammar::summaries`].
    index: usize,
    summary: Summary,
    members: u32,
    /// For a sum or a mean, floats that do not overlap, the least first. They add up to the exact
    /// sum.
    partial_sums: Vec<f64>,
    /// For a minimum or a maximum, how many members have each value, by its [`order_key`].
    counts: BTreeMap<i64, u32>,
}

impl Summaries {
    /// The summaries while nothing is alive, with their values.
    pub fn new(grammar: &Grammar) -> (Self, Vec<f64>) {
        let (mut trackers, mut values) = (Vec::<Vec<_>>::new(), Vec::new());
        for (index, &summary) in grammar.summaries.iter().enumerate() {
            let (partial_sums, counts) = Default::default();
            let tracker = Tracker { index, summary, members: 0, partial_sums, counts };
            values.push(tracker.value());
            trackers.resize_with(grammar.species.len(), Vec::new);
            trackers[summary.species.at()].push(tracker);
        }
        (Self { trackers, memory: Meter::default() }, values)
    }

    /// Whether there is the memory for one more member of a species.
    #[inline]
    pub fn has_room(&self, species: SpeciesId) -> bool {
        self.trackers.get(species.at()).is_none_or(|it| self.memory.allows(it.len() * ENTRY_BYTES))
    }

    /// Adds a member with these states if `change` is 1, or removes it if that is -1. The new
    /// summaries are written to `values`.
    #[inline]
    pub fn update(&mut self, species: SpeciesId, states: &[f64], change: i32, values: &mut [f64]) {
        if let Some(trackers) = self.trackers.get_mut(species.at()) {
            update_all(trackers, states, change, values);
        }
    }
}

fn update_all(trackers: &mut [Tracker], states: &[f64], change: i32, values: &mut [f64]) {
    for tracker in trackers {
        tracker.update(states[tracker.summary.offset], change);
        values[tracker.index] = tracker.value();
    }
}

impl Tracker {
    fn update(&mut self, value: f64, change: i32) {
        self.members = self.members.wrapping_add_signed(change);
        if matches!(self.summary.statistic, Statistic::Sum | Statistic::Mean) {
            return add_exactly(&mut self.partial_sums, value * f64::from(change));
        }
        let key = order_key(value.to_bits() as i64);
        let count = self.counts.entry(key).or_default();
        *count = count.wrapping_add_signed(change);
        if *count == 0 {
            self.counts.remove(&key);
        }
    }

    /// Without members a sum is 0, and the others are undefined.
    fn value(&self) -> f64 {
        let sum = || self.partial_sums.iter().fold(0.0, |sum, partial| sum + partial);
        let of_key =
            |key: Option<&i64>| key.map_or(f64::NAN, |&key| f64::from_bits(order_key(key) as u64));
        match self.summary.statistic {
            Statistic::Sum => sum(),
            Statistic::Mean => sum() / f64::from(self.members),
            Statistic::Min => of_key(self.counts.keys().next()),
            Statistic::Max => of_key(self.counts.keys().next_back()),
        }
    }
}

/// Turns the bits of a float into an integer that sorts as the float does, and back.
fn order_key(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Shewchuk's summation: the rounding error of each addition is kept as a further partial sum.
fn add_exactly(partial_sums: &mut Vec<f64>, mut value: f64) {
    partial_sums.retain_mut(|partial| {
        let sum = value + *partial;
        let absorbed = sum - value;
        *partial = (value - (sum - absorbed)) + (*partial - absorbed);
        value = sum;
        // After an overflow the error is NaN, and the sum alone is kept.
        partial.abs() > 0.0
    });
    if value != 0.0 {
        partial_sums.push(value);
    }
}
