//! How fingers pan and zoom one axis of a chart.

use bindery::chart::{Interval, Scale};

/// No less than this share of an axis is shown.
const LEAST_SHARE: f64 = 1e-6;

/// The part of the `whole` axis that is in view after a gesture, or `None` if all of it is. The
/// fingers have spread by `factor`, and their middle has moved between two fractions of the length.
pub fn moved(whole: Scale, shown: Interval, factor: f64, [from, to]: [f64; 2]) -> Option<Interval> {
    let (low, high) = (whole.fraction(shown.0), whole.fraction(shown.1));
    let share = ((high - low) / factor).max(LEAST_SHARE);
    (share < 1.0).then(|| {
        let start = (low + from * (high - low) - to * share).clamp(0.0, 1.0 - share);
        (whole.value(start), whole.value(start + share))
    })
}

#[cfg(test)]
mod tests {
    use bindery::chart::Viewport;

    use super::*;

    fn axis(ends: [f64; 2], is_logarithmic: bool) -> Scale {
        let mut viewport = Viewport::default();
        viewport.logarithmic[1] = is_logarithmic;
        viewport.y_scale(ends.into_iter())
    }

    #[test]
    fn the_value_between_the_fingers_stays_between_them() {
        let linear = axis([0.0, 80.0], false);
        assert_eq!(moved(linear, (0.0, 80.0), 2.0, [0.25, 0.25]), Some((10.0, 50.0)));
        assert_eq!(moved(linear, (10.0, 50.0), 1.0, [0.75, 0.5]), Some((20.0, 60.0)));
        let (low, high) = moved(axis([1.0, 1e4], true), (1.0, 1e4), 2.0, [0.5, 0.5]).unwrap();
        assert!((low - 10.0).abs() < 1e-9 && (high - 1000.0).abs() < 1e-9);
    }

    #[test]
    fn the_view_stays_within_the_data() {
        let linear = axis([0.0, 80.0], false);
        assert_eq!(moved(linear, (10.0, 50.0), 1.0, [0.0, 1.0]), Some((0.0, 40.0)));
        assert_eq!(moved(linear, (10.0, 50.0), 0.4, [0.5, 0.5]), None);
    }
}
