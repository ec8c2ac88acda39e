//! Finds where a condition on one number first holds, by halving intervals.

use bindery_base::interval::Interval;

/// The result of [`first_value`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found {
    At(f64),
    Never,
    /// The search has used up its tests. There is no such value below this one.
    NotBefore(f64),
}

impl Found {
    /// The value below which the condition is certain not to hold.
    pub fn earliest(self) -> f64 {
        match self {
            Self::At(value) | Self::NotBefore(value) => value,
            Self::Never => f64::INFINITY,
        }
    }
}

/// The first float from `low` to `high` at which a condition holds. `may_hold` is false of an
/// interval only if the condition holds nowhere in it, and is called about `max_tests` times at most.
pub fn first_value(
    low: f64,
    high: f64,
    max_tests: u32,
    mut may_hold: impl FnMut(Interval) -> bool,
) -> Found {
    // Floats in the order of their values, as integers. The map is its own inverse.
    let flip = |bits: i64| bits ^ ((bits >> 63).cast_unsigned() >> 1).cast_signed();
    let rank = |value: f64| flip(value.to_bits().cast_signed());
    let value = |rank: i64| f64::from_bits(flip(rank).cast_unsigned());
    let high = high.min(f64::MAX);
    let mut spans = Vec::from_iter((low <= high).then(|| (rank(low), rank(high))));
    for _ in 0..max_tests {
        let Some((low, high)) = spans.pop() else { break };
        if !may_hold(Interval::new(value(low), value(high))) {
            continue;
        }
        if low >= high {
            return Found::At(value(low));
        }
        let middle = low.midpoint(high).min(high - 1);
        spans.extend([(middle + 1, high), (low, middle)]);
    }
    spans.last().map_or(Found::Never, |&(low, _)| Found::NotBefore(value(low)))
}
