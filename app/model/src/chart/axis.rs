//! Linear and logarithmic scales, as one type that plotters can draw.

use std::ops::Range;

use bindery::number::significant;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::Interval;

/// Keeps the length of an axis finite.
const LARGEST: f64 = 1e300;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    is_logarithmic: bool,
}

impl Scale {
    /// Widens an interval that is too short to be divided.
    pub fn between((low, high): Interval, is_logarithmic: bool) -> Self {
        let least = if is_logarithmic { 1.0 / LARGEST } else { -LARGEST };
        let (low, high) = (low.clamp(least, LARGEST), high.clamp(least, LARGEST));
        let (low, high) = if high - low > (high.abs() * 1e-9).max(1.0 / LARGEST) {
            (low, high)
        } else if is_logarithmic {
            (low / 10.0, low * 10.0)
        } else {
            (low, low + low.abs().max(1.0))
        };
        Self { low, high, is_logarithmic }
    }

    /// The scale that just holds those of the values that it can show.
    pub fn around(values: impl Iterator<Item = f64>, is_logarithmic: bool) -> Self {
        let shown = values.filter(|value| value.is_finite() && (!is_logarithmic || *value > 0.0));
        let ends = shown.map(|value| (value, value)).reduce(|(a, b), (c, d)| (a.min(c), b.max(d)));
        let empty = if is_logarithmic { (1.0, 10.0) } else { (0.0, 1.0) };
        Self::between(ends.unwrap_or(empty), is_logarithmic)
    }

    /// With room at both ends, except beyond zero.
    pub fn padded(self) -> Self {
        let low = if self.low == 0.0 { 0.0 } else { self.value(-0.04) };
        Self::between((low, self.value(1.04)), self.is_logarithmic)
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.along(value) - self.along(self.low)) / (self.along(self.high) - self.along(self.low))
    }

    pub fn value(&self, fraction: f64) -> f64 {
        let along = self.along(self.low) * (1.0 - fraction) + self.along(self.high) * fraction;
        if self.is_logarithmic { libm::exp10(along) } else { along }
    }

    /// Round values, no more than about `most`.
    pub fn ticks(&self, most: usize) -> Vec<f64> {
        let most = most.max(2) as f64;
        let (low, high) = (self.along(self.low), self.along(self.high));
        let ticks: Vec<f64> = if !self.is_logarithmic || high - low < 0.7 {
            multiples(round_up((self.high - self.low) / most), self.low, self.high).collect()
        } else {
            let leading: &[f64] = if high - low < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            multiples(((high - low) / most).ceil(), low.floor(), high)
                .flat_map(|power| leading.iter().map(move |lead| lead * libm::exp10(power)))
                .collect()
        };
        ticks
            .into_iter()
            .filter(|&tick| (-1e-9..=1.0 + 1e-9).contains(&self.fraction(tick)))
            .collect()
    }

    fn along(&self, value: f64) -> f64 {
        if self.is_logarithmic { libm::log10(value) } else { value }
    }
}

/// The text of a tick: `20000`, `1.5e6`, `1e-4`.
pub fn label(value: f64) -> String {
    let rounded: f64 = significant(value, 11).parse().unwrap_or(value);
    let (plain, scientific) = (rounded.to_string(), format!("{rounded:e}"));
    if plain.len() <= 5 || plain.len() <= scientific.len() + 1 { plain } else { scientific }
}

fn multiples(step: f64, low: f64, high: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
    (first..=last).map(move |count| count as f64 * step)
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `value`.
fn round_up(value: f64) -> f64 {
    let power = libm::exp10(libm::log10(value).floor());
    [power, 2.0 * power, 5.0 * power]
        .into_iter()
        .find(|&step| step >= value)
        .unwrap_or(10.0 * power)
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.fraction(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks(hint.max_num_points())
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format(value: &f64) -> String {
        label(*value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ends: Interval, is_logarithmic: bool) -> String {
        let ticks = Scale::between(ends, is_logarithmic).ticks(5);
        ticks.into_iter().map(label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels((0.0, 250.0), false), "0 50 100 150 200 250");
        assert_eq!(labels((0.05, 0.5), false), "0.1 0.2 0.3 0.4 0.5");
        assert_eq!(labels((1e-4, 1.0), true), "1e-4 0.001 0.01 0.1 1");
        assert_eq!(labels((0.9, 30.0), true), "1 2 5 10 20");
    }
}
