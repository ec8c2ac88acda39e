//! Integrates ordinary differential equations a step at a time, with `differential-equations`.
//!
//! The steps depend only on the equations and the starting point, never on where the solution is
//! read or where it is to end.

use differential_equations::interpolate::Interpolation;
use differential_equations::linalg::Matrix;
use differential_equations::methods::{
    BackwardDifferentiationFormula, DormandPrince, ExplicitRungeKutta, Ordinary,
};
use differential_equations::ode::{ODE, OrdinaryNumericalMethod};

/// The stiff method factorises a dense matrix, so larger systems try an explicit method first.
const ALWAYS_STIFF_UP_TO: usize = 200;

/// The largest system that the stiff method is used for.
pub const MOST_STIFF_EQUATIONS: usize = 3000;

/// Writes the derivative at a time and a state into its last argument.
pub type Derivative<'a> = &'a dyn Fn(f64, &[f64], &mut [f64]);

/// The error allowed in one step is `absolute + relative * |value|`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { relative: 1e-9, absolute: 1e-12 }
    }
}

/// The solution cannot be continued, because it is no longer finite or no step is small enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Breakdown {
    pub time: f64,
}

type Stiff = BackwardDifferentiationFormula<Ordinary, f64, Vec<f64>>;
type Explicit = ExplicitRungeKutta<Ordinary, DormandPrince, f64, Vec<f64>, 5, 7, 7>;

enum Stepper {
    Stiff(Box<Stiff>),
    Explicit(Box<Explicit>),
}

pub struct Integrator {
    stepper: Stepper,
    clock: Clock,
    tolerance: Tolerance,
    steps: u64,
    /// The step that the stiff method wants next, while it is scaled back to its last one.
    next_step: Option<f64>,
}

/// The library's smallest step is a fixed number, so it is given a time that starts at 0 and is
/// counted in first steps.
#[derive(Clone, Copy)]
struct Clock {
    origin: f64,
    unit: f64,
}

struct Scaled<'a> {
    derivative: Derivative<'a>,
    clock: Clock,
    tolerance: Tolerance,
}

impl ODE<f64, Vec<f64>> for Scaled<'_> {
    fn diff(&self, time: f64, state: &Vec<f64>, slope: &mut Vec<f64>) {
        slope.resize(state.len(), 0.0);
        (self.derivative)(self.clock.origin + time * self.clock.unit, state, slope);
        slope.iter_mut().for_each(|slope| *slope *= self.clock.unit);
    }

    /// Forward differences that suit amounts of any size. The library's suit amounts near 1.
    fn jacobian(&self, time: f64, state: &Vec<f64>, jacobian: &mut Matrix<f64>) {
        let (mut here, mut there, mut moved) = (Vec::new(), Vec::new(), state.clone());
        self.diff(time, state, &mut here);
        let small = self.tolerance.absolute / self.tolerance.relative;
        for (column, &value) in state.iter().enumerate() {
            moved[column] = value + f64::EPSILON.sqrt() * value.abs().max(small);
            self.diff(time, &moved, &mut there);
            let distance = moved[column] - value;
            for (row, (there, here)) in there.iter().zip(&here).enumerate() {
                let slope = (there - here) / distance;
                jacobian[(row, column)] = if slope.is_finite() { slope } else { 0.0 };
            }
            moved[column] = value;
        }
    }
}

impl Integrator {
    /// Starts from a state of at least one number. Start anew whenever the state or the
    /// derivative jumps.
    pub fn new(
        derivative: Derivative<'_>,
        time: f64,
        state: &[f64],
        tolerance: Tolerance,
    ) -> Result<Self, Breakdown> {
        Self::start(derivative, time, state, tolerance, state.len() <= ALWAYS_STIFF_UP_TO)
    }

    fn start(
        derivative: Derivative<'_>,
        time: f64,
        state: &[f64],
        tolerance: Tolerance,
        is_stiff: bool,
    ) -> Result<Self, Breakdown> {
        let Tolerance { relative, absolute } = tolerance;
        let mut slope = vec![0.0; state.len()];
        derivative(time, state, &mut slope);
        if state.is_empty() || !state.iter().chain(&slope).all(|value| value.is_finite()) {
            return Err(Breakdown { time });
        }
        let steps =
            state.iter().zip(&slope).map(|(y, f)| (absolute + relative * y.abs()) / f.abs());
        let clock = Clock { origin: time, unit: steps.fold(1e-6, f64::min).max(1e-100) };
        let stepper = if is_stiff {
            let stiff = Stiff::adaptive().rtol(relative).atol(absolute);
            Stepper::Stiff(Box::new(stiff.h0(1.0).max_steps(usize::MAX)))
        } else {
            let explicit = Explicit::dopri5().rtol(relative).atol(absolute);
            Stepper::Explicit(Box::new(explicit.h0(1.0).max_steps(usize::MAX)))
        };
        let mut integrator = Self { stepper, clock, tolerance, steps: 0, next_step: None };
        let (system, state) = (Scaled { derivative, clock, tolerance }, state.to_vec());
        match &mut integrator.stepper {
            Stepper::Stiff(stepper) => stepper.init(&system, 0.0, f64::MAX, &state),
            Stepper::Explicit(stepper) => stepper.init(&system, 0.0, f64::MAX, &state),
        }
        .map_err(|_| Breakdown { time })?;
        Ok(integrator)
    }

    /// How far the solution is known.
    pub fn time(&self) -> f64 {
        self.clock.origin + self.last_step().1 * self.clock.unit
    }

    /// The solution at [`Self::time`].
    pub fn state(&self) -> &[f64] {
        match &self.stepper {
            Stepper::Stiff(stepper) => stepper.y(),
            Stepper::Explicit(stepper) => stepper.y(),
        }
    }

    fn last_step(&self) -> (f64, f64) {
        match &self.stepper {
            Stepper::Stiff(stepper) => (stepper.t_prev(), stepper.t()),
            Stepper::Explicit(stepper) => (stepper.t_prev(), stepper.t()),
        }
    }

    /// The solution at a time within the last step.
    pub fn state_at(&mut self, time: f64) -> Vec<f64> {
        let (from, to) = self.last_step();
        let time = ((time - self.clock.origin) / self.clock.unit).clamp(from, to);
        let state = match &mut self.stepper {
            _ if time == to => return self.state().to_vec(),
            Stepper::Stiff(stepper) => stepper.interpolate(time),
            Stepper::Explicit(stepper) => stepper.interpolate(time),
        };
        state.unwrap_or_else(|_| self.state().to_vec())
    }

    /// Tries one step. The time stays where it is if the step is rejected.
    pub fn step(&mut self, derivative: Derivative<'_>) -> Result<(), Breakdown> {
        let (time, size) = (self.time(), self.state().len());
        let system = Scaled { derivative, clock: self.clock, tolerance: self.tolerance };
        self.steps += 1;
        match &mut self.stepper {
            Stepper::Stiff(stepper) => {
                if let Some(step) = self.next_step.take() {
                    stepper.set_h(step);
                }
                stepper.step(&system).map_err(|_| Breakdown { time })?;
                // The library interpolates as if its history were still spaced by the last step,
                // although it has already rescaled it for the next. That is undone until then.
                if stepper.t_prev() + stepper.h() != stepper.t() {
                    self.next_step = Some(stepper.h());
                    stepper.set_h(stepper.t() - stepper.t_prev());
                }
            }
            Stepper::Explicit(stepper) => {
                // By now the explicit steps have cost about as much as a stiff solution would.
                let can_switch = size <= MOST_STIFF_EQUATIONS;
                let is_slow = can_switch && self.steps > (size * size / 50) as u64;
                if stepper.t() + stepper.h() == stepper.t() && !can_switch {
                    return Err(Breakdown { time });
                }
                if is_slow || stepper.step(&system).is_err() {
                    let state = stepper.y().clone();
                    *self = Self::start(derivative, time, &state, self.tolerance, can_switch)?;
                }
            }
        }
        let is_finite = self.state().iter().all(|value| value.is_finite());
        if is_finite && self.time().is_finite() { Ok(()) } else { Err(Breakdown { time }) }
    }

    /// Roughly what a step costs, in the units of [`bindery_base::run::Slice::work`].
    pub fn step_cost(&self) -> u64 {
        let size = self.state().len() as u64;
        match self.stepper {
            Stepper::Stiff(_) => 50 + size * size / 4,
            Stepper::Explicit(_) => 50 + size * 4,
        }
    }
}
