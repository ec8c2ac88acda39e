//! Integrates ordinary differential equations a step at a time, with `differential-equations`.
//!
//! The steps depend only on the equations and the starting point, never on where the solution is
//! read or where it is to end.

mod frame;

use differential_equations::interpolate::Interpolation;
use differential_equations::methods::{
    BackwardDifferentiationFormula, DormandPrince, ExplicitRungeKutta, Ordinary,
};
use differential_equations::ode::OrdinaryNumericalMethod;

use frame::{Frame, Framed, Vector, by_ties, slope_at};

/// The stiff method factorises a dense matrix, so larger systems try an explicit method first.
const ALWAYS_STIFF_UP_TO: usize = 200;

/// The largest system that the stiff method is used for.
pub const MOST_STIFF_EQUATIONS: usize = 3000;

/// The error that Newton's method may leave, in tolerances. The library's own choice is a few
/// hundred times stricter, and makes it cut the steps near a steady state.
const NEWTON_TOLERANCE: f64 = 0.03;

/// Fresh starts in a row that hardly move the time, before the solution is given up.
const MOST_STALLS: u32 = 20;

/// A larger value counts as infinite. Next to an overflow, the method would creep on for ever.
const LARGEST: f64 = 1e250;

/// Steps that hardly move the time, before the solution is taken to be stuck at a pole.
const MOST_IDLE_STEPS: u64 = 100_000;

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
        Self { relative: 1e-8, absolute: 1e-12 }
    }
}

/// The solution cannot be continued, because it is no longer finite or no step is small enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Breakdown {
    pub time: f64,
}

type Stiff = BackwardDifferentiationFormula<Ordinary, f64, Vector>;
type Explicit = ExplicitRungeKutta<Ordinary, DormandPrince, f64, Vector, 5, 7, 7>;

enum Stepper {
    Stiff(Box<Stiff>),
    Explicit(Box<Explicit>),
}

pub struct Integrator {
    stepper: Stepper,
    frame: Frame,
    /// The solution at the end of the last step.
    state: Vec<f64>,
    steps: u64,
    /// The step that the stiff method wants next, while it is scaled back to its last one.
    next_step: Option<f64>,
    /// How often in a row it has had to start afresh without getting anywhere.
    stalls: u32,
    /// The time when it last had got anywhere, and the steps until then.
    headway: (f64, u64),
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
        Self::start(derivative, time, state.to_vec(), tolerance, state.len() <= ALWAYS_STIFF_UP_TO)
    }

    fn start(
        derivative: Derivative<'_>,
        time: f64,
        state: Vec<f64>,
        tolerance: Tolerance,
        is_stiff: bool,
    ) -> Result<Self, Breakdown> {
        let Tolerance { relative, absolute } = tolerance;
        let slope = slope_at(derivative, time, &state);
        if state.is_empty() || !state.iter().chain(&slope).all(|value| value.is_finite()) {
            return Err(Breakdown { time });
        }
        let steps =
            state.iter().zip(&slope).map(|(y, f)| (absolute + relative * y.abs()) / f.abs());
        let unit = steps.fold(1e-6, f64::min).max(1e-100);
        let order = match is_stiff {
            true => by_ties(derivative, time, &state, tolerance),
            false => (0..state.len()).collect(),
        };
        let frame = Frame { origin: time, unit, order, tolerance };
        let (system, first) = (Framed { derivative, frame: &frame }, frame.inward(&state));
        let stepper = if is_stiff {
            let stiff = Stiff::adaptive().rtol(relative).atol(absolute);
            let mut stiff = Box::new(stiff.h0(1.0).max_steps(usize::MAX));
            stiff.newton_tol = NEWTON_TOLERANCE;
            stiff.init(&system, 0.0, f64::MAX, &first).map(|_| Stepper::Stiff(stiff))
        } else {
            let explicit = Explicit::dopri5().rtol(relative).atol(absolute);
            let mut explicit = Box::new(explicit.h0(1.0).max_steps(usize::MAX));
            explicit.init(&system, 0.0, f64::MAX, &first).map(|_| Stepper::Explicit(explicit))
        };
        let stepper = stepper.map_err(|_| Breakdown { time })?;
        Ok(Self { stepper, frame, state, steps: 0, next_step: None, stalls: 0, headway: (time, 0) })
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
        state.map_or_else(|_| self.state.clone(), |state| self.frame.outward(&state))
    }

    /// Tries one step. The time stays where it is if the step is rejected.
    pub fn step(&mut self, derivative: Derivative<'_>) -> Result<(), Breakdown> {
        let time = self.time();
        self.steps += 1;
        if has_moved(self.headway.0, time) {
            self.headway = (time, self.steps);
        } else if self.steps - self.headway.1 > MOST_IDLE_STEPS {
            return Err(Breakdown { time });
        }
        let Some(state) = self.try_step(derivative) else { return self.restart(derivative) };
        if !(self.time().is_finite() && state.iter().all(|value| value.abs() < LARGEST)) {
            return Err(Breakdown { time });
        }
        self.state = state;
        Ok(())
    }

    /// The new state, or nothing if the present method gives up.
    fn try_step(&mut self, derivative: Derivative<'_>) -> Option<Vec<f64>> {
        let (system, size) = (Framed { derivative, frame: &self.frame }, self.state.len());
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
                Some(self.frame.outward(stepper.y()))
            }
            Stepper::Explicit(stepper) => {
                // By now the explicit steps have cost about as much as a stiff solution would.
                let is_slow =
                    size <= MOST_STIFF_EQUATIONS && self.steps > (size * size / 50) as u64;
                if is_slow || stepper.t() + stepper.h() == stepper.t() {
                    return None;
                }
                stepper.step(&system).ok()?;
                Some(self.frame.outward(stepper.y()))
            }
        }
    }

    /// Starts afresh, with the stiff method if the system is small enough. A new frame also
    /// allows the small steps that a sudden change needs late in a run.
    fn restart(&mut self, derivative: Derivative<'_>) -> Result<(), Breakdown> {
        let time = self.time();
        let stalls = if has_moved(self.frame.origin, time) { 0 } else { self.stalls + 1 };
        if stalls > MOST_STALLS {
            return Err(Breakdown { time });
        }
        let is_stiff = self.state.len() <= MOST_STIFF_EQUATIONS;
        *self = Self::start(derivative, time, self.state.clone(), self.frame.tolerance, is_stiff)?;
        self.stalls = stalls;
        Ok(())
    }

    /// Roughly what a step costs, in the units of [`bindery_base::run::Slice::work`].
    pub fn step_cost(&self) -> u64 {
        let size = self.state.len() as u64;
        match self.stepper {
            Stepper::Stiff(_) => 50 + size * size / 4,
            Stepper::Explicit(_) => 50 + size * 4,
        }
    }
}

fn has_moved(from: f64, to: f64) -> bool {
    to - from > 1e-6 * to.abs()
}
