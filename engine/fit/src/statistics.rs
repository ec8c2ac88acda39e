//! The quantiles that 95% intervals need.

use std::f64::consts::FRAC_PI_2;

/// A standard normal number is within this of 0 with a probability of 95%.
pub const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;

/// The same for Student's distribution, with at least one degree of freedom.
pub fn student_quantile(degrees: usize) -> f64 {
    // From here on, the quantile changes by about a thousandth.
    let degrees = degrees.min(1000);
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..50 {
        let angle = 0.5 * (low + high);
        *(if student_probability(degrees, angle) < 0.95 { &mut low } else { &mut high }) = angle;
    }
    (degrees as f64).sqrt() * libm::tan(low)
}

/// The probability of being within `sqrt(degrees) * tan(angle)` of 0, which is a finite series in
/// the cosine.
fn student_probability(degrees: usize, angle: f64) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let is_odd = degrees % 2 == 1;
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (degrees % 2..degrees - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}

/// About how many standard deviations a chi-square lies above its mean, by the cube root that makes
/// it nearly normal.
pub fn chi_square_excess(chi_square: f64, degrees: usize) -> f64 {
    let variance = 2.0 / (9.0 * degrees as f64);
    (libm::cbrt(chi_square / degrees as f64) - (1.0 - variance)) / variance.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_those_of_the_printed_tables() {
        for (degrees, expected) in [(1, 12.706), (2, 4.303), (5, 2.571), (10, 2.228), (120, 1.980)]
        {
            assert!((student_quantile(degrees) - expected).abs() < 1e-3, "{degrees}");
        }
        // With 10 degrees of freedom, 29.588 is passed once in a thousand times.
        assert!((chi_square_excess(29.588, 10) - 3.09).abs() < 0.05);
    }
}
