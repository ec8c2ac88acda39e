//! Ensembles and sweeps on a pool of workers.

use std::cell::Cell;
use std::ops::Range;

use bindery::experiment::{Plan, Results};
use bindery::protocol::{Reply, Request};
use bindery::run::Limit;
use bindery_app_model::experiment::{Form, Outcome};
use bindery_app_model::project::Sources;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::leak;
use super::workspace::Workspace;
use crate::engine::{self, Engine};
use crate::failure::{self, error_text};
use crate::tasks::{now, random_seed};

const MAX_WORKERS: usize = 16;

/// The least time between redraws. Drawing takes a core from the workers, so it is not done for
/// each of their replies.
const REDRAW_SECONDS: f64 = 0.5;

pub struct Experiments {
    /// The open project's form.
    pub form: Memo<Form>,
    /// How many workers of the pool to use.
    pub workers: RwSignal<usize>,
    pub outcome: RwSignal<Option<Outcome>>,
    /// The files that the outcome was computed from.
    pub sources: RwSignal<Sources>,
    pub seconds: RwSignal<f64>,
    pub is_running: RwSignal<bool>,
    pub error: RwSignal<Option<String>>,
    pub pool: Vec<Engine>,
    is_cancelled: StoredValue<bool>,
    workspace: &'static Workspace,
}

impl Experiments {
    pub fn start(workspace: &'static Workspace) -> &'static Self {
        let cores = (window().navigator().hardware_concurrency() as usize).clamp(2, MAX_WORKERS);
        let experiments = leak(Self {
            form: Memo::new(move |_| workspace.project.read().experiment.clone()),
            workers: RwSignal::new(cores),
            outcome: RwSignal::default(),
            sources: RwSignal::default(),
            seconds: RwSignal::default(),
            is_running: RwSignal::default(),
            error: RwSignal::default(),
            pool: (0..cores).map(|_| Engine::new()).collect(),
            is_cancelled: StoredValue::default(),
            workspace,
        });
        workspace.on_switch(move || {
            experiments.cancel();
            experiments.outcome.set(None);
            experiments.error.set(None);
        });
        experiments
    }

    /// Changes the form, which is a part of the project.
    pub fn edit_form(&self, edit: impl FnOnce(&mut Form)) {
        self.workspace.change(|project| edit(&mut project.experiment));
    }

    pub fn run(&'static self) {
        if self.is_running.get_untracked() {
            return;
        }
        self.workspace.flush();
        self.is_running.set(true);
        self.is_cancelled.set_value(false);
        self.error.set(None);
        spawn_local(async move {
            self.error.set(error_text(&self.execute().await));
            self.pool.iter().for_each(|engine| engine.stop());
            self.is_running.set(false);
        });
    }

    /// Stops the experiment, and keeps the results of the runs that have ended.
    pub fn cancel(&self) {
        self.is_cancelled.set_value(true);
    }

    async fn execute(&self) -> failure::Outcome {
        let sources = self.workspace.sources.get_untracked();
        let outline = self.pool[0].outline(&sources).await?;
        let requested = self.workspace.settings.get_untracked();
        let mut settings = requested.resolve(&outline, random_seed())?;
        if requested.needs_duration(&outline) {
            let goes_on = |_| Ok(!self.is_cancelled.get_value());
            let limit = self.pool[0].choose_duration(&settings, goes_on).await?.limit;
            settings.limit = Some(Limit::Time(limit));
            self.workspace.show_chosen_limit(&sources, &requested, limit);
        }
        let plan = self.form.get_untracked().plan(settings, &outline.parameters)?;
        if self.is_cancelled.get_value() {
            return Ok(());
        }
        self.sources.set(sources.clone());
        self.seconds.set(0.0);
        self.outcome.set(Some(Outcome { plan: plan.clone(), results: Results::default() }));

        let pool = &self.pool[..self.workers.get_untracked().clamp(1, self.pool.len())];
        let (next, start) = (Cell::new(0), now());
        // Each range is a fraction of the jobs that are left, so that the workers finish together.
        let take_jobs = || {
            let (first, left) = (next.get(), plan.jobs() - next.get());
            next.set(first + left.div_ceil(2 * pool.len() as u64));
            (left > 0 && !self.is_cancelled.get_value()).then(|| first..next.get())
        };
        let run_worker = async |engine: &Engine| {
            while let Some(jobs) = take_jobs() {
                let outcome = self.run_jobs(engine.with(&sources), &plan, jobs, start).await;
                outcome.inspect_err(|_| self.cancel())?;
            }
            Ok(())
        };
        let outcomes = futures::future::join_all(pool.iter().map(run_worker)).await;
        self.publish_results(start, 0.0);
        outcomes.into_iter().collect()
    }

    /// Shows the results so far, if the last were shown at least `gap` seconds ago.
    fn publish_results(&self, start: f64, gap: f64) {
        let (seconds, shown) = ((now() - start) / 1000.0, self.seconds.get_untracked());
        if shown == 0.0 || seconds - shown >= gap {
            self.seconds.set(seconds);
            self.outcome.notify();
        }
    }

    async fn run_jobs(
        &self,
        engine: Engine,
        plan: &Plan,
        jobs: Range<u64>,
        start: f64,
    ) -> failure::Outcome {
        let assigned = engine.ask(Request::Assign(plan.clone(), jobs));
        // The next request is sent early, so the worker stays busy while the page merges and draws.
        let mut pending = engine.ask(Request::Work);
        assigned.await?;
        let mut is_last = false;
        loop {
            let next_pending = (!is_last).then(|| engine.ask(Request::Work));
            let Reply::Worked(results, left) = pending.await? else {
                return Err(engine::unexpected());
            };
            if let Some(outcome) = self.outcome.write_untracked().as_mut() {
                outcome.results.merge(results);
            }
            self.publish_results(start, REDRAW_SECONDS);
            match next_pending {
                Some(next_pending) if left > 0 => pending = next_pending,
                _ => return Ok(()),
            }
            is_last = self.is_cancelled.get_value();
        }
    }
}
