//! The project's measurements: their match to the model, and the misfit at the present values.
//!
//! The misfit comes from a worker of its own, as the first step of a fit would compute it.

use std::sync::Arc;

use bindery::data::{Choices, Measurements, Names, Table};
use bindery::diagnostic::Diagnostic;
use bindery::fit::{Description, Job, Setup, Unknown};
use bindery::protocol::{Answer, Call};
use bindery::run::RunSettings;
use bindery_app_model::data::DataFile;
use bindery_app_model::fit::{Comparison, FitForm};
use bindery_app_model::project::Sources;
use leptos::prelude::*;

use super::checker::Checker;
use super::leak;
use super::workspace::Workspace;
use crate::engine::{self, Engine};
use crate::failure::{Outcome, error_text};
use crate::tasks::{random_seed, spawn_on_change};

/// A table that is in use, as it was read.
#[derive(Clone, PartialEq)]
pub struct ReadTable {
    pub file: DataFile,
    pub table: Result<Arc<Table>, Diagnostic>,
}

impl ReadTable {
    pub fn measurements(&self, names: &Names) -> Result<Measurements, Diagnostic> {
        self.table.clone()?.measurements(names, &self.file.choices)
    }
}

/// What a worker needs to take part in a fit.
#[derive(Clone)]
pub struct Preparation {
    pub sources: Sources,
    call: Call,
    pub seed: u64,
}

impl Preparation {
    pub async fn send_to(&self, engine: Engine) -> Outcome<Description> {
        match engine.with(&self.sources).call(self.call.clone()).await? {
            Answer::FitPrepared(description) => Ok(description),
            _ => Err(engine::unexpected()),
        }
    }
}

pub struct Data {
    pub tables: Memo<Vec<ReadTable>>,
    pub form: Memo<FitForm>,
    /// What the columns can be matched to.
    pub names: RwSignal<Option<Names>>,
    /// The data beside the model at its present values.
    pub present: RwSignal<Option<Comparison>>,
    /// The misfit is being computed again.
    pub is_scoring: RwSignal<bool>,
    /// What is wrong with a table, or why there is no misfit.
    pub error: RwSignal<Option<String>>,
    /// The seed if the person gives none. It stays, so that the misfit moves only with the model.
    seed: u64,
    /// Increases whenever the misfit has to be computed again.
    version: StoredValue<u64>,
    engine: Engine,
    workspace: &'static Workspace,
    checker: &'static Checker,
}

impl Data {
    pub fn start(workspace: &'static Workspace, checker: &'static Checker) -> &'static Self {
        let files = Memo::new(move |_| workspace.project.read().data_files());
        let tables = Memo::new(move |before: Option<&Vec<ReadTable>>| {
            let read = |file: DataFile| {
                let is_same =
                    |old: &&ReadTable| old.file.name == file.name && old.file.text == file.text;
                let known = before.into_iter().flatten().find(is_same).map(|old| old.table.clone());
                ReadTable { table: known.unwrap_or_else(|| file.table().map(Arc::new)), file }
            };
            files.get().into_iter().map(read).collect()
        });
        let data = leak(Self {
            tables,
            form: Memo::new(move |_| workspace.project.read().fit.clone()),
            names: RwSignal::default(),
            present: RwSignal::default(),
            is_scoring: RwSignal::default(),
            error: RwSignal::default(),
            seed: random_seed(),
            version: StoredValue::default(),
            engine: Engine::new(),
            workspace,
            checker,
        });
        workspace.on_switch(move || data.clear());
        Effect::new(move || {
            let end = data.present.read().as_ref().and_then(Comparison::last_time);
            workspace.data_end.set_value(end);
        });
        let runs = Memo::new(move |_| data.form.read().runs.clone());
        let inputs = move || {
            tables.track();
            runs.track();
            workspace.generation.track();
            workspace.settings.track();
            checker.model.track();
            *data.version.write_value() += 1;
            data.version.get_value()
        };
        spawn_on_change(inputs, async move |version| data.refresh(version).await);
        data
    }

    /// Whether the project has measurements.
    pub fn is_present(&self) -> bool {
        !self.tables.read().is_empty()
    }

    /// The constants that can be fitted, with suggested bounds.
    pub fn candidates(&self) -> Vec<Unknown> {
        self.checker.outline(|model| model.parameters.iter().map(Unknown::around).collect())
    }

    /// Changes what the person has decided about a table.
    pub fn choose(&self, table: &str, change: impl FnOnce(&mut Choices)) {
        self.workspace.change(|project| project.data.get_mut(table).map(change));
    }

    /// Changes the form of the Fit tab, which is a part of the project.
    pub fn edit_form(&self, edit: impl FnOnce(&mut FitForm)) {
        self.workspace.change(|project| edit(&mut project.fit));
    }

    /// The problem of fitting the ticked constants to all the tables.
    pub async fn prepare_fit(&self, engine: Engine) -> Outcome<Preparation> {
        let sources = self.workspace.sources.get_untracked();
        let outline = engine.outline(&sources).await?;
        let settings = self.workspace.settings.get_untracked().resolve(&outline, self.seed)?;
        let names = names(engine, &settings).await?;
        let data: Result<_, _> =
            self.tables.get_untracked().iter().map(|it| it.measurements(&names)).collect();
        let suggested: Vec<_> = outline.parameters.iter().map(Unknown::around).collect();
        let unknowns = self.form.get_untracked().unknowns(&suggested)?;
        let seed = settings.seed;
        Ok(Preparation {
            sources,
            call: Call::PrepareFit(Setup::new(data?, unknowns, settings)),
            seed,
        })
    }

    fn clear(&self) {
        self.engine.stop();
        self.names.set(None);
        self.present.set(None);
        self.error.set(None);
    }

    async fn refresh(&self, version: u64) {
        if !untrack(|| self.is_present()) {
            return self.clear();
        }
        self.is_scoring.set(true);
        let outcome = self.score(version).await;
        if self.version.get_value() == version {
            if outcome.is_err() {
                self.present
                    .write()
                    .iter_mut()
                    .for_each(|it| *it = Comparison::new(it.description.clone()));
            }
            self.error.set(error_text(&outcome));
            self.is_scoring.set(false);
        }
    }

    /// Shows the tables that can be read, and then fails if another cannot.
    async fn score(&self, version: u64) -> Outcome {
        let tables = self.tables.get_untracked();
        let Some(model) = self.checker.model.get_untracked() else {
            return Ok(tables.into_iter().try_for_each(|it| it.table.map(drop))?);
        };
        let (sources, requested) = (model.sources.clone(), self.workspace.settings.get_untracked());
        let settings = requested.resolve(&model.outline, self.seed)?;
        let names = names(self.engine.with(&sources), &settings).await?;
        let matched: Vec<_> = tables.iter().map(|table| table.measurements(&names)).collect();
        if self.names.read_untracked().as_ref() != Some(&names) {
            self.names.set(Some(names));
        }
        let data: Vec<Measurements> = matched.iter().flatten().cloned().collect();
        let first_error = matched.into_iter().find_map(Result::err);
        if data.is_empty() {
            self.present.set(None);
        } else {
            let seed = settings.seed;
            let call = Call::PrepareFit(Setup::new(data, Vec::new(), settings));
            self.evaluate(&Preparation { sources, call, seed }, version).await?;
        }
        first_error.map_or(Ok(()), |error| Err(error.into()))
    }

    /// Gives up as soon as the inputs have changed.
    async fn evaluate(&self, preparation: &Preparation, version: u64) -> Outcome {
        let description =
            preparation.send_to(self.engine).await.inspect_err(|_| self.present.set(None))?;
        let settings = self.form.get_untracked().settings(preparation.seed);
        let settings = settings.unwrap_or_else(|_| bindery::fit::Settings::new(preparation.seed));
        let job = Job::evaluation(description.present_values(), &settings);
        let mut present = Comparison::new(description);
        let measurements = &present.description.measurements;
        if self
            .present
            .read_untracked()
            .as_ref()
            .is_none_or(|old| old.description.measurements != *measurements)
        {
            self.present.set(Some(present.clone()));
        }
        loop {
            let update = self.engine.work_on_fit(job.clone(), Some(f64::MAX)).await?;
            present.candidate = update.best().cloned().or(present.candidate);
            present.curves = update.curves().map_or(present.curves, Vec::from);
            if update.is_last() {
                let failure = update.failure().filter(|_| present.candidate.is_none()).cloned();
                self.present.set(Some(present));
                return failure.map_or(Ok(()), |failure| Err(failure.into()));
            } else if self.version.get_value() != version {
                return Ok(());
            }
        }
    }
}

async fn names(engine: Engine, settings: &RunSettings) -> Outcome<Names> {
    match engine.call(Call::DataNames(settings.clone())).await? {
        Answer::DataNames(names) => Ok(names),
        _ => Err(engine::unexpected()),
    }
}
