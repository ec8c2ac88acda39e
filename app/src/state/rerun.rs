//! Repeats the run on screen.

use bindery::protocol::Request;
use bindery::run::{Progress, RunSettings};
use bindery::source::SourceFile;
use bindery_app_model::project::Project;
use bindery_app_model::settings::Settings;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::App;
use crate::engine;

/// A run that repeats an earlier one with more options.
#[derive(Clone)]
pub struct Repeat {
    pub(super) run_id: u64,
    pub(super) settings: RunSettings,
    /// The settings as the user had typed them, with the options added.
    pub(super) requested: Settings,
    /// Where the earlier run had got to.
    pub(super) end: Progress,
}

impl Repeat {
    /// Whether the option has this value in the repeated run.
    pub fn has_option(&self, key: &str, value: &str) -> bool {
        self.settings.options.get(key).is_some_and(|own| own == value)
    }

    /// The fraction of the earlier run that has been repeated at this point.
    pub fn fraction(&self, reached: Progress) -> f64 {
        (reached.events as f64 / self.end.events.max(1) as f64).min(1.0)
    }
}

impl App {
    /// Repeats the run with one more option, which stays set. If interventions were typed during
    /// the run, it opens a new project whose text includes them instead.
    pub fn repeat_with(&'static self, key: String, value: String) {
        self.workspace
            .change(|project| project.settings.options.insert(key.clone(), value.clone()));
        if self.runner.has_interventions.get_value() {
            self.open_replay();
        } else {
            self.runner.repeat_with(key, value);
        }
    }

    /// Opens a project that repeats the run, with its seed and its typed interventions.
    pub fn open_replay(&'static self) {
        spawn_local(async move {
            let text = engine::text(self.runner.engine.ask(Request::Replay).await);
            let Some(text) = self.notices.report(text) else { return };
            let Project { name, files, mut settings, layout, .. } = self.workspace.current();
            settings.seed = untrack(|| self.runner.seed()).unwrap_or_default().to_string();
            let file = SourceFile::new(&files[0].name, text);
            let project = Project::new(&format!("{name} (repeat)"), [file]);
            self.open_project(Project { settings, layout, ..project });
            self.notices
                .inform("Press Run to repeat the run, with its seed and its interventions.");
        });
    }
}
