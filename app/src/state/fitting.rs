//! A fit on a pool of workers, and what becomes of its values.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use bindery::fit::Fit;
use bindery::number::significant;
use bindery::protocol::{Answer, Call};
use bindery_app_model::fit::Outcome;
use bindery_app_model::project::Sources;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::data::{Data, Preparation, ReadTable};
use super::workspace::Workspace;
use super::{App, leak};
use crate::engine::{self, Engine};
use crate::failure::{self, Failure, error_text};
use crate::tasks::{now, sleep};

/// The least time between two pictures of the best curves.
const REDRAW_MILLISECONDS: f64 = 250.0;

/// How often a worker without a job looks for one.
const IDLE_MILLISECONDS: f64 = 15.0;

/// A slider's value has this many digits.
const DIGITS: usize = 6;

pub struct Fitting {
    /// How many workers of the pool to use.
    pub workers: RwSignal<usize>,
    pub outcome: RwSignal<Option<Outcome>>,
    /// The files and the tables that the outcome was computed from.
    pub origin: RwSignal<(Sources, Vec<ReadTable>)>,
    pub seconds: RwSignal<f64>,
    pub is_running: RwSignal<bool>,
    pub error: RwSignal<Option<String>>,
    pub pool: Vec<Engine>,
    is_stopped: StoredValue<bool>,
    data: &'static Data,
    workspace: &'static Workspace,
}

/// A fit that is under way.
struct Work {
    fit: RefCell<Fit>,
    /// The project that it belongs to.
    generation: u32,
    start: f64,
    /// When a worker was last asked for curves, and when the page last showed the fit.
    asked: Cell<f64>,
    shown: Cell<f64>,
}

/// Whether something that was last done at this time is due again, in which case it is done now.
fn is_due(last: &Cell<f64>) -> bool {
    let is_due = now() - last.get() >= REDRAW_MILLISECONDS;
    last.set(if is_due { now() } else { last.get() });
    is_due
}

impl Fitting {
    pub fn start(
        workspace: &'static Workspace,
        data: &'static Data,
        cores: usize,
    ) -> &'static Self {
        let fitting = leak(Self {
            workers: RwSignal::new(cores),
            outcome: RwSignal::default(),
            origin: RwSignal::default(),
            seconds: RwSignal::default(),
            is_running: RwSignal::default(),
            error: RwSignal::default(),
            pool: (0..cores).map(|_| Engine::new()).collect(),
            is_stopped: StoredValue::default(),
            data,
            workspace,
        });
        workspace.on_switch(move || {
            fitting.stop();
            fitting.outcome.set(None);
            fitting.error.set(None);
        });
        fitting
    }

    /// Starts a fit. Without a search, it only ranks the constants at their present values.
    pub fn run(&'static self, searches: bool) {
        if self.is_running.get_untracked() {
            return;
        }
        self.workspace.flush();
        self.is_running.set(true);
        self.is_stopped.set_value(false);
        self.error.set(None);
        spawn_local(async move {
            self.error.set(error_text(&self.execute(searches).await));
            self.stop();
            self.is_running.set(false);
        });
    }

    /// Stops the fit at once, and keeps its best result.
    pub fn stop(&self) {
        self.is_stopped.set_value(true);
        self.pool.iter().for_each(|engine| engine.stop());
    }

    /// Reads from the outcome, or returns the default if there is none.
    pub fn read<T: Default>(&self, read: impl FnOnce(&Outcome) -> T) -> T {
        self.outcome.read().as_ref().map(read).unwrap_or_default()
    }

    async fn execute(&self, searches: bool) -> failure::Outcome {
        let (generation, tables) =
            untrack(|| (self.workspace.generation.get(), self.data.tables.get()));
        let preparation = self.data.prepare_fit(self.pool[0]).await?;
        let mut settings =
            self.data.form.get_untracked().settings(preparation.setup.settings.seed)?;
        settings.searches = searches;
        self.check_wanted()?;
        let fit = RefCell::new(Fit::new(preparation.send_to(self.pool[0]).await?, settings)?);
        self.check_wanted()?;
        let work =
            Work { fit, generation, start: now(), asked: Cell::new(0.0), shown: Cell::new(0.0) };
        self.origin.set((preparation.sources.clone(), tables));
        self.show(&work);
        let pool = &self.pool[..self.workers.get_untracked().clamp(1, self.pool.len())];
        let run_worker = async |(index, &engine): (usize, &Engine)| {
            let preparation = Some(&preparation).filter(|_| index > 0);
            self.do_jobs(engine, preparation, &work).await.inspect_err(|_| self.stop())
        };
        let outcomes = futures::future::join_all(pool.iter().enumerate().map(run_worker)).await;
        self.show(&work);
        outcomes.into_iter().filter(|outcome| *outcome != Err(Failure::Cancelled)).collect()
    }

    /// Keeps one worker busy until the fit is done. It is sent the problem first, if it lacks that.
    async fn do_jobs(
        &self,
        engine: Engine,
        preparation: Option<&Preparation>,
        work: &Work,
    ) -> failure::Outcome {
        if let Some(preparation) = preparation {
            preparation.send_to(engine).await?;
        }
        while !work.fit.borrow().is_done() {
            self.check_wanted()?;
            let Some(job) = work.fit.borrow_mut().next_job() else {
                sleep(IDLE_MILLISECONDS).await;
                continue;
            };
            let mut goes_on = true;
            while goes_on {
                self.check_wanted()?;
                let draws_below = is_due(&work.asked).then(|| work.fit.borrow().drawn_objective());
                let update = engine.work_on_fit(job.clone(), draws_below).await?;
                goes_on = work.fit.borrow_mut().record(update);
                if is_due(&work.shown) {
                    self.show(work);
                }
            }
        }
        // Another worker may still be starting, or be busy with a job that is not needed.
        self.stop();
        Ok(())
    }

    fn check_wanted(&self) -> failure::Outcome {
        if self.is_stopped.get_value() { Err(Failure::Cancelled) } else { Ok(()) }
    }

    fn show(&self, work: &Work) {
        if self.workspace.generation.get_untracked() == work.generation {
            self.seconds.set((now() - work.start) / 1000.0);
            self.outcome.set(Some(Outcome::new(&work.fit.borrow())));
        }
    }

    /// The best values, rounded for people to read.
    fn values(&self) -> BTreeMap<String, f64> {
        let rounded = |value: f64| match value.fract() == 0.0 {
            true => value,
            false => significant(value, DIGITS).parse().unwrap_or(value),
        };
        self.read(|outcome| {
            outcome.estimates().iter().map(|it| (it.name.clone(), rounded(it.value))).collect()
        })
    }
}

impl App {
    /// Whether the model or the data have been changed since the fit began.
    pub fn is_fit_stale(&self) -> bool {
        let (sources, tables) = &*self.fitting.origin.read();
        match &*self.data.petab.read() {
            Some(present) => present != sources,
            None => self.checker.is_stale(sources) || *tables != *self.data.tables.read(),
        }
    }

    /// Moves the sliders to the best values.
    pub fn set_fitted_values(&self) {
        let values = untrack(|| self.fitting.values());
        self.workspace.change(|project| project.settings.parameters.extend(values));
        self.runner.rerun_for_slider();
    }

    /// Writes the best values into the text, or into the nominal values of a PEtab problem.
    pub fn write_fitted_values(&'static self) {
        self.workspace.flush();
        spawn_local(
            async move { self.notices.report(self.write_values().await).unwrap_or_default() },
        );
    }

    async fn write_values(&self) -> failure::Outcome {
        let (sources, was_stale) = untrack(|| (self.fitted_sources(), self.is_fit_stale()));
        let Some(outcome) = self.fitting.outcome.get_untracked() else { return Ok(()) };
        let values = outcome.estimates().iter().map(|estimate| estimate.value).collect();
        let engine = Engine::new();
        let call = Call::FittedEdits(outcome.best.description.unknowns.clone(), values);
        let answer = engine.with(&sources).call(call).await;
        engine.stop();
        let Answer::Edits(edits) = answer? else { return Err(engine::unexpected()) };
        if self.workspace.apply(&sources, &edits) {
            let is_written = |name: &String| outcome.estimates().iter().any(|it| it.name == *name);
            self.workspace
                .change(|project| project.settings.parameters.retain(|name, _| !is_written(name)));
            if !was_stale {
                let sources = untrack(|| self.fitted_sources());
                self.fitting.origin.write().0 = sources;
            }
            match edits.first().filter(|_| self.data.petab.read_untracked().is_some()) {
                Some(edit) => self.workspace.go_to(&sources, edit.span),
                None => self.runner.rerun_for_slider(),
            }
        }
        Ok(())
    }

    /// The files that hold the values of the constants.
    fn fitted_sources(&self) -> Sources {
        self.data.petab.get().unwrap_or_else(|| self.workspace.sources.get())
    }
}
