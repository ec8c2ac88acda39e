//! The quadratic model of the objective near a point, and its minimum within a trust region.
//!
//! Derivatives are differences between simulations, so they work for every language, and across
//! events, pre-equilibrations and actions. Their step is about the square root of the solver's
//! tolerance, far above the usual one, so that the solver's errors do not swamp them.

use super::cholesky::{Cholesky, along, dot, length};
use super::evaluation::{Point, Search};
use crate::objective::{Noise, Objective};

/// The steps of a difference, in coordinates: for an unknown that needs no simulation, the least for
/// the ODEs, for an unknown that the model rounds, and for the means of random runs.
const EXACT_STEP: f64 = 1e-6;
const LEAST_STEP: f64 = 1e-3;
const ROUNDED_STEP: f64 = 0.05;
const RANDOM_STEP: f64 = 0.15;

/// Under Laplace noise, no residual gets more weight than one of this size.
const LEAST_LAPLACE_RESIDUAL: f64 = 1e-3;

/// The Gauss-Newton model of the objective, over the unknowns that are free to move.
pub struct Linearisation {
    /// The positions of those unknowns.
    free: Vec<usize>,
    /// For each of them, the derivative of each difference, divided by its deviation.
    columns: Vec<Vec<f64>>,
    /// The second derivative of the objective by each residual.
    weights: Vec<f64>,
    pub gradient: Vec<f64>,
    hessian: Vec<Vec<f64>>,
}

impl Linearisation {
    pub async fn at(search: &Search<'_>, point: &Point, free: &[usize], is_central: bool) -> Self {
        let (mut columns, mut noise_columns) = (Vec::new(), Vec::new());
        for &unknown in free {
            let (column, noise_column) = derivatives(search, point, unknown, is_central).await;
            columns.push(column);
            noise_columns.push(noise_column);
        }
        let residuals: Vec<f64> = point.residuals().collect();
        let is_likelihood = search.objective == Objective::NegativeLogLikelihood;
        let noises = search.description.measurements.iter().map(|measurement| measurement.noise);
        let weights = noises.zip(&residuals).map(|(noise, residual)| match noise {
            Noise::Laplace if is_likelihood => 1.0 / residual.abs().max(LEAST_LAPLACE_RESIDUAL),
            _ => 2.0 * search.objective.weight(),
        });
        let weights: Vec<f64> = weights.collect();
        let pulls = product(&weights, &residuals);
        let (squares, own) = (product(&pulls, &residuals), f64::from(u8::from(is_likelihood)));
        // By the logarithm of a deviation, the second derivative is `2 r²` and its expectation is 2.
        // Their mean is positive and of the right size, whether the deviation is too large or too small.
        let noise_pulls: Vec<f64> = squares.iter().map(|square| own - square).collect();
        let noise_weights: Vec<f64> = squares.iter().map(|square| own + square).collect();
        let (mut gradient, mut hessian) = (Vec::new(), Vec::new());
        for (column, noise_column) in columns.iter().zip(&noise_columns) {
            gradient.push(dot(column, &pulls) + dot(noise_column, &noise_pulls));
            let weighted = [product(column, &weights), product(noise_column, &noise_weights)];
            let entry = |(other, noise): (&Vec<f64>, &Vec<f64>)| {
                dot(&weighted[0], other) + dot(&weighted[1], noise)
            };
            hessian.push(columns.iter().zip(&noise_columns).map(entry).collect());
            search.runner.spend((free.len() * (residuals.len() + free.len())) as u64 / 20).await;
        }
        Self { free: free.to_vec(), columns, weights, gradient, hessian }
    }

    /// How far each free unknown has moved.
    pub fn step_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        self.free.iter().map(|&unknown| to[unknown] - from[unknown]).collect()
    }

    /// By how much the model expects a step to lower the objective.
    pub fn gain(&self, step: &[f64]) -> f64 {
        let curved: Vec<f64> = self.hessian.iter().map(|row| dot(row, step)).collect();
        -dot(&self.gradient, step) - 0.5 * dot(&curved, step)
    }

    /// The gradient that would have predicted the differences at `trial`. A step by it bends with a
    /// curved valley, and needs no new derivatives.
    pub fn corrected_gradient(&self, point: &Point, trial: &Point) -> Vec<f64> {
        let changes = along(&trial.differences, -1.0, &point.differences);
        let mut errors: Vec<f64> = changes
            .iter()
            .zip(&point.prediction.deviations)
            .map(|(change, by)| change / by)
            .collect();
        for (column, step) in self.columns.iter().zip(self.step_between(&point.at, &trial.at)) {
            errors = along(&errors, -step, column);
        }
        let pulls = product(&errors, &self.weights);
        self.gradient
            .iter()
            .zip(&self.columns)
            .map(|(it, column)| it + dot(column, &pulls))
            .collect()
    }

    /// The coordinates at which the model with this gradient is lowest, within the bounds and within
    /// about `radius` of the point. An unknown that would pass a bound is held there, and the step of
    /// the others is found again.
    pub fn lowest(
        &self,
        search: &Search<'_>,
        from: &[f64],
        gradient: &[f64],
        radius: f64,
    ) -> Vec<f64> {
        let ranges: Vec<_> =
            self.free.iter().map(|&it| search.description.unknowns[it].range()).collect();
        let can_move = |&index: &usize| {
            let ([lowest, highest], at) = (ranges[index], from[self.free[index]]);
            (gradient[index] > 0.0 && at > lowest) || (gradient[index] < 0.0 && at < highest)
        };
        let mut moving: Vec<usize> = (0..self.free.len()).filter(can_move).collect();
        let (mut to, mut held_step) = (from.to_vec(), vec![0.0; self.free.len()]);
        loop {
            let downhill =
                |&index: &usize| -gradient[index] - dot(&self.hessian[index], &held_step);
            let step = self.step(&moving, &moving.iter().map(downhill).collect::<Vec<_>>(), radius);
            // The share of the step at which each unknown meets its bound.
            let meetings = moving.iter().zip(&step).enumerate().map(|(place, (&index, &step))| {
                let bound = ranges[index][usize::from(step > 0.0)];
                (((bound - from[self.free[index]]) / step).abs(), place, bound)
            });
            let first =
                meetings.filter(|it| it.0 < 1.0).min_by(|left, right| left.0.total_cmp(&right.0));
            let Some((_, place, bound)) = first else {
                moving.iter().zip(step).for_each(|(&index, step)| to[self.free[index]] += step);
                return to;
            };
            let index = moving.remove(place);
            (to[self.free[index]], held_step[index]) = (bound, bound - from[self.free[index]]);
        }
    }

    /// The damped step of some unknowns that is no longer than about `radius`. The damping comes from
    /// Newton's method on the inverse of the length, after Moré and Sorensen.
    fn step(&self, moving: &[usize], downhill: &[f64], radius: f64) -> Vec<f64> {
        let mut damping = 1e-12 * length(downhill) / radius;
        for _ in 0..30 {
            let factors = Cholesky::new(moving.len(), |row, column| {
                let entry = self.hessian[moving[row]][moving[column]];
                if row == column { entry * (1.0 + 1e-13) + damping } else { entry }
            });
            let Some(factors) = factors else {
                damping *= 100.0;
                continue;
            };
            let step = factors.solve(downhill);
            let distance = length(&step);
            if distance <= 1.1 * radius {
                return step;
            }
            let ratio = distance / length(&factors.solve_lower(&step));
            damping += ratio * ratio * (distance - radius) / radius;
        }
        vec![0.0; moving.len()]
    }
}

fn product(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| left * right).collect()
}

/// The derivatives by one unknown: of each difference, divided by its deviation, and of the logarithm
/// of each deviation. They are empty, which counts as 0, if no neighbour can be simulated.
async fn derivatives(
    search: &Search<'_>,
    point: &Point,
    index: usize,
    is_central: bool,
) -> (Vec<f64>, Vec<f64>) {
    let unknown = &search.description.unknowns[index];
    let ([lowest, highest], at) = (unknown.range(), point.at[index]);
    let is_random = search.description.is_stochastic && unknown.is_simulated;
    let is_rough = is_random || search.is_stepwise(index);
    let mut step = match is_rough {
        true => (if is_random { RANDOM_STEP } else { ROUNDED_STEP }).min(0.25 * (highest - lowest)),
        false if unknown.is_simulated => {
            search.runner.tolerance.sqrt().max(LEAST_STEP) * (highest - lowest).min(1.0)
        }
        false => EXACT_STEP,
    };
    loop {
        let mut neighbours = Vec::new();
        let sides = if at + step <= highest { [step, -step] } else { [-step, step] };
        for side in sides {
            let mut to = point.at.clone();
            to[index] = (at + side).clamp(lowest, highest);
            if to[index] != at && (is_central || is_rough || neighbours.is_empty()) {
                neighbours.extend(search.moved(point, &to).await);
            }
        }
        let Some(one) = neighbours.first() else { return Default::default() };
        let other = neighbours.get(1).unwrap_or(point);
        if search.is_stepwise(index) && one.differences == other.differences && step < 1.0 {
            step *= 3.0;
            continue;
        }
        let distance = one.at[index] - other.at[index];
        let deviations = [point, one, other].map(|it| &it.prediction.deviations);
        let changes = along(&one.differences, -1.0, &other.differences);
        let column: Vec<f64> =
            changes.iter().zip(deviations[0]).map(|(it, by)| it / by / distance).collect();
        let ratios = deviations[1].iter().zip(deviations[2]).map(|(one, other)| one / other);
        let noise_column = match deviations[1] == deviations[2] {
            true => Vec::new(),
            false => ratios.map(|ratio| libm::log(ratio) / distance).collect(),
        };
        let is_finite = (length(&column) + length(&noise_column)).is_finite();
        return if is_finite { (column, noise_column) } else { Default::default() };
    }
}
