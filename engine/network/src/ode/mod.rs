//! Integrates ordinary differential equations a step at a time.
//!
//! The method is a family of implicit formulas of orders 1 to 5, which suits stiff and other systems
//! alike. [`history`] has the formulas, [`newton`] solves their equations, and this file chooses the
//! order and the length of each step.
//!
//! The steps depend only on the equations and the starting point, never on where the solution is
//! read or where it is to end.

mod gmres;
mod history;
mod linear;
mod lu;
mod newton;
mod sparsity;

use std::sync::Arc;

use history::{History, MAX_ORDER};
use newton::Newton;
pub(crate) use sparsity::Sparsity;

/// Multiplications that take as long as one unit of [`bindery_base::run::Slice::work`].
const UNIT_OF_WORK: f64 = 100.0;

/// A larger value counts as infinite. Close to an overflow, the method would take tiny steps for
/// ever.
const MAX_VALUE: f64 = 1e250;

/// The most steps in a row that hardly move the time. After that the solution is taken to be stuck
/// at a pole.
const MAX_IDLE_STEPS: u64 = 100_000;

/// A rejected step counts as so many of those.
const IDLE_STEPS_OF_REJECTION: u64 = 20;

/// A solution that needs a shorter step than this is given up.
const MIN_STEP: f64 = 1e-250;

/// Steps aim at this share of the tolerance, so that few are rejected.
const AIM: f64 = 1.0 / 6.0;

/// The most that a step is lengthened or shortened at once.
const MAX_CHANGE: f64 = 10.0;

/// A step keeps its length if it would change by a factor in this range, which saves factorising.
const SMALL_CHANGE: std::ops::Range<f64> = 0.9..1.2;

/// A step is shortened by this factor when Newton's method fails.
const AFTER_DIVERGENCE: f64 = 0.25;

/// A system of ordinary differential equations.
pub(crate) trait System {
    /// Writes the derivative of a state into `slope`.
    fn derivative(&self, time: f64, state: &[f64], slope: &mut [f64]);

    /// The multiplications in one derivative, roughly.
    fn derivative_work(&self) -> f64;

    /// The row and the column of each term of the Jacobian. Terms in one place add up.
    fn jacobian_entries(&self) -> Box<dyn Iterator<Item = (u32, u32)> + '_>;

    /// The [`Sparsity`] of those terms. It is costly and never changes, so a system computes it once.
    fn sparsity(&self) -> Option<Arc<Sparsity>>;

    /// Replaces `terms` by the values of those terms. An amount below `small` can be treated as 0.
    fn jacobian(&self, time: f64, state: &[f64], small: &[f64], terms: &mut Vec<f64>);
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

/// A time with what rounding has taken from it, so that very short steps add up late in a run.
#[derive(Clone, Copy)]
struct Time {
    rounded: f64,
    rest: f64,
}

impl Time {
    fn after(self, step: f64) -> Self {
        let (rounded, rest) = exact_sum(self.rounded, step + self.rest);
        Self { rounded, rest }
    }
}

/// A sum, and what it has lost to rounding.
#[inline]
pub(crate) fn exact_sum(left: f64, right: f64) -> (f64, f64) {
    let sum = left + right;
    let taken = sum - left;
    (sum, (left - (sum - taken)) + (right - taken))
}

/// Follows one solution.
pub(crate) struct Integrator {
    history: History,
    newton: Newton,
    relative: f64,
    /// The absolute tolerance of each unknown.
    absolute: Vec<f64>,
    time: Time,
    /// The solution at that time.
    state: Vec<f64>,
    /// The order and the length of the next step. The history takes them on when that begins, so
    /// that it can interpolate within the last step until then.
    next: (usize, f64),
    steps: u64,
    /// The steps since the order and the length were last chosen.
    equal_steps: usize,
    /// The steps that have been rejected since the last good one.
    rejections: u32,
    /// The time when it last moved noticeably, and the steps since then.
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
        let mut slope = vec![0.0; state.len()];
        system.derivative(time, &state, &mut slope);
        if state.is_empty() || !state.iter().chain(&slope).all(|value| value.is_finite()) {
            return Err(Breakdown { time });
        }
        let steps = (0..state.len())
            .map(|at| (absolute[at] + relative * state[at].abs()) / slope[at].abs());
        let step = steps.fold(1e-6, f64::min).max(1e-100);
        Ok(Self {
            history: History::new(&state, &slope, step),
            newton: Newton::new(system, absolute.iter().map(|it| it / relative).collect()),
            relative,
            absolute,
            time: Time { rounded: time, rest: 0.0 },
            state,
            next: (1, step),
            steps: 0,
            equal_steps: 0,
            rejections: 0,
            last_progress: (time, 0),
        })
    }

    /// How far the solution is known.
    pub fn time(&self) -> f64 {
        self.time.rounded
    }

    /// The solution at [`Self::time`].
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The solution at a time within the last step.
    pub fn state_at(&self, time: f64) -> impl Iterator<Item = f64> {
        let is_inside = time < self.time.rounded && self.steps > 0 && self.rejections == 0;
        let before = if is_inside { (self.time.rounded - time) + self.time.rest } else { 0.0 };
        self.history.interpolate((before / self.history.step()).clamp(0.0, 1.0))
    }

    /// The steps that have been taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The length that the next step will be tried with.
    pub fn next_step(&self) -> f64 {
        self.next.1
    }

    /// Makes the next step no longer than this.
    pub fn limit_step(&mut self, longest: f64) {
        self.next.1 = self.next.1.min(longest);
    }

    /// Tries one step. The time stays where it is if the step is rejected.
    pub fn step(&mut self, system: &dyn System) -> Result<(), Breakdown> {
        let (time, (order, step)) = (self.time(), self.next);
        let end = self.time.after(step);
        if self.is_stuck() || step < MIN_STEP || !end.rounded.is_finite() {
            return Err(Breakdown { time });
        }
        if self.next != (self.history.order(), self.history.step()) {
            self.history.change(order, step);
            self.equal_steps = 0;
        }
        let newton = &mut self.newton;
        let coefficient = self.history.predict(&mut newton.predicted, &mut newton.offset);
        let sizes =
            self.state.iter().zip(&newton.predicted).map(|(old, new)| larger(old.abs(), new.abs()));
        for ((weight, size), absolute) in newton.weights.iter_mut().zip(sizes).zip(&self.absolute) {
            *weight = 1.0 / (absolute + self.relative * size);
        }
        if !newton.solve(system, end.rounded, coefficient) {
            self.reject(AFTER_DIVERGENCE);
            return Ok(());
        }
        let error = self.history.error(&newton.correction, &newton.weights);
        if error > 1.0 {
            self.reject(step_factor(error, order).max(1.0 / MAX_CHANGE));
            return Ok(());
        }
        if !newton.solution.iter().all(|value| value.abs() < MAX_VALUE) {
            return Err(Breakdown { time });
        }
        self.history.advance(&newton.correction, &mut self.state);
        (self.time, self.rejections) = (end, 0);
        self.steps += 1;
        self.equal_steps += 1;
        if self.equal_steps > order {
            self.choose_next_step(error);
        }
        Ok(())
    }

    /// Counts a step, and says whether too many have hardly moved the time.
    fn is_stuck(&mut self) -> bool {
        let time = self.time();
        if time - self.last_progress.0 > 1e-6 * time.abs() {
            self.last_progress = (time, 0);
        }
        self.last_progress.1 += if self.rejections > 0 { IDLE_STEPS_OF_REJECTION } else { 1 };
        self.last_progress.1 > MAX_IDLE_STEPS
    }

    /// Shortens the next step. Repeated rejections suggest a kink, which a lower order passes sooner.
    fn reject(&mut self, factor: f64) {
        self.rejections += 1;
        let (order, step) = self.next;
        self.next = (if self.rejections > 1 { (order - 1).max(1) } else { order }, factor * step);
    }

    /// Takes whichever of this order and its neighbours allows the longest step.
    fn choose_next_step(&mut self, error: f64) {
        let (order, step) = self.next;
        let mut best = (order, step_factor(error, order));
        for other in [order - 1, order + 1].into_iter().filter(|it| (1..=MAX_ORDER).contains(it)) {
            let factor = step_factor(self.history.error_at(other, &self.newton.weights), other);
            if factor > best.1 {
                best = (other, factor);
            }
        }
        if !SMALL_CHANGE.contains(&best.1) {
            self.next = (best.0, step * best.1.min(MAX_CHANGE));
        }
        self.equal_steps = 0;
    }

    /// Roughly what the last step has cost, in the units of [`bindery_base::run::Slice::work`].
    pub fn step_cost(&mut self) -> u64 {
        let history = 30.0 * self.state.len() as f64;
        50 + ((self.newton.take_work() + history) / UNIT_OF_WORK) as u64
    }
}

/// The factor on a step's length that would bring its error, in tolerances, to the aim.
fn step_factor(error: f64, order: usize) -> f64 {
    libm::pow(error / AIM, -1.0 / (order + 1) as f64)
}

/// Quicker than [`f64::max`], which has to look out for NaN.
#[inline]
fn larger(left: f64, right: f64) -> f64 {
    if left > right { left } else { right }
}

/// The root mean square of the values, each multiplied by its weight.
#[inline]
fn norm(values: impl Iterator<Item = f64>, weights: &[f64]) -> f64 {
    let squares = values.zip(weights).map(|(value, weight)| (value * weight) * (value * weight));
    (squares.sum::<f64>() / weights.len() as f64).sqrt()
}
