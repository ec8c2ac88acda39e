//! A linear or logarithmic scale with round ticks.

use bindery_base::number::significant;

/// Values beyond this are left out of charts, so that differences cannot overflow.
const LARGEST: f64 = 1e300;

pub struct Axis {
    /// The ends, as logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    step: f64,
    is_log: bool,
}

impl Axis {
    /// An axis over the values, with about `ticks` ticks.
    pub fn over(values: impl Iterator<Item = f64>, is_log: bool, ticks: f64) -> Self {
        let (mut low, mut high, mut is_whole) = (f64::INFINITY, f64::NEG_INFINITY, true);
        for value in values.filter(|&value| Self::can_show(value, is_log)) {
            is_whole &= value.fract() == 0.0;
            let value = if is_log { libm::log10(value) } else { value };
            (low, high) = (low.min(value), high.max(value));
        }
        if low > high {
            (low, high) = (0.0, 1.0);
        }
        if high - low <= 1e-9 * high.abs() + 1.0 / LARGEST {
            high = low + (low.abs() / 10.0).max(1.0);
        }
        let step = round_step((high - low) / ticks.max(2.0));
        let step = if is_log || is_whole { step.max(1.0) } else { step };
        Self { low: (low / step).floor() * step, high: (high / step).ceil() * step, step, is_log }
    }

    pub fn can_show(value: f64, is_log: bool) -> bool {
        value.abs() < LARGEST && (!is_log || value > 0.0)
    }

    /// Where a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        let value = if self.is_log { libm::log10(value.max(f64::MIN_POSITIVE)) } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// The fraction and the label of each tick.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let count = ((self.high - self.low) / self.step).round();
        let tick = |index: u32| {
            let position = ((self.low / self.step).round() + f64::from(index)) * self.step;
            let value = if self.is_log { libm::exp10(position) } else { position };
            let digits = if self.is_log || self.step >= 1e6 { 6 } else { 10 };
            (f64::from(index) / count, significant(value, digits))
        };
        (0..=count as u32).map(tick).collect()
    }
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `rough`.
pub fn round_step(rough: f64) -> f64 {
    let power = libm::exp10(libm::log10(rough).floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0)
}
