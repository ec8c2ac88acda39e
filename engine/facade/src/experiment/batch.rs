//! Runs the jobs of a plan one slice at a time, so that the caller can show progress and cancel.

use std::ops::Range;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model, Run};
use bindery_base::run::{Curve, Ending, Output, RunSettings, Slice, Status};

use super::ensemble::Trajectory;
use super::moments::MAX_MAGNITUDE;
use super::plan::Plan;
use super::results::{Failure, Results};
use crate::plot_file::time_column;

/// The limit on the plotted values of one run.
const MAX_VALUES: usize = 10_000_000;

/// One worker's share of an experiment.
pub struct Batch {
    model: Arc<dyn Model>,
    plan: Plan,
    /// The first of these is the job in progress.
    jobs: Range<u64>,
    /// The last point that was started, with its settings.
    settings: Option<(u64, RunSettings)>,
    /// The run in progress, with the caller's clock when it started.
    current: Option<(Box<dyn Run>, f64)>,
    recording: Recording,
    output: Output,
    results: Results,
}

impl Batch {
    /// `plan` must have passed [`Plan::check`].
    pub fn new(model: Arc<dyn Model>, plan: Plan, jobs: Range<u64>) -> Self {
        let (recording, output, results) = Default::default();
        let jobs = jobs.start..jobs.end.min(plan.jobs());
        Self { model, plan, jobs, settings: None, current: None, recording, output, results }
    }

    /// The jobs that have not ended yet.
    pub fn remaining(&self) -> u64 {
        self.jobs.end.saturating_sub(self.jobs.start)
    }

    /// Does at most one slice of one run. The slice's clock may count from any fixed moment.
    pub fn advance(&mut self, slice: Slice) {
        if self.remaining() == 0 {
            return;
        }
        let (point, run) = (self.jobs.start / self.plan.runs, self.jobs.start % self.plan.runs);
        match self.advance_run(point, run, slice) {
            Ok(None) => return,
            Ok(Some(ending)) => {
                let Recording { times, values, names, twins, .. } = &self.recording;
                let trajectory = Trajectory { run, ending, times, values };
                self.results.ensemble_mut(point).add(&trajectory, &self.plan);
                if self.results.observables.is_empty() {
                    self.results.observables.clone_from(names);
                    self.results.twins.clone_from(twins);
                }
            }
            Err(error) => self.results.add_failure(Failure { point, run, error }),
        }
        if let Some((ended, _)) = self.current.take() {
            self.results.events = self.results.events.saturating_add(ended.progress().events);
            self.results.null_events += ended.progress().null_events;
        }
        self.jobs.start += 1;
    }

    /// Returns the results of the jobs that have ended since the last call.
    pub fn take_results(&mut self) -> Results {
        std::mem::take(&mut self.results)
    }

    fn advance_run(
        &mut self,
        point: u64,
        run: u64,
        slice: Slice,
    ) -> Result<Option<Ending>, Diagnostic> {
        let (current, started) = match self.current.take() {
            Some(current) => self.current.insert(current),
            None => {
                let started = self.start(point, run)?;
                self.current.insert((started, slice.clock_seconds))
            }
        };
        let slice = Slice { clock_seconds: slice.clock_seconds - *started, ..slice };
        let status = current.advance(slice, &mut self.output);
        let Output { rows, printed, files, warnings } = &mut self.output;
        // A deadlock writes a snapshot that the model did not ask for. Dropping it needs no note.
        let deadlock_snapshots = usize::from(status == Status::Finished(Ending::Deadlock));
        self.results.dropped_output |= !printed.is_empty() || files.len() > deadlock_snapshots;
        warnings.drain(..).for_each(|warning| self.results.add_warning(warning));
        let recorded = self.recording.add(rows);
        rows.clear();
        printed.clear();
        files.clear();
        match status {
            Status::Failed(error) => Err(error),
            Status::Finished(ending) => recorded.map(|()| Some(ending)),
            Status::Loading(_) | Status::Running | Status::Paused => recorded.map(|()| None),
        }
    }

    fn start(&mut self, point: u64, run: u64) -> Result<Box<dyn Run>, Diagnostic> {
        self.settings.take_if(|(known, _)| *known != point);
        let (_, settings) =
            self.settings.get_or_insert_with(|| (point, self.plan.single_run(point, run)));
        settings.stream = run;
        let started = Arc::clone(&self.model).start(settings)?;
        self.recording.restart(started.as_ref());
        Ok(started)
    }
}

/// The rows of the run in progress. They are added to the results only if it ends without an error.
#[derive(Default)]
struct Recording {
    /// The names of the observables.
    names: Vec<String>,
    /// As in [`Results`].
    twins: Vec<(usize, usize)>,
    time_column: usize,
    times: Vec<f64>,
    values: Vec<f64>,
}

impl Recording {
    fn restart(&mut self, run: &dyn Run) {
        self.times.clear();
        self.values.clear();
        if self.names.is_empty() {
            let mut columns = run.columns();
            self.time_column = time_column(&columns);
            columns.remove(self.time_column);
            self.names = columns.into_iter().map(|column| column.name).collect();
            let observable = |column: usize| column - usize::from(column > self.time_column);
            let twin = |(column, curve): (usize, Curve)| {
                Some((observable(column), observable(curve.twin_of?)))
            };
            self.twins = run.curves().into_iter().enumerate().filter_map(twin).collect();
        }
    }

    /// Adds rows. If several have the same time, only the first is kept, which is the periodic one.
    fn add(&mut self, rows: &[f64]) -> Result<(), Diagnostic> {
        for row in rows.chunks_exact(self.names.len() + 1) {
            let time = row[self.time_column];
            if time.is_finite() && self.times.last().is_none_or(|&last| time > last) {
                self.times.push(time);
                self.values.extend_from_slice(&row[..self.time_column]);
                self.values.extend_from_slice(&row[self.time_column + 1..]);
            }
        }
        if rows.iter().any(|value| value.abs() > MAX_MAGNITUDE && value.is_finite()) {
            let message = format!("a value passed {MAX_MAGNITUDE:e}, the limit for averaging");
            return Err(Diagnostic::error(None, message).hint("plot its logarithm"));
        }
        if self.times.len() + self.values.len() > MAX_VALUES {
            let message = format!("the run plots more than the limit of {MAX_VALUES} values");
            return Err(Diagnostic::error(None, message).hint("use a longer plot period"));
        }
        Ok(())
    }
}
