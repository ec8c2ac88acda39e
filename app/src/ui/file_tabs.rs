//! The project's files, in the order in which the engine reads them.

use bindery::source::{SourceFile, stem};
use leptos::prelude::*;

use super::navigator::Navigator;
use super::widgets::{
    DOTS, PLUS, button, button_if, each, file_input, icon, menu, name_field, save, when,
};
use crate::state::App;

/// With more files than this, only the one in the editor has a tab.
pub const MAX_TABS: usize = 4;

pub fn file_tabs(app: &'static App, navigator: Navigator) -> AnyView {
    let workspace = app.workspace;
    // Many files do not fit here, and are listed in the navigator.
    let names = move || match workspace.project.read().files.len() {
        ..=MAX_TABS => file_names(app),
        _ if navigator.is_open() => Vec::new(),
        _ => vec![workspace.active.get()],
    };
    let others = move || workspace.project.read().files.len().saturating_sub(1);
    let more = move || {
        let label = move || format!("and {} more files", others());
        view! { <button type="button" class="plain" on:click=move |_| navigator.flip()>{label}</button> }.into_any()
    };
    let heading =
        move || view! { <span class="current">{move || workspace.active.get()}</span> }.into_any();
    let new_file = move || {
        let active = workspace.active.get();
        workspace.add_file(SourceFile::new(format!("new{}", &active[stem(&active).len()..]), ""));
    };
    let adding = (
        button("New file", new_file),
        file_input("Add files from disk", "Add files from disk", move |files| app.add_files(files)),
    );
    view! {
        <div class="tabs">
            <div class="files">
                {each(names, move |name| tab(app, name))}
                {when(move || others() >= MAX_TABS && !navigator.is_open(), more)}
                {when(move || others() >= MAX_TABS && navigator.is_open(), heading)}
            </div>
            {navigator.toggle()}
            {super::storage::attachments(app)}
            {menu("add-menu", "Add a file", icon(PLUS), adding.into_any())}
            {menu("file-menu", "This file", icon(DOTS), file_menu(app))}
        </div>
    }
    .into_any()
}

pub fn file_names(app: &App) -> Vec<String> {
    let has_tab = |name: &String| app.exercises.has_tab.get() || !app.exercises.is_file(name);
    app.workspace
        .project
        .read()
        .files
        .iter()
        .map(|file| file.name.clone())
        .filter(has_tab)
        .collect()
}

/// A file's name, which shows it, and the box that switches it on and off.
pub fn tab(app: &'static App, name: String) -> AnyView {
    let workspace = app.workspace;
    let (label, shown, name) = (format!("Use {name}"), name.clone(), StoredValue::new(name));
    let is_exercise = move || app.exercises.is_file(&name.get_value());
    let is_used = move || workspace.project.read().is_used(&name.get_value());
    let is_always_read = move || {
        is_exercise() || (!is_used() && workspace.project.read().is_in_petab(&name.get_value()))
    };
    let is_on = move || is_used() || is_always_read();
    let switch = move |event| {
        let is_on = event_target_checked(&event);
        workspace.change(|project| {
            project.settings.forget_chosen_limit();
            project.set_used(&name.get_value(), is_on);
        });
    };
    let has_no_choice = move || {
        let others = 1 + usize::from(app.exercises.open.read().is_some());
        is_always_read() || (is_on() && workspace.project.read().files.len() == others)
    };
    let has_errors = move || {
        app.checker.report.read().problems.iter().any(|problem| {
            let is_here = problem.location.as_ref().is_some_and(|it| it.file == *name.read_value());
            is_here && problem.diagnostic.is_error()
        })
    };
    view! {
        <div class="file" class:off=move || !is_on() class:wrong=has_errors>
            <input
                type="checkbox"
                aria-label=label
                title="Whether this file is part of the model, or of its data"
                hidden=has_no_choice
                prop:checked=is_on
                on:change=switch
            />
            <button
                type="button"
                aria-current=move || (workspace.active.get() == name.get_value()).to_string()
                title=name.get_value()
                on:click=move |_| workspace.show_file(&name.get_value())
            >
                {shown}
            </button>
        </div>
    }
    .into_any()
}

fn file_menu(app: &'static App) -> AnyView {
    let workspace = app.workspace;
    let active = workspace.active;
    let rename = move |wanted: String| {
        let old = active.get();
        if !wanted.is_empty() && wanted != old {
            workspace.show_file(&workspace.change(|project| project.rename(&old, &wanted)));
        }
    };
    let shift = move |places| {
        let name = active.get();
        workspace.show_file(&name);
        workspace.change(|project| project.shift(&name, places));
    };
    let download = move || {
        if let Some(file) = workspace.current().file(&active.get()) {
            save(&file.name, &file.text);
        }
    };
    let has_others = move || workspace.project.read().files.len() > 1;
    view! {
        {name_field("File name", move || active.get(), rename)}
        {button_if("Move left", has_others, move || shift(-1))}
        {button_if("Move right", has_others, move || shift(1))}
        {button("Download", download)}
        {button_if("Delete file", has_others, move || delete(app, &active.get()))}
    }
    .into_any()
}

fn delete(app: &'static App, name: &str) {
    let workspace = app.workspace;
    let Some(index) = workspace.current().files.iter().position(|file| file.name == name) else {
        return;
    };
    let (file, id) =
        (workspace.change(|project| project.files.remove(index)), app.library.id.get());
    app.notices.offer(&format!("Deleted {name}."), "Undo", move || {
        let (mut file, id) = (file.clone(), id.clone());
        leptos::task::spawn_local(async move {
            if app.library.id.get_untracked() != id {
                app.library.open(&id).await;
            }
            file.name = workspace.current().free_name(&file.name);
            let name = file.name.clone();
            workspace.change(|project| project.files.insert(index.min(project.files.len()), file));
            workspace.show_file(&name);
        });
    });
}
