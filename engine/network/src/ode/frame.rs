//! How a problem is put to the library: its unit of time, its norm and its linear equations.
//!
//! The library's stiff method factorises a dense matrix with a row for each component of the state.
//! So it is told that the state has one component, and that the Jacobian is `-PROBE`. Its "factor"
//! is then `1 + c PROBE`, which tells [`Vector`] the `c` of the sparse equations to solve instead.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use differential_equations::linalg::Matrix;
use differential_equations::ode::ODE;
use differential_equations::traits::State;

use super::newton::Newton;
use super::{System, Tolerances};

/// The share of the tolerance below which a correction is taken for rounding.
const NEGLIGIBLE: f64 = 1e-5;

/// So large that the 1 is lost beside it, and a power of two so that nothing else is.
const PROBE: f64 = (1u128 << 120) as f64;

/// The linear solver, shared by the integrator and the vectors that the library holds.
#[derive(Clone, Debug)]
pub struct SharedNewton(Arc<Mutex<Newton>>);

impl SharedNewton {
    /// Wraps a solver.
    pub fn new(newton: Newton) -> Self {
        Self(Arc::new(Mutex::new(newton)))
    }

    /// Locks the solver for one use.
    pub fn get(&self) -> MutexGuard<'_, Newton> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A state, as the library sees it.
#[derive(Clone, Debug, Default)]
pub struct Vector {
    pub values: Vec<f64>,
    /// The linear solver, if the method is the stiff one.
    newton: Option<SharedNewton>,
}

impl State<f64> for Vector {
    /// The stiff method measures Newton's corrections in tolerances, and wants each to be smaller
    /// than the last. At a steady state they are all rounding, so it would shrink its steps for ever
    /// if that did not count as 0.
    fn norm_squared(&self) -> f64 {
        let sum: f64 = self.values.iter().map(|value| value * value).sum();
        let mean = sum / self.values.len() as f64;
        if mean < NEGLIGIBLE * NEGLIGIBLE { 0.0 } else { mean * self.len() as f64 }
    }

    fn len(&self) -> usize {
        if self.newton.is_some() { 1 } else { self.values.len() }
    }

    fn apply_linear_solve(&mut self, factor: &[f64], _pivots: &[usize]) {
        if let Some(newton) = &self.newton {
            newton.get().solve((factor[0] - 1.0) / PROBE, &mut self.values);
        }
    }

    fn get_component(&self, index: usize) -> f64 {
        self.values[index]
    }

    fn set_component(&mut self, index: usize, value: f64) {
        self.values[index] = value;
    }

    fn map_components_mut<F: FnMut(usize, &mut f64)>(&mut self, change: F) {
        self.values.map_components_mut(change);
    }

    fn zeros_like(&self) -> Self {
        Self { values: vec![0.0; self.values.len()], newton: self.newton.clone() }
    }

    fn zeros() -> Self {
        Self::default()
    }

    fn mul_add_assign(&mut self, factor: f64, other: &Self) {
        self.values.mul_add_assign(factor, &other.values);
    }

    fn scale_mut(&mut self, factor: f64) {
        self.values.scale_mut(factor);
    }
}

/// The units in which the library is given a problem.
pub(super) struct Frame {
    /// The library's smallest step is a fixed number, so it is given a time that starts at 0 here
    /// and is counted in first steps.
    pub origin: f64,
    pub unit: f64,
    pub tolerance: Tolerances,
    /// The linear solver, if the method is the stiff one.
    pub newton: Option<SharedNewton>,
}

impl Frame {
    /// A state for the library.
    pub fn vector(&self, values: Vec<f64>) -> Vector {
        Vector { values, newton: self.newton.clone() }
    }
}

/// A system in the units of a frame.
pub(super) struct Framed<'a> {
    pub system: &'a dyn System,
    pub frame: &'a Frame,
}

impl ODE<f64, Vector> for Framed<'_> {
    fn diff(&self, time: f64, state: &Vector, slope: &mut Vector) {
        let Frame { origin, unit, .. } = *self.frame;
        *slope = state.zeros_like();
        self.system.derivative(origin + time * unit, &state.values, &mut slope.values);
        slope.scale_mut(unit);
    }

    fn jacobian(&self, time: f64, state: &Vector, probe: &mut Matrix<f64>) {
        let Frame { origin, unit, tolerance, newton: Some(newton) } = self.frame else { return };
        let terms = self.system.jacobian(origin + time * unit, &state.values, &tolerance.small());
        newton.get().set_jacobian(terms.into_iter().map(|term| term * unit));
        probe[(0, 0)] = -PROBE;
    }
}
