//! The project's measurements: their match to the model, and the misfit at the present values.
//!
//! The misfit comes from a worker of its own, as the first step of a fit would compute it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery::data::{Choices, Measurements, Names, Table};
use bindery::diagnostic::Diagnostic;
use bindery::fit::{Description, Job, Setup, Unknown};
use bindery::protocol::{Answer, Call, Overview};
use bindery::source::{extension, stem};
use bindery_app_model::data::DataFile;
use bindery_app_model::fit::{Comparison, FitForm, is_left_free, suggested};
use bindery_app_model::project::Sources;
use leptos::prelude::*;

use super::checker::Checker;
use super::leak;
use super::workspace::Workspace;
use crate::engine::{self, Engine};
use crate::failure::{Failure, Outcome, error_text};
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
    pub setup: Setup,
}

impl Preparation {
    pub async fn send_to(&self, engine: Engine) -> Outcome<Description> {
        match engine.with(&self.sources).call(Call::PrepareFit(self.setup.clone())).await {
            Ok(Answer::FitPrepared(description)) => Ok(description),
            Err(Failure::Error(error)) => Err(Failure::new(self.sources.locate(&error))),
            Err(failure) => Err(failure),
            _ => Err(engine::unexpected()),
        }
    }
}

pub struct Data {
    pub tables: Memo<Vec<ReadTable>>,
    pub form: Memo<FitForm>,
    /// The files of the project's PEtab problem, which takes the place of any tables.
    pub petab: Memo<Option<Sources>>,
    /// What the columns of each table can be matched to.
    pub names: RwSignal<BTreeMap<String, Names>>,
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
            petab: Memo::new(move |_| workspace.project.read().petab_sources()),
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
        data.tick_free_names();
        let options = Memo::new(move |_| {
            let form = data.form.read();
            (form.runs.clone(), form.normalisation)
        });
        let inputs = move || {
            tables.track();
            data.petab.track();
            options.track();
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
        !self.tables.read().is_empty() || self.petab.read().is_some()
    }

    /// The constants that can be fitted, with suggested bounds.
    pub fn candidates(&self) -> Vec<Unknown> {
        match *self.petab.read() {
            Some(_) => {
                self.present.read().iter().flat_map(|it| it.description.unknowns.clone()).collect()
            }
            None => self.checker.outline(|model| model.parameters.iter().map(suggested).collect()),
        }
    }

    /// Changes what the person has decided about a table.
    pub fn choose(&self, table: &str, change: impl FnOnce(&mut Choices)) {
        self.workspace.change(|project| project.data.get_mut(table).map(change));
    }

    /// Changes the form of the Fit tab, which is a part of the project.
    pub fn edit_form(&self, edit: impl FnOnce(&mut FitForm)) {
        self.workspace.change(|project| edit(&mut project.fit));
    }

    /// The problem of fitting the ticked constants to all the tables, or else the PEtab problem.
    pub async fn prepare_fit(&self, engine: Engine) -> Outcome<Preparation> {
        let form = self.form.get_untracked();
        if let Some(mut preparation) = self.petab_problem()? {
            let own = preparation.send_to(engine).await?.unknowns;
            preparation.setup.unknowns = form.unknowns(&own)?;
            return Ok(preparation);
        }
        let sources = self.workspace.sources.get_untracked();
        let outline = engine.outline(&sources).await?;
        let (mut preparation, error) = self.table_problem(engine, sources, &outline).await?;
        let candidates: Vec<_> = outline.parameters.iter().map(suggested).collect();
        preparation.setup.unknowns = form.unknowns(&candidates)?;
        error.map_or(Ok(preparation), |error| Err(error.into()))
    }

    fn petab_problem(&self) -> Outcome<Option<Preparation>> {
        let Some(sources) = self.petab.get_untracked() else { return Ok(None) };
        let outline = untrack(|| self.checker.outline(Overview::clone));
        let settings = self.workspace.settings.get_untracked().resolve(&outline, self.seed)?;
        Ok(Some(Preparation { sources, setup: Setup::new(Vec::new(), Vec::new(), settings) }))
    }

    /// The problem of the tables that can be read, with no unknowns, and the error of another table.
    async fn table_problem(
        &self,
        engine: Engine,
        sources: Sources,
        outline: &Overview,
    ) -> Outcome<(Preparation, Option<Diagnostic>)> {
        let tables = self.tables.get_untracked();
        let settings = self.workspace.settings.get_untracked().resolve(outline, self.seed)?;
        let files: Vec<String> = tables.iter().map(|table| table.file.name.clone()).collect();
        let asking = engine.with(&sources).call(Call::DataNames(settings.clone(), files.clone()));
        let Answer::DataNames(names) = asking.await? else { return Err(engine::unexpected()) };
        let matched: Vec<_> =
            tables.iter().zip(&names).map(|(table, it)| table.measurements(it)).collect();
        let names = files.into_iter().zip(names).collect();
        if *self.names.read_untracked() != names {
            self.names.set(names);
        }
        let mut setup =
            Setup::new(matched.iter().flatten().cloned().collect(), Vec::new(), settings);
        setup.normalisation =
            self.form.read_untracked().normalisation.filter(|_| untrack(|| self.are_for_actions()));
        Ok((Preparation { sources, setup }, matched.into_iter().find_map(Result::err)))
    }

    /// Whether the tables describe the runs and scans of the model's own actions.
    pub fn are_for_actions(&self) -> bool {
        let tables = self.tables.read();
        self.checker.outline(|model| {
            let is_for_action = |name: &str| {
                let suffix = format!("_{}", stem(name));
                extension(name).is_some_and(|it| it.eq_ignore_ascii_case("exp"))
                    || model.about.action_tables.iter().any(|it| it.name.ends_with(&suffix))
            };
            model.about.has_runs && tables.iter().any(|table| is_for_action(&table.file.name))
        })
    }

    /// The names that the text leaves to a fit are ticked, unless the person has ticked any.
    fn tick_free_names(&'static self) {
        let free = Memo::new(move |_| {
            let names = |model: &Overview| {
                model
                    .parameters
                    .iter()
                    .filter(|it| is_left_free(it))
                    .map(|it| it.name.clone())
                    .collect()
            };
            self.checker.outline::<Vec<String>>(names)
        });
        Effect::new(move || {
            let names = free.get();
            if !names.is_empty() && self.form.read_untracked().constants.is_empty() {
                let ticked = names.into_iter().map(|name| (name, Default::default()));
                untrack(|| self.edit_form(|form| form.constants.extend(ticked)));
            }
        });
    }

    fn clear(&self) {
        self.engine.stop();
        self.names.set(BTreeMap::new());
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
        if let Some(preparation) = self.petab_problem()? {
            return self.evaluate(&preparation, version).await;
        }
        let Some(model) = self.checker.model.get_untracked() else {
            return Ok(self
                .tables
                .get_untracked()
                .into_iter()
                .try_for_each(|it| it.table.map(drop))?);
        };
        let (preparation, first_error) =
            self.table_problem(self.engine, model.sources.clone(), &model.outline).await?;
        if preparation.setup.data.is_empty() {
            self.present.set(None);
        } else {
            self.evaluate(&preparation, version).await?;
        }
        first_error.map_or(Ok(()), |error| Err(error.into()))
    }

    /// Gives up as soon as the inputs have changed.
    async fn evaluate(&self, preparation: &Preparation, version: u64) -> Outcome {
        let description =
            preparation.send_to(self.engine).await.inspect_err(|_| self.present.set(None))?;
        let seed = preparation.setup.settings.seed;
        let settings = self.form.get_untracked().settings(seed);
        let settings = settings.unwrap_or_else(|_| bindery::fit::Settings::new(seed));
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
