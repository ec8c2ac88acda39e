//! Opens and saves projects as files, links, handouts and examples.

use bindery::diagnostic::Diagnostic;
use bindery::source::SourceFile;
use bindery_app_model::archive;
use bindery_app_model::project::{Project, plain_name};
use bindery_app_model::settings::Settings;
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::FileList;

use super::App;
use crate::glue;
use crate::tasks::{random_id, random_seed};

impl App {
    /// Opens the first of these that exists: a link, a handout, the last project, an example.
    pub(super) fn open_first(&'static self) {
        self.spawn_opening(async move {
            let last = self.library.recover().await;
            if self.open_link().await || self.open_handout(last.as_deref()).await {
                return;
            }
            if !self.library.open(&last.unwrap_or_default()).await {
                self.open_latest_or_example().await;
            }
        });
        window_event_listener(leptos::ev::hashchange, move |_| {
            self.spawn_opening(async move {
                self.open_link().await;
            });
        });
    }

    pub fn open_project(&'static self, project: Project) {
        self.spawn_opening(self.library.add(project));
    }

    pub fn open_stored(&'static self, id: String) {
        self.spawn_opening(async move {
            if !self.library.open(&id).await {
                self.notices.warn("That project could not be opened.");
            }
        });
    }

    /// Opens files as a new project. Any run fields that were just typed carry over to it. If all
    /// of them are companion files, they are added to the open project instead.
    pub fn open_files(&'static self, files: &FileList) {
        let reading = self.read(files);
        self.spawn_opening(async move {
            let Some(mut project) = reading.await else { return };
            if project.files.iter().all(|file| self.checker.is_companion(file)) {
                return self.add_files_of(project);
            }
            if project.settings == Settings::default() {
                project.settings = self.workspace.typed_settings.get_value();
            }
            self.library.switch(random_id(), project, false);
        });
    }

    /// Adds files to the open project.
    pub fn add_files(&'static self, files: &FileList) {
        let reading = self.read(files);
        self.spawn_opening(async move {
            self.add_files_of(reading.await.unwrap_or_default());
        });
    }

    pub fn delete_project(&'static self) {
        self.spawn_opening(async move {
            let (id, project) = self.library.remove().await;
            self.open_latest_or_example().await;
            let text = format!("Deleted “{}”.", project.name);
            let undo = move || self.library.switch(id.clone(), project.clone(), false);
            self.notices.offer(&text, "Undo", undo);
        });
    }

    pub fn download_project(&self) {
        let project = self.workspace.current();
        let name = format!("{}.zip", plain_name(&project.name));
        glue::download_zip(&name, glue::to_js(&archive::entries(&project)));
    }

    /// Saves the application as one file, with the open project in it if it is to be a handout.
    pub fn download_single_file(&'static self, is_handout: bool) {
        let project = is_handout.then(|| self.workspace.current());
        let name = project.as_ref().map_or("bindery".into(), |project| plain_name(&project.name));
        let json = project.map(|project| project.to_json());
        let saving = glue::save_single_file(&format!("{name}.html"), &random_id(), json);
        spawn_local(async move {
            self.notices.report(glue::resolve(saving).await);
        });
    }

    /// A link that reproduces the curves on screen. If there is no seed yet, one is chosen and also
    /// set in the open project.
    pub async fn link(&self) -> Result<String, Diagnostic> {
        let mut project = self.workspace.current();
        if project.settings.seed.trim().is_empty() {
            let model = self.checker.model.get_untracked();
            let stated = model.and_then(|model| model.outline.defaults.seed);
            let known = stated.or(untrack(|| self.runner.seed()));
            project.settings.seed = known.unwrap_or_else(random_seed).to_string();
            if known.is_none() {
                self.workspace.change(|open| open.settings.seed.clone_from(&project.settings.seed));
            }
        }
        glue::value_of(glue::link_to(&project.to_json())).await
    }

    fn add_files_of(&self, from: Project) {
        for file in from.files {
            self.workspace.add_file(SourceFile::new(file.name, &*file.text));
        }
    }

    /// Runs a task that replaces or extends the project. `is_opening` is set until it ends.
    fn spawn_opening(&'static self, task: impl Future<Output = ()> + 'static) {
        self.workspace.is_opening.set(true);
        spawn_local(async move {
            task.await;
            self.workspace.is_opening.set(false);
        });
    }

    async fn open_link(&'static self) -> bool {
        let json = glue::value_of::<Option<String>>(glue::take_link()).await;
        let project = json.and_then(|json| json.as_deref().map(Project::from_json).transpose());
        let Some(project) = self.notices.report(project).flatten() else { return false };
        self.library.add(project).await;
        self.notices
            .inform("The link is open as a project of its own. Press Run to see its curves.");
        true
    }

    /// Opens the project in this handout, with the user's changes if it was opened before. After a
    /// reload, it returns to whichever project was open.
    async fn open_handout(&'static self, last: Option<&str>) -> bool {
        let found = glue::value_of::<Option<(String, String, bool)>>(glue::handout()).await;
        let Some((id, json, is_reload)) = self.notices.report(found).flatten() else {
            return false;
        };
        if !self.library.open(last.filter(|_| is_reload).unwrap_or(&id)).await {
            let Some(project) = self.notices.report(Project::from_json(&json)) else {
                return false;
            };
            self.library.switch(id, project, false);
        }
        true
    }

    async fn open_latest_or_example(&'static self) {
        for entry in self.library.entries().await {
            if self.library.open(&entry.id).await {
                return;
            }
        }
        let example = self.content.examples.first().map(|example| example.project());
        let project = example.unwrap_or_else(|| Project::new("Untitled", []));
        self.library.switch(random_id(), project, false);
    }

    /// Starts reading at once, because the browser empties the list when the event handler returns.
    fn read(&'static self, files: &FileList) -> impl Future<Output = Option<Project>> + use<> {
        let reading = glue::read_files(files);
        async move {
            let entries = Array::from(&self.notices.report(glue::resolve(reading).await)?);
            let entries = entries.iter().map(glue::pair).map(|(path, bytes)| {
                (path.as_string().unwrap_or_default(), Uint8Array::from(bytes).to_vec())
            });
            let opened = archive::open(&entries.collect::<Vec<_>>());
            if !opened.remarks.is_empty() {
                self.notices.warn(&format!("{}.", opened.remarks.join(". ")));
            } else if opened.project.is_none() {
                self.notices.warn("There is no model file in that.");
            }
            opened.project
        }
    }
}
