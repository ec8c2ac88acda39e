//! Integrates ordinary differential equations a step at a time, with `differential-equations`.
//!
//! The steps depend only on the equations and the starting point, never on where the solution is
//! read or where it is to end.

mod frame;
mod newton;

use std::sync::Arc;

use differential_equations::interpolate::Interpolation;
use differential_equations::methods::{
    BackwardDifferentiationFormula, DormandPrince, ExplicitRungeKutta, Ordinary,
};
use differential_equations::ode::OrdinaryNumericalMethod;

use frame::{Frame, Framed, SharedNewton, Vector};
use newton::Newton;
pub(crate) use newton::Sparsity;

/// Where factorising is costly, an explicit method is tried first. Each time that it has taken this
/// many steps, it is checked for stiffness.
const TRIAL_STEPS: u64 = 100;

/// Multiplications that take as long as one unit of [`bindery_base::run::Slice::work`].
const UNIT_OF_WORK: f64 = 100.0;

/// The error that Newton's method may leave, in tolerances. The library's own choice is a few
/// hundred times stricter, and makes it cut the steps near a steady state.
const NEWTON_TOLERANCE: f64 = 0.03;

/// The most restarts in a row that hardly move the time. After that the solution is given up.
const MAX_STALLS: u32 = 20;

/// A larger value counts as infinite. Close to an overflow, the method would take tiny steps for
/// ever.
const MAX_VALUE: f64 = 1e250;

/// The most steps in a row that hardly move the time. After that the solution is taken to be stuck
/// at a pole.
const MAX_IDLE_STEPS: u64 = 100_000;

/// A system of ordinary differential equations.
pub(crate) trait System {
    /// Writes the derivative of a state into `slope`.
    fn derivative(&self, time: f64, state: &[f64], slope: &mut [f64]);

    /// The row and the column of each term of the Jacobian. Terms in one place add up.
    fn jacobian_entries(&self) -> Box<dyn Iterator<Item = (u32, u32)> + '_>;

    /// The [`Sparsity`] of those terms in a state of `size` numbers. It is costly and never
    /// changes, so a system computes it once.
    fn sparsity(&self, size: usize) -> Option<Arc<Sparsity>>;

    /// The values of those terms. An amount below `small` can be treated as 0.
    fn jacobian(&self, time: f64, state: &[f64], small: &[f64]) -> Vec<f64>;
}

/// The error that is allowed in one step: an absolute part, plus `relative` times the value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    pub relative: f64,
    /// The absolute part for an amount of size 1. It shrinks with the size of a smaller amount.
    pub absolute: f64,
    /// If set, the absolute part for every amount, whatever its size.
    pub fixed_absolute: Option<f64>,
}

/// The tolerances of one integration.
#[derive(Clone)]
struct Tolerances {
    relative: f64,
    /// One for each unknown.
    absolute: Vec<f64>,
}

impl Tolerances {
    /// For each unknown, the value below which the absolute part counts for more.
    fn small(&self) -> Vec<f64> {
        self.absolute.iter().map(|absolute| absolute / self.relative).collect()
    }
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { relative: 1e-8, absolute: 1e-12, fixed_absolute: None }
    }
}

/// The solution cannot be continued, because it is no longer finite or no step is small enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Breakdown {
    pub time: f64,
}

type Stiff = BackwardDifferentiationFormula<Ordinary, f64, Vector>;
type Explicit = ExplicitRungeKutta<Ordinary, DormandPrince, f64, Vector, 5, 7, 7>;

enum Stepper {
    Stiff(Box<Stiff>),
    Explicit(Box<Explicit>),
}

/// Follows one solution, and changes from the explicit to the stiff method when it must.
pub(crate) struct Integrator {
    stepper: Stepper,
    frame: Frame,
    /// The linear solver. There is none if the system is too large for the stiff method.
    newton: Option<SharedNewton>,
    /// The multiplications in one derivative, roughly.
    slope_work: f64,
    /// The solution at the end of the last step.
    state: Vec<f64>,
    steps: u64,
    /// The size that the stiff method has chosen for its next step. It is kept here while the
    /// method is set back to its last size, for interpolation.
    next_step: Option<f64>,
    /// The number of restarts in a row that hardly moved the time.
    stalls: u32,
    /// The time when it last moved noticeably, and the number of steps until then.
    last_progress: (f64, u64),
}

impl Integrator {
    /// Starts from a state of at least one number. A new integrator is needed whenever the state or
    /// the derivative jumps.
    pub fn new(
        system: &dyn System,
        time: f64,
        state: Vec<f64>,
        relative: f64,
        absolute: Vec<f64>,
    ) -> Result<Self, Breakdown> {
        let tolerance = Tolerances { relative, absolute };
        let newton = system.sparsity(state.len()).map(Newton::new).map(SharedNewton::new);
        let stiff = newton.clone().filter(|newton| !newton.get().reuses_factors());
        Ok(Self { newton, ..Self::start(system, time, state, tolerance, stiff)? })
    }

    /// Starts the stiff method if there is a linear solver, and else the explicit one.
    fn start(
        system: &dyn System,
        time: f64,
        state: Vec<f64>,
        tolerance: Tolerances,
        newton: Option<SharedNewton>,
    ) -> Result<Self, Breakdown> {
        let Tolerances { relative, absolute } = tolerance.clone();
        let mut slope = vec![0.0; state.len()];
        system.derivative(time, &state, &mut slope);
        if state.is_empty() || !state.iter().chain(&slope).all(|value| value.is_finite()) {
            return Err(Breakdown { time });
        }
        let steps = (0..state.len())
            .map(|at| (absolute[at] + relative * state[at].abs()) / slope[at].abs());
        let unit = steps.fold(1e-6, f64::min).max(1e-100);
        let frame = Frame { origin: time, unit, tolerance, newton: newton.clone() };
        let slope_work = (state.len() + 2 * system.jacobian_entries().take(1 << 24).count()) as f64;
        let (system, first) = (Framed { system, frame: &frame }, frame.vector(state.clone()));
        let stepper = if let Some(newton) = &newton {
            let stiff = Stiff::adaptive().rtol(relative).atol(absolute);
            let mut stiff = Box::new(stiff.h0(1.0).max_steps(usize::MAX));
            stiff.newton_tol = NEWTON_TOLERANCE;
            stiff.max_newton_iter += 2 * usize::from(newton.get().reuses_factors());
            stiff.init(&system, 0.0, f64::MAX, &first).map(|_| Stepper::Stiff(stiff))
        } else {
            let explicit = Explicit::dopri5().rtol(relative).atol(absolute);
            let mut explicit = Box::new(explicit.h0(1.0).max_steps(usize::MAX));
            explicit.init(&system, 0.0, f64::MAX, &first).map(|_| Stepper::Explicit(explicit))
        };
        let stepper = stepper.map_err(|_| Breakdown { time })?;
        Ok(Self {
            stepper,
            frame,
            newton,
            slope_work,
            state,
            steps: 0,
            next_step: None,
            stalls: 0,
            last_progress: (time, 0),
        })
    }

    /// How far the solution is known.
    pub fn time(&self) -> f64 {
        self.frame.origin + self.last_step().1 * self.frame.unit
    }

    /// The solution at [`Self::time`].
    pub fn state(&self) -> &[f64] {
        &self.state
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
        let time = ((time - self.frame.origin) / self.frame.unit).clamp(from, to);
        let state = match &mut self.stepper {
            _ if time == to => return self.state.clone(),
            Stepper::Stiff(stepper) => stepper.interpolate(time),
            Stepper::Explicit(stepper) => stepper.interpolate(time),
        };
        state.map_or_else(|_| self.state.clone(), |state| state.values)
    }

    /// The steps that have been tried since the integration last started afresh.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The length that the next step will be tried with.
    pub fn next_step(&self) -> f64 {
        self.frame.unit
            * match &self.stepper {
                Stepper::Stiff(stepper) => self.next_step.unwrap_or(stepper.h()),
                Stepper::Explicit(stepper) => stepper.h(),
            }
    }

    /// Makes the next step no longer than this.
    pub fn limit_step(&mut self, longest: f64) {
        if longest < self.next_step() {
            match &mut self.stepper {
                Stepper::Stiff(_) => self.next_step = Some(longest / self.frame.unit),
                Stepper::Explicit(stepper) => stepper.set_h(longest / self.frame.unit),
            }
        }
    }

    /// Tries one step. The time stays where it is if the step is rejected.
    pub fn step(&mut self, system: &dyn System) -> Result<(), Breakdown> {
        let time = self.time();
        self.steps += 1;
        if has_moved(self.last_progress.0, time) {
            self.last_progress = (time, self.steps);
        } else if self.steps - self.last_progress.1 > MAX_IDLE_STEPS {
            return Err(Breakdown { time });
        }
        let Some(state) = self.try_step(system) else { return self.restart(system) };
        if !(self.time().is_finite() && state.iter().all(|value| value.abs() < MAX_VALUE)) {
            return Err(Breakdown { time });
        }
        self.state = state;
        Ok(())
    }

    /// The new state, or `None` if the present method gives up.
    fn try_step(&mut self, system: &dyn System) -> Option<Vec<f64>> {
        if self.steps.is_multiple_of(TRIAL_STEPS) && self.is_limited_by_stiffness(system) {
            return None;
        }
        let system = Framed { system, frame: &self.frame };
        match &mut self.stepper {
            Stepper::Stiff(stepper) => {
                if let Some(step) = self.next_step.take() {
                    stepper.set_h(step);
                }
                stepper.step(&system).ok()?;
                // The library interpolates as if its history were still spaced by the last step,
                // although it has already rescaled it for the next. That is undone until then.
                if stepper.t_prev() + stepper.h() != stepper.t() {
                    self.next_step = Some(stepper.h());
                    stepper.set_h(stepper.t() - stepper.t_prev());
                }
                Some(stepper.y().values.clone())
            }
            Stepper::Explicit(stepper) => {
                if stepper.t() + stepper.h() == stepper.t() {
                    return None;
                }
                stepper.step(&system).ok()?;
                Some(stepper.y().values.clone())
            }
        }
    }

    /// Whether the explicit step is longer than the lifetime of the fastest-decaying amount. The
    /// method is then near the limit of its stability.
    fn is_limited_by_stiffness(&self, system: &dyn System) -> bool {
        let (Stepper::Explicit(stepper), Some(newton)) = (&self.stepper, &self.newton) else {
            return false;
        };
        let mut newton = newton.get();
        let terms = system.jacobian(self.time(), &self.state, &self.frame.tolerance.small());
        newton.set_jacobian(terms.into_iter());
        newton.fastest_decay() * stepper.h() * self.frame.unit > 1.0
    }

    /// Starts afresh, with the stiff method if the system is small enough. A new frame also
    /// allows the small steps that a sudden change needs late in a run.
    fn restart(&mut self, system: &dyn System) -> Result<(), Breakdown> {
        let time = self.time();
        let stalls = if has_moved(self.frame.origin, time) { 0 } else { self.stalls + 1 };
        if stalls > MAX_STALLS {
            return Err(Breakdown { time });
        }
        let (state, newton) = (self.state.clone(), self.newton.clone());
        *self = Self::start(system, time, state, self.frame.tolerance.clone(), newton)?;
        self.stalls = stalls;
        Ok(())
    }

    /// Roughly what the last step has cost, in the units of [`bindery_base::run::Slice::work`].
    pub fn step_cost(&self) -> u64 {
        let solving =
            self.frame.newton.as_ref().map(|newton| std::mem::take(&mut newton.get().effort));
        50 + ((solving.unwrap_or(0.0) + 6.0 * self.slope_work) / UNIT_OF_WORK) as u64
    }
}

fn has_moved(from: f64, to: f64) -> bool {
    to - from > 1e-6 * to.abs()
}
