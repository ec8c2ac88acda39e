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
    extra_rows: ExtraRows,
    /// The time of the first row by time.
    first_row: f64,
    time_limit: f64,
    event_limit: u64,
    /// No row later than this is written under the present limit.
    row_limit: f64,
    /// The time of the latest row or time limit that the run has reached.
    reached: f64,
    /// The time of the last row, and the number of events before it.
    last_row: Option<(f64, u64)>,
    failure: Option<Diagnostic>,
}

impl Driver {
    /// A driver for a run that has not begun.
    pub fn new(sampler: Sampler, limit: Option<Limit>, extra_rows: ExtraRows) -> Self {
        let mut driver = Self {
            first_row: sampler.next_time(),
            sampler,
            extra_rows,
            time_limit: f64::INFINITY,
            event_limit: u64::MAX,
            row_limit: f64::INFINITY,
            reached: f64::NEG_INFINITY,
            last_row: None,
            failure: None,
        };
        driver.set_limit(limit);
        driver
    }

    /// Moves the limit. A run that has ended at the old one can then go on.
    pub fn set_limit(&mut self, limit: Option<Limit>) {
        (self.time_limit, self.event_limit) = match limit {
            Some(Limit::Time(time)) => (time, u64::MAX),
            Some(Limit::Events(events)) => (f64::INFINITY, events),
            None => (f64::INFINITY, u64::MAX),
        };
        let least = if self.extra_rows.at_start_past_limit { self.first_row } else { f64::MIN };
        self.row_limit = (self.time_limit + rounding(self.time_limit)).max(least).min(f64::MAX);
    }

    /// The time that the run has reached, given its [`Simulator::time`]. At a row or a limit, it is
    /// later than the last event.
    pub fn time(&self, simulator_time: f64) -> f64 {
        simulator_time.max(self.reached)
    }

    /// The row of the time that has been reached. It does not count as one of the run's rows.
    pub fn present_row(&self, simulator: &mut impl Simulator) -> Vec<f64> {
        let mut row = Vec::new();
        simulator.write_row(self.time(simulator.time()), &mut row);
        row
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
            let goal = self.goal();
            let ending = match simulator.advance(goal, &mut work, output)? {
                Halt::OutOfWork => break,
                Halt::Loading(fraction) => return Ok(Status::Loading(fraction)),
                Halt::Paused => return Ok(Status::Paused),
                Halt::Row { until } if goal.row_time.is_finite() => {
                    self.write_rows(simulator, until, &mut work, output);
                    continue;
                }
                Halt::Row { .. } => {
                    self.sampler.take_event(simulator.events());
                    work.spend(self.write_present_state(simulator, output));
                    continue;
                }
                // The rows after a deadlock go on, unchanged, up to the time limit.
                Halt::Deadlock if goal.row_time.is_finite() && self.time_limit.is_finite() => {
                    self.write_rows(simulator, f64::INFINITY, &mut work, output);
                    continue;
                }
                Halt::Deadlock => {
                    if goal.row_time.is_finite() && self.extra_rows.after_deadlock {
                        self.write_rows(simulator, goal.row_time, &mut work, output);
                    }
                    Ending::Deadlock
                }
                Halt::Limit => Ending::Limit,
                Halt::Stopped => {
                    self.write_final_state(simulator, output);
                    return Ok(Status::Finished(Ending::Stopped));
                }
            };
            if self.time_limit.is_finite() {
                self.reached = self.reached.max(self.time_limit);
            }
            return Ok(Status::Finished(ending));
        }
        Ok(Status::Running)
    }

    #[inline]
    fn goal(&self) -> Goal {
        let mut row_time = self.sampler.next_time();
        if self.sampler.needs_period() {
            // The simulator is to halt before the first change that comes after the start.
            row_time = (row_time + 2.0 * rounding(row_time)).next_up();
        }
        Goal {
            row_time: if row_time > self.row_limit { f64::INFINITY } else { row_time },
            row_event: self.sampler.next_event(),
            time_limit: self.time_limit,
            event_limit: self.event_limit,
        }
    }

    /// Writes the next row by time, and then those up to `until` while there is work left.
    /// After the first row of an open-ended run, it tries to choose the period instead.
    #[inline]
    fn write_rows(
        &mut self,
        simulator: &mut impl Simulator,
        until: f64,
        work: &mut Work,
        output: &mut Output,
    ) {
        let (mut time, events) = (self.sampler.next_time(), simulator.events());
        while !self.sampler.needs_period() {
            self.sampler.pass_row();
            work.spend(simulator.write_row(time, &mut output.rows));
            self.last_row = Some((time, events));
            self.reached = if time < self.time_limit { time } else { self.time_limit };
            time = self.sampler.next_time();
            let is_done = time > until || time > self.row_limit || work.is_spent();
            if is_done && !self.sampler.needs_period() {
                return;
            }
        }
        self.sampler.choose_period(simulator.next_change().min(self.time_limit));
        work.spend(1);
    }

    /// Writes the row of [`ExtraRows::at_stop_or_failure`], unless the last row has that state.
    fn write_final_state(&mut self, simulator: &mut impl Simulator, output: &mut Output) {
        let now = (self.time(simulator.time()), simulator.events());
        if self.extra_rows.at_stop_or_failure && self.last_row.is_some_and(|last| last < now) {
            self.write_present_state(simulator, output);
        }
    }

    /// Writes a row at the time that has been reached, and returns the work that this took.
    fn write_present_state(&mut self, simulator: &mut impl Simulator, output: &mut Output) -> u64 {
        let time = self.time(simulator.time());
        self.last_row = Some((time, simulator.events()));
        simulator.write_row(time, &mut output.rows)
    }
}
