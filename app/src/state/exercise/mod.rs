//! The exercise of the open project: its text, the step on screen, and the student's answers.

mod check;
pub mod copy;
pub mod course;
mod receiving;

use std::sync::Arc;

use bindery::exercise::{self, Exercise, Kind, Progress, Step};
use bindery_app_model::offsets::Offsets;
use bindery_app_model::project::{File, Project, Sources};
use leptos::prelude::*;

pub use self::check::{Checked, TaskChecker};
use self::copy::Charts;
use self::course::Restart;
use super::checker::Report;
use super::workspace::Workspace;
use super::{App, leak};

/// One version of an exercise's text, as it has been read.
#[derive(PartialEq)]
pub struct OpenExercise {
    pub file: File,
    pub exercise: Exercise,
    /// The mistakes in the text.
    pub report: Arc<Report>,
}

pub struct Exercises {
    pub open: Memo<Option<Arc<OpenExercise>>>,
    pub progress: Memo<Progress>,
    /// The index of the step on screen. The number of steps stands for the page after the last.
    pub page: RwSignal<usize>,
    /// Whether the exercise's text is in the editor.
    pub is_edited: Memo<bool>,
    /// Whether it has been there. Until then its file has no tab, since it holds the answers.
    pub has_tab: RwSignal<bool>,
    pub checker: TaskChecker,
    pub charts: Charts,
    /// The name that was last given for a copy. It is not stored, as the computer may be shared.
    pub student: RwSignal<String>,
    /// Whether the dialog of Save my copy is open.
    pub shows_copy: RwSignal<bool>,
    /// What the dialog of Start again is asking about, while it is open.
    pub restart: RwSignal<Option<Restart>>,
}

impl OpenExercise {
    fn new(file: File) -> Self {
        let parsed = exercise::parse(&file.text);
        let report = Arc::new(Report::new(Sources::of(file.clone()), parsed.diagnostics));
        Self { file, exercise: parsed.exercise, report }
    }
}

impl Exercises {
    pub fn start(workspace: &'static Workspace) -> &'static Self {
        let file = Memo::new(move |_| workspace.project.read().exercise_file().cloned());
        let is_active = move |file: &File| file.name == *workspace.active.read();
        let exercises = leak(Self {
            open: Memo::new(move |_| file.get().map(|file| Arc::new(OpenExercise::new(file)))),
            progress: Memo::new(move |_| workspace.project.read().progress.clone()),
            page: RwSignal::default(),
            is_edited: Memo::new(move |_| file.read().as_ref().is_some_and(is_active)),
            has_tab: RwSignal::default(),
            checker: TaskChecker::new(),
            charts: Charts::default(),
            student: RwSignal::default(),
            shows_copy: RwSignal::default(),
            restart: RwSignal::default(),
        });
        workspace.on_switch(move || {
            exercises.checker.forget();
            exercises.charts.forget();
            exercises.has_tab.set(exercises.is_edited.get_untracked());
            exercises.page.set(untrack(|| exercises.page_to_resume()));
        });
        // A file of the model becomes an exercise when its first lines are typed.
        Effect::new(move || {
            if let Some(file) = file.get().filter(|file| file.enabled) {
                workspace.change(|project| project.set_used(&file.name, false));
            }
        });
        // The preview follows the cursor.
        Effect::new(move || {
            let Some(open) = exercises.open.get().filter(|_| exercises.is_edited.get()) else {
                return;
            };
            let cursor = Offsets::new(&open.file.text).to_bytes(workspace.cursor.get());
            let steps = &open.exercise.steps;
            exercises.page.set(steps.iter().rposition(|it| it.span.start <= cursor).unwrap_or(0));
            exercises.has_tab.set(true);
        });
        exercises
    }

    /// Whether this is the file of the exercise.
    pub fn is_file(&self, name: &str) -> bool {
        self.open.read().as_ref().is_some_and(|open| open.file.name == name)
    }

    /// The step on screen.
    pub fn step(&self) -> Option<Step> {
        self.open.get()?.exercise.steps.get(self.page.get()).cloned()
    }

    /// The page after the last question or task that is done.
    fn page_to_resume(&self) -> usize {
        let progress = self.progress.read();
        let is_done = |step: &Step| step.kind != Kind::Reading && progress.is_done(step);
        let last = self.open.get().and_then(|open| open.exercise.steps.iter().rposition(is_done));
        last.map_or(0, |last| last + 1)
    }
}

impl App {
    /// The problems of the exercise while that is in the editor, and otherwise those of the model.
    pub fn shown_report(&self) -> Arc<Report> {
        let open = self.exercises.is_edited.get().then(|| self.exercises.open.get()).flatten();
        open.map_or_else(|| self.checker.report.get(), |open| open.report.clone())
    }

    /// Goes back to the starting model, and offers to undo that.
    pub fn restore_model(&'static self) {
        let (before, id) = (self.workspace.current(), self.library.id.get_untracked());
        if !before.has_changed_model() {
            return self.notices.inform("This is the starting model already.");
        }
        self.workspace.change(Project::restore_model);
        self.notices.offer("The starting model is back.", "Undo", move || {
            if self.library.id.get_untracked() == id {
                let Project { files, settings, .. } = before.clone();
                self.workspace.change(|it| (it.files, it.settings) = (files, settings));
            }
        });
    }

    /// Shows the exercise's text in the editor, at the step on screen. A project that has no
    /// exercise gets one to start from.
    pub fn edit_exercise(&self) {
        let workspace = self.workspace;
        if let Some(open) = self.exercises.open.get_untracked() {
            let step = untrack(|| self.exercises.step());
            workspace.go_to_offset(&open.file, step.map_or(0, |step| step.span.start));
        } else {
            let text = exercise::TEMPLATE;
            workspace.show_file(&workspace.change(|it| it.add_exercise("exercise.md", text)));
        }
        self.screen.show(super::screen::TEXT);
    }
}
