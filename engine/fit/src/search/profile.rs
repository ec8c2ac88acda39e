//! The profile likelihood: one unknown is moved away from its best value, and the others are fitted
//! again at each step, until the objective passes the threshold.
//!
//! The *height* of a point is the square root of its rise, as a share of the threshold's. It is 1 at
//! the end of the interval, and nearly linear in the unknown, so steps are chosen by its slope.

use super::cholesky::along;
use super::evaluation::{Point, Search};
use super::trust_region::Descent;
use crate::fit::LAST_ROUND;
use crate::job::Side;
use crate::report::End;

/// The first and the longest step, in coordinates.
const FIRST_STEP: f64 = 0.1;
const MAX_STEP: f64 = 2.5;

/// A step is at most this many times as long as the one before, and aims no higher above it than this.
const MAX_GROWTH: f64 = 4.0;
const MAX_CLIMB: f64 = 0.55;

const MAX_POINTS: usize = 60;

/// One side of the profile of one unknown.
pub struct Course {
    pub unknown: usize,
    pub is_upward: bool,
    pub round: u32,
    /// How much the best objective differs between seeds.
    pub noise: f64,
}

impl Course {
    /// Follows it from the best values, with a wider tolerance if that gives the same objective there.
    pub async fn follow(&self, fine: Search<'_>, values: Vec<f64>) -> Option<Side> {
        let (mut quick, best) = (fine.clone(), fine.evaluate(values).await?);
        quick.runner.tolerance = super::MEDIUM;
        let (search, best) = match quick.again(&best).await {
            Some((best, false)) => (&quick, best),
            _ => (&fine, best),
        };
        let (description, index) = (search.description, self.unknown);
        let unknown = &description.unknowns[index];
        let lowest = best.objective;
        let rise = description.threshold(lowest, self.noise)? - lowest;
        let height = |point: &Point| ((point.objective - lowest).max(0.0) / rise).sqrt();
        // The end is interpolated from a point that is no further above the threshold than this.
        let overshoot = if description.is_stochastic { 0.4 } else { 0.08 };
        let mut to_beat = lowest - (0.02 * rise).max(1e-5 * lowest.abs()) - 3.0 * self.noise;
        if description.is_stochastic {
            to_beat -= 0.25 * rise;
        }
        let (origin, bound) = (best.at[index], unknown.range()[usize::from(self.is_upward)]);
        let (mut points, mut better) = (vec![(best.values[index], lowest)], None);
        let (mut inside, mut before, mut step) = (best, None, FIRST_STEP);
        // The nearest coordinate that has seemed too high. It is tried again from close by, since the
        // search there may have missed the valley.
        let mut barrier = bound;
        let (descent, mut end) = (Descent::of_profile(search, index, lowest + 0.8 * rise), None);
        for _ in 0..MAX_POINTS {
            let from = inside.at[index];
            if from == bound {
                end = Some(End::Bound(inside.values[index]));
                break;
            }
            if from == barrier {
                barrier = bound;
            }
            let (to, is_least) = self.next_coordinate(search, &inside, step, barrier);
            let distance = (to - from).abs();
            let is_close = is_least || distance <= (0.02 * (from - origin).abs()).max(1e-9);
            let Some(point) = self.fitted(search, &descent, &inside, before.as_ref(), to).await
            else {
                if is_close || distance < 1e-3 {
                    break;
                }
                (step, barrier) = (distance / 2.0, to);
                continue;
            };
            let (low, high) = (height(&inside), height(&point));
            let to_target = |from: f64| (1.0 + 0.4 * overshoot - from) / (high - low).max(1e-9);
            if high > 1.0 + overshoot && !is_close {
                (step, barrier) = (distance * to_target(low).clamp(0.1, 0.8), to);
                continue;
            }
            points.push((point.values[index], point.objective));
            if high >= 1.0 {
                let crossing = unknown.value_at(from + (to - from) * (1.0 - low) / (high - low));
                end = Some(End::At(if is_least { inside.values[index] } else { crossing }));
                break;
            }
            if point.objective < to_beat {
                (to_beat, better) = (point.objective, Some(point.minimum()));
            } else if better.is_some() && self.round < LAST_ROUND {
                break;
            }
            let growth = to_target(high).min(MAX_CLIMB / (high - low).max(1e-9)).min(MAX_GROWTH);
            step = (distance * growth).min(MAX_STEP);
            before = Some(std::mem::replace(&mut inside, point));
        }
        Some(Side { points, end: end.unwrap_or(End::Lost(inside.values[index])), better })
    }

    /// The coordinate a step on, and whether it is that of the very next whole number.
    fn next_coordinate(
        &self,
        search: &Search<'_>,
        from: &Point,
        step: f64,
        barrier: f64,
    ) -> (f64, bool) {
        let (unknown, at) = (&search.description.unknowns[self.unknown], from.at[self.unknown]);
        let to = if self.is_upward { (at + step).min(barrier) } else { (at - step).max(barrier) };
        let value = unknown.value_at(to);
        if unknown.is_integer && (value - from.values[self.unknown]).abs() <= 1.0 {
            let next = from.values[self.unknown] + if self.is_upward { 1.0 } else { -1.0 };
            return (unknown.coordinate(next), true);
        }
        (unknown.coordinate(value), false)
    }

    /// The best point with the unknown at a coordinate. The search begins on the line through the
    /// last two points, or beside the last if that is better.
    async fn fitted(
        &self,
        search: &Search<'_>,
        descent: &Descent,
        last: &Point,
        before: Option<&Point>,
        to: f64,
    ) -> Option<Point> {
        let index = self.unknown;
        let ahead = before.map(|before| {
            let factor = (to - last.at[index]) / (last.at[index] - before.at[index]);
            along(&last.at, factor, &along(&last.at, -1.0, &before.at))
        });
        let mut first = None::<Point>;
        for mut at in ahead
            .into_iter()
            .chain([last.at.clone()])
            .filter(|at| at.iter().all(|it| it.is_finite()))
        {
            at[index] = to;
            let lowest = first.as_ref().map_or(f64::INFINITY, |first| first.objective);
            first = search.moved(last, &at).await.filter(|it| it.objective < lowest).or(first);
        }
        Some(descent.minimise(search, first?).await)
    }
}
