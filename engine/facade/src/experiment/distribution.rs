//! How the values of one observable at one time are spread over the runs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Bins of equal width, in order and without gaps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histogram {
    /// From the lowest values to the highest.
    pub bins: Vec<Bin>,
}

/// A bar of a histogram. For whole values the edges lie halfway between integers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bin {
    /// The left edge.
    pub low: f64,
    /// The right edge.
    pub high: f64,
    /// The number of runs whose value lies between them.
    pub runs: u64,
}

/// The number of runs that had each value. The keys are the bits of the values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<(f64, u64)>", into = "Vec<(f64, u64)>")]
pub(super) struct Distribution(BTreeMap<u64, u64>);

impl Distribution {
    /// Leaves out a value that is not finite.
    pub fn add(&mut self, value: f64, runs: u64) {
        if value.is_finite() {
            *self.0.entry(value.to_bits()).or_default() += runs;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        other.entries().for_each(|(value, runs)| self.add(value, runs));
    }

    fn entries(&self) -> impl Iterator<Item = (f64, u64)> {
        self.0.iter().map(|(&bits, &runs)| (f64::from_bits(bits), runs))
    }

    pub fn histogram(&self, max_bins: usize) -> Histogram {
        let values = || self.entries().map(|(value, _)| value);
        let Some((min, max)) = values().reduce(f64::min).zip(values().reduce(f64::max)) else {
            return Histogram::default();
        };
        let max_bins = max_bins.max(1) as f64;
        // For whole values, every bin must span equally many integers, or false peaks appear.
        let (start, width, count) = if min == max || values().all(|value| value.fract() == 0.0) {
            let integers = max - min + 1.0;
            let width = (integers / max_bins).ceil();
            (min - 0.5, width, (integers / width).ceil())
        } else {
            (min, (max - min) / max_bins, max_bins)
        };
        let edge = |index: usize| start + width * index as f64;
        let empty = |index| Bin { low: edge(index), high: edge(index + 1), runs: 0 };
        let mut bins: Vec<Bin> = (0..(count as usize).max(1)).map(empty).collect();
        let last = bins.len() - 1;
        for (value, runs) in self.entries() {
            bins[(((value - start) / width) as usize).min(last)].runs += runs;
        }
        Histogram { bins }
    }
}

impl From<Vec<(f64, u64)>> for Distribution {
    fn from(entries: Vec<(f64, u64)>) -> Self {
        let mut distribution = Self::default();
        entries.into_iter().for_each(|(value, runs)| distribution.add(value, runs));
        distribution
    }
}

impl From<Distribution> for Vec<(f64, u64)> {
    fn from(distribution: Distribution) -> Self {
        distribution.entries().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bins(entries: &[(f64, u64)], max: usize) -> Vec<(f64, f64, u64)> {
        let bins = Distribution::from(entries.to_vec()).histogram(max).bins;
        bins.iter().map(|bin| (bin.low, bin.high, bin.runs)).collect()
    }

    #[test]
    fn counts_get_whole_bins_and_reals_equal_ones() {
        let counts = bins(&[(0.0, 1), (1.0, 2), (4.0, 5)], 3);
        assert_eq!(counts, [(-0.5, 1.5, 3), (1.5, 3.5, 0), (3.5, 5.5, 5)]);
        assert_eq!(bins(&[(0.5, 1), (1.5, 2)], 2), [(0.5, 1.0, 1), (1.0, 1.5, 2)]);
        assert_eq!(bins(&[(f64::NAN, 1)], 2), []);
    }
}
