//! The runs of a check, and the number that each gives for a condition.

use std::sync::Arc;

use bindery_base::language::{Model, Run};
use bindery_base::number::significant;
use bindery_base::run::{ColumnKind, Limit, Output, RunSettings, Slice, Status};

use super::{Source, missing, wording};
use crate::task::{Condition, Formula, Reading, Summary};
use crate::verdict::{Outcome, Verdict};

/// Every slice has this size, so that the work which a run is allowed does not depend on the caller.
const SLICE_WORK: u64 = 1000;

/// A stretch of time is read at its start and after each of this many equal steps.
const STEPS: u32 = 100;

/// The runs under one set of values for the parameters.
pub struct Ensemble {
    pub given: Vec<(String, f64)>,
    model: Arc<dyn Model>,
    settings: RunSettings,
    runs: u32,
    runs_done: u32,
    work_limit: u64,
    probes: Vec<Probe>,
    current: Option<Current>,
}

/// What is measured for one condition.
struct Probe {
    /// The position of the condition in its task.
    condition: usize,
    formula: Formula,
    summary: Summary,
    /// They rise.
    times: Vec<f64>,
    /// The formula at those of the times that the present run has passed.
    samples: Vec<f64>,
    /// One for each run that has ended.
    values: Vec<f64>,
}

/// The run in progress.
struct Current {
    run: Box<dyn Run>,
    /// The title of each column, and the name that the plot's legend has for it.
    names: Vec<(String, Option<String>)>,
    time_column: usize,
    work: u64,
}

impl Current {
    fn column(&self, name: &str) -> Option<usize> {
        let by_label = || self.names.iter().position(|it| it.1.as_deref() == Some(name));
        self.names.iter().position(|(title, _)| title == name).or_else(by_label)
    }
}

impl Ensemble {
    /// Runs with the values that `condition` gives to parameters, and nothing to measure yet.
    pub fn new(
        model: &Arc<dyn Model>,
        settings: &RunSettings,
        condition: &Condition,
        runs: u32,
        work_limit: u64,
    ) -> Self {
        let (model, mut settings, given) =
            (model.clone(), settings.clone(), condition.given.clone());
        settings.parameters.retain(|(name, _)| given.iter().all(|it| it.0 != *name));
        settings.parameters.extend_from_slice(&given);
        Self {
            given,
            model,
            settings,
            runs,
            runs_done: 0,
            work_limit,
            probes: Vec::new(),
            current: None,
        }
    }

    /// Has the runs measure the condition at this position in the task.
    pub fn add(&mut self, index: usize, condition: &Condition) {
        let (summary, mut times) = match condition.reading {
            Reading::Parameter => return,
            Reading::At(time) => (Summary::Average, vec![time]),
            Reading::During(summary, from, to) => {
                let time = |step| from + (to - from) * (f64::from(step) / f64::from(STEPS));
                (summary, (0..STEPS).map(time).chain([to]).collect())
            }
        };
        times.dedup();
        let mut all = self.settings.row_times().unwrap_or_default();
        all.extend_from_slice(&times);
        all.sort_by(f64::total_cmp);
        all.dedup();
        self.settings.set_row_times(&all);
        self.settings.limit = all.last().copied().map(Limit::Time);
        let (formula, samples, values) = (condition.formula.clone(), Vec::new(), Vec::new());
        self.probes.push(Probe { condition: index, formula, summary, times, samples, values });
    }

    pub fn fraction_done(&self) -> f64 {
        f64::from(self.runs_done) / f64::from(self.runs)
    }

    /// What each run gave for the condition at this position, if these runs measure it.
    pub fn values(&self, condition: usize) -> Option<&[f64]> {
        self.probes.iter().find(|probe| probe.condition == condition).map(|probe| &*probe.values)
    }

    /// Does one slice of work. It fails with the verdict if the check can go no further.
    pub fn advance(&mut self, source: &Source) -> Result<(), Verdict> {
        let mut current = match self.current.take() {
            Some(current) => current,
            None => self.start(source)?,
        };
        let mut output = Output::default();
        let status = current.run.advance(Slice::of(SLICE_WORK), &mut output);
        current.work += SLICE_WORK;
        for row in output.rows.chunks_exact(current.names.len().max(1)) {
            // A model may write rows of its own between those that were asked for.
            let time = row[current.time_column];
            let is_due = |probe: &&mut Probe| probe.times.get(probe.samples.len()) == Some(&time);
            for probe in self.probes.iter_mut().filter(is_due) {
                let value = probe.formula.value(&|name| Some(row[current.column(name)?]));
                probe.samples.push(value.unwrap_or(f64::NAN));
            }
        }
        let reached = || significant(current.run.progress().time, 4);
        match status {
            Status::Failed(error) => Err(source.cannot_run(&self.sentence("A run failed"), &error)),
            Status::Finished(_) => self.end_run(&reached()),
            _ if current.work >= self.work_limit => {
                let what = format!(
                    "A run was given up at time {}, since it passed the work limit of about {} events",
                    reached(),
                    self.work_limit
                );
                let hint =
                    "Look for an amount that is huge or grows without end, or a very fast rate.";
                Err(Verdict::of(Outcome::CannotRun, self.sentence(&what), hint.to_owned()))
            }
            _ => {
                self.current = Some(current);
                Ok(())
            }
        }
    }

    fn start(&mut self, source: &Source) -> Result<Current, Verdict> {
        self.settings.stream = self.runs_done.into();
        let run = self.model.clone().start(&self.settings);
        let run =
            run.map_err(|it| source.cannot_run(&self.sentence("The model cannot start"), &it))?;
        let columns = run.columns();
        let time_column = columns.iter().position(|it| it.kind == ColumnKind::Time).unwrap_or(0);
        let names =
            columns.into_iter().zip(run.curves()).map(|it| (it.0.name, it.1.label)).collect();
        let current = Current { run, names, time_column, work: 0 };
        for probe in &self.probes {
            if let Err(name) = probe.formula.value(&|name| current.column(name).map(|_| 0.0)) {
                let curves = current.names.iter().enumerate().filter(|it| it.0 != time_column);
                return Err(missing("curve", name, curves.map(|(_, (title, _))| &**title)));
            }
        }
        Ok(current)
    }

    fn end_run(&mut self, reached: &str) -> Result<(), Verdict> {
        if let Some(time) = self.probes.iter().find_map(|it| it.times.get(it.samples.len())) {
            let time = significant(*time, 6);
            let what = format!("A run has no values for time {time}. It ended at time {reached}");
            let hint = "Take out whatever stops the run early or starts it late.";
            return Err(Verdict::of(Outcome::CannotRun, self.sentence(&what), hint.to_owned()));
        }
        for Probe { summary, samples, values, .. } in &mut self.probes {
            let (count, has_gap) = (samples.len() as f64, samples.iter().any(|it| it.is_nan()));
            let samples = samples.drain(..);
            values.push(match summary {
                _ if has_gap => f64::NAN,
                Summary::Average => samples.sum::<f64>() / count,
                Summary::Highest => samples.fold(f64::NEG_INFINITY, f64::max),
                Summary::Lowest => samples.fold(f64::INFINITY, f64::min),
            });
        }
        self.runs_done += 1;
        Ok(())
    }

    /// Ends a sentence with the values that these runs give to parameters.
    fn sentence(&self, start: &str) -> String {
        format!("{start}{}.", wording::given(&self.given))
    }
}
