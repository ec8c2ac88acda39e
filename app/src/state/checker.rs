//! Checks the text as the user types. It has its own worker, so it never waits for a run.
//!
//! A worker cannot be interrupted, so one that stays busy with an older text is replaced. Work on
//! the present text is never given up, however long it takes.

use std::cmp::Reverse;
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::protocol::{Overview, Reply, Request};
use bindery::source::extension;
use bindery_app_model::offsets::Offsets;
use bindery_app_model::project::{File, Sources};
use futures::future::{Either, select};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::leak;
use super::workspace::Workspace;
use crate::engine::Engine;
use crate::failure::{Failure, Outcome};
use crate::tasks::{sleep, within};

/// Further problems are counted, but not listed.
const MAX_LISTED: usize = 300;

/// How long a new text waits for the worker to finish with older ones.
const OLDER_TEXT_MILLISECONDS: f64 = 1000.0;

/// How long a check takes before a second worker is asked too.
const SILENT_MILLISECONDS: f64 = 10_000.0;

/// The problems in one version of the text.
#[derive(Default, PartialEq)]
pub struct Report {
    pub sources: Sources,
    /// The most severe first.
    pub problems: Vec<Problem>,
    /// The number of problems beyond [`MAX_LISTED`].
    pub unlisted: usize,
}

#[derive(PartialEq)]
pub struct Problem {
    pub diagnostic: Diagnostic,
    pub location: Option<Location>,
}

#[derive(PartialEq)]
pub struct Location {
    pub file: String,
    pub line: usize,
    /// The start and end, in units of UTF-16 as the editor counts them.
    pub from: u32,
    pub to: u32,
}

/// A version of the text that had no errors.
#[derive(PartialEq)]
pub struct CheckedModel {
    pub sources: Sources,
    pub outline: Overview,
}

pub struct Checker {
    pub engine: Engine,
    pub report: RwSignal<Arc<Report>>,
    /// The latest version of this project that had no errors.
    pub model: RwSignal<Option<Arc<CheckedModel>>>,
    pub language_id: RwSignal<String>,
    companion_extensions: RwSignal<Vec<String>>,
    /// The number of checks that have begun. Only the latest goes on.
    checks: StoredValue<u32>,
    workspace: &'static Workspace,
}

impl Report {
    pub(super) fn new(sources: Sources, mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| (Reverse(diagnostic.severity), diagnostic.span));
        let unlisted = diagnostics.len().saturating_sub(MAX_LISTED);
        let offsets: Vec<_> = sources.files().iter().map(|file| Offsets::new(&file.text)).collect();
        let problem = |diagnostic: Diagnostic| {
            let location = diagnostic.span.and_then(|span| {
                let (file, offsets) = (sources.get(span.file)?, &offsets[span.file as usize]);
                let [from, to] = [span.start, span.end].map(|bytes| offsets.to_units(bytes));
                Some(Location { file: file.name.clone(), line: offsets.line(span.start), from, to })
            });
            Problem { diagnostic, location }
        };
        let problems = diagnostics.into_iter().take(MAX_LISTED).map(problem).collect();
        Self { sources, problems, unlisted }
    }
}

impl Checker {
    pub fn start(workspace: &'static Workspace) -> &'static Self {
        let checker = leak(Self {
            engine: Engine::new(),
            report: RwSignal::default(),
            model: RwSignal::default(),
            language_id: RwSignal::default(),
            companion_extensions: RwSignal::default(),
            checks: StoredValue::default(),
            workspace,
        });
        workspace.on_switch(move || {
            checker.model.set(None);
            checker.report.set(Arc::default());
        });
        Effect::new(move || {
            spawn_local(checker.check(workspace.generation.get(), workspace.sources.get()));
        });
        checker
    }

    /// Reads from the outline of [`Checker::model`], or returns the default if there is none.
    pub fn outline<T: Default>(&self, read: impl FnOnce(&Overview) -> T) -> T {
        self.model.get().map(|model| read(&model.outline)).unwrap_or_default()
    }

    /// Whether the text that was last checked failed to compile.
    pub fn has_errors(&self) -> bool {
        self.model.get().is_none_or(|model| model.sources != self.report.read().sources)
    }

    /// Whether a file belongs to the project but not to its model, as a file of queries does.
    pub fn is_companion(&self, file: &File) -> bool {
        self.is_companion_name(&file.name)
    }

    /// Like [`Checker::is_companion`], for a file's name.
    pub fn is_companion_name(&self, name: &str) -> bool {
        let extension = extension(name).map(str::to_lowercase);
        extension.is_some_and(|extension| self.companion_extensions.read().contains(&extension))
    }

    /// Whether these files differ from the model in the editor. Companion files are not compared.
    pub fn is_stale(&self, sources: &Sources) -> bool {
        let current = self.workspace.sources.get();
        let is_model = |file: &&File| !self.is_companion(file);
        sources.files().iter().filter(is_model).ne(current.files().iter().filter(is_model))
    }

    async fn check(&self, generation: u32, sources: Sources) {
        *self.checks.write_value() += 1;
        let number = self.checks.get_value();
        let is_current = || {
            self.checks.get_value() == number
                && self.workspace.generation.get_untracked() == generation
                && self.workspace.sources.get_untracked() == sources
        };
        let is_first = self.report.read_untracked().sources.files().is_empty();
        sleep(if is_first { 0.0 } else { 150.0 }).await;
        if generation == 0 || !is_current() {
            return;
        }
        let is_free = self.engine.catches_up_within(OLDER_TEXT_MILLISECONDS).await;
        if !is_current() {
            return;
        }
        if !is_free {
            self.engine.stop();
        }
        let answer = self.compile(&sources, is_current).await;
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
        if outline.is_none() {
            return;
        }
        let outline = self.engine.outline(&sources).await;
        let outline = match outline {
            _ if !is_current() => return,
            Ok(outline) => outline,
            Err(Failure::Error(error)) => {
                diagnostics.push(error);
                return self.report.set(Arc::new(Report::new(sources.clone(), diagnostics)));
            }
            Err(_) => return,
        };
        self.drop_replaced_slider_values(&outline);
        self.model.set(Some(Arc::new(CheckedModel { sources: sources.clone(), outline })));

        // Wait, so that the panels' requests are answered before the slower analyses start.
        sleep(250.0).await;
        if !is_current() {
            return;
        }
        match self.engine.with(&sources).ask(Request::Lint).await {
            Ok(Reply::Findings(findings)) => diagnostics.extend(findings),
            Err(Failure::Error(error)) => {
                let message = format!("some warnings may be missing, since {}", error.with_hint());
                diagnostics.push(Diagnostic::warning(None, message));
            }
            _ => return,
        }
        if is_current() {
            self.report.set(Arc::new(Report::new(sources.clone(), diagnostics)));
        }
    }

    /// Asks for a check. A browser can end a worker without a word, which looks like a long check.
    /// So after a while a second worker is asked too, and whichever answers first is kept.
    async fn compile(&self, sources: &Sources, is_current: impl Fn() -> bool) -> Outcome<Reply> {
        let mut first = self.engine.with(sources).ask(Request::Check);
        if let Some(answer) = within(SILENT_MILLISECONDS, &mut first).await {
            return answer;
        }
        if !is_current() {
            return Err(Failure::Cancelled);
        }
        let spare = Engine::new();
        let answer = match select(first, spare.with(sources).ask(Request::Check)).await {
            Either::Right((Ok(reply), _)) if is_current() => {
                self.engine.take_over(spare);
                Ok(reply)
            }
            Either::Right((_, first)) => {
                spare.stop();
                first.await
            }
            Either::Left((answer, _)) => answer,
        };
        spare.stop();
        answer
    }

    /// Forgets a slider's value if the parameter has since been changed in the text.
    fn drop_replaced_slider_values(&self, new: &Overview) {
        let Some(old) = self.model.get_untracked() else { return };
        let value_in = |outline: &Overview, name: &str| {
            let parameter = outline.parameters.iter().find(|parameter| parameter.name == name);
            parameter.map(|parameter| parameter.value)
        };
        let mut values = self.workspace.settings.get_untracked().parameters;
        let count = values.len();
        values.retain(|name, _| value_in(&old.outline, name) == value_in(new, name));
        if values.len() < count {
            self.workspace.change(|project| project.settings.parameters = values);
        }
    }
}
