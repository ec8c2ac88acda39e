//! Reduces a dense curve to the points that can be seen.

use super::{Point, Viewport};

/// Keeps the points of a curve that can be told apart in a viewport. They must be in order of x.
///
/// These are the lowest and the highest point in each column of pixels, so no spike is lost, and
/// the nearest point on either side of the visible part, so the line runs to the edges.
pub fn thin(points: impl Iterator<Item = Point> + Clone, viewport: &Viewport) -> Vec<Point> {
    let scale = viewport.x_scale(points.clone());
    let (mut kept, mut points) = (Vec::new(), points.peekable());
    let column = |x: f64| (scale.fraction(x) * viewport.size[0]).floor();
    let mut before = None;
    while let Some(point) = points.next_if(|&(x, _)| x < scale.low) {
        before = Some(point);
    }
    kept.extend(before);
    let mut next_column = 0.0;
    while let Some(first) = points.next_if(|&(x, _)| x <= scale.high) {
        let (mut low, mut high) = (first, first);
        // Rounding can put a point at the edge of a column into the one before, which is finished.
        next_column = column(first.0).max(next_column) + 1.0;
        let end = scale.value(next_column / viewport.size[0]).min(scale.high);
        while let Some(point) = points.next_if(|&(x, _)| x < end) {
            low = if point.1 < low.1 { point } else { low };
            high = if point.1 >= high.1 { point } else { high };
        }
        kept.extend(if low.0 <= high.0 { [low, high] } else { [high, low] });
    }
    kept.extend(points.next());
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_spikes_and_both_ends() {
        let height = |x| if x == 51_234 { 9.0 } else { 1.0 };
        let points = (0..=100_000).map(|x| (f64::from(x), height(x)));
        let kept = thin(points, &Viewport::new([400.0, 300.0]));
        assert!(kept.len() <= 802);
        assert!([(0.0, 1.0), (51_234.0, 9.0), (1e5, 1.0)].iter().all(|point| kept.contains(point)));
    }
}
