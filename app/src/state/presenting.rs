//! Opens a link in Present without storing its project, and leaves Present.

use bindery::diagnostic::Diagnostic;
use bindery_app_model::project::Project;
use leptos::prelude::*;

use super::App;
use crate::glue;

impl App {
    /// Whether the page is a presentation inside another page, which cannot be left.
    pub fn is_embedded(&self) -> bool {
        glue::is_framed() && glue::address_presents()
    }

    /// If the address asks for Present, opens the project of its link or of this handout there, and
    /// stores nothing. Returns false if a project is still to be opened in the usual way.
    pub(super) async fn open_presented(&'static self) -> bool {
        if !glue::address_presents() {
            return false;
        }
        let project = match self.notices.report(presented_project().await) {
            Some(Some(project)) => project,
            _ if self.is_embedded() => Project::new("There is no model to show", []),
            Some(None) => return false,
            None => {
                glue::leave_present();
                self.screen.is_presenting.set(false);
                return false;
            }
        };
        self.library.show_without_storing(project);
        true
    }

    /// Returns to the whole page. A project that was only shown becomes one of the reader's own.
    pub fn leave_present(&'static self) {
        if self.workspace.is_opening.get_untracked() {
            return;
        }
        glue::leave_present();
        self.screen.is_presenting.set(false);
        if self.library.id.read_untracked().is_empty() {
            self.open_project(self.workspace.current());
        }
    }
}

async fn presented_project() -> Result<Option<Project>, Diagnostic> {
    let mut json = glue::value_of::<Option<String>>(glue::take_link()).await?;
    if json.is_none() {
        let handout = glue::value_of::<Option<(String, String, bool)>>(glue::handout()).await?;
        json = handout.map(|(_, json, _)| json);
    }
    json.as_deref().map(Project::from_json).transpose()
}
