//! Checks the text as one types, in a worker of its own, so that it never waits for a run.

use std::cmp::Reverse;
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::protocol::{Outline, Reply, Request};
use bindery::source::extension;
use bindery_app_model::offsets::Offsets;
use bindery_app_model::project::{File, Sources};
use leptos::prelude::*;

use super::forever;
use super::workspace::Workspace;
use crate::engine::Engine;
use crate::failure::Failure;
use crate::tasks::{follow, sleep};

/// Further problems are counted, but not listed.
const MAX_LISTED: usize = 300;

/// What was found in one version of the text.
#[derive(Default, PartialEq)]
pub struct Report {
    pub sources: Sources,
    /// The gravest first.
    pub problems: Vec<Problem>,
    pub unlisted: usize,
}

#[derive(PartialEq)]
pub struct Problem {
    pub diagnostic: Diagnostic,
    pub place: Option<Place>,
}

#[derive(PartialEq)]
pub struct Place {
    pub file: String,
    pub line: usize,
    /// In the editor's units.
    pub from: u32,
    pub to: u32,
}

/// A version of the text that had no errors.
#[derive(PartialEq)]
pub struct GoodModel {
    pub sources: Sources,
    pub outline: Outline,
}

pub struct Checker {
    pub engine: Engine,
    pub report: RwSignal<Arc<Report>>,
    /// The last good one of this project.
    pub model: RwSignal<Option<Arc<GoodModel>>>,
    pub language_id: RwSignal<String>,
    companion_extensions: RwSignal<Vec<String>>,
    workspace: &'static Workspace,
}

impl Report {
    fn new(sources: Sources, mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| (Reverse(diagnostic.severity), diagnostic.span));
        let unlisted = diagnostics.len().saturating_sub(MAX_LISTED);
        let offsets: Vec<_> = sources.files().iter().map(|file| Offsets::new(&file.text)).collect();
        let problem = |diagnostic: Diagnostic| {
            let place = diagnostic.span.and_then(|span| {
                let (file, offsets) = (sources.get(span.file)?, &offsets[span.file as usize]);
                let [from, to] = [span.start, span.end].map(|bytes| offsets.to_units(bytes));
                Some(Place { file: file.name.clone(), line: offsets.line(span.start), from, to })
            });
            Problem { diagnostic, place }
        };
        let problems = diagnostics.into_iter().take(MAX_LISTED).map(problem).collect();
        Self { sources, problems, unlisted }
    }
}

impl Checker {
    pub fn start(workspace: &'static Workspace) -> &'static Self {
        let checker = forever(Self {
            engine: Engine::new(),
            report: RwSignal::default(),
            model: RwSignal::default(),
            language_id: RwSignal::default(),
            companion_extensions: RwSignal::default(),
            workspace,
        });
        workspace.on_switch(move || {
            checker.model.set(None);
            checker.report.set(Arc::default());
        });
        follow(
            move || (workspace.visit.get(), workspace.sources.get()),
            async move |(visit, sources)| checker.check(visit, sources).await,
        );
        checker
    }

    /// Reads from the outline of the last good model, or gives the default.
    pub fn outline<T: Default>(&self, read: impl FnOnce(&Outline) -> T) -> T {
        self.model.get().map(|model| read(&model.outline)).unwrap_or_default()
    }

    /// Whether the text that was last checked gave no model.
    pub fn has_lost_model(&self) -> bool {
        self.model.get().is_none_or(|model| model.sources != self.report.read().sources)
    }

    /// Whether a file asks about the model and is no part of it, as one of queries does.
    pub fn is_companion(&self, file: &File) -> bool {
        let extension = extension(&file.name).map(str::to_lowercase);
        extension.is_some_and(|extension| self.companion_extensions.read().contains(&extension))
    }

    /// Whether results of these files are not of the model in the editor.
    pub fn is_older(&self, sources: &Sources) -> bool {
        let current = self.workspace.sources.get();
        let is_model = |file: &&File| !self.is_companion(file);
        sources.files().iter().filter(is_model).ne(current.files().iter().filter(is_model))
    }

    async fn check(&self, visit: u32, sources: Sources) {
        let is_current = || {
            self.workspace.visit.get_untracked() == visit
                && self.workspace.sources.get_untracked() == sources
        };
        let is_first = self.report.read_untracked().sources.files().is_empty();
        sleep(if is_first { 0.0 } else { 150.0 }).await;
        if visit == 0 || !is_current() {
            return;
        }
        let answer = self.engine.with(&sources).ask(Request::Check).await;
        if !is_current() {
            return;
        }
        let (mut diagnostics, outline) = match answer {
            Ok(Reply::Checked(checked)) => {
                self.language_id.set(checked.language_id);
                self.companion_extensions.set(checked.companion_extensions);
                (checked.diagnostics, checked.model)
            }
            Err(Failure::Error(error)) => (vec![error], None),
            _ => (Vec::new(), None),
        };
        self.report.set(Arc::new(Report::new(sources.clone(), diagnostics.clone())));
        let Some(outline) = outline else { return };
        self.drop_replaced_slider_values(&outline);
        self.model.set(Some(Arc::new(GoodModel { sources: sources.clone(), outline })));

        // The panels get their turn before the slower analyses do.
        sleep(250.0).await;
        if is_current()
            && let Ok(Reply::Findings(findings)) =
                self.engine.with(&sources).ask(Request::Lint).await
            && is_current()
        {
            diagnostics.extend(findings);
            self.report.set(Arc::new(Report::new(sources.clone(), diagnostics)));
        }
    }

    /// A value typed into the text wins over one that a slider set before.
    fn drop_replaced_slider_values(&self, new: &Outline) {
        let Some(old) = self.model.get_untracked() else { return };
        let stated = |outline: &Outline, name: &str| {
            let parameter = outline.parameters.iter().find(|parameter| parameter.name == name);
            parameter.map(|parameter| parameter.value)
        };
        let mut values = self.workspace.settings.get_untracked().parameters;
        let count = values.len();
        values.retain(|name, _| stated(&old.outline, name) == stated(new, name));
        if values.len() < count {
            self.workspace.change(|project| project.settings.parameters = values);
        }
    }
}
