//! An evolution strategy that adapts its covariance (CMA-ES), for the means of random runs.
//!
//! It only compares the members of one generation, which share their random numbers. So it can use
//! few runs while they lie far apart, and more as they draw together. The learning rates are
//! Hansen's usual ones.

use bindery_base::random::Random;

use super::cholesky::{Cholesky, along, length};
use super::evaluation::{Point, Search};
use super::trust_region::Descent;

/// The first spread, as a share of the distance between the bounds.
const FIRST_SPREAD: f64 = 0.25;

/// It ends once no unknown has a wider spread than this, in coordinates.
const LAST_SPREAD: f64 = 0.15;

/// It also ends after so many generations whose best member gains nothing that matters.
const PATIENCE: usize = 8;

/// The middle of the population is simulated with all the runs once in so many generations.
const SHOWN_EVERY: usize = 4;

/// The best point that a population reaches from these values, simulated with all the runs. It
/// begins with a narrower spread if they are the person's own.
pub async fn evolve(
    search: &Search<'_>,
    values: &[f64],
    is_present: bool,
    random: &mut Random,
) -> Option<Point> {
    let unknowns = &search.description.unknowns;
    let ranges: Vec<[f64; 2]> = unknowns.iter().map(|unknown| unknown.range()).collect();
    let mean = unknowns.iter().zip(values).map(|(it, &value)| it.coordinate(value)).collect();
    let mut strategy =
        Strategy::new(mean, &ranges, if is_present { 0.4 } else { 1.0 } * FIRST_SPREAD);
    let descent = Descent::of_start(search);
    let evaluate = async |search: &Search<'_>, at: &[f64]| {
        let values = unknowns.iter().zip(at).map(|(it, &at)| it.value_at(at)).collect();
        Some(descent.fit_unsimulated(search, search.evaluate(values).await?).await)
    };
    let (mut few, mut best) = (search.clone(), None::<Point>);
    let (mut record, mut idle) = (f64::INFINITY, 0);
    let generations = 30 + 10 * unknowns.len();
    for generation in 1..=generations {
        let share = if strategy.widest() > 3.0 * LAST_SPREAD { 16 } else { 4 };
        few.runner.runs = search.runner.runs.div_ceil(share);
        let Some(factors) = strategy.factors() else { break };
        let mut members = Vec::new();
        for _ in 0..strategy.population {
            let at = strategy.draw(&factors, &ranges, random);
            members.extend(evaluate(&few, &at).await.map(|point| (point, at)));
        }
        members.sort_by(|left, right| left.0.objective.total_cmp(&right.0.objective));
        idle += 1;
        let Some((first, first_at)) = members.first() else {
            if idle >= PATIENCE {
                break;
            }
            continue;
        };
        if first.objective < record - search.unit(first) {
            (record, idle) = (first.objective, 0);
        }
        strategy.learn(&factors, members.iter().map(|(_, at)| &at[..]));
        let is_last =
            strategy.widest() < LAST_SPREAD || idle >= PATIENCE || generation == generations;
        let shown = [
            (&strategy.mean, is_last || generation % SHOWN_EVERY == 0),
            (first_at, is_last || best.is_none()),
        ];
        for (at, _) in shown.into_iter().filter(|(_, is_due)| *is_due) {
            let lowest = best.as_ref().map_or(f64::INFINITY, |best| best.objective);
            if let Some(point) = evaluate(search, at).await.filter(|it| it.objective < lowest) {
                search.show(best.insert(point), false).await;
            }
        }
        if is_last {
            break;
        }
    }
    best
}

/// The normal distribution from which a generation is drawn.
struct Strategy {
    population: usize,
    mean: Vec<f64>,
    /// The covariance is `shape` times the square of `spread`.
    spread: f64,
    shape: Vec<Vec<f64>>,
    /// Fading sums of the moves of the mean, from which the spread and the shape learn.
    spread_path: Vec<f64>,
    shape_path: Vec<f64>,
}

impl Strategy {
    fn new(mean: Vec<f64>, ranges: &[[f64; 2]], spread: f64) -> Self {
        let count = mean.len();
        let mut shape = vec![vec![0.0; count]; count];
        for (index, [lowest, highest]) in ranges.iter().enumerate() {
            shape[index][index] = (highest - lowest) * (highest - lowest);
        }
        let population = 8 + (3.0 * libm::log(count as f64)) as usize;
        let (spread_path, shape_path) = (vec![0.0; count], vec![0.0; count]);
        Self { population, mean, spread, shape, spread_path, shape_path }
    }

    fn factors(&self) -> Option<Cholesky> {
        Cholesky::new(self.mean.len(), |row, column| self.shape[row][column])
    }

    /// The largest standard deviation of an unknown.
    fn widest(&self) -> f64 {
        let variances = self.shape.iter().enumerate().map(|(index, row)| row[index]);
        self.spread * variances.fold(0.0, f64::max).sqrt()
    }

    /// A member. One that falls outside the bounds is drawn again a few times, and then moved onto them.
    fn draw(&self, factors: &Cholesky, ranges: &[[f64; 2]], random: &mut Random) -> Vec<f64> {
        let mut inside = Vec::new();
        for _ in 0..4 {
            let normal: Vec<f64> = self.mean.iter().map(|_| random.normal()).collect();
            let at = along(&self.mean, self.spread, &factors.times(&normal));
            inside =
                at.iter().zip(ranges).map(|(at, range)| at.clamp(range[0], range[1])).collect();
            if inside == at {
                break;
            }
        }
        inside
    }

    /// Moves towards the better half of a generation. The best member comes first.
    fn learn<'a>(&mut self, factors: &Cholesky, members: impl Iterator<Item = &'a [f64]>) {
        let (count, parents) = (self.mean.len() as f64, self.population / 2);
        let step_to = |at: &[f64]| {
            at.iter().zip(&self.mean).map(|(at, mean)| (at - mean) / self.spread).collect()
        };
        let steps: Vec<Vec<f64>> = members.take(parents).map(step_to).collect();
        let weight = |rank: usize| libm::log((parents as f64 + 0.5) / rank as f64);
        let total: f64 = (1..=steps.len()).map(weight).sum();
        let weights: Vec<f64> = (1..=steps.len()).map(|rank| weight(rank) / total).collect();
        let mass = 1.0 / weights.iter().map(|weight| weight * weight).sum::<f64>();
        let zero = vec![0.0; self.mean.len()];
        let step =
            steps.iter().zip(&weights).fold(zero, |sum, (step, &weight)| along(&sum, weight, step));
        self.mean = along(&self.mean, self.spread, &step);

        let fade = |path: &mut Vec<f64>, rate: f64, step: &[f64]| {
            let gain = (rate * (2.0 - rate) * mass).sqrt();
            path.iter_mut().zip(step).for_each(|(it, step)| *it = (1.0 - rate) * *it + gain * step);
        };
        let spread_rate = (mass + 2.0) / (count + mass + 5.0);
        fade(&mut self.spread_path, spread_rate, &factors.solve_lower(&step));
        fade(
            &mut self.shape_path,
            (4.0 + mass / count) / (count + 4.0 + 2.0 * mass / count),
            &step,
        );

        let path_rate = 2.0 / ((count + 1.3) * (count + 1.3) + mass);
        let members_rate = 2.0 * (mass - 2.0 + 1.0 / mass) / ((count + 2.0) * (count + 2.0) + mass);
        let members_rate = members_rate.min(1.0 - path_rate);
        for (index, row) in self.shape.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry *= 1.0 - path_rate - members_rate);
            *row = along(row, path_rate * self.shape_path[index], &self.shape_path);
            for (step, weight) in steps.iter().zip(&weights) {
                *row = along(row, members_rate * weight * step[index], step);
            }
        }
        let usual_length = count.sqrt() * (1.0 - 0.25 / count + 1.0 / (21.0 * count * count));
        let damping =
            1.0 + spread_rate + 2.0 * (((mass - 1.0) / (count + 1.0)).sqrt() - 1.0).max(0.0);
        let change = spread_rate / damping * (length(&self.spread_path) / usual_length - 1.0);
        self.spread *= libm::exp(change.min(1.0));
    }
}
