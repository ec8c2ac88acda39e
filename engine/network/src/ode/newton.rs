//! Newton's method for the equation of one step, `d + offset = c f(predicted + d)`.
//!
//! The matrix `I - c J` is kept for several steps, and the iterations correct for its age. A system
//! whose Jacobian is too large to store goes without, which is enough unless it is stiff.

use super::linear::LinearSolver;
use super::{System, norm};

/// The error that the iterations may leave, in tolerances.
const TOLERANCE: f64 = 0.1;

/// The share of that which the linear equations may leave.
const LINEAR_SHARE: f64 = 0.05;

const MAX_ITERATIONS: u32 = 4;

/// The matrix is kept for at most so many steps, and while `c` changes by less than this ratio.
const MAX_AGE: u32 = 20;
const MAX_RATIO: f64 = 1.3;

/// The rate of convergence is only measured in a step that iterates twice. With each other step it
/// is taken to grow by this factor, starting from no less than [`BEST_RATE`].
const RATE_GROWTH: f64 = 2.0;
const BEST_RATE: f64 = 0.005;

/// Changes that fail to shrink are rounding errors if they are this many times below the tolerance.
const ROUNDING_MARGIN: f64 = 10.0;

/// The equation of a step, and what is kept from one step to the next.
pub struct Newton {
    pub predicted: Vec<f64>,
    pub offset: Vec<f64>,
    /// The inverse of each unknown's tolerance.
    pub weights: Vec<f64>,
    /// The result `d`, and `predicted + d`.
    pub correction: Vec<f64>,
    pub solution: Vec<f64>,
    /// What one iteration adds to the correction.
    change: Vec<f64>,
    /// For each unknown, the value below which the absolute part of its tolerance counts for more.
    small: Vec<f64>,
    terms: Vec<f64>,
    linear: Option<LinearSolver>,
    /// The `c` of the matrix, and the steps that it has served.
    matrix_c: f64,
    age: u32,
    /// The factor by which an iteration is expected to shrink the error.
    rate: f64,
    /// Multiplications since [`Self::take_work`].
    work: f64,
}

impl Newton {
    /// `small` is as in [`System::jacobian`].
    pub fn new(system: &dyn System, small: Vec<f64>) -> Self {
        let zeros = || vec![0.0; small.len()];
        Self {
            predicted: zeros(),
            offset: zeros(),
            weights: zeros(),
            correction: zeros(),
            solution: zeros(),
            change: zeros(),
            small,
            terms: Vec::new(),
            linear: system.sparsity().map(LinearSolver::new),
            matrix_c: 0.0,
            age: MAX_AGE,
            rate: 1.0,
            work: 0.0,
        }
    }

    /// The multiplications since the last call, roughly.
    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work) + self.linear.as_mut().map_or(0.0, LinearSolver::take_work)
    }

    /// Finds the correction, and says whether that has succeeded.
    pub fn solve(&mut self, system: &dyn System, time: f64, c: f64) -> bool {
        let is_current =
            self.age < MAX_AGE && c < self.matrix_c * MAX_RATIO && self.matrix_c < c * MAX_RATIO;
        self.age += 1;
        if is_current && self.iterate(system, time, c) {
            return true;
        }
        if let Some(linear) = &mut self.linear {
            system.jacobian(time, &self.predicted, &self.small, &mut self.terms);
            linear.factorise(c, &self.terms);
            self.work += system.derivative_work();
        }
        (self.matrix_c, self.age, self.rate) = (c, 0, 1.0);
        self.iterate(system, time, c)
    }

    fn iterate(&mut self, system: &dyn System, time: f64, c: f64) -> bool {
        // With another `c` in the matrix, slow unknowns need a factor of 1, and stiff ones the ratio
        // of the two. This lies between them.
        let damping = 2.0 * self.matrix_c / (self.matrix_c + c);
        self.rate = (RATE_GROWTH * self.rate).clamp(BEST_RATE.max((1.0 - damping).abs()), 1.0);
        let size = self.predicted.len();
        let (predicted, offset) = (&self.predicted[..size], &self.offset[..size]);
        let (correction, solution) = (&mut self.correction[..size], &mut self.solution[..size]);
        let change = &mut self.change[..size];
        correction.fill(0.0);
        solution.copy_from_slice(predicted);
        let mut last_distance = 0.0;
        for iteration in 0..MAX_ITERATIONS {
            system.derivative(time, solution, change);
            self.work += system.derivative_work();
            for at in 0..size {
                change[at] = damping * (c * change[at] - offset[at] - correction[at]);
            }
            if let Some(linear) = &mut self.linear
                && !linear.solve(change, &self.weights, LINEAR_SHARE * TOLERANCE)
            {
                return false;
            }
            let distance = norm(change.iter().copied(), &self.weights);
            if !distance.is_finite() {
                return false;
            }
            for at in 0..size {
                correction[at] += change[at];
                solution[at] = predicted[at] + correction[at];
            }
            if iteration > 0 {
                self.rate = (distance / last_distance).min(1.0);
            }
            // The changes still to come form a geometric series.
            if distance * (self.rate / (1.0 - self.rate)).min(ROUNDING_MARGIN) <= TOLERANCE {
                return true;
            } else if iteration > 0 && self.rate == 1.0 {
                return false;
            }
            last_distance = distance;
        }
        false
    }
}
