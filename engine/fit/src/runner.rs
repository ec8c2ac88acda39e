//! Runs the simulations of a problem in bounded slices, and gives up on one that does not end.
//!
//! A search is an `async` function, so that it reads as one loop and can still be left between any
//! two slices. Nothing here waits for anything: a [`crate::Solver`] polls it when it is asked to work.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model, Run};
use bindery_base::number::{exact, significant};
use bindery_base::run::{ColumnKind, Ending, Limit, Output, RunSettings, Slice, Status};

/// Runs always get slices of this size, so that the work they count does not depend on the caller.
const SLICE_WORK: u64 = 1000;

/// The work of one job.
#[derive(Default)]
pub(crate) struct Meter {
    pub spent: Cell<u64>,
    /// The job returns to its caller once it has spent this much.
    pub allowed: Cell<u64>,
    /// The work of the costliest run that has finished.
    pub longest_run: Cell<u64>,
}

/// What a [`crate::Problem`] runs its model with.
#[derive(Clone)]
pub struct Runner {
    pub(crate) meter: Rc<Meter>,
    pub(crate) seed: u64,
    pub(crate) runs: u32,
    /// The relative tolerance of the ODE solver.
    pub(crate) tolerance: f64,
    /// The most work for one run.
    pub(crate) work_limit: u64,
}

impl Runner {
    /// The number of runs to average, which is 1 for a deterministic problem. Give them the streams
    /// from 0 on, so that all simulations have common random numbers.
    pub fn runs(&self) -> u64 {
        self.runs.into()
    }

    /// The relative tolerance that the search needs of the ODE solver at present.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Gives settings the seed of the fit, and its tolerance unless they have a finer one.
    pub fn prepare(&self, settings: &mut RunSettings) {
        settings.seed = self.seed;
        let own = settings.tolerances().ok().and_then(|[relative, _]| relative);
        settings.set_tolerances(Some(own.unwrap_or(1.0).min(self.tolerance)), None);
    }

    /// Counts work that was done without [`Runner::finish`], and ends the slice if it is used up.
    pub async fn spend(&self, work: u64) {
        let Meter { spent, allowed, .. } = &*self.meter;
        spent.set(spent.get() + work);
        let has_work = || if spent.get() < allowed.get() { Poll::Ready(()) } else { Poll::Pending };
        std::future::poll_fn(|_| has_work()).await;
    }

    /// Takes a run to its end, and appends its rows. All its other output is dropped. It is an error
    /// if the run fails, or takes far more work than is usual for the problem.
    pub async fn finish(
        &self,
        run: &mut dyn Run,
        rows: &mut Vec<f64>,
    ) -> Result<Ending, Diagnostic> {
        for slices in 1..=self.work_limit.div_ceil(SLICE_WORK) {
            let mut output = Output { rows: std::mem::take(rows), ..Output::default() };
            let status = run.advance(Slice::of(SLICE_WORK), &mut output);
            *rows = output.rows;
            self.spend(SLICE_WORK).await;
            match status {
                Status::Failed(error) => return Err(error),
                Status::Finished(ending) => {
                    self.meter.longest_run.update(|longest| longest.max(slices * SLICE_WORK));
                    return Ok(ending);
                }
                Status::Loading(_) | Status::Running | Status::Paused => {}
            }
        }
        let time = significant(run.progress().time, 4);
        let message = format!("the simulation took too long, and was given up at time {time}");
        Err(Diagnostic::error(None, message).hint(
            "look for an amount that grows without bound or a very fast rate, and narrow the bounds",
        ))
    }

    /// The mean of [`Runner::runs`] runs at these times, which rise and are not before the start. It
    /// [prepares](Runner::prepare) the settings, and gives them their limit.
    pub async fn rows_at(
        &self,
        model: &Arc<dyn Model>,
        mut settings: RunSettings,
        times: &[f64],
    ) -> Result<Rows, Diagnostic> {
        self.prepare(&mut settings);
        settings.set_row_times(times);
        settings.limit = Some(Limit::Time(times.last().copied().unwrap_or_default()));
        let (mut means, mut written, mut time_column) = (Rows::default(), Vec::new(), 0);
        for stream in 0..self.runs() {
            settings.stream = stream;
            let mut run = model.clone().start(&settings)?;
            if stream == 0 {
                let columns = run.columns();
                time_column =
                    columns.iter().position(|it| it.kind == ColumnKind::Time).unwrap_or(0);
                means =
                    Rows { width: columns.len(), values: vec![0.0; columns.len() * times.len()] };
            }
            written.clear();
            self.finish(&mut *run, &mut written).await?;
            // A model may write rows of its own between those that were asked for.
            let mut rows = written.chunks_exact(means.width);
            for (&time, sums) in times.iter().zip(means.values.chunks_exact_mut(means.width)) {
                let row = rows.find(|row| row[time_column] == time);
                let row = row.ok_or_else(|| missing_row(time, run.progress().time))?;
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
            }
        }
        means.values.iter_mut().for_each(|sum| *sum /= f64::from(self.runs));
        Ok(means)
    }
}

fn missing_row(time: f64, reached: f64) -> Diagnostic {
    let (time, end) = (exact(time), significant(reached, 6));
    Diagnostic::error(
        None,
        format!("the run has no values for time {time}; it ended at time {end}"),
    )
    .hint("the data must lie between the start of the run and any stop that the model has")
}

/// The columns of a run, at the times that were asked for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rows {
    width: usize,
    values: Vec<f64>,
}

impl Rows {
    /// The row of the time with this position. Its values are in the order of [`Run::columns`].
    pub fn row(&self, time: usize) -> &[f64] {
        &self.values[time * self.width..][..self.width]
    }

    /// The values of one of [`Run::columns`], at all the times.
    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.values.iter().skip(column).step_by(self.width.max(1)).copied()
    }
}
