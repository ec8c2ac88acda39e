//! The dialogs of Save my copy and Start again, and what Share says about classwork.

use bindery_app_model::exercise::summary::summary;
use leptos::prelude::*;

use super::markup;
use crate::glue;
use crate::state::App;
use crate::state::exercise::course::Restart;
use crate::ui::widgets::{button, dialog, field, primary};

pub fn dialogs(app: &'static App) -> AnyView {
    let (restart, shows_restart) = (app.exercises.restart, RwSignal::new(false));
    Effect::new(move || shows_restart.set(restart.read().is_some()));
    let closed = move |is_open: &bool, _: Option<&bool>, _| {
        if !is_open && restart.read_untracked().is_some() {
            restart.set(None);
        }
    };
    Effect::watch(move || shows_restart.get(), closed, false);
    let copy = dialog("Save my copy", app.exercises.shows_copy, move || save_copy(app));
    vec![copy, dialog("Start again", shows_restart, move || start_again(app))].into_any()
}

fn save_copy(app: &'static App) -> AnyView {
    let project = app.project_for_copy();
    let known = Some(project.progress.student.clone()).filter(|name| !name.is_empty());
    let name = RwSignal::new(known.unwrap_or_else(|| app.exercises.student.get()));
    let save = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        app.save_copy(name.get().trim());
        app.exercises.shows_copy.set(false);
    };
    let about = "Your copy is one file with your name, model, answers and plots. Hand in that file. \
                 It opens as you left it, on any computer.";
    glue::focus_soon(".copy input");
    let form = view! {
        <form class="row" on:submit=save>
            <label class="field">
                "Your name"
                <input
                    type="text"
                    required
                    pattern=r".*\S.*"
                    maxlength="100"
                    autocomplete="off"
                    prop:value=name.get()
                    on:input=move |event| name.set(event_target_value(&event))
                />
            </label>
            <button class="primary">"Save the file"</button>
        </form>
    };
    view! {
        <div class="copy">
            <p>{about}</p>
            {form.into_any()}
            <section tabindex="0" aria-label="What the copy holds">{markup("text summary", summary(&project))}</section>
        </div>
    }
    .into_any()
}

fn start_again(app: &'static App) -> AnyView {
    let restart = app.exercises.restart;
    let what = restart.get().unwrap_or(Restart::Project);
    let (question, label) = match what {
        Restart::Project => {
            let project = app.workspace.current();
            let has_model = !project.starting_files().is_empty();
            let lost = if has_model { "answers and the changes to the model" } else { "answers" };
            (format!("This clears the name, the {lost} in “{}”.", project.name), "Clear the work")
        }
        Restart::Course => {
            ("This clears the work in every lesson.".to_owned(), "Clear every lesson")
        }
    };
    let confirm = move || {
        restart.set(None);
        app.start_again(what);
    };
    let buttons = vec![
        button("Cancel", move || restart.set(None)),
        primary(move || label.to_owned(), || true, confirm),
    ];
    view! {
        <div class="storage">
            <p>{question + " The work stays for 30 days in the bin, which is in the project menu."}</p>
            <div class="row">{buttons}</div>
        </div>
    }
    .into_any()
}

/// What a teacher should know before passing on an exercise.
pub fn share_remark(app: &App) -> AnyView {
    let project = app.workspace.current();
    let remark = match project.exercise_file() {
        None => return ().into_any(),
        Some(_) if project.has_changed_model() => {
            "<p>A link and a handout hold the exercise without your answers. <b>They hold your \
             model, which is not the starting model.</b> To hand out that one, press Back to the \
             starting model in a task first.</p>"
        }
        Some(_) => {
            "<p>A link and a handout hold the exercise and the model, without your answers.</p>"
        }
    };
    markup("notes", remark.to_owned())
}

/// The field for the address to which a saved file sends those whose viewer runs no scripts.
pub fn site_field() -> AnyView {
    let example = || "https://example.org/bindery/".to_owned();
    let field =
        field("Site for iPads", glue::site_address, example, |it| glue::set_site_address(&it));
    let why = "An iPad cannot run a saved file, so the file points to this address of Bindery.";
    view! { <div class="site">{field} <small>{why}</small></div> }.into_any()
}
