//! Advances a run in batches that each take a short time, however costly its events are.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::run::{FileWrite, Limit, Output, Slice, Status};

use super::Clock;
use crate::protocol::{Batch, Started, Written};

/// How long a batch takes. The page keeps two requests pending, so Pause waits for at most two
/// batches.
pub const BATCH_SECONDS: f64 = 0.02;

/// The work of a slice is doubled if it took less time than this, and reduced if it took four times
/// as long.
const SLICE_SECONDS: f64 = 0.0015;

const INITIAL_WORK: u64 = 64;
/// The work of a watched slice, which only loading and methods without single events use up.
const WATCHED_WORK: u64 = 2000;
const MAX_WORK: u64 = 1 << 20;
const MAX_VALUES_IN_BATCH: usize = 1 << 18;

/// One of the two ways to advance a run.
type Advance = fn(&mut (dyn Run + 'static), Slice, &mut Output) -> Status;

pub struct PacedRun {
    pub inner: Box<dyn Run>,
    clock: Clock,
    status: Status,
    /// The work of the next slice.
    work: u64,
    /// The time spent simulating, without loading.
    seconds: f64,
    /// The run has completed files when it ended, so it cannot be resumed.
    is_closed: bool,
}

impl PacedRun {
    pub fn new(inner: Box<dyn Run>, clock: Clock) -> Self {
        let status = Status::Loading(0.0);
        Self { inner, clock, status, work: INITIAL_WORK, seconds: 0.0, is_closed: false }
    }

    pub fn describe(&self) -> Started {
        let takes_interventions = self.inner.takes_interventions();
        Started { columns: self.inner.columns(), takes_interventions }
    }

    /// Simulates for one batch.
    pub fn advance(&mut self) -> Batch {
        self.work_while(|run, output| {
            run.paced_slice(output);
            true
        })
    }

    /// Simulates this many events, or as many as fit into one batch. The last is taken by itself, so
    /// that the next scene describes it.
    pub fn watch(&mut self, events: u64) -> Batch {
        let mut goal = self.inner.progress().events.saturating_add(events);
        // The rest of the batch is for finding the last event.
        let deadline = (self.clock)() + 0.8 * BATCH_SECONDS;
        self.work_while(|run, output| {
            let done = run.inner.progress().events;
            if goal > done + 1 && (run.clock)() >= deadline {
                goal = done + 1;
            }
            // No event costs less than one unit of work.
            match goal.saturating_sub(done) {
                0 if run.status == Status::Running => return false,
                left if left <= 1 || run.status != Status::Running => {
                    run.slice(Run::advance_watched, WATCHED_WORK, output);
                }
                left if left <= run.work => {
                    run.slice(Run::advance, left - 1, output);
                }
                _ => run.paced_slice(output),
            }
            true
        })
    }

    /// Simulates up to the next event, or for one batch if that takes longer.
    pub fn step(&mut self) -> Batch {
        let events = self.inner.progress().events;
        self.work_while(|run, output| {
            run.slice(Run::advance, 1, output);
            run.inner.progress().events == events
        })
    }

    pub fn resume(&mut self, limit: Option<Limit>) {
        if self.can_resume() {
            self.inner.set_limit(limit);
            if !self.is_running() {
                self.status = Status::Running;
            }
        }
    }

    pub fn intervene(&mut self, text: &str) -> Result<Batch, Diagnostic> {
        let mut output = Output::default();
        self.inner.intervene(text, &mut output)?;
        Ok(self.batch(output))
    }

    fn is_running(&self) -> bool {
        matches!(self.status, Status::Loading(_) | Status::Running)
    }

    fn can_resume(&self) -> bool {
        !self.is_closed && !matches!(self.status, Status::Failed(_))
    }

    /// Calls `work` until it returns false, the run stops, or the batch is long enough.
    fn work_while(&mut self, mut work: impl FnMut(&mut Self, &mut Output) -> bool) -> Batch {
        let mut output = Output::default();
        let deadline = (self.clock)() + BATCH_SECONDS;
        while self.is_running()
            && work(self, &mut output)
            && output.rows.len() < MAX_VALUES_IN_BATCH
            && (self.clock)() < deadline
        {}
        self.batch(output)
    }

    /// Runs one slice, and adapts the work of the next to the time that this took.
    fn paced_slice(&mut self, output: &mut Output) {
        let was_loading = matches!(self.status, Status::Loading(_));
        let seconds = self.slice(Run::advance, self.work, output);
        self.work = if was_loading && self.status == Status::Running {
            // The cost of loading does not predict the cost of events, so start small again.
            INITIAL_WORK
        } else if seconds < SLICE_SECONDS {
            (self.work * 2).min(MAX_WORK)
        } else if seconds > 4.0 * SLICE_SECONDS {
            ((self.work as f64 * SLICE_SECONDS / seconds) as u64).max(1)
        } else {
            self.work
        };
    }

    /// Runs one slice, and returns the seconds that it took.
    fn slice(&mut self, advance: Advance, work: u64, output: &mut Output) -> f64 {
        let start = (self.clock)();
        self.status =
            advance(&mut *self.inner, Slice { work, clock_seconds: self.seconds }, output);
        let seconds = (self.clock)() - start;
        if !matches!(self.status, Status::Loading(_)) {
            self.seconds += seconds;
        }
        if let Status::Finished(_) | Status::Failed(_) = self.status {
            let files = output.files.len();
            self.inner.close(output);
            self.is_closed |= output.files.len() > files;
        }
        seconds
    }

    fn batch(&self, output: Output) -> Batch {
        let written = |FileWrite { name, bytes, mode }| Written { name, bytes, mode };
        Batch {
            rows: output.rows,
            printed: output.printed,
            files: output.files.into_iter().map(written).collect(),
            warnings: output.warnings,
            status: self.status.clone(),
            progress: self.inner.progress(),
            seconds: self.seconds,
            can_resume: self.can_resume(),
        }
    }
}
