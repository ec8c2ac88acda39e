//! The part of a run that is the same for every language and method.
//!
//! A [`Driver`] keeps the limit, decides when rows are due, ends a slice when its work is spent,
//! names the ending and remembers a failure. A [`Simulator`] only moves its state forward. The
//! driver gives it a [`Goal`], which is the next row and the limit, and the simulator runs its own
//! loop until it gets there. So the driver costs nothing between two rows.

mod goal;
#[cfg(test)]
mod tests;

pub use goal::{Goal, Halt, Work};

use crate::diagnostic::Diagnostic;
use crate::run::{Ending, Limit, Output, Slice, Status};
use crate::sampler::{Sampler, rounding};

/// A state that can be moved forward in time.
pub trait Simulator {
    /// Moves towards the goal, takes the cost from `work`, and says why it halted.
    ///
    /// `work` is never spent at the start of a call. The trajectory must not depend on the goals
    /// or on the work, so a simulator keeps an event that it has drawn and not yet carried out.
    fn advance(
        &mut self,
        goal: Goal,
        work: &mut Work,
        output: &mut Output,
    ) -> Result<Halt, Diagnostic>;

    /// Appends the present state as the row of `time`, and returns the work that this took.
    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64;

    /// The time of the state. It may stay at the last event while rows are written after it.
    fn time(&self) -> f64;

    /// The number of events so far, as limits and rows count them.
    fn events(&self) -> u64;

    /// About when the state next changes, or the present time if that is not known yet. A run
    /// with neither a limit nor a period takes its first period from this.
    fn next_change(&self) -> f64;
}

/// The rows at the edges of a run, on which the languages differ.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExtraRows {
    /// The first row is written even if the run starts after its time limit.
    pub at_start_past_limit: bool,
    /// A run that is stopped by its model, or fails, gets a last row with its final state.
    pub at_stop_or_failure: bool,
    /// A run with no time limit writes the first row that is due after a deadlock.
    pub after_deadlock: bool,
}

/// Takes a [`Simulator`] through one run, a slice at a time.
#[derive(Clone)]
pub struct Driver {
    sampler: Sampler,
    limit: Option<Limit>,
    extra_rows: ExtraRows,
    /// The time of the latest row or time limit that the run has reached.
    reached: f64,
    /// The time of the last row, and the number of events before it.
    last_row: Option<(f64, u64)>,
    failure: Option<Diagnostic>,
}

impl Driver {
    /// A driver for a run that has not begun.
    pub fn new(sampler: Sampler, limit: Option<Limit>, extra_rows: ExtraRows) -> Self {
        let reached = f64::NEG_INFINITY;
        Self { sampler, limit, extra_rows, reached, last_row: None, failure: None }
    }

    /// Moves the limit. A run that has ended at the old one can then go on.
    pub fn set_limit(&mut self, limit: Option<Limit>) {
        self.limit = limit;
    }

    /// The time that the run has reached, given its [`Simulator::time`]. At a row or a limit, it is
    /// later than the last event.
    pub fn time(&self, simulator_time: f64) -> f64 {
        simulator_time.max(self.reached)
    }

    /// Does one slice of the run. After a failure, every call returns that failure again.
    pub fn advance(
        &mut self,
        simulator: &mut impl Simulator,
        slice: Slice,
        output: &mut Output,
    ) -> Status {
        if let Some(failure) = &self.failure {
            return Status::Failed(failure.clone());
        }
        self.run_slice(simulator, Work::new(slice.work.max(1)), output).unwrap_or_else(|failure| {
            self.write_final_state(simulator, output);
            Status::Failed(self.failure.insert(failure).clone())
        })
    }

    fn run_slice(
        &mut self,
        simulator: &mut impl Simulator,
        mut work: Work,
        output: &mut Output,
    ) -> Result<Status, Diagnostic> {
        while !work.is_spent() {
            let goal = self.goal(simulator.time());
            let ending = match simulator.advance(goal, &mut work, output)? {
                Halt::OutOfWork => break,
                Halt::Loading(fraction) => return Ok(Status::Loading(fraction)),
                Halt::Paused => return Ok(Status::Paused),
                Halt::Row => {
                    work.spend(self.write_due_row(simulator, goal, output));
                    continue;
                }
                // The rows after a deadlock go on, unchanged, up to the time limit.
                Halt::Deadlock if goal.row_time.is_finite() && goal.time_limit.is_finite() => {
                    work.spend(self.write_due_row(simulator, goal, output));
                    continue;
                }
                Halt::Deadlock => {
                    if goal.row_time.is_finite() && self.extra_rows.after_deadlock {
                        self.write_due_row(simulator, goal, output);
                    }
                    Ending::Deadlock
                }
                Halt::Limit => Ending::Limit,
                Halt::Stopped => {
                    self.write_final_state(simulator, output);
                    Ending::Stopped
                }
            };
            if ending != Ending::Stopped && goal.time_limit.is_finite() {
                self.reached = self.reached.max(goal.time_limit);
            }
            return Ok(Status::Finished(ending));
        }
        Ok(Status::Running)
    }

    fn goal(&self, now: f64) -> Goal {
        let (time_limit, event_limit) = match self.limit {
            Some(Limit::Time(time)) => (time, u64::MAX),
            Some(Limit::Events(events)) => (f64::INFINITY, events),
            None => (f64::INFINITY, u64::MAX),
        };
        let mut row_time = self.sampler.next_time();
        if self.sampler.needs_period() {
            // The simulator is to halt before the first change that comes after the start.
            row_time = (row_time + 2.0 * rounding(row_time)).next_up();
        }
        let end =
            if self.extra_rows.at_start_past_limit { time_limit.max(now) } else { time_limit };
        if row_time > end + rounding(end) {
            row_time = f64::INFINITY;
        }
        Goal { row_time, row_event: self.sampler.next_event(), time_limit, event_limit }
    }

    /// Writes the row at which the simulator has halted, and returns the work that this took.
    fn write_due_row(
        &mut self,
        simulator: &mut impl Simulator,
        goal: Goal,
        output: &mut Output,
    ) -> u64 {
        if self.sampler.take_event(simulator.events()) {
            return self.write_row(simulator, self.time(simulator.time()), output);
        }
        let mut cost = 1;
        if !self.sampler.needs_period()
            && let Some(time) = self.sampler.take_time(goal.row_time)
        {
            self.reached = self.reached.max(time.min(goal.time_limit));
            cost = self.write_row(simulator, time, output);
        }
        if self.sampler.needs_period() {
            self.sampler.choose_period(simulator.next_change().min(goal.time_limit));
        }
        cost
    }

    /// Writes the row of [`ExtraRows::at_stop_or_failure`], unless the last row has that state.
    fn write_final_state(&mut self, simulator: &mut impl Simulator, output: &mut Output) {
        let now = (self.time(simulator.time()), simulator.events());
        if self.extra_rows.at_stop_or_failure && self.last_row.is_some_and(|last| last < now) {
            self.write_row(simulator, now.0, output);
        }
    }

    fn write_row(&mut self, simulator: &mut impl Simulator, time: f64, output: &mut Output) -> u64 {
        self.last_row = Some((time, simulator.events()));
        simulator.write_row(time, &mut output.rows)
    }
}
