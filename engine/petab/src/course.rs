//! Follows the model under one condition through the measured times, or to its steady state.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::language::Run;
use bindery_base::run::{Column, Ending, Limit, Output, Progress, Slice, Status};
use bindery_fit::Runner;
use bindery_network::Trajectory;
use bindery_network::formula::{Formula, Term};

use crate::Outcome;
use crate::conditions::Compiled;

/// A steady state is looked for at times with this ratio. It is no round number, so that an
/// oscillation is not met in the same phase twice.
const RATIO: f64 = 7.389_056_098_930_65;
const FIRST_LOOK: f64 = 0.01;
/// Before the first of these times a slow change could pass for none. At the second we give up.
const STEADY_TIMES: [f64; 2] = [1e4, 1e18];

/// The value of a formula of the network.
pub fn value(formula: &Formula, time: f64, amounts: &[f64], constants: &[f64]) -> f64 {
    formula.evaluate(&|term| match *term {
        Term::Amount(species) => amounts[species.at()],
        Term::Constant(constant) => constants[constant.at()],
        Term::Time => time,
    })
}

/// The solution of the ODEs under one condition.
pub struct Course {
    pub model: Arc<Compiled>,
    trajectory: Trajectory,
    constants: Vec<f64>,
    /// The last time at which the model makes something happen.
    last_scheduled: f64,
    /// The times that are yet to be reached, with the next one last.
    waiting: Vec<f64>,
    settling: Settling,
}

/// The search for a steady state.
#[derive(Default)]
struct Settling {
    tolerance: f64,
    /// The time of the last look, and the amounts then.
    last: Option<(f64, Vec<f64>)>,
    /// The largest size that each amount has had at a look.
    peaks: Vec<f64>,
}

impl Course {
    pub fn new(
        model: Arc<Compiled>,
        trajectory: Trajectory,
        constants: Vec<f64>,
        scheduled: Vec<f64>,
    ) -> Self {
        let last_scheduled = scheduled.into_iter().fold(0.0, f64::max);
        let (waiting, settling) = Default::default();
        Self { model, trajectory, constants, last_scheduled, waiting, settling }
    }

    /// Appends a row for each of these rising times. An infinite one stands for the steady state.
    pub async fn follow(&mut self, times: &[f64], runner: &Runner, rows: &mut Vec<f64>) -> Outcome {
        self.waiting = times.iter().rev().copied().collect();
        self.settling.tolerance = runner.tolerance();
        runner.finish(self, rows).await.map(drop)
    }

    pub fn amounts(&self) -> &[f64] {
        self.trajectory.amounts()
    }

    /// The present value of a formula of the network.
    pub fn value(&self, formula: &Formula) -> f64 {
        value(formula, self.trajectory.time(), self.amounts(), &self.constants)
    }

    /// Returns false if the work ran out first.
    fn reach(&mut self, time: f64, work: &mut Work) -> Outcome<bool> {
        if time.is_finite() {
            return self.trajectory.advance(time, u64::MAX, work);
        }
        loop {
            let last = self.settling.last.as_ref().map(|(time, _)| *time);
            let next = last.map_or(self.trajectory.time(), |last| (last * RATIO).max(FIRST_LOOK));
            if !self.trajectory.advance(next, u64::MAX, work)? {
                return Ok(false);
            }
            let is_late = next >= STEADY_TIMES[0] && last > Some(self.last_scheduled);
            if self.settling.look(next, self.trajectory.amounts()) && is_late {
                return Ok(true);
            }
            if next > STEADY_TIMES[1] {
                return Err(Diagnostic::error(None, "the model reaches no steady state")
                    .hint("look for an amount that grows without bound"));
            }
        }
    }
}

impl Settling {
    /// Notes the amounts at a time, and says whether they are those of the last look.
    fn look(&mut self, time: f64, amounts: &[f64]) -> bool {
        self.peaks.resize(amounts.len(), 0.0);
        self.peaks
            .iter_mut()
            .zip(amounts)
            .for_each(|(peak, amount)| *peak = peak.max(amount.abs()));
        let largest = self.peaks.iter().copied().fold(0.0, f64::max);
        let Some((_, before)) = self.last.replace((time, amounts.to_vec())) else { return false };
        // An amount that decays to 0 is measured against what it once was.
        amounts.iter().zip(before).zip(&self.peaks).all(|((now, before), peak)| {
            (now - before).abs()
                <= self.tolerance * (10.0 * now.abs() + 1e-3 * peak + 1e-9 * largest)
        })
    }
}

/// This lets a [`Runner`] slice the work and limit it.
impl Run for Course {
    fn columns(&self) -> Vec<Column> {
        Vec::new()
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        let mut work = Work::new(slice.work);
        while let Some(&time) = self.waiting.last() {
            match self.reach(time, &mut work) {
                Ok(true) => self.waiting.pop(),
                Ok(false) => return Status::Running,
                Err(error) => return Status::Failed(error),
            };
            output.rows.push(time);
            output.rows.extend(self.model.readings.iter().map(|formula| self.value(formula)));
        }
        Status::Finished(Ending::Limit)
    }

    fn progress(&self) -> Progress {
        Progress { time: self.trajectory.time(), events: 0, null_events: 0 }
    }

    fn set_limit(&mut self, _limit: Option<Limit>) {}
}
