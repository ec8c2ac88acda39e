//! Where the work is kept: Save, the bin, attachments, and what the page says about its storage.

use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::widgets::{CROSS, button, dialog, each, icon, icon_button, menu, text, when};
use crate::glue;
use crate::state::App;
use crate::state::disk::shown_name;
use crate::state::library::Entry;

const PAPER_CLIP: &str = "M11 5v5.5a3 3 0 01-6 0V4.5a2 2 0 014 0v6a1 1 0 01-2 0V5";

/// The banner has a button for this many refused projects besides the open one.
const MAX_REFUSED_SHOWN: usize = 3;

/// The button Save, which Ctrl+S presses too.
pub fn save_button(app: &'static App) -> AnyView {
    window_event_listener(ev::keydown, move |event| {
        let is_command =
            (event.ctrl_key() || event.meta_key()) && !event.alt_key() && !event.shift_key();
        if is_command && event.key().eq_ignore_ascii_case("s") {
            event.prevent_default();
            if !event.repeat() {
                app.save_to_disk(Vec::new());
            }
        }
    });
    let title = "Write back to the files that were opened, or else download (Ctrl+S)";
    view! { <button type="button" title=title on:click=move |_| app.save_to_disk(Vec::new())>"Save"</button> }
        .into_any()
}

/// The item of the project menu that opens the bin.
pub fn bin_button(app: &'static App) -> AnyView {
    button("Bin", move || app.library.shows_bin.set(true))
}

/// Whether the project is saved and, if the browser may clear it, when it was last downloaded.
pub fn saving_status(app: &'static App) -> AnyView {
    let App { library, workspace, .. } = *app;
    let saving = move || match library.saved.read().as_ref() {
        Some(saved) if *saved == *workspace.project.read() => "Saved in this browser",
        _ if is_open_refused(app) => "Not saved",
        _ => "Saving",
    };
    let downloaded = move || {
        let downloaded = move || match library.downloaded.get() {
            Some(time) => format!("Last downloaded {time}"),
            None => "Never downloaded".to_owned(),
        };
        let title = "This browser may clear its storage, as Safari does after seven days without a \
                     visit. Press Save to keep a copy on disk.";
        view! { " · " <span title=title>{text(downloaded)}</span> }.into_any()
    };
    view! {
        <span class="saving"><span>{saving}</span> {when(move || !library.is_persistent.get(), downloaded)}</span>
    }
    .into_any()
}

/// The banner about refused projects, and the dialogs of this module.
pub fn banner_and_dialogs(app: &'static App) -> AnyView {
    let (library, conflicts) = (app.library, app.disk.conflicts);
    let shows_conflicts = RwSignal::new(false);
    Effect::new(move || shows_conflicts.set(!conflicts.read().is_empty()));
    app.workspace.on_switch(move || conflicts.set(Vec::new()));
    view! {
        {when(move || !library.refused.read().is_empty(), move || banner(app))}
        {dialog("Bin", library.shows_bin, move || bin(app))}
        {dialog("Changed on disk", shows_conflicts, move || conflict(app))}
    }
    .into_any()
}

/// A menu of the project's attachments, if it has any.
pub fn attachments(app: &'static App) -> AnyView {
    let workspace = app.workspace;
    let names =
        move || workspace.project.read().attachments.iter().map(|file| file.name.clone()).collect();
    let row = move |name: String| {
        let (label, name) = (name.clone(), StoredValue::new(name));
        let position = move || {
            let project = workspace.project.read_untracked();
            project.attachments.iter().position(|file| file.name == *name.read_value())
        };
        let download = move |_| {
            if let Some(index) = position() {
                let file = &workspace.project.read_untracked().attachments[index];
                glue::download(&file.name, &file.bytes());
            }
        };
        let delete = move || position().map_or((), |index| delete_attachment(app, index));
        let delete = icon_button(&format!("Delete {label}"), CROSS, delete);
        view! {
            <div class="attachment">
                <button type="button" title="Download" on:click=download><span>{label}</span></button>
                {delete}
            </div>
        }
        .into_any()
    };
    when(
        move || !workspace.project.read().attachments.is_empty(),
        move || menu("attachment-menu", "Attachments", icon(PAPER_CLIP), each(names, row)),
    )
}

fn delete_attachment(app: &'static App, index: usize) {
    let file = app.workspace.change(|project| project.attachments.remove(index));
    let id = app.library.id.get_untracked();
    app.notices.offer(&format!("Deleted {}.", file.name), "Undo", move || {
        let (file, id) = (file.clone(), id.clone());
        spawn_local(async move {
            if app.library.id.get_untracked() == id || app.library.open(&id).await {
                app.workspace.change(|project| project.attach(file));
            }
        });
    });
}

fn is_open_refused(app: &App) -> bool {
    app.library.refused.read().iter().any(|entry| entry.id == *app.library.id.read())
}

fn banner(app: &'static App) -> AnyView {
    let library = app.library;
    let others = Memo::new(move |_| {
        let is_other = |entry: &Entry| entry.id != library.id.get();
        library.refused.get().into_iter().filter(is_other).collect::<Vec<_>>()
    });
    let message = move || {
        let what = match (is_open_refused(app), &others.read()[..]) {
            (true, []) => "your work is".to_owned(),
            (false, [only]) => format!("“{}” is", only.name),
            _ => format!("{} projects are", library.refused.read().len()),
        };
        format!("This browser's storage is full or refused, so {what} not being saved.")
    };
    let download = move |Entry { id, name, .. }| {
        button(&format!("Download “{name}”"), move || {
            let id = id.clone();
            spawn_local(async move {
                if let Some((project, _)) = library.read(&id).await {
                    app.download_zip(&id, &project);
                }
            });
        })
    };
    let download_open = move || button("Download the project", move || app.download_project());
    view! {
        <div class="banner" role="alert">
            {text(message)}
            {when(move || is_open_refused(app), download_open)}
            {each(move || others.get().into_iter().rev().take(MAX_REFUSED_SHOWN).collect(), download)}
            {button("Try again", move || library.save_now())}
        </div>
    }
    .into_any()
}

fn bin(app: &'static App) -> AnyView {
    let (library, entries) = (app.library, RwSignal::new(None::<Vec<Entry>>));
    let refresh = async move || drop(entries.try_set(Some(library.bin().await)));
    spawn_local(async move { refresh().await });
    let row = move |Entry { id, name, saved }| {
        let id = StoredValue::new(id);
        let restore = move || {
            app.restore_project(id.get_value());
            library.shows_bin.set(false);
        };
        let erase = move || {
            let id = id.get_value();
            spawn_local(async move {
                app.erase_project(&id).await;
                library.save_now();
                refresh().await;
            });
        };
        view! {
            <li>
                <div><strong>{name}</strong> <small>{saved}</small></div>
                {button("Restore", restore)} {button("Delete for good", erase)}
            </li>
        }
        .into_any()
    };
    let is_empty = move || entries.read().as_ref().is_some_and(Vec::is_empty);
    view! {
        <div class="storage">
            <p class="muted">"A deleted project stays here for 30 days."</p>
            {when(is_empty, || view! { <p>"The bin is empty."</p> }.into_any())}
            <ul>{each(move || entries.get().unwrap_or_default(), row)}</ul>
        </div>
    }
    .into_any()
}

fn conflict(app: &'static App) -> AnyView {
    let conflicts = app.disk.conflicts;
    let names = conflicts
        .read_untracked()
        .iter()
        .map(|name| shown_name(name))
        .collect::<Vec<_>>()
        .join(", ");
    let close = move || std::mem::take(&mut *conflicts.write());
    let download = move || {
        close();
        app.download_plainly(&app.library.id.get_untracked(), &app.workspace.current());
    };
    view! {
        <div class="storage">
            <p>
                "Something else has changed " <strong>{names}</strong>
                " since it was opened or saved here. If you overwrite it, those changes are lost."
            </p>
            <div class="row">
                {button("Cancel", move || drop(close()))}
                {button("Download my version", download)}
                {button("Overwrite", move || app.save_to_disk(close()))}
            </div>
        </div>
    }
    .into_any()
}
