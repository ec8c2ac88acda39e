//! Places the points of a connected graph so that their distances follow those in the graph.
//!
//! Classical scaling gives the start and stress majorisation refines it. Nothing is random, so
//! a small change of the graph mostly makes a small change of the picture.

use crate::Point;

/// Longer distances are compressed, which bends long chains so that they fit a panel.
const MAX_EXACT_DISTANCE: f64 = 400.0;

/// The distances that the points of a graph should have from each other.
pub struct Stress {
    /// The length of the shortest path between each two points.
    distances: Vec<Vec<f64>>,
}

impl Stress {
    /// For `count` points. Each edge gives the two points that it joins, and its length.
    pub fn new(count: usize, edges: &[(usize, usize, f64)]) -> Self {
        let mut distances = vec![vec![f64::INFINITY; count]; count];
        for &(a, b, length) in edges {
            (distances[a][b], distances[b][a]) = (length, length);
        }
        (0..count).for_each(|point| distances[point][point] = 0.0);
        for via in 0..count {
            let onward = distances[via].clone();
            for row in &mut distances {
                let first = row[via];
                row.iter_mut().zip(&onward).for_each(|(old, rest)| *old = old.min(first + rest));
            }
        }
        for distance in
            distances.iter_mut().flatten().filter(|distance| **distance > MAX_EXACT_DISTANCE)
        {
            *distance = MAX_EXACT_DISTANCE * libm::pow(*distance / MAX_EXACT_DISTANCE, 0.6);
        }
        Self { distances }
    }

    /// Positions around the origin, lying along the x axis, with the first point at the left.
    pub fn positions(&self) -> Vec<Point> {
        let xs = self.principal_axis(&[]);
        let ys = self.principal_axis(&xs);
        // The offset tells apart points that have the same distances to all others.
        let start = |i: usize| Point::new(xs[i], ys[i]) + Point::at_angle(2.4 * i as f64) * 4.0;
        let mut points: Vec<Point> = (0..xs.len()).map(start).collect();
        for _ in 0..(2_000_000 / xs.len().pow(2)).clamp(30, 150) {
            self.majorise(&mut points);
        }
        orient(&mut points);
        points
    }

    /// Moves each point to the weighted mean of the places at which it would have the right
    /// distance from each other point.
    fn majorise(&self, points: &mut [Point]) {
        for (index, row) in self.distances.iter().enumerate() {
            let (mut sum, mut total) = (Point::default(), 0.0);
            for (&other, &distance) in points.iter().zip(row).filter(|(_, length)| **length > 0.0) {
                let weight = 1.0 / (distance * distance);
                sum = sum + (other + (points[index] - other).unit() * distance) * weight;
                total += weight;
            }
            if total > 0.0 {
                points[index] = sum * (1.0 / total);
            }
        }
    }

    /// The coordinates of classical scaling along the best axis at right angles to `taken`.
    fn principal_axis(&self, taken: &[f64]) -> Vec<f64> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let count = self.distances.len();
        let phase = 1.0 + taken.len().min(1) as f64;
        let mut axis: Vec<f64> = (0..count).map(|i| libm::cos(phase * i as f64)).collect();
        let mut eigenvalue = 0.0;
        for round in 0..40 {
            if round > 0 {
                let product = |row: &Vec<f64>| {
                    row.iter().zip(&axis).map(|(d, value)| -0.5 * d * d * value).sum::<f64>()
                };
                axis = self.distances.iter().map(product).collect();
            }
            let mean = axis.iter().sum::<f64>() / count as f64;
            axis.iter_mut().for_each(|value| *value -= mean);
            let share = dot(&axis, taken) / dot(taken, taken).max(1e-9);
            axis.iter_mut().zip(taken).for_each(|(value, other)| *value -= share * other);
            eigenvalue = dot(&axis, &axis).sqrt().max(1e-9);
            axis.iter_mut().for_each(|value| *value /= eigenvalue);
        }
        axis.into_iter().map(|value| value * eigenvalue.sqrt()).collect()
    }
}

/// Centres the points, makes their long axis horizontal, and flips the first ones to the top left.
fn orient(points: &mut [Point]) {
    let sum = points.iter().fold(Point::default(), |sum, &point| sum + point);
    let mean = sum * (1.0 / points.len() as f64);
    let centred = || points.iter().map(|&point| point - mean);
    let doubled = |p: Point| Point::new(p.x * p.x - p.y * p.y, 2.0 * p.x * p.y);
    let long = centred().fold(Point::default(), |sum, point| sum + doubled(point));
    let axis = Point::at_angle(long.angle() / 2.0);
    let early = centred()
        .zip(1..)
        .fold(Point::default(), |sum, (point, rank)| sum + point * (1.0 / f64::from(rank)));
    let [right, down] = [axis, axis.perpendicular()].map(|axis| axis * -early.dot(axis).signum());
    for point in points {
        *point = Point::new((*point - mean).dot(right), (*point - mean).dot(down));
    }
}
