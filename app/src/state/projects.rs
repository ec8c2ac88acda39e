//! Opens and saves projects as links, handouts, zips and examples, and moves them to the bin.

use bindery::diagnostic::Diagnostic;
use bindery_app_model::archive;
use bindery_app_model::exercise::id_of_link;
use bindery_app_model::project::{Project, plain_name};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::App;
use crate::glue;
use crate::tasks::{random_id, random_seed};

impl App {
    /// Opens the first of these that exists: a link, a handout, the last project, an example.
    pub(super) fn open_first(&'static self) {
        self.spawn_opening(async move {
            if self.open_presented().await {
                return;
            }
            let last = self.library.recover().await;
            spawn_local(async move {
                for id in self.library.expired().await {
                    self.erase_project(&id).await;
                }
            });
            if self.open_link().await || self.open_handout(last.as_deref()).await {
                return;
            }
            if !self.library.open(&last.unwrap_or_default()).await {
                self.open_latest_or_example().await;
            }
        });
        window_event_listener(leptos::ev::hashchange, move |_| {
            self.spawn_opening(async move {
                if !self.open_presented().await {
                    self.open_link().await;
                }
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

    /// Puts the open project in the bin, and opens another.
    pub fn delete_project(&'static self) {
        self.spawn_opening(async move {
            let text = format!("Moved “{}” to the bin.", self.workspace.current().name);
            let id = self.library.move_to_bin().await;
            self.open_latest_or_example().await;
            self.notices.offer(&text, "Undo", move || self.restore_project(id.clone()));
        });
    }

    /// Takes a project out of the bin, and opens it.
    pub fn restore_project(&'static self, id: String) {
        self.spawn_opening(async move {
            self.library.restore(&id).await;
            if !self.library.open(&id).await {
                self.notices.warn("That project could not be restored.");
            }
        });
    }

    /// Removes a project from the bin for good.
    pub async fn erase_project(&self, id: &str) {
        self.library.erase(id).await;
        self.disk.forget(id);
    }

    /// Downloads the open project as a zip.
    pub fn download_project(&self) {
        self.download_zip(&self.library.id.get_untracked(), &self.workspace.current());
    }

    /// Downloads any project as a zip.
    pub fn download_zip(&self, id: &str, project: &Project) {
        let name = format!("{}.zip", plain_name(&project.name));
        glue::download_zip(&name, glue::zip_entries(archive::entries(project)));
        self.library.note_download(id);
    }

    /// Saves the application as one file, with the open project in it if it is to be a handout.
    pub fn download_single_file(&'static self, is_handout: bool) {
        let project = is_handout.then(|| self.workspace.current().handed_out());
        let name = project.as_ref().map_or("bindery".into(), |project| plain_name(&project.name));
        let (json, id) = (project.as_ref().map(Project::to_json), self.library.id.get_untracked());
        let title = project.map(|project| project.name).unwrap_or_default();
        let saving =
            glue::save_single_file(&format!("{name}.html"), &random_id(), json, &title, "");
        spawn_local(async move {
            if self.notices.report(glue::resolve(saving).await).is_some() && is_handout {
                self.library.note_download(&id);
            }
        });
    }

    /// A link that reproduces the curves on screen. If there is no seed yet, one is chosen and also
    /// set in the open project, unless that is an exercise, whose runs should differ. Attachments
    /// are left out, since few would fit.
    pub async fn link(&self) -> Result<String, Diagnostic> {
        let mut project =
            Project { attachments: Vec::new(), ..self.workspace.current().handed_out() };
        if project.settings.seed.trim().is_empty() && project.exercise_file().is_none() {
            let model = self.checker.model.get_untracked();
            let stated = model.and_then(|model| model.outline.defaults.seed);
            let known = stated.or(untrack(|| self.runner.seed()));
            project.settings.seed = known.unwrap_or_else(random_seed).to_string();
            if known.is_none() {
                self.workspace.change(|open| open.settings.seed.clone_from(&project.settings.seed));
            }
        }
        glue::value_of(glue::link_to(&project.to_json(), false)).await
    }

    /// Runs a task that replaces or extends the project. `is_opening` is set until it ends.
    pub(super) fn spawn_opening(&'static self, task: impl Future<Output = ()> + 'static) {
        self.workspace.is_opening.set(true);
        spawn_local(async move {
            task.await;
            self.workspace.is_opening.set(false);
        });
    }

    async fn open_link(&'static self) -> bool {
        if self.open_linked_lesson().await {
            return true;
        }
        let json = glue::value_of::<Option<String>>(glue::take_link()).await;
        let project = json.and_then(|json| json.as_deref().map(Project::from_json).transpose());
        let Some(project) = self.notices.report(project).flatten() else { return false };
        if project.exercise_file().is_some() || project.is_copy() {
            self.open_received(id_of_link(&project.to_json()), project).await;
            return true;
        }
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
        if let Some(last) = last.filter(|_| is_reload)
            && self.library.open(last).await
        {
            return true;
        }
        let Some(project) = self.notices.report(Project::from_json(&json)) else { return false };
        self.open_received(id, project).await;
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
}
