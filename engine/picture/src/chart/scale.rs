//! Linear and logarithmic scales, with their ticks and the labels of those.

use bindery_base::number::significant;

use super::Interval;

/// No scale goes beyond this, so that its length cannot overflow.
pub(super) const MAX_MAGNITUDE: f64 = 1e300;

/// Maps the values along an axis to fractions of its length, and back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// The value at the left or at the bottom.
    pub low: f64,
    /// The value at the right or at the top.
    pub high: f64,
    is_logarithmic: bool,
}

impl Scale {
    /// The scale over an interval, which is widened if it is too short to have ticks.
    pub(super) fn between((low, high): Interval, is_logarithmic: bool) -> Self {
        let least = if is_logarithmic { 1.0 / MAX_MAGNITUDE } else { -MAX_MAGNITUDE };
        let (low, high) = (low.clamp(least, MAX_MAGNITUDE), high.clamp(least, MAX_MAGNITUDE));
        let (low, high) = if high - low > (high.abs() * 1e-9).max(1.0 / MAX_MAGNITUDE) {
            (low, high)
        } else if is_logarithmic {
            (low / 10.0, low * 10.0)
        } else {
            (low, low + low.abs().max(1.0))
        };
        Self { low, high, is_logarithmic }
    }

    /// The shortest scale that holds the values. Those that it cannot show are ignored.
    pub(super) fn around(values: impl Iterator<Item = f64>, is_logarithmic: bool) -> Self {
        let shown = values.filter(|value| value.is_finite() && (!is_logarithmic || *value > 0.0));
        let ends = shown.map(|value| (value, value)).reduce(|(a, b), (c, d)| (a.min(c), b.max(d)));
        let empty = if is_logarithmic { (1.0, 10.0) } else { (0.0, 1.0) };
        Self::between(ends.unwrap_or(empty), is_logarithmic)
    }

    /// This scale with a little room at both ends. One that starts at zero still starts there.
    pub(super) fn padded(self) -> Self {
        let low = if self.low == 0.0 { 0.0 } else { self.value(-0.04) };
        Self::between((low, self.value(1.04)), self.is_logarithmic)
    }

    /// A scale that holds the values and has a tick at each end, with its about `count` ticks.
    /// If all the values are whole numbers, so are the ticks.
    pub(super) fn with_ticks_at_ends(
        values: &[f64],
        is_logarithmic: bool,
        count: f64,
    ) -> (Self, Vec<f64>) {
        let tight = Self::around(values.iter().copied(), is_logarithmic);
        let (low, high) = (tight.position(tight.low), tight.position(tight.high));
        let is_whole = is_logarithmic || values.iter().all(|value| value.fract() == 0.0);
        let step = round_step((high - low) / count.max(2.0)).max(if is_whole { 1.0 } else { 0.0 });
        let ticks: Vec<f64> = multiples(step, low, high).map(|at| tight.value_at(at)).collect();
        let scale = Self::between((ticks[0], ticks[ticks.len() - 1]), is_logarithmic);
        (scale, scale.keep_visible(ticks))
    }

    /// Where a value lies: 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        let low = self.position(self.low);
        (self.position(value) - low) / (self.position(self.high) - low)
    }

    /// The value at a fraction of the length. This is the inverse of [`Self::fraction`].
    pub fn value(&self, fraction: f64) -> f64 {
        let (low, high) = (self.position(self.low), self.position(self.high));
        self.value_at(low * (1.0 - fraction) + high * fraction)
    }

    /// Round values on the scale, at most about `max_count` of them.
    pub(super) fn ticks(&self, max_count: usize) -> Vec<f64> {
        let max_count = max_count.max(2) as f64;
        let (low, high) = (self.position(self.low), self.position(self.high));
        self.keep_visible(if !self.is_logarithmic || high - low < 0.7 {
            multiples(round_step((self.high - self.low) / max_count), self.low, self.high).collect()
        } else {
            let factors: &[f64] = if high - low < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            multiples(((high - low) / max_count).ceil(), low.floor(), high)
                .flat_map(|power| factors.iter().map(move |factor| factor * libm::exp10(power)))
                .collect()
        })
    }

    fn keep_visible(&self, mut ticks: Vec<f64>) -> Vec<f64> {
        ticks.retain(|&tick| (-1e-9..=1.0 + 1e-9).contains(&self.fraction(tick)));
        ticks
    }

    /// The value itself, or its logarithm on a logarithmic scale.
    fn position(&self, value: f64) -> f64 {
        if self.is_logarithmic { libm::log10(value) } else { value }
    }

    fn value_at(&self, position: f64) -> f64 {
        if self.is_logarithmic { libm::exp10(position) } else { position }
    }
}

/// The text of a tick, such as `20000`, `1.5e6` or `1e-4`.
pub(super) fn tick_label(value: f64) -> String {
    let rounded: f64 = significant(value, 11).parse().unwrap_or(value);
    let (plain, scientific) = (rounded.to_string(), format!("{rounded:e}"));
    if plain.len() <= 5 || plain.len() <= scientific.len() + 1 { plain } else { scientific }
}

/// The multiples of `step`, from the last at or below `low` to the first at or above `high`.
fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
    (first..=last).map(move |count| count as f64 * step)
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `rough`.
pub fn round_step(rough: f64) -> f64 {
    let power = libm::exp10(libm::log10(rough).floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<f64>) -> String {
        ticks.into_iter().map(tick_label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        let ticks = |ends, is_logarithmic| labels(Scale::between(ends, is_logarithmic).ticks(5));
        assert_eq!(ticks((0.0, 250.0), false), "0 50 100 150 200 250");
        assert_eq!(ticks((0.05, 0.5), false), "0.1 0.2 0.3 0.4 0.5");
        assert_eq!(ticks((1e-4, 1.0), true), "1e-4 0.001 0.01 0.1 1");
        assert_eq!(ticks((0.9, 30.0), true), "1 2 5 10 20");
    }

    #[test]
    fn a_scale_can_be_widened_to_whole_ticks() {
        let ticks = |values, is_log| labels(Scale::with_ticks_at_ends(values, is_log, 5.0).1);
        assert_eq!(ticks(&[0.0, 2.0], false), "0 1 2");
        assert_eq!(ticks(&[0.1, 1.9], false), "0 0.5 1 1.5 2");
        assert_eq!(ticks(&[0.5, 420.0], true), "0.1 1 10 100 1000");
    }
}
