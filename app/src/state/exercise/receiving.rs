//! Opens what passes between a teacher and a student: handouts, copies and links to exercises.

use bindery_app_model::project::Project;
use leptos::prelude::*;

use super::copy::PLOT;
use crate::glue::{self, ChosenFile};
use crate::state::App;
use crate::tasks::{random_id, sleep};

impl App {
    /// Opens a handout with the work that this browser has for it, or a copy as it was saved.
    pub(in crate::state) async fn open_received(&'static self, id: String, project: Project) {
        let project = project.received();
        let stored = self.library.open(&id).await.then(|| self.workspace.current());
        let has_changes = stored.as_ref().is_some_and(|stored| !stored.has_same_work(&project));
        if project.is_copy() {
            return self.open_copy(id, project, stored.filter(|_| has_changes)).await;
        }
        if stored.is_none() {
            self.library.switch(id, project, false);
        } else if has_changes {
            self.notices.inform(
                "This browser has kept earlier work. If it is not yours, press Start again.",
            );
        }
    }

    /// Opens each of these files, if all are handouts or copies.
    pub(in crate::state) async fn open_handouts(&'static self, files: &[ChosenFile]) -> bool {
        let mut found = Vec::new();
        for file in files {
            match glue::value_of::<Option<(String, String)>>(glue::handout_in(file))
                .await
                .transpose()
            {
                Some(handout) => found.push(handout),
                None => return false,
            }
        }
        for handout in found {
            let read = handout.and_then(|(id, json)| Ok((id, Project::from_json(&json)?)));
            if let Some((id, project)) = self.notices.report(read) {
                self.open_received(id, project).await;
            }
        }
        !files.is_empty()
    }

    /// `changed` is what the copy has become since it was last opened in this browser.
    async fn open_copy(&'static self, id: String, copy: Project, changed: Option<Project>) {
        if let Some(changed) = changed.filter(|it| !it.has_same_work(&it.started_again())) {
            let (other, name) = (random_id(), format!("{} (later changes)", changed.name));
            self.library.switch(other.clone(), Project { name, ..changed }, false);
            let text = "This browser also has changes that were made after the copy was saved.";
            self.notices.offer(text, "Open them", move || self.open_stored(other.clone()));
        }
        let text = format!("This is the copy that {} saved.", copy.progress.student);
        let plot = copy.plots.iter().find(|plot| plot.title == PLOT);
        let seed = plot.and_then(|plot| plot.seed.parse().ok());
        self.library.switch(id, copy, false);
        self.notices.inform(&text);
        if seed.is_some() {
            // The runner first discards the run of the last project.
            sleep(0.0).await;
            untrack(|| self.runner.run_with_seed(seed));
        }
    }
}
