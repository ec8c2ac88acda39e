//! The projects in the browser's storage, and saving the open one as it changes.

use bindery_app_model::project::Project;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use wasm_bindgen::prelude::*;

use super::leak;
use super::notices::Notices;
use super::workspace::Workspace;
use crate::glue::{self, ProjectStore};
use crate::tasks::{now, random_id, sleep, spawn_on_change};

/// A project in the list of stored ones.
#[derive(Clone, PartialEq, Eq, Hash, Deserialize)]
pub struct Entry {
    pub id: String,
    pub name: String,
    /// When it was saved or deleted, formatted for display.
    pub saved: String,
}

pub struct Library {
    /// The id of the open project. It is empty if the project is not to be stored.
    pub id: RwSignal<String>,
    /// The projects whose latest version the browser has refused to store.
    pub refused: RwSignal<Vec<Entry>>,
    /// The open project as it was last saved.
    pub saved: RwSignal<Option<Project>>,
    /// Whether the browser has agreed never to clear its storage by itself.
    pub is_persistent: RwSignal<bool>,
    /// When the open project was last downloaded or written to disk, formatted for display.
    pub downloaded: RwSignal<Option<String>>,
    /// Whether the dialog of the bin is open.
    pub shows_bin: RwSignal<bool>,
    store: StoredValue<ProjectStore, LocalStorage>,
    workspace: &'static Workspace,
    notices: &'static Notices,
}

impl Library {
    pub fn start(workspace: &'static Workspace, notices: &'static Notices) -> &'static Self {
        let library = leak(Self {
            id: RwSignal::default(),
            refused: RwSignal::default(),
            saved: RwSignal::default(),
            is_persistent: RwSignal::default(),
            downloaded: RwSignal::default(),
            shows_bin: RwSignal::default(),
            store: StoredValue::new_local(ProjectStore::new()),
            workspace,
            notices,
        });
        let saved_elsewhere = move |id: String| spawn_local(library.reload_if_unchanged(id));
        library.store().watch(
            Closure::<dyn Fn(String)>::new(saved_elsewhere).into_js_value(),
            Closure::<dyn Fn()>::new(move || library.save_now()).into_js_value(),
        );
        spawn_on_change(
            move || workspace.project.track(),
            async move |()| {
                let start = now();
                if let Some((id, project)) = library.unsaved() {
                    if library.save(id, project).await {
                        library.retry_others().await;
                    }
                    sleep((5.0 * (now() - start)).clamp(250.0, 3000.0)).await;
                }
            },
        );
        Effect::new(move || {
            library.downloaded.set(library.store().last_download(&library.id.get()))
        });
        spawn_local(async move {
            library
                .is_persistent
                .set(glue::value_of(glue::ask_for_persistence()).await == Ok(true));
        });
        library
    }

    /// Saves any changes that a closed page left behind, and returns the id of the project that was
    /// open last.
    pub async fn recover(&self) -> Option<String> {
        let last = glue::value_of(self.store().recover()).await.ok().flatten();
        self.update_refused();
        last
    }

    /// The projects outside the bin, the latest first.
    pub async fn entries(&self) -> Vec<Entry> {
        glue::value_of(self.store().list()).await.unwrap_or_default()
    }

    /// Opens a stored project. Returns false if there is none with this id.
    pub async fn open(&'static self, id: &str) -> bool {
        let Some((project, stamp)) = self.read(id).await else { return false };
        if let Some(stamp) = &stamp {
            self.store().set_base_stamp(id, stamp);
        }
        self.switch(id.to_owned(), project, stamp.is_some());
        true
    }

    /// Opens a project as a new one. If an identical project is stored already, that is opened
    /// instead.
    pub async fn add(&'static self, project: Project) {
        let equal = glue::value_of::<Option<String>>(self.store().find(&project.to_json())).await;
        match equal {
            Ok(Some(id)) if self.open(&id).await && self.workspace.current() == project => {}
            _ => self.switch(random_id(), project, false),
        }
    }

    /// Makes this the open project, after saving the previous one. It does nothing if a project
    /// with this id is open and has unsaved changes.
    pub fn switch(&'static self, id: String, project: Project, is_saved: bool) {
        self.workspace.flush();
        let unsaved = self.unsaved();
        if let Some((old_id, old)) = unsaved {
            if old_id == id {
                return;
            }
            self.start_saving(old_id, old);
        }
        self.store().remember(&id);
        self.id.set(id);
        self.saved.set(is_saved.then(|| project.clone()));
        self.workspace.switch_to(project);
    }

    /// Makes this the open project, without a place in the browser's storage.
    pub fn show_without_storing(&'static self, project: Project) {
        self.save_now();
        self.id.set(String::new());
        self.workspace.switch_to(project);
    }

    /// Puts the open project in the bin, and returns its id there. The caller opens another.
    pub async fn move_to_bin(&self) -> String {
        let (id, project) = (self.id.get_untracked(), self.workspace.current());
        self.id.set(String::new());
        let moved =
            glue::value_of(self.store().move_to_bin(&id, &project.name, &project.to_json()));
        let id = moved.await.unwrap_or(id);
        self.update_refused();
        id
    }

    /// Puts a project that is not open in the bin, if there is one with this id.
    pub async fn move_other_to_bin(&self, id: &str) {
        let Some((project, stamp)) = self.read(id).await else { return };
        if let Some(stamp) = &stamp {
            self.store().set_base_stamp(id, stamp);
        }
        let moved = self.store().move_to_bin(id, &project.name, &project.to_json());
        self.notices.report(glue::resolve(moved).await);
        self.update_refused();
    }

    /// The projects in the bin, the latest first.
    pub async fn bin(&self) -> Vec<Entry> {
        glue::value_of(self.store().list_bin()).await.unwrap_or_default()
    }

    /// The ids of the projects whose time in the bin is over.
    pub async fn expired(&self) -> Vec<String> {
        glue::value_of(self.store().expired()).await.unwrap_or_default()
    }

    /// Takes a project out of the bin.
    pub async fn restore(&self, id: &str) {
        // If the browser refuses, the project joins the refused ones.
        let _ = glue::resolve(self.store().restore(id)).await;
        self.update_refused();
    }

    /// Removes a project from the bin for good.
    pub async fn erase(&self, id: &str) {
        self.notices.report(glue::resolve(self.store().erase(id)).await);
    }

    /// Records that all of a project has just been downloaded or written to disk.
    pub fn note_download(&self, id: &str) {
        let time = self.store().note_download(id);
        if self.id.get_untracked() == id {
            self.downloaded.set(Some(time));
        }
    }

    /// Hands any changes of the open project to the store before it returns, and then offers the
    /// refused projects to the browser again.
    pub fn save_now(&'static self) {
        self.workspace.flush();
        if let Some((id, project)) = self.unsaved() {
            self.start_saving(id, project);
        }
        spawn_local(self.retry_others());
    }

    /// Tries again to save the refused projects that are not open.
    async fn retry_others(&'static self) {
        for Entry { id, .. } in self.refused.get_untracked() {
            if let Some((project, None)) = self.read(&id).await
                && self.id.get_untracked() != id
            {
                self.save(id, project).await;
            }
        }
    }

    fn update_refused(&self) {
        self.refused.set(glue::from_js(self.store().refused()).unwrap_or_default());
    }

    fn unsaved(&self) -> Option<(String, Project)> {
        let (id, project) = (self.id.get_untracked(), self.workspace.project.get_untracked());
        let is_saved = id.is_empty() || self.saved.read_untracked().as_ref() == Some(&project);
        (!is_saved).then_some((id, project))
    }

    fn start_saving(&'static self, id: String, project: Project) {
        let saving = self.save(id, project);
        spawn_local(async move {
            saving.await;
        });
    }

    /// Hands a project to the store at once. The future says whether the browser took it.
    fn save(&'static self, id: String, project: Project) -> impl Future<Output = bool> {
        let saving = self.store().save(&id, &project.name, &project.to_json());
        async move {
            let outcome = glue::value_of(saving).await;
            self.update_refused();
            if outcome == Ok(false) {
                self.keep_as_copy(&id, project);
            } else if self.id.get_untracked() == id {
                self.saved.set(outcome.is_ok().then_some(project));
            }
            outcome.is_ok()
        }
    }

    /// When two tabs have changed the same project, this tab's version becomes a copy, so neither
    /// is lost.
    fn keep_as_copy(&'static self, id: &str, mut project: Project) {
        let (copy, name) = (random_id(), format!("{} (copy)", project.name));
        self.notices.warn(&format!(
            "Another tab has changed “{}” too. This tab's version is kept as “{name}”.",
            project.name
        ));
        if self.id.get_untracked() == id {
            self.store().remember(&copy);
            self.id.set(copy);
            self.workspace.change(|project| project.name = name);
            self.save_now();
        } else {
            project.name = name;
            self.start_saving(copy, project);
        }
    }

    /// Shows what another tab has saved, unless this one has changes of its own.
    async fn reload_if_unchanged(&self, id: String) {
        if self.id.get_untracked() != id {
            return;
        }
        let Some((project, Some(stamp))) = self.read(&id).await else { return };
        self.workspace.flush();
        if self.id.get_untracked() == id && self.unsaved().is_none() {
            self.store().set_base_stamp(&id, &stamp);
            self.saved.set(Some(project.clone()));
            self.workspace.project.set(project);
        }
    }

    /// The latest version of a project, with the stamp of its save unless it is still to be stored.
    pub async fn read(&self, id: &str) -> Option<(Project, Option<String>)> {
        let found: Option<(String, Option<String>)> =
            glue::value_of(self.store().read(id)).await.ok()?;
        let (json, stamp) = found?;
        Some((self.notices.report(Project::from_json(&json))?, stamp))
    }

    fn store(&self) -> ProjectStore {
        self.store.get_value()
    }
}
