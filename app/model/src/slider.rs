//! The range of a parameter's slider, chosen from the value in the text.

use bindery::language::Parameter;
use bindery::number;
pub use bindery::number::literal;

/// Positions go from 0 to this, with the text's value in the middle where possible.
pub const STEPS: f64 = 200.0;

/// Converts between a slider's position and a parameter's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slider {
    /// The position is linear between `low` and `high`, which are logarithms if `is_logarithmic`.
    low: f64,
    high: f64,
    is_logarithmic: bool,
    is_integer: bool,
    /// The first position is 0, which a logarithmic scale could not reach.
    starts_at_zero: bool,
}

impl Slider {
    /// A rate can be varied by a factor of 100 each way, and a large count by a factor of 10. A
    /// value of 0 says nothing about its scale, so its slider covers several powers of ten.
    pub fn new(&Parameter { value, is_integer, .. }: &Parameter) -> Self {
        let starts_at_zero = value == 0.0;
        let is_logarithmic = starts_at_zero || value > if is_integer { 20.0 } else { 0.0 };
        let (low, high) = if starts_at_zero {
            if is_integer { (0.0, 4.0) } else { (-3.0, 3.0) }
        } else if is_logarithmic {
            let decades = if is_integer { 1.0 } else { 2.0 };
            (libm::log10(value) - decades, libm::log10(value) + decades)
        } else {
            let min_high = if is_integer { 10.0 } else { 1.0 };
            ((3.0 * value).min(0.0), (2.0 * value.abs()).max(min_high))
        };
        Self { low, high, is_logarithmic, is_integer, starts_at_zero }
    }

    /// The value at a position. It is rounded to three digits, so that it reads well in the text.
    pub fn value(&self, position: f64) -> f64 {
        if self.starts_at_zero && position == 0.0 {
            return 0.0;
        }
        let along = self.low + (self.high - self.low) * position / STEPS;
        let value = if self.is_logarithmic { libm::exp10(along) } else { along };
        let value = number::significant(value, 3).parse().unwrap_or(value);
        if self.is_integer { value.round() } else { value }
    }

    pub fn position(&self, value: f64) -> f64 {
        let along = if self.is_logarithmic { libm::log10(value.max(0.0)) } else { value };
        let first = f64::from(self.starts_at_zero && value > 0.0);
        ((along - self.low) / (self.high - self.low) * STEPS).round().clamp(first, STEPS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(value: f64, is_integer: bool) -> [f64; 3] {
        let (name, span) = Default::default();
        let slider = Slider::new(&Parameter { name, value, span, is_integer });
        [0.0, slider.position(value), STEPS].map(|position| slider.value(position))
    }

    #[test]
    fn a_written_value_keeps_its_type() {
        assert_eq!(
            [literal(2.0, "0.5"), literal(2.0, "3"), literal(0.5, "3")],
            ["2.0", "2", "0.5"]
        );
    }

    #[test]
    fn the_range_suits_the_value() {
        assert_eq!(ends(1e-4, false), [1e-6, 1e-4, 1e-2]);
        assert_eq!(ends(1000.0, true), [100.0, 1000.0, 10_000.0]);
        assert_eq!(ends(3.0, true), [0.0, 3.0, 10.0]);
        assert_eq!(ends(0.0, false), [0.0, 0.0, 1000.0]);
        assert_eq!(ends(0.0, true), [0.0, 0.0, 10_000.0]);
        assert_eq!(ends(-2.0, false), [-6.0, -2.0, 4.0]);
    }
}
