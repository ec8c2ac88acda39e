//! The dialog that starts a project from a small model in the chosen language.

use bindery_app_model::project::Project;
use leptos::prelude::*;

use super::widgets::{choice, dialog};
use crate::state::App;

pub fn new_project(app: &'static App, is_open: RwSignal<bool>) -> AnyView {
    let open = move |project| {
        is_open.set(false);
        app.open_project(project);
    };
    dialog("New project", is_open, move || {
        let templates = app.content.templates.iter().map(|template| {
            let project = move || Project { name: "Untitled".to_owned(), ..template.project() };
            choice(&template.title, &template.summary, move || open(project()))
        });
        let blank = move || open(Project::new("Untitled", []));
        view! {
            <div class="choices">
                <p>"Choose a language. You start from a small model that runs, with comments that explain it."</p>
                {templates.collect_view()}
                {choice("Empty file", "A blank Kappa file, to type or paste into.", blank)}
            </div>
        }
        .into_any()
    })
}
