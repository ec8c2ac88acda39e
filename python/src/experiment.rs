//! Ensembles and sweeps, on the command's threads.

use std::sync::atomic::{AtomicU64, Ordering};

use bindery::experiment::{Axis, Plan, Results};
use bindery::plot_file::Format;
use bindery_cli::commands::sweep::default_runs;
use bindery_cli::simulate::experiment::FailureArguments;
use bindery_cli::simulate::workers;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{Monitor, perform};
use crate::keywords::Keywords;
use crate::messages::{Partial, RunFailure};
use crate::model::Model;
use crate::rows::Numbers;

/// The results of an ensemble or a sweep.
#[pyclass(frozen, module = "bindery._native")]
pub struct Experiment {
    plan: Plan,
    results: Results,
}

/// An axis from its name, and its values as `--vary` takes them.
pub fn axis((name, values): (String, String)) -> PyResult<Axis> {
    match format!("={values}").parse() {
        Ok(axis) if Axis::count(&axis) > 0 => Ok(Axis { name, ..axis }),
        _ => Err(PyValueError::new_err(format!(
            "`{name}` needs one or more numbers to vary over, or a text such as \"0.1:10:5:log\""
        ))),
    }
}

/// Runs an ensemble at each point of the axes.
pub fn run(
    model: &Model,
    axes: Vec<Axis>,
    keywords: &Bound<'_, PyDict>,
    progress: &Py<PyAny>,
) -> PyResult<(Experiment, RunFailure)> {
    let (py, mut keywords) = (keywords.py(), Keywords::new(keywords)?);
    let runs: Option<u64> = keywords.parse("runs", str::parse)?;
    let threads = workers::count(keywords.parse("jobs", str::parse)?);
    let allow_failures = keywords.get("allow_failures")?.unwrap_or(false);
    let request = keywords.request(&model.loaded)?;
    let varied: Vec<_> = axes.iter().map(|axis| (axis.name.clone(), axis.value(0))).collect();
    let fixed = request.parameters.iter().filter(|it| axes.iter().all(|axis| axis.name != it.0));
    let loaded = model.with_constants(py, fixed.chain(&varied))?.loaded;
    let work = move |monitor: &Monitor| {
        let settings = request.settings(&loaded)?;
        request.time.require_end(&loaded)?;
        let runs = runs.unwrap_or(default_runs(&settings));
        let mut plan = Plan { settings, runs, axes, ..Plan::default() };
        plan.check_for(&loaded.model)?;
        let (all, done) = (plan.jobs(), AtomicU64::new(0));
        let count_done = |count| {
            let done = done.fetch_add(count, Ordering::Relaxed) + count;
            monitor.goes_on((Some(done as f64 / all as f64), format!("{done} of {all} runs")));
        };
        count_done(0);
        let results =
            workers::run(&loaded.model, &plan, 0..all, threads, &monitor.interrupt, &count_done);
        let outcome =
            FailureArguments { allow_failures }.report(&plan, &results, &loaded.source.files);
        // They are no longer needed, and JSON could not hold an infinite one.
        plan.settings.parameters.clear();
        Ok(Partial::new(Experiment { plan, results }, outcome))
    };
    perform(py, Some(progress), work)?.deliver_partial(py)
}

#[pymethods]
impl Experiment {
    /// Reads what `__getnewargs__` has given to a pickle.
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        let (plan, results) =
            serde_json::from_str(json).map_err(|it| PyValueError::new_err(it.to_string()))?;
        Ok(Self { plan, results })
    }

    fn __getnewargs__(&self) -> (String,) {
        (serde_json::to_string(&(&self.plan, &self.results)).expect("they are plain data"),)
    }

    fn seed(&self) -> u64 {
        self.plan.settings.seed
    }

    /// How the runs ended, in words.
    fn summary(&self) -> String {
        self.results.counts().describe()
    }

    fn observables(&self) -> Vec<String> {
        self.results.observables.clone()
    }

    /// The name of each axis, and the title of its column.
    fn axes(&self) -> Vec<(String, String)> {
        self.plan.axes.iter().map(|axis| (axis.name.clone(), axis.column_title())).collect()
    }

    /// The value of each axis at each point.
    fn points(&self) -> Vec<Vec<f64>> {
        (0..self.plan.points()).map(|point| self.plan.coordinates(point)).collect()
    }

    /// A row for each point, time and observable. It holds the point's number, the time, the
    /// observable's number, the mean, the standard deviation and the number of runs.
    fn numbers(&self) -> Numbers {
        let mut numbers = Vec::new();
        for (point, ensemble) in self.results.ensembles() {
            for (row, time) in ensemble.times().enumerate() {
                for observable in 0..self.results.observables.len() {
                    let at = ensemble.estimate(row, observable);
                    let (point, runs) = (point as f64, at.runs as f64);
                    numbers.extend([point, time, observable as f64, at.mean, at.sd, runs]);
                }
            }
        }
        Numbers(numbers)
    }

    /// The chart, as the command writes it to an `.svg` file.
    fn draw(&self, py: Python<'_>) -> String {
        py.detach(|| self.results.write(&self.plan, Format::Svg))
    }
}
