//! How a problem is put to the library: its unit of time, its order of unknowns, its norm and its
//! Jacobian.

use differential_equations::linalg::Matrix;
use differential_equations::ode::ODE;
use differential_equations::traits::State;

use super::{Derivative, Tolerance};

/// The share of the tolerance below which a correction is taken for rounding.
const NEGLIGIBLE: f64 = 1e-5;

/// A state whose norm takes rounding for 0.
///
/// The stiff method measures Newton's corrections in tolerances, and wants each to be smaller than
/// the last. At a steady state they are all rounding, so it would shrink its steps for ever.
#[derive(Clone, Debug, Default)]
pub struct Vector(Vec<f64>);

impl State<f64> for Vector {
    fn norm_squared(&self) -> f64 {
        let sum: f64 = self.0.iter().map(|value| value * value).sum();
        if sum < NEGLIGIBLE * NEGLIGIBLE * self.len() as f64 { 0.0 } else { sum }
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn get_component(&self, index: usize) -> f64 {
        self.0[index]
    }

    fn set_component(&mut self, index: usize, value: f64) {
        self.0[index] = value;
    }

    fn map_components_mut<F: FnMut(usize, &mut f64)>(&mut self, change: F) {
        self.0.map_components_mut(change);
    }

    fn zeros_like(&self) -> Self {
        Self(vec![0.0; self.len()])
    }

    fn zeros() -> Self {
        Self::default()
    }

    fn mul_add_assign(&mut self, factor: f64, other: &Self) {
        self.0.mul_add_assign(factor, &other.0);
    }

    fn scale_mut(&mut self, factor: f64) {
        self.0.scale_mut(factor);
    }
}

pub struct Frame {
    /// The library's smallest step is a fixed number, so it is given a time that starts at 0 here
    /// and is counted in first steps.
    pub origin: f64,
    pub unit: f64,
    /// The unknowns, in the order in which the library has them.
    pub order: Vec<usize>,
    pub tolerance: Tolerance,
}

impl Frame {
    pub fn inward(&self, values: &[f64]) -> Vector {
        Vector(self.order.iter().map(|&index| values[index]).collect())
    }

    pub fn outward(&self, Vector(values): &Vector) -> Vec<f64> {
        let mut result = vec![0.0; values.len()];
        self.order.iter().zip(values).for_each(|(&index, &value)| result[index] = value);
        result
    }
}

pub struct Framed<'a> {
    pub derivative: Derivative<'a>,
    pub frame: &'a Frame,
}

impl ODE<f64, Vector> for Framed<'_> {
    fn diff(&self, time: f64, state: &Vector, slope: &mut Vector) {
        let Frame { origin, unit, .. } = *self.frame;
        let outer = slope_at(self.derivative, origin + time * unit, &self.frame.outward(state));
        *slope = self.frame.inward(&outer);
        slope.scale_mut(unit);
    }

    fn jacobian(&self, time: f64, state: &Vector, jacobian: &mut Matrix<f64>) {
        let slope = |state: &[f64]| {
            let mut slope = Vector::default();
            self.diff(time, &Vector(state.to_vec()), &mut slope);
            slope.0
        };
        differentiate(slope, &state.0, self.frame.tolerance, |at, value| jacobian[at] = value);
    }
}

pub fn slope_at(derivative: Derivative<'_>, time: f64, state: &[f64]) -> Vec<f64> {
    let mut slope = vec![0.0; state.len()];
    derivative(time, state, &mut slope);
    slope
}

/// Gives each entry of the Jacobian to `visit`, by forward differences that suit amounts of any
/// size. The library's own suit amounts near 1.
fn differentiate(
    slope: impl Fn(&[f64]) -> Vec<f64>,
    state: &[f64],
    tolerance: Tolerance,
    mut visit: impl FnMut((usize, usize), f64),
) {
    let (mut moved, here) = (state.to_vec(), slope(state));
    let small = tolerance.absolute / tolerance.relative;
    for (column, &value) in state.iter().enumerate() {
        moved[column] = value + f64::EPSILON.sqrt() * value.abs().max(small);
        let distance = moved[column] - value;
        for (row, (there, here)) in slope(&moved).iter().zip(&here).enumerate() {
            let entry = (there - here) / distance;
            visit((row, column), if entry.is_finite() { entry } else { 0.0 });
        }
        moved[column] = value;
    }
}

/// The unknowns with the fewest ties first. The library's factorisation skips zeros, and in this
/// order most of them stay zeros.
pub fn by_ties(
    derivative: Derivative<'_>,
    time: f64,
    state: &[f64],
    tolerance: Tolerance,
) -> Vec<usize> {
    let mut ties = vec![0; state.len()];
    differentiate(
        |state| slope_at(derivative, time, state),
        state,
        tolerance,
        |(row, column), entry| {
            ties[row] += usize::from(entry != 0.0);
            ties[column] += usize::from(entry != 0.0);
        },
    );
    let mut order: Vec<usize> = (0..state.len()).collect();
    order.sort_by_key(|&index| ties[index]);
    order
}
