//! Draws the stretches of a curve that would be solid ink as a band with its mean.

use super::{Mark, Point, Scale, Stroke, Viewport, thin};

/// A curve is judged in strips of this many pixels.
const STRIP_WIDTH: f64 = 14.0;

/// A strip is dense if the curve crosses it from top to bottom this many times, and it is at least
/// this many pixels high. Once a curve has enough of those, half as much will do, so that its band
/// is not full of gaps.
const DENSE_CROSSINGS: f64 = 3.5;
const DENSE_HEIGHT: f64 = 20.0;
const MIN_DENSE_STRIPS: usize = 6;

/// The points of a curve in one strip.
struct Strip {
    /// The first x and the last.
    from: f64,
    to: f64,
    low: f64,
    high: f64,
    sum: f64,
    count: f64,
    /// How far the curve moves up and down, in pixels.
    travel: f64,
}

/// The marks for a curve whose points are in order of x, with `y` as the scale of the other axis.
///
/// The last mark is its line. Where that would be too dense to read, it follows the mean, and a band
/// before it shows the range.
pub fn curve_marks(
    points: impl Iterator<Item = Point> + Clone,
    y: Scale,
    viewport: &Viewport,
) -> Vec<Mark> {
    let thinned = thin(points.clone(), viewport);
    let strips = strips(points, y, viewport);
    let is_dense = |strip: &Strip, leniency: f64| {
        let height = (y.fraction(strip.high) - y.fraction(strip.low)) * viewport.size[1];
        height * leniency >= DENSE_HEIGHT && strip.travel * leniency >= DENSE_CROSSINGS * height
    };
    if strips.iter().filter(|strip| is_dense(strip, 1.0)).count() < MIN_DENSE_STRIPS {
        return vec![Mark::Line(thinned, Stroke::Full)];
    }
    let (mut marks, mut line, mut rest) = (Vec::new(), Vec::new(), thinned.into_iter().peekable());
    for stretch in strips.split(|strip| !is_dense(strip, 2.0)).filter(|it| it.len() >= 3) {
        let (from, to) = (stretch[0].from, stretch[stretch.len() - 1].to);
        line.extend(std::iter::from_fn(|| rest.next_if(|point| point.0 < from)));
        while rest.next_if(|point| point.0 <= to).is_some() {}
        let edge = |value: fn(&[Strip]) -> f64| smoothed(stretch, value);
        line.extend(edge(|near| {
            near.iter().map(|it| it.sum).sum::<f64>() / near.iter().map(|it| it.count).sum::<f64>()
        }));
        marks.push(Mark::Band(
            edge(|near| near.iter().map(|strip| strip.low).fold(f64::INFINITY, f64::min)),
            edge(|near| near.iter().map(|strip| strip.high).fold(f64::NEG_INFINITY, f64::max)),
        ));
    }
    line.extend(rest);
    marks.push(Mark::Line(line, Stroke::Full));
    marks
}

/// A point at each border of the strips, with the value of the strips that meet there.
fn smoothed(strips: &[Strip], value: fn(&[Strip]) -> f64) -> Vec<Point> {
    let point = |border: usize| {
        let x = strips.get(border).map_or(strips[strips.len() - 1].to, |strip| strip.from);
        (x, value(&strips[border.saturating_sub(1)..strips.len().min(border + 1)]))
    };
    (0..=strips.len()).map(point).collect()
}

/// The strips that hold a visible point, from left to right.
fn strips(
    points: impl Iterator<Item = Point> + Clone,
    y: Scale,
    viewport: &Viewport,
) -> Vec<Strip> {
    let x = viewport.x_scale(points.clone());
    let count = (viewport.size[0] / STRIP_WIDTH).ceil();
    let (mut strips, mut end, mut last) = (Vec::<Strip>::new(), f64::NEG_INFINITY, f64::NAN);
    for (at, value) in points.filter(|point| (x.low..=x.high).contains(&point.0)) {
        let pixel = y.fraction(value) * viewport.size[1];
        if !pixel.is_finite() {
            continue;
        }
        match strips.last_mut().filter(|_| at <= end) {
            Some(strip) => {
                (strip.low, strip.high) = (strip.low.min(value), strip.high.max(value));
                (strip.to, strip.sum, strip.count) = (at, strip.sum + value, strip.count + 1.0);
                strip.travel += (pixel - last).abs();
            }
            None => {
                end = x.value(((x.fraction(at) * count).floor() + 1.0) / count);
                let (low, high, sum) = (value, value, value);
                strips.push(Strip { from: at, to: at, low, high, sum, count: 1.0, travel: 0.0 });
            }
        }
        last = pixel;
    }
    strips
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marks_of_sine(periods: f64) -> Vec<Mark> {
        let angle = move |x: f64| x / 1e5 * periods * std::f64::consts::TAU;
        let points = (0..=100_000).map(f64::from).map(move |x| (x, 5.0 + libm::sin(angle(x))));
        curve_marks(points, Scale::between((0.0, 6.0), false), &Viewport::new([600.0, 300.0]))
    }

    #[test]
    fn ten_periods_are_a_line() {
        assert!(matches!(marks_of_sine(10.0)[..], [Mark::Line(..)]));
    }

    #[test]
    fn a_thousand_periods_are_a_band_around_their_mean() {
        let [Mark::Band(lower, upper), Mark::Line(mean, _)] = &marks_of_sine(1000.0)[..] else {
            panic!("there is not one band with one line");
        };
        for (points, level) in [(lower, 4.0), (mean, 5.0), (upper, 6.0)] {
            assert!(points.iter().all(|point| (point.1 - level).abs() < 0.02), "{points:?}");
            assert_eq!((points[0].0, points[points.len() - 1].0), (0.0, 1e5));
        }
    }
}
