//! The recent solution as backward differences, and the numerical differentiation formulas on them.
//!
//! With `D[j]` the difference of order `j` at the end of the last step, the formula of order `k`
//! predicts `D[0] + ... + D[k]`. The next state is that plus a correction `d`, which solves
//!
//! ```text
//! (1 - κ[k]) γ[k] d + γ[1] D[1] + ... + γ[k] D[k] = step × f(predicted + d)
//! ```
//!
//! With `κ = 0` these are the backward differentiation formulas.

use super::norm;

/// Formulas of a higher order are not stable enough for stiff systems.
pub const MAX_ORDER: usize = 5;

/// `γ[k]` is `1 + 1/2 + ... + 1/k`.
const GAMMA: [f64; MAX_ORDER + 1] = [0.0, 1.0, 1.5, 11.0 / 6.0, 25.0 / 12.0, 137.0 / 60.0];

/// `κ` of each order. These values give up a little stability for smaller errors.
const KAPPA: [f64; MAX_ORDER + 1] = [0.0, -0.185, -1.0 / 9.0, -0.0823, -0.0415, 0.0];

/// A number for each difference from the first to the highest that a formula can use.
type Coefficients = [f64; MAX_ORDER];

/// The differences of every unknown, over steps of one length.
pub struct History {
    /// The two differences past the order serve to estimate errors.
    differences: Vec<[f64; MAX_ORDER + 3]>,
    order: usize,
    step: f64,
}

impl History {
    /// A history of order 1, as if the solution had come along a straight line.
    pub fn new(state: &[f64], slope: &[f64], step: f64) -> Self {
        let line = |(&value, &slope): (&f64, &f64)| {
            let mut differences = [0.0; MAX_ORDER + 3];
            (differences[0], differences[1]) = (value, step * slope);
            differences
        };
        Self { differences: state.iter().zip(slope).map(line).collect(), order: 1, step }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn step(&self) -> f64 {
        self.step
    }

    /// Takes the differences of the same polynomial over steps of another length. The order may only
    /// rise after more equal steps than the order.
    pub fn change(&mut self, order: usize, step: f64) {
        let ratio = step / self.step;
        (self.order, self.step) = (order, step);
        // Row `j` starts as the polynomial `j` new steps ago. Differencing the rows in place leaves
        // the new difference of order `j` there.
        let mut rows: [Coefficients; MAX_ORDER + 1] =
            std::array::from_fn(|steps| self.basis(steps as f64 * ratio));
        for first in 1..=order {
            for row in (first..=order).rev() {
                rows[row] = std::array::from_fn(|at| rows[row - 1][at] - rows[row][at]);
            }
            // A lower difference adds nothing to this one but rounding errors.
            rows[first][..first - 1].fill(0.0);
        }
        for differences in &mut self.differences {
            for row in 1..=order {
                differences[row] = combine(&rows[row], differences);
            }
        }
    }

    /// What each difference adds to the solution so many steps ago.
    fn basis(&self, steps_ago: f64) -> Coefficients {
        let (mut basis, mut product) = ([0.0; MAX_ORDER], 1.0);
        for (index, coefficient) in basis.iter_mut().enumerate().take(self.order) {
            product *= (index as f64 - steps_ago) / (index + 1) as f64;
            *coefficient = product;
        }
        basis
    }

    /// The solution so many steps ago.
    pub fn interpolate(&self, steps_ago: f64) -> impl Iterator<Item = f64> {
        let basis = self.basis(steps_ago);
        self.differences.iter().map(move |it| it[0] + combine(&basis, it))
    }

    /// Puts the next step as `d + offset = c f(predicted + d)`, and returns `c`.
    pub fn predict(&self, predicted: &mut [f64], offset: &mut [f64]) -> f64 {
        let scale = 1.0 / ((1.0 - KAPPA[self.order]) * GAMMA[self.order]);
        let used: Coefficients = std::array::from_fn(|at| f64::from(at < self.order));
        let shares: Coefficients = std::array::from_fn(|at| used[at] * GAMMA[at + 1] * scale);
        for ((differences, predicted), offset) in self.differences.iter().zip(predicted).zip(offset)
        {
            *predicted = differences[0] + combine(&used, differences);
            *offset = combine(&shares, differences);
        }
        self.step * scale
    }

    /// The error of a step that needs this correction, in tolerances.
    pub fn error(&self, correction: &[f64], weights: &[f64]) -> f64 {
        error_constant(self.order) * norm(correction.iter().copied(), weights)
    }

    /// The error that the last step would have had at a neighbouring order.
    pub fn error_at(&self, order: usize, weights: &[f64]) -> f64 {
        error_constant(order) * norm(self.differences.iter().map(|it| it[order + 1]), weights)
    }

    /// Takes the step, and writes the new state.
    pub fn advance(&mut self, correction: &[f64], state: &mut [f64]) {
        let order = self.order.min(MAX_ORDER);
        for ((differences, &correction), value) in
            self.differences.iter_mut().zip(correction).zip(state)
        {
            differences[order + 2] = correction - differences[order + 1];
            differences[order + 1] = correction;
            let mut sum = correction;
            for difference in differences[..=order].iter_mut().rev() {
                sum += *difference;
                *difference = sum;
            }
            *value = sum;
        }
    }
}

/// The sum of the differences from the first on, each times its coefficient.
#[inline]
fn combine(coefficients: &Coefficients, differences: &[f64; MAX_ORDER + 3]) -> f64 {
    (0..MAX_ORDER).rev().map(|at| coefficients[at] * differences[at + 1]).sum()
}

/// The error of a formula, as a share of the first difference that it leaves out.
fn error_constant(order: usize) -> f64 {
    KAPPA[order] * GAMMA[order] + 1.0 / (order + 1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_survives_a_change_of_step() {
        let exact = |time: f64| {
            [2.0, -1.0, 0.5, 3.0, -0.25, 1.5].iter().fold(0.0, |sum, it| sum * time + it)
        };
        let mut history = History::new(&[0.0], &[0.0], 0.5);
        history.order = MAX_ORDER;
        let (mut predicted, mut unused) = ([0.0], [0.0]);
        for step in -6..=0 {
            history.predict(&mut predicted, &mut unused);
            history.advance(&[exact(0.5 * f64::from(step)) - predicted[0]], &mut unused);
        }
        for step in [0.05, 0.3, 2.0] {
            history.change(MAX_ORDER, step);
            history.predict(&mut predicted, &mut unused);
            assert!((predicted[0] - exact(step)).abs() < 1e-6);
            assert!((history.interpolate(0.4).sum::<f64>() - exact(-0.4 * step)).abs() < 1e-6);
        }
    }
}
