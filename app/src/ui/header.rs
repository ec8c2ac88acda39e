//! The top of the page: the project menu, opening and sharing, and the run's controls.

use bindery::diagnostic::sentence;
use bindery_app_model::project::Project;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::widgets::{
    self, CHEVRON, DOTS, button, dialog, each, file_input, icon, name_field, text, when,
};
use super::{exercise, export, gallery, help, new_project, plot, present, run_bar};
use crate::state::App;
use crate::state::library::Entry;

pub fn header(
    app: &'static App,
    help_page: RwSignal<Option<usize>>,
    choices: plot::Choices,
) -> AnyView {
    let (shows_gallery, shows_share) = (RwSignal::new(false), RwSignal::new(false));
    let (shows_new, shows_export) = (RwSignal::new(false), RwSignal::new(false));
    let (course_button, course) = exercise::course::course(app);
    let commands = move || {
        view! {
            {file_input("Open", "Open files", move |files| app.open_files(files))}
            {super::storage::save_button(app)}
            {button("Share", move || shows_share.set(true))}
            {present::button(app)}
            {help::toggle(help_page)}
        }
        .into_any()
    };
    // On a phone they would take a second line.
    let folded = move || widgets::menu("more-menu", "More", icon(DOTS), commands());
    let is_phone = app.screen.is_phone;
    view! {
        <header>
            <nav aria-label="Project">
                <h1>"Bindery"</h1>
                {project_menu(app, [shows_new, shows_export])}
                {course_button}
                {button("Examples", move || shows_gallery.set(true))}
                {when(move || !is_phone.get(), commands)}
                {when(move || is_phone.get(), folded)}
            </nav>
            {run_bar::run_bar(app)}
        </header>
        {course}
        {gallery::gallery(app, shows_gallery)}
        {new_project::new_project(app, shows_new)}
        {export::export(app, shows_export)}
        {dialog("Pass this project on", shows_share, move || share(app, choices))}
    }
    .into_any()
}

fn project_menu(app: &'static App, [shows_new, shows_export]: [RwSignal<bool>; 2]) -> AnyView {
    let workspace = app.workspace;
    let name = Memo::new(move |_| workspace.project.read().name.clone());
    let rename = move |name: String| {
        if !name.is_empty() {
            workspace.change(|project| project.name = name);
        }
    };
    let duplicate = move || {
        app.open_project(Project { name: format!("{} (copy)", name.get()), ..workspace.current() });
    };
    let entries = RwSignal::new(Vec::new());
    let refresh = move |_| spawn_local(async move { entries.set(app.library.entries().await) });
    let others = move || {
        let is_other = |entry: &Entry| entry.id != app.library.id.get();
        entries.get().into_iter().filter(is_other).collect()
    };
    let entry = move |Entry { id, name, saved }| {
        view! {
            <button type="button" on:click=move |_| app.open_stored(id.clone())>
                <span>{name}</span> <small>{saved}</small>
            </button>
        }
        .into_any()
    };
    let items = view! {
        {name_field("Project name", move || name.get(), rename)}
        {button("New project", move || shows_new.set(true))}
        {button("Duplicate", duplicate)}
        {button("Download as a zip", move || app.download_project())}
        {button("Export", move || shows_export.set(true))}
        {exercise::menu_items(app)}
        {button("Delete project", move || app.delete_project())}
        {super::storage::bin_button(app)}
        <div class="others">{each(others, entry)}</div>
    };
    let button_content = view! { <span>{text(move || name.get())}</span> {icon(CHEVRON)} };
    let menu =
        widgets::menu("project-menu", "Projects", button_content.into_any(), items.into_any());
    view! { <div class="project" on:click=refresh>{menu}</div> }.into_any()
}

fn share(app: &'static App, choices: plot::Choices) -> AnyView {
    let link = RwSignal::new(None);
    spawn_local(async move { link.set(Some(app.link().await)) });
    let shown = move || {
        link.get().map(|link| match link {
            Ok(link) => widgets::copyable(app, "Link", "Copy link", move || link.clone()),
            Err(why) => {
                view! { <p class="error" role="alert">{sentence(&why.with_hint())}</p> }.into_any()
            }
        })
    };
    let is_on_disk = location().protocol().is_ok_and(|protocol| protocol == "file:");
    let caveat = is_on_disk.then_some(
        " This page is a file on your disk, so on another computer the part from the # on must \
         follow the address of Bindery there. A handout needs no such step.",
    );
    view! {
        <div class="share">
            {exercise::copy::share_remark(app)}
            <h3>"As a link"</h3>
            <p>
                "The link holds the files, the settings and the seed, so whoever opens it gets the "
                "same curves. Nothing is uploaded." {caveat}
            </p>
            {shown}
            <h3>"As a file"</h3>
            <p>"A handout is all of Bindery with this project inside. It opens from disk, without a network."</p>
            <div class="row">
                {button("Save a handout", move || app.download_single_file(true))}
                {button("Save Bindery alone", move || app.download_single_file(false))}
                {button("Save the project as a zip", move || app.download_project())}
            </div>
            {exercise::copy::site_field()}
            <h3>"For a lecture"</h3>
            {present::links(app, choices)}
        </div>
    }
    .into_any()
}
