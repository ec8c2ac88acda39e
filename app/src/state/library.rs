//! The projects in the browser's storage, and saving the open one as it changes.

use std::collections::BTreeMap;

use bindery::diagnostic::Diagnostic;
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
    /// The date and time of the last save, formatted for display.
    pub saved: String,
}

pub struct Library {
    /// The id of the open project.
    pub id: RwSignal<String>,
    /// Why the last save failed.
    pub failure: RwSignal<Option<String>>,
    /// The open project as it was last saved.
    pub saved: RwSignal<Option<Project>>,
    /// The projects that could not be saved. They are kept in memory until the page is closed.
    failed_saves: StoredValue<BTreeMap<String, Project>>,
    store: StoredValue<ProjectStore, LocalStorage>,
    workspace: &'static Workspace,
    notices: &'static Notices,
}

impl Library {
    pub fn start(workspace: &'static Workspace, notices: &'static Notices) -> &'static Self {
        let library = leak(Self {
            id: RwSignal::default(),
            failure: RwSignal::default(),
            saved: RwSignal::default(),
            failed_saves: StoredValue::default(),
            store: StoredValue::new_local(ProjectStore::new()),
            workspace,
            notices,
        });
        let saved_elsewhere = move |id: String| spawn_local(library.reload_if_unchanged(id));
        let unsaved = move || {
            workspace.flush();
            let unsaved = library.unsaved();
            unsaved.map(|(id, project)| vec![id, project.name.clone(), project.to_json()])
        };
        library.store().watch(
            Closure::<dyn Fn(String)>::new(saved_elsewhere).into_js_value(),
            Closure::<dyn Fn() -> Option<Vec<String>>>::new(unsaved).into_js_value(),
        );
        spawn_on_change(
            move || workspace.project.track(),
            async move |()| {
                let start = now();
                if let Some((id, project)) = library.unsaved() {
                    library.save(id, project).await;
                    sleep((5.0 * (now() - start)).clamp(250.0, 3000.0)).await;
                }
            },
        );
        library
    }

    /// Saves any changes that a closed page left behind, and returns the id of the project that was
    /// open last.
    pub async fn recover(&self) -> Option<String> {
        glue::value_of(self.store().recover()).await.ok().flatten()
    }

    pub async fn entries(&self) -> Vec<Entry> {
        let stored: Vec<Entry> = glue::value_of(self.store().list()).await.unwrap_or_default();
        let failed_saves = self.failed_saves.read_value();
        let unsaved = failed_saves.iter().map(|(id, project)| Entry {
            id: id.clone(),
            name: project.name.clone(),
            saved: "not saved".to_owned(),
        });
        unsaved
            .chain(stored.into_iter().filter(|entry| !failed_saves.contains_key(&entry.id)))
            .collect()
    }

    /// Opens a stored project. Returns false if there is none with this id.
    pub async fn open(&'static self, id: &str) -> bool {
        if let Some(project) =
            self.failed_saves.with_value(|failed_saves| failed_saves.get(id).cloned())
        {
            self.switch(id.to_owned(), project, false);
        } else if let Some((project, stamp)) = self.read(id).await {
            self.store().set_base_stamp(id, &stamp);
            self.switch(id.to_owned(), project, true);
        } else {
            return false;
        }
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
            spawn_local(self.save(old_id, old));
        }
        self.store().remember(&id);
        self.id.set(id);
        self.saved.set(is_saved.then(|| project.clone()));
        self.workspace.switch_to(project);
    }

    /// Removes the open project from storage. The caller opens another.
    pub async fn remove(&self) -> (String, Project) {
        let (id, project) = (self.id.get_untracked(), self.workspace.current());
        self.id.set(String::new());
        self.failed_saves.write_value().remove(&id);
        // If storage is unavailable, the project was never stored, so the error can be ignored.
        let _ = glue::resolve(self.store().remove(&id)).await;
        (id, project)
    }

    fn unsaved(&self) -> Option<(String, Project)> {
        let (id, project) = (self.id.get_untracked(), self.workspace.project.get_untracked());
        let is_saved = id.is_empty() || self.saved.read_untracked().as_ref() == Some(&project);
        (!is_saved).then_some((id, project))
    }

    async fn save(&'static self, id: String, project: Project) {
        let outcome =
            glue::value_of(self.store().save(&id, &project.name, &project.to_json())).await;
        self.failure.set(outcome.as_ref().err().map(Diagnostic::with_hint));
        match outcome {
            Ok(true) => {
                self.failed_saves.write_value().remove(&id);
                if self.id.get_untracked() == id {
                    self.saved.set(Some(project));
                }
            }
            Ok(false) => self.keep_as_copy(&id, project),
            Err(_) => drop(self.failed_saves.write_value().insert(id, project)),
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
        } else {
            project.name = name;
            spawn_local(self.save(copy, project));
        }
    }

    /// Shows what another tab has saved, unless this one has changes of its own.
    async fn reload_if_unchanged(&self, id: String) {
        if self.id.get_untracked() != id {
            return;
        }
        let Some((project, stamp)) = self.read(&id).await else { return };
        self.workspace.flush();
        if self.id.get_untracked() == id && self.unsaved().is_none() {
            self.store().set_base_stamp(&id, &stamp);
            self.saved.set(Some(project.clone()));
            self.workspace.project.set(project);
        }
    }

    async fn read(&self, id: &str) -> Option<(Project, String)> {
        let found: Option<(String, String)> = glue::value_of(self.store().read(id)).await.ok()?;
        let (json, stamp) = found?;
        Some((self.notices.report(Project::from_json(&json))?, stamp))
    }

    fn store(&self) -> ProjectStore {
        self.store.get_value()
    }
}
