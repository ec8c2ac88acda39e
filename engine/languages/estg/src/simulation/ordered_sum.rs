//! A long sum of products, rounded exactly as if its terms were added one by one from the first, in
//! far fewer steps if many terms are equal.
//!
//! The floats from one power of two up to the next form a *binade*, and are evenly spaced. While a
//! sum stays in one binade, adding a term adds that term rounded to the spacing, whatever the sum
//! is. So a whole stretch of terms can be added from a count of each distinct term. The exception is
//! a tie, a term that is half-way between two multiples of the spacing. A stretch that has one is
//! added term by term.
//!
//! The stretch of each binade is kept from one sum to the next, because its ends move little.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// The number of binades whose stretches are kept.
const KEPT_STRETCHES: usize = 16;

/// Distinct terms are taken this many at a time, so that the processor can work on them together.
const LANES: usize = 4;

/// A sum in which each term is a weight of its own times one of a few factors.
pub struct OrderedSum {
    /// For each term, its index in `distinct`.
    terms: Vec<u32>,
    distinct: Vec<Distinct>,
    /// The index in `distinct` of each factor with the bits of a weight.
    indices: FxHashMap<(u32, u64), u32>,
    unused: Vec<u32>,
    /// The value of each distinct term in the present sum, padded to a multiple of [`LANES`].
    values: Vec<f64>,
    stretches: [Stretch; KEPT_STRETCHES],
}

#[derive(Clone, Copy, Default)]
struct Distinct {
    factor: u32,
    weight: f64,
    uses: u32,
}

/// Some terms in a row, with how often each distinct term is among them.
#[derive(Default)]
struct Stretch {
    places: Range<usize>,
    counts: Vec<f64>,
}

impl OrderedSum {
    /// A sum of this many terms, which are all 0.
    pub fn new(len: usize) -> Self {
        let mut sum = Self {
            terms: Vec::new(),
            distinct: Vec::new(),
            indices: FxHashMap::default(),
            unused: Vec::new(),
            values: Vec::new(),
            stretches: Default::default(),
        };
        sum.terms = (0..len).map(|_| sum.acquire(0, 0.0)).collect();
        sum
    }

    /// Makes a term this finite weight of 0 or more, times the factor with this index.
    pub fn set(&mut self, place: usize, factor: u32, weight: f64) {
        let new = self.acquire(if weight == 0.0 { 0 } else { factor }, weight);
        let old = std::mem::replace(&mut self.terms[place], new);
        for stretch in self.stretches.iter_mut().filter(|it| it.places.contains(&place)) {
            stretch.counts[old as usize] -= 1.0;
            stretch.counts[new as usize] += 1.0;
        }
        let released = &mut self.distinct[old as usize];
        released.uses -= 1;
        if released.uses == 0 {
            self.indices.remove(&(released.factor, released.weight.to_bits()));
            self.unused.push(old);
        }
    }

    /// The index of a distinct term, which gains a use.
    fn acquire(&mut self, factor: u32, weight: f64) -> u32 {
        let index = *self.indices.entry((factor, weight.to_bits())).or_insert_with(|| {
            self.unused.pop().unwrap_or_else(|| {
                self.distinct.push(Distinct::default());
                let padded = self.distinct.len().next_multiple_of(LANES);
                self.values.resize(padded, 0.0);
                self.stretches.iter_mut().for_each(|stretch| stretch.counts.resize(padded, 0.0));
                self.distinct.len() as u32 - 1
            })
        });
        let distinct = &mut self.distinct[index as usize];
        *distinct = Distinct { factor, weight, uses: distinct.uses + 1 };
        index
    }

    /// The sum, for factors that are finite and not negative.
    pub fn total(&mut self, factors: &[f64]) -> f64 {
        for (value, distinct) in self.values.iter_mut().zip(&self.distinct) {
            *value = distinct.weight * factors[distinct.factor as usize];
        }
        let (terms, values) = (&self.terms[..], &self.values[..]);
        let add = |sum: f64, places: Range<usize>| {
            terms[places].iter().fold(sum, |sum, &term| sum + values[term as usize])
        };
        // A stretch of fewer terms than this costs more than adding them does.
        let worthwhile = values.len();
        let (mut sum, mut place, mut singly) = (0.0, 0, 2 * worthwhile);
        loop {
            let start = terms.len().min(place + singly);
            sum = add(sum, place..start);
            if terms.len() - start <= worthwhile || sum >= f64::MAX / 2.0 {
                return add(sum, start..terms.len());
            }
            let binade = Binade::of(sum);
            let stretch = &mut self.stretches[binade.slot()];
            stretch.start_at(start, terms);
            sum = match stretch.fill(binade, sum, terms, values) {
                Some(added) => sum + added,
                None => add(sum, stretch.places.clone()),
            };
            place = stretch.places.end;
            singly = if 2 * stretch.places.len() < worthwhile { 4 * worthwhile } else { 1 };
        }
    }
}

impl Stretch {
    fn start_at(&mut self, start: usize, terms: &[u32]) {
        let Range { start: old, end } = self.places;
        if start >= end || start.abs_diff(old) > end - old {
            return self.empty_at(start);
        }
        let change = if start < old { 1.0 } else { -1.0 };
        for &term in &terms[start.min(old)..start.max(old)] {
            self.counts[term as usize] += change;
        }
        self.places.start = start;
    }

    fn empty_at(&mut self, start: usize) {
        self.places = start..start;
        self.counts.fill(0.0);
    }

    /// Moves the end to the first term that takes `sum` out of its binade. Returns what the terms
    /// before that add to `sum`, unless one of them is a tie.
    fn fill(&mut self, binade: Binade, sum: f64, terms: &[u32], values: &[f64]) -> Option<f64> {
        let (mut sums, mut errors) = ([0.0; LANES], [0.0; LANES]);
        for (counts, values) in self.counts.chunks_exact(LANES).zip(values.chunks_exact(LANES)) {
            for lane in 0..LANES {
                let rounded = binade.round(values[lane]);
                let error = (values[lane] - rounded).abs();
                sums[lane] += counts[lane] * rounded;
                errors[lane] = if error > errors[lane] { error } else { errors[lane] };
            }
        }
        let mut added: f64 = sums.iter().sum();
        let has_no_tie = errors.iter().all(|error| 2.0 * error < binade.spacing);
        // Multiples of the spacing add up exactly, but only below the top of the binade.
        if !(0.0..binade.top).contains(&added) {
            self.empty_at(self.places.start);
            added = 0.0;
        }
        let room = binade.top - sum;
        while added >= room {
            self.places.end -= 1;
            let term = terms[self.places.end] as usize;
            self.counts[term] -= 1.0;
            added -= binade.round(values[term]);
        }
        for &term in &terms[self.places.end..] {
            let more = added + binade.round(values[term as usize]);
            if more >= room {
                break;
            }
            self.places.end += 1;
            self.counts[term as usize] += 1.0;
            added = more;
        }
        let is_tie = |(&count, &value): (&f64, &f64)| count > 0.0 && binade.is_tie(value);
        (has_no_tie || !self.counts.iter().zip(values).any(is_tie)).then_some(added)
    }
}

/// The floats from `base` up to `top`, which is not included. The lowest binade starts at 0.
#[derive(Clone, Copy)]
struct Binade {
    base: f64,
    top: f64,
    spacing: f64,
}

impl Binade {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

    fn of(sum: f64) -> Self {
        let exponent = sum.to_bits() >> Self::FRACTION_BITS;
        let [base, top] = [0, 1].map(|it| f64::from_bits((exponent + it) << Self::FRACTION_BITS));
        Self { base, top, spacing: base.next_up() - base }
    }

    /// Where its stretch is kept. The lowest binade has a place of its own, for leading zeros.
    fn slot(self) -> usize {
        match (self.base.to_bits() >> Self::FRACTION_BITS) as usize {
            0 => 0,
            exponent => 1 + exponent % (KEPT_STRETCHES - 1),
        }
    }

    /// The nearest multiple of the spacing, for a value that can be added within the binade. For any
    /// other, the result cannot be either.
    fn round(self, value: f64) -> f64 {
        (value + self.base) - self.base
    }

    fn is_tie(self, value: f64) -> bool {
        2.0 * (value - self.round(value)).abs() == self.spacing
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    #[test]
    fn has_the_bits_of_a_sum_from_left_to_right() {
        let mut random = Random::new(1, 0);
        let scales = [1.0, 1.0, 1.0, 1e-9, 1e12, 1e-320, 1e304, 0.0];
        for round in 0..60 {
            let len = 1 + random.below(1500) as usize;
            let (mut sum, mut terms) = (OrderedSum::new(len), vec![(0, 0.0); len]);
            let mut factors = vec![1.0; 1 + round % 3];
            for step in 0..300 {
                for _ in 0..if step == 20 { len } else { 2 } {
                    let place = random.below(len as u32) as usize;
                    let factor = random.below(factors.len() as u32);
                    terms[place] = (factor, f64::from(random.below(2 + round as u32 / 2)));
                    sum.set(place, factor, terms[place].1);
                }
                for factor in &mut factors {
                    *factor = match random.below(20) {
                        0 => random.uniform() * scales[random.below(8) as usize],
                        // Few bits at the end of a factor make ties likely.
                        1 => 1.0 + f64::EPSILON * f64::from(1 << random.below(14)),
                        2..=5 => *factor,
                        _ => *factor * (0.99 + 0.02 * random.uniform()),
                    };
                }
                let expected =
                    terms.iter().fold(0.0, |sum, it| sum + it.1 * factors[it.0 as usize]);
                assert_eq!(sum.total(&factors), expected, "round {round}, step {step}");
            }
        }
    }
}
