//! Save: writes a project back to the files that it was opened from, or else downloads it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_app_model::archive::{self, MANIFEST};
use bindery_app_model::project::Project;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use wasm_bindgen::JsValue;

use super::App;
use crate::glue::{self, ChosenFile, Originals};

/// The name under which a zip with the whole project is remembered. No file can have it.
pub(super) const WHOLE_ZIP: &str = "/";

/// The files on disk that projects came from.
pub struct Disk {
    /// The files that the last Save left alone, because something else has changed them.
    pub conflicts: RwSignal<Vec<String>>,
    originals: StoredValue<Originals, LocalStorage>,
    /// The text of each file without an original when Save last downloaded it, by project and name.
    downloaded: StoredValue<BTreeMap<(String, String), Arc<str>>>,
    is_saving: StoredValue<bool>,
}

/// What came of writing one file back.
#[derive(Deserialize)]
enum Written {
    Done,
    Unedited,
    ChangedOnDisk,
    /// The browser will only ask for permission after another click.
    NeedsClick,
}

impl Disk {
    pub fn new() -> Self {
        Self {
            conflicts: RwSignal::default(),
            originals: StoredValue::new_local(Originals::new()),
            downloaded: StoredValue::default(),
            is_saving: StoredValue::default(),
        }
    }

    /// Records that a project's file with this name and text was read from `source`.
    pub(super) fn remember(&self, id: &str, name: &str, text: &str, source: &ChosenFile) {
        self.originals.get_value().add(id, name, text, source);
    }

    /// Forgets where a project's files came from.
    pub(super) fn forget(&self, id: &str) {
        self.originals.get_value().forget(id);
    }
}

/// How a message names an original.
pub fn shown_name(name: &str) -> &str {
    if name == WHOLE_ZIP { "the project's zip" } else { name }
}

impl App {
    /// Saves the open project outside the browser. Of the files that have changed on disk, only
    /// those in `overwritten` are written.
    pub fn save_to_disk(&'static self, overwritten: Vec<String>) {
        let (id, project) = (self.library.id.get_untracked(), self.workspace.current());
        if id.is_empty() || std::mem::replace(&mut *self.disk.is_saving.write_value(), true) {
            return;
        }
        self.library.save_now();
        spawn_local(async move {
            let names = self.disk.originals.get_value().names(&id);
            let names: Vec<String> = glue::value_of(names).await.unwrap_or_default();
            if names.iter().any(|name| name == WHOLE_ZIP || project.file(name).is_some()) {
                self.write_back(&id, &project, &names, overwritten).await;
            } else {
                self.download_plainly(&id, &project);
            }
            self.disk.is_saving.set_value(false);
        });
    }

    /// Downloads a project as its one file, or as a zip if it has more.
    pub fn download_plainly(&self, id: &str, project: &Project) {
        if let ([file], []) = (&project.files[..], &project.attachments[..]) {
            glue::download(&file.name, file.text.as_bytes());
            self.library.note_download(id);
        } else {
            self.download_zip(id, project);
        }
    }

    async fn write_back(
        &'static self,
        id: &str,
        project: &Project,
        names: &[String],
        overwritten: Vec<String>,
    ) {
        let has_original = |name: &str| names.iter().any(|known| known == name);
        let texts: Vec<(&str, Arc<str>)> = if has_original(WHOLE_ZIP) {
            vec![(WHOLE_ZIP, project.to_json().into())]
        } else {
            let manifest =
                has_original(MANIFEST).then(|| (MANIFEST, archive::manifest(project).into()));
            project
                .files
                .iter()
                .map(|file| (&*file.name, file.text.clone()))
                .chain(manifest)
                .collect()
        };
        let (linked, unlinked): (Vec<_>, Vec<_>) =
            texts.into_iter().partition(|(name, _)| has_original(name));
        let (mut written, mut conflicts) = (Vec::new(), Vec::new());
        for (name, text) in linked {
            let entries = match name {
                WHOLE_ZIP => glue::zip_entries(archive::entries(project)),
                _ => JsValue::UNDEFINED,
            };
            let may_overwrite = overwritten.iter().any(|known| known == name);
            let writing =
                self.disk.originals.get_value().write(id, name, &text, may_overwrite, entries);
            match glue::value_of(writing).await {
                Ok(Written::Done) => written.push(shown_name(name)),
                Ok(Written::Unedited) => {}
                Ok(Written::ChangedOnDisk) => conflicts.push(name.to_owned()),
                Ok(Written::NeedsClick) => {
                    let text =
                        format!("The browser needs your permission to save {}.", shown_name(name));
                    return self
                        .notices
                        .offer(&text, "Continue", move || self.save_to_disk(Vec::new()));
                }
                Err(why) => {
                    let (name, why) = (shown_name(name), why.message.trim_end_matches('.'));
                    self.notices.warn(&format!(
                        "Could not write to {name} ({why}), so the project was downloaded."
                    ));
                    return self.download_plainly(id, project);
                }
            }
        }
        let downloaded = self.download_edited(id, unlinked);
        let mut sentences = Vec::new();
        if !written.is_empty() {
            sentences.push(format!("Saved {} to disk.", written.join(", ")));
        }
        if !downloaded.is_empty() {
            sentences.push(format!(
                "Downloaded what was not opened from disk: {}.",
                downloaded.join(", ")
            ));
        }
        if !sentences.is_empty() {
            self.notices.inform(&sentences.join(" "));
        } else if conflicts.is_empty() {
            self.notices.inform("No file has been edited since it was opened or saved.");
        }
        if conflicts.is_empty() {
            self.library.note_download(id);
        } else if self.library.id.get_untracked() == id {
            self.disk.conflicts.set(conflicts);
        }
    }

    /// Downloads those of the files that Save has not yet downloaded as they are, and names them.
    fn download_edited<'a>(&self, id: &str, mut files: Vec<(&'a str, Arc<str>)>) -> Vec<&'a str> {
        let mut known = self.disk.downloaded.write_value();
        files.retain(|(name, text)| {
            known.insert((id.to_owned(), (*name).to_owned()), text.clone()).as_ref() != Some(text)
        });
        match &files[..] {
            [] => {}
            [(name, text)] => glue::download(name, text.as_bytes()),
            files => {
                let entries = files.iter().map(|(name, text)| (name, text.as_bytes()));
                glue::download_zip("new-files.zip", glue::zip_entries(entries));
            }
        }
        files.into_iter().map(|(name, _)| name).collect()
    }
}
