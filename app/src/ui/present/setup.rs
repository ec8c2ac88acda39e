//! Chooses what Present shows, and gives the link and the iframe that open in it.

use bindery::diagnostic::sentence;
use bindery_app_model::presentation::iframe_code;
use bindery_app_model::project::Project;
use leptos::prelude::*;

use super::{parameter_names, title};
use crate::glue;
use crate::state::App;
use crate::tasks::{random_seed, spawn_on_change};
use crate::ui::plot::Choices;
use crate::ui::widgets::{checkbox, copyable, each, field, text, when};

/// The list of parameters is this long at most. A field finds the others.
const MAX_LISTED: usize = 24;

pub fn setup(app: &'static App, choices: Choices) -> AnyView {
    let workspace = app.workspace;
    let typed_title = move || workspace.project.read().presentation.title.clone();
    let name = move || workspace.project.read().name.clone();
    let set_title = move |title| workspace.change(|project| project.presentation.title = title);
    view! {
        <div class="share present-setup">
            {field("Title", typed_title, name, set_title)}
            <h3>"Sliders"</h3>
            {slider_list(app)}
            <h3>"Pass it on"</h3>
            {links(app, choices)}
        </div>
    }
    .into_any()
}

fn slider_list(app: &'static App) -> AnyView {
    let (workspace, filter) = (app.workspace, RwSignal::new(String::new()));
    let listed = move || {
        let (mut names, wanted) = (parameter_names(app), filter.read().to_lowercase());
        names.retain(|name| name.to_lowercase().contains(&wanted));
        names.truncate(MAX_LISTED);
        names
    };
    let choice = move |name: String| {
        let (read, written) = (name.clone(), name.clone());
        let is_on = move || {
            let all = parameter_names(app);
            workspace.project.read().presentation.sliders_among(&all).contains(&read)
        };
        checkbox(&name, is_on, move |is_on| {
            let all = parameter_names(app);
            workspace.change(|project| project.presentation.set_slider(&all, &written, is_on));
        })
    };
    let count = move || parameter_names(app).len();
    let hint = move || format!("among {} numbers", count());
    let find = move || field("Find", move || filter.get(), hint, move |text| filter.set(text));
    let none = || view! { <p>"This model has no numbers to change."</p> }.into_any();
    view! {
        {when(move || count() > MAX_LISTED, find)}
        {when(move || count() == 0, none)}
        <div class="ticks" role="group" aria-label="Sliders">{each(listed, choice)}</div>
    }
    .into_any()
}

/// A link that opens in Present, and the code of an iframe that holds it.
pub fn links(app: &'static App, choices: Choices) -> AnyView {
    let (link, error) = (RwSignal::new(String::new()), RwSignal::new(String::new()));
    let seed = untrack(|| app.runner.seed()).unwrap_or_else(random_seed);
    spawn_on_change(
        move || app.workspace.project.track(),
        async move |()| {
            let mut project =
                Project { attachments: Vec::new(), ..app.workspace.current().handed_out() };
            project.presentation.first_seed = seed.to_string();
            untrack(|| choices.store_in(&mut project.presentation));
            let made = glue::value_of::<String>(glue::link_to(&project.to_json(), true)).await;
            let why = made.as_ref().err().map(|why| sentence(&why.with_hint()));
            error.try_set(why.unwrap_or_default());
            link.try_set(made.unwrap_or_default());
        },
    );
    let code = move || iframe_code(&link.read(), &title(app));
    let fields = move || {
        let link = copyable(app, "Link to Present", "Copy link to Present", move || link.get());
        (link, copyable(app, "Iframe code", "Copy iframe code", code)).into_any()
    };
    let is_on_disk = location().protocol().is_ok_and(|protocol| protocol == "file:");
    let caveat =
        is_on_disk.then_some(" For other computers, make them on a site, not from this file.");
    view! {
        <p>"The link opens in Present, and the iframe shows it in a web page. Neither adds to the reader's projects." {caveat}</p>
        {when(move || !link.read().is_empty(), fields)}
        <p class="error" hidden=move || error.read().is_empty()>{text(move || error.get())}</p>
    }
    .into_any()
}
