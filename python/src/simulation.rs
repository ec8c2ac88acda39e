//! A run that Python takes a step at a time.
//!
//! A run cannot move between threads, so it lives on one of its own. Any Python thread can then
//! use it, and waits for it without the GIL.

use std::process;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use bindery::diagnostic::Diagnostic;
use bindery::mixture::{Agent, Complex, Mixture};
use bindery::number::exact;
use bindery::run::{ColumnKind, Limit};
use bindery::sampler::rounding;
use bindery::source::SourceFile;
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::settings::{amount, finite};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{Monitor, lost, spawn, wait};
use crate::keywords::Keywords;
use crate::messages::{Partial, Reported, RunFailure, collect};
use crate::model::Model;
use crate::run::{Record, Recorder, Start};

type Job = Box<dyn FnOnce(&mut State) + Send>;

/// A handle on the thread of a run. The thread ends when this is dropped.
#[pyclass(frozen, module = "bindery._native")]
pub struct Simulation {
    jobs: Sender<Job>,
    /// A forked process has a copy of the handle, but not the thread.
    process: u32,
}

struct State {
    recorder: Recorder,
    /// The limit that the run was started with.
    end: Option<Limit>,
    /// Such a run has no events to count.
    solves_odes: bool,
    is_closed: bool,
}

/// An agent as its name, its states, its counters and its compartment.
type PlainAgent = (String, Vec<(String, String)>, Vec<(String, i32)>, Option<String>);
/// A complex as its count, its text, its agents and its bonds.
type PlainComplex = (u64, String, Vec<PlainAgent>, Vec<[(usize, String); 2]>);
/// The time, the number of events, the complexes and the tokens.
type PlainMixture = (f64, u64, Vec<PlainComplex>, Vec<(String, f64)>);

impl State {
    fn new(start: Start, monitor: &Monitor) -> Outcome<Self> {
        let (solves_odes, recorder) = (start.solves_odes(), Recorder::new(start)?);
        let mut state =
            Self { end: recorder.settings.limit, recorder, solves_odes, is_closed: false };
        state.finish_instant(monitor).map(|()| state)
    }

    fn advance_to(&mut self, limit: Option<Limit>, monitor: &Monitor) -> Outcome<&'static str> {
        self.recorder.settings.limit = limit;
        self.recorder.run.set_limit(limit);
        self.recorder.advance(true, |recorder| monitor.goes_on(recorder.position()))
    }

    /// Does all that comes before the next event, such as building the mixture or a large effect.
    fn finish_instant(&mut self, monitor: &Monitor) -> Outcome {
        let now = self.recorder.run.progress();
        let limit =
            if self.solves_odes { Limit::Time(now.time) } else { Limit::Events(now.events) };
        self.advance_to(Some(limit), monitor).map(drop)
    }

    fn require_open(&self) -> Outcome {
        if self.is_closed { Err(Failure::new("the simulation is finished")) } else { Ok(()) }
    }

    fn close(&mut self) -> Outcome {
        if std::mem::replace(&mut self.is_closed, true) { Ok(()) } else { self.recorder.close() }
    }

    /// The limit that the keywords of `advance` stand for.
    fn limit(&self, step: &Step) -> Outcome<Option<Limit>> {
        let now = self.recorder.run.progress();
        match (step.until, step.by, step.events) {
            (Some(end), None, None) if end < now.time - rounding(now.time) => {
                let (now, end) = (exact(now.time), exact(end));
                Err(Failure::new(format!("the run is at time {now}, and cannot go back to {end}"))
                    .hint("`until` is a time, and `by` a duration"))
            }
            (Some(end), None, None) => Ok(end.is_finite().then_some(Limit::Time(end))),
            (None, Some(duration), None) => Ok(Some(Limit::Time(now.time + duration))),
            (None, None, Some(_)) if self.solves_odes => {
                Err(Failure::new("a solution of ODEs has no events").hint("give `until` or `by`"))
            }
            (None, None, Some(count)) => Ok(Some(Limit::Events(now.events.saturating_add(count)))),
            (None, None, None) if self.end.is_some() || step.condition.is_some() => Ok(self.end),
            (None, None, None) => Err(Failure::new("the step has no end")
                .hint("give `until`, `by`, `events` or `condition`")),
            _ => Err(Failure::new("give only one of `until`, `by` and `events`")),
        }
    }

    fn step(&mut self, step: &Step, monitor: &Monitor) -> Outcome<Partial<&'static str>> {
        self.require_open()?;
        let limit = self.limit(step)?;
        if let Some(condition) = &step.condition {
            self.recorder.run.pause_when(condition).map_err(|it| in_typed(it, condition))?;
        }
        let ending = self.advance_to(limit, monitor);
        if step.condition.is_some() {
            self.recorder.run.pause_when("")?;
        }
        Ok(match ending {
            Ok(ending) => Partial::new(ending, Ok(())),
            Err(failure) => Partial::new("failed", Err(failure)),
        })
    }

    fn mixture(&mut self) -> Outcome<PlainMixture> {
        let Mixture { complexes, tokens, .. } = self.recorder.run.mixture().ok_or_else(|| {
            Failure::new("this run has no mixture of agents to take a snapshot of")
                .hint("Kappa and BNGL have one under the method `stochastic`")
        })?;
        let agent = |Agent { name, states, counters, compartment, .. }| {
            (name, states, counters, compartment)
        };
        let complex = |Complex { count, text, agents, bonds, .. }| {
            (count, text, agents.into_iter().map(agent).collect(), bonds)
        };
        let now = self.recorder.run.progress();
        Ok((now.time, now.events, complexes.into_iter().map(complex).collect(), tokens))
    }
}

/// The keywords of `advance`.
struct Step {
    until: Option<f64>,
    by: Option<f64>,
    events: Option<u64>,
    condition: Option<String>,
}

/// Shows an error at its place in a text that the caller has given.
fn in_typed(error: Diagnostic, text: &str) -> Failure {
    Failure::shown(&[error], &[SourceFile::new("<text>", text)])
}

impl Simulation {
    /// Has the run's thread do some work, and waits for it.
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Option<&Py<PyAny>>,
        work: impl FnOnce(&mut State, &Monitor) -> Outcome<T> + Send + 'static,
    ) -> PyResult<Reported<T>> {
        if self.process != process::id() {
            return Err(PyRuntimeError::new_err(
                "a simulation stays in the process that started it",
            ));
        }
        let (monitor, (sender, receiver)) = (Arc::new(Monitor::default()), mpsc::channel());
        let shared = Arc::clone(&monitor);
        let job = move |state: &mut State| drop(sender.send(collect(|| work(state, &shared))));
        self.jobs.send(Box::new(job)).map_err(|_| lost())?;
        wait(py, receiver, &monitor, progress)
    }
}

#[pymethods]
impl Simulation {
    /// Starts a run, and builds its initial state.
    #[new]
    fn new(model: &Model, keywords: &Bound<'_, PyDict>, progress: Py<PyAny>) -> PyResult<Self> {
        let (py, start) = (keywords.py(), Start::new(model, keywords, false)?);
        let (jobs, queue) = mpsc::channel::<Job>();
        let (monitor, (sender, receiver)) = (Arc::new(Monitor::default()), mpsc::channel());
        let shared = Arc::clone(&monitor);
        spawn(move || {
            let mut state = None;
            let started = collect(|| State::new(start, &shared).map(|it| state = Some(it)));
            drop(sender.send(started));
            if let Some(mut state) = state {
                queue.into_iter().for_each(|job| job(&mut state));
                collect(|| state.close());
            }
        })?;
        wait(py, receiver, &monitor, Some(&progress))?.deliver(py)?;
        Ok(Self { jobs, process: process::id() })
    }

    /// Takes a step, and says why it has ended.
    fn advance(
        &self,
        keywords: &Bound<'_, PyDict>,
        progress: Py<PyAny>,
    ) -> PyResult<(&'static str, RunFailure)> {
        let (py, mut keywords) = (keywords.py(), Keywords::new(keywords)?);
        let time = |text: &str| if text == "inf" { Ok(f64::INFINITY) } else { finite(text) };
        let step = Step {
            until: keywords.parse("until", time)?,
            by: keywords.parse("by", amount)?,
            events: keywords.parse("events", amount)?.map(|count| count as u64),
            condition: keywords.get("condition")?,
        };
        let work = move |state: &mut State, monitor: &Monitor| state.step(&step, monitor);
        self.ask(py, Some(&progress), work)?.deliver_partial(py)
    }

    fn intervene(&self, py: Python<'_>, text: String) -> PyResult<()> {
        let work = move |state: &mut State, monitor: &Monitor| {
            state.require_open()?;
            state.recorder.intervene(&text)?.map_err(|error| in_typed(error, &text))?;
            state.finish_instant(monitor)
        };
        self.ask(py, None, work)?.deliver(py)
    }

    /// The time and the number of events.
    fn position(&self, py: Python<'_>) -> PyResult<(f64, u64)> {
        let now = self.ask(py, None, |state, _| Ok(state.recorder.run.progress()))?.deliver(py)?;
        Ok((now.time, now.events))
    }

    /// Each column but the time, with its present value.
    fn observables(&self, py: Python<'_>) -> PyResult<Vec<(String, f64)>> {
        let work = |state: &mut State, _: &Monitor| {
            let run = &mut state.recorder.run;
            let row =
                run.present_row().ok_or_else(|| Failure::new("this run has no present row"))?;
            let cells = run.columns().into_iter().zip(row);
            let observed = cells.filter(|(column, _)| column.kind != ColumnKind::Time);
            Ok(observed.map(|(column, value)| (column.name, value)).collect())
        };
        self.ask(py, None, work)?.deliver(py)
    }

    fn mixture(&self, py: Python<'_>) -> PyResult<PlainMixture> {
        self.ask(py, None, |state, _| state.mixture())?.deliver(py)
    }

    fn record(&self, py: Python<'_>) -> PyResult<Record> {
        self.ask(py, None, |state, _| Ok(state.recorder.record()))?.deliver(py)
    }

    /// Completes the files. The run can then go no further.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.ask(py, None, |state, _| state.close())?.deliver(py)
    }
}
