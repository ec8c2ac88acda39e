//! The mean and standard deviation of a sample, computed so that the order of the values does not
//! matter.
//!
//! Sums are kept without rounding, as Shewchuk's expansions: a few floats that do not overlap and
//! add up to the true value. Only the final answer is rounded.

use serde::{Deserialize, Serialize};

/// Squares of larger values could overflow when summed.
pub(super) const MAX_MAGNITUDE: f64 = 1e130;

/// What a sample says about one observable at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The runs that had a finite value there. With none, the mean and `sd` are NaN.
    pub runs: u64,
    /// The mean of their values.
    pub mean: f64,
    /// The sample standard deviation, or 0 for one run.
    pub sd: f64,
}

/// The count, the sum and the sum of squares.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Moments(u64, ExactSum, ExactSum);

impl Moments {
    /// Leaves out a value that is not finite.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if value.is_finite() {
            let Self(count, sum, squares) = self;
            *count += 1;
            sum.add(value);
            squares.add_product(value, value);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.0 = self.0.saturating_add(other.0);
        other.1.parts().for_each(|part| self.1.add(part));
        other.2.parts().for_each(|part| self.2.add(part));
    }

    pub fn estimate(&self) -> Estimate {
        let Self(runs, sum, squares) = self;
        let count = *runs as f64;
        let (sum, squares) = (sum.canonical_parts(), squares.canonical_parts());
        // The two terms of `n Σx² - (Σx)²` nearly cancel, so their difference is taken exactly.
        let mut scatter = ExactSum::default();
        squares.iter().for_each(|&part| scatter.add_product(count, part));
        for &left in &sum {
            sum.iter().for_each(|&right| scatter.add_product(-left, right));
        }
        let sd = match runs {
            0 => f64::NAN,
            1 => 0.0,
            _ => (scatter.rounded().max(0.0) / (count * (count - 1.0))).sqrt(),
        };
        Estimate { runs: *runs, mean: sum.first().unwrap_or(&0.0) / count, sd }
    }
}

/// A running total, and an expansion of its rounding errors with the smallest first.
/// Counts of molecules make no such errors, and so allocate nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<f64>", into = "Vec<f64>")]
struct ExactSum {
    total: f64,
    #[allow(clippy::box_collection, reason = "an ensemble holds millions, mostly without errors")]
    errors: Option<Box<Vec<f64>>>,
}

impl ExactSum {
    /// The exponents of `f64` leave room for no more parts of 53 bits.
    const MAX_PARTS: usize = 41;

    #[inline]
    fn add(&mut self, value: f64) {
        let (total, error) = two_sum(self.total, value);
        self.total = total;
        if error != 0.0 {
            grow_expansion(self.errors.get_or_insert_default(), error);
        }
    }

    #[inline]
    fn add_product(&mut self, left: f64, right: f64) {
        let (product, error) = two_product(left, right);
        self.add(product);
        if error != 0.0 {
            self.add(error);
        }
    }

    fn errors(&self) -> &[f64] {
        self.errors.as_deref().map_or(&[], Vec::as_slice)
    }

    fn parts(&self) -> impl Iterator<Item = f64> {
        self.errors().iter().copied().chain([self.total])
    }

    /// The nearest float, with ties to even.
    fn rounded(&self) -> f64 {
        let mut parts = self.errors().to_vec();
        grow_expansion(&mut parts, self.total);
        let mut high = parts.pop().unwrap_or(0.0);
        while let Some(part) = parts.pop() {
            let low;
            (high, low) = two_sum(high, part);
            if low != 0.0 {
                // An apparent tie is not one if the next smaller part has the same sign as `low`.
                let has_same_sign = parts.last().is_some_and(|&next| (next < 0.0) == (low < 0.0));
                let is_tie = (high + 2.0 * low) - high == 2.0 * low;
                return if has_same_sign && is_tie { high + 2.0 * low } else { high };
            }
        }
        high
    }

    /// The rounded sum, then the rounded remainder, and so on. Equal sums have equal parts.
    fn canonical_parts(&self) -> Vec<f64> {
        let mut rest = self.clone();
        let next = || {
            let part = rest.rounded();
            rest.add(-part);
            (part != 0.0).then_some(part)
        };
        std::iter::from_fn(next).take(Self::MAX_PARTS).collect()
    }
}

impl PartialEq for ExactSum {
    fn eq(&self, other: &Self) -> bool {
        self.parts().eq(other.parts())
    }
}

impl From<Vec<f64>> for ExactSum {
    fn from(parts: Vec<f64>) -> Self {
        let mut sum = Self::default();
        parts.into_iter().for_each(|part| sum.add(part));
        sum
    }
}

impl From<ExactSum> for Vec<f64> {
    fn from(sum: ExactSum) -> Self {
        sum.canonical_parts()
    }
}

/// Adds a value to an expansion.
fn grow_expansion(parts: &mut Vec<f64>, mut value: f64) {
    parts.retain_mut(|part| {
        (value, *part) = two_sum(value, *part);
        *part != 0.0
    });
    if value != 0.0 {
        parts.push(value);
    }
}

/// The rounded sum and its rounding error, by Knuth's algorithm.
#[inline]
fn two_sum(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let from_right = sum - left;
    (sum, (left - (sum - from_right)) + (right - from_right))
}

/// The rounded product and its rounding error. It uses Dekker's algorithm, because WebAssembly has
/// no fused multiply-add.
#[inline]
fn two_product(left: f64, right: f64) -> (f64, f64) {
    let halves = |value: f64| {
        let scaled = value * f64::from((1 << 27) + 1);
        let high = scaled - (scaled - value);
        (high, value - high)
    };
    let ((a, b), (c, d)) = (halves(left), halves(right));
    let product = left * right;
    (product, ((a * c - product) + a * d + b * c) + b * d)
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    fn moments(values: &[f64]) -> Moments {
        let mut moments = Moments::default();
        values.iter().for_each(|&value| moments.add(value));
        moments
    }

    #[test]
    fn a_small_spread_around_a_large_mean_is_not_lost() {
        let estimate = moments(&[1e15 + 1.0, 1e15 + 2.0, f64::NAN, 1e15 + 3.0]).estimate();
        assert_eq!(estimate, Estimate { runs: 3, mean: 1e15 + 2.0, sd: 1.0 });
        assert_eq!(moments(&[0.1; 1000]).estimate().sd, 0.0);
    }

    #[test]
    fn sums_round_as_wide_integers_do() {
        let mut random = Random::new(1, 0);
        for _ in 0..5000 {
            let mut term = || (i128::from(random.below(7)) - 3) << random.below(120);
            let terms = [term(), term(), term(), term(), term(), term()];
            let sum = ExactSum::from(terms.map(|term| term as f64).to_vec());
            assert_eq!(sum.rounded(), terms.iter().sum::<i128>() as f64, "{terms:?}");
        }
    }

    #[test]
    fn order_and_grouping_change_no_bit() {
        let mut random = Random::new(2, 0);
        let mut draw = || random.normal() * libm::exp10(20.0 * random.normal());
        let mut values: Vec<f64> = (0..2000).map(|_| draw()).collect();
        let whole = moments(&values);
        assert!(whole.2.errors.as_ref().is_none_or(|errors| errors.len() < 100));
        values.reverse();
        for size in [1, 7, 500] {
            let mut merged = Moments::default();
            values.chunks(size).for_each(|chunk| merged.merge(&moments(chunk)));
            assert_eq!(merged.estimate(), whole.estimate());
        }
    }
}
