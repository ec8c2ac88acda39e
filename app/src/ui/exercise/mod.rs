//! The pane with the project's exercise. It shows one step at a time, beside the editor.

pub mod copy;
pub mod course;
mod step;

use bindery::exercise::{Kind, LESSONS};
use bindery_app_model::exercise::html;
use bindery_app_model::project::Project;
use leptos::ev;
use leptos::prelude::*;

use super::widgets::{button, button_if, each, icon, icon_button, primary, splitter, text, when};
use crate::glue;
use crate::state::App;
use crate::state::exercise::OpenExercise;
use crate::state::exercise::course::Restart;

const PENCIL: &str = "M3 13l.7-3L11 2.7 13.3 5 6 12.3zM9.5 4.2l2.3 2.3";
const FOLD: &str = "M9.5 4.5L6 8l3.5 3.5";
const TICK: &str = "M3.5 8.5l3 3 6-7";

const NAME: &str = "Exercise";
/// The title of the page after the last step.
const END: &str = "The end";

pub fn pane(app: &'static App) -> AnyView {
    let exercises = app.exercises;
    window_event_listener(ev::keydown, move |event| {
        if event.key() == "F2" && exercises.open.read_untracked().is_some() {
            glue::swap_focus();
        }
    });
    app.workspace.on_switch(move || {
        if exercises.open.read_untracked().is_some() {
            app.screen.show(NAME);
        }
    });
    when(
        move || exercises.open.read().is_some(),
        move || super::phone::pane(app, NAME, content(app)),
    )
}

/// Reads from the exercise, or returns the default if there is none.
fn read<T: Default>(app: &App, read: impl FnOnce(&OpenExercise) -> T) -> T {
    app.exercises.open.get().map(|open| read(&open)).unwrap_or_default()
}

/// Shows HTML that [`html`] has written.
fn markup(class: &'static str, html: String) -> AnyView {
    view! { <div class=class inner_html=html /> }.into_any()
}

fn content(app: &'static App) -> AnyView {
    let exercises = app.exercises;
    let is_folded = RwSignal::new(false);
    app.workspace.on_switch(move || is_folded.set(false));
    let title = text(move || {
        let title = read(app, |open| open.exercise.title.clone());
        match app.lesson() {
            Some(index) => format!("Lesson {}: {title}", index + 1),
            None if title.is_empty() => NAME.to_owned(),
            None => title,
        }
    });
    let count = move || read(app, |open| open.exercise.steps.len());
    let pages =
        each(move || (0..=count() as u32).collect(), move |it| page_button(app, it as usize));
    let version = Memo::new(move |before: Option<&u32>| {
        exercises.open.track();
        exercises.page.track();
        app.workspace.generation.track();
        before.map_or(0, |before| before + 1)
    });
    let page = each(move || vec![version.get()], move |_| page(app));
    let step_title = Signal::derive(move || exercises.step().map_or(END.to_owned(), |it| it.title));
    let heading = view! {
        <div class="tabs">
            <h2>{title}</h2>
            {icon_button("Edit the exercise", PENCIL, move || app.edit_exercise())}
            {icon_button("Hide or show the exercise", FOLD, move || *is_folded.write() ^= true)}
        </div>
    };
    view! {
        <section class="exercise" class:folded=move || is_folded.get() aria-label=NAME>
            {heading.into_any()}
            <nav aria-label="Steps">{pages}</nav>
            {when(move || exercises.is_edited.get(), move || preview_bar(app))}
            {mistakes(app)}
            <article tabindex="0" aria-label=step_title>{page}</article>
            {hand_in_buttons(app)}
        </section>
        {splitter("Width of the exercise", "vertical", 26)}
    }
    .into_any()
}

fn hand_in_buttons(app: &'static App) -> AnyView {
    let exercises = app.exercises;
    let buttons = [
        button("Save my copy", move || exercises.shows_copy.set(true)),
        button("Start again", move || exercises.restart.set(Some(Restart::Project))),
    ];
    view! { <div class="row">{Vec::from(buttons)}</div> }.into_any()
}

/// Above the editor of a handout that has no exercise, and so no pane for these buttons.
pub fn handout_bar(app: &'static App) -> AnyView {
    when(
        move || app.can_start_again() && app.exercises.open.read().is_none(),
        move || {
            let sentence = "The file that you opened does not hold the changes that you make here.";
            view! { <div class="notes handout"><p>{sentence}</p> {hand_in_buttons(app)}</div> }
                .into_any()
        },
    )
}

/// The items of the project's menu.
pub fn menu_items(app: &'static App) -> AnyView {
    let exercises = app.exercises;
    let verb = move || if exercises.open.read().is_some() { "Edit this" } else { "Write an" };
    let items = vec![
        primary(move || format!("{} exercise", verb()), || false, move || app.edit_exercise()),
        button("Save my copy…", move || exercises.shows_copy.set(true)),
    ];
    items.into_any()
}

/// Above the exercise while its text is in the editor.
fn preview_bar(app: &'static App) -> AnyView {
    let is_stored = move || {
        read(app, |open| !open.exercise.files.is_empty())
            && !app.workspace.project.read().has_changed_model()
    };
    let store = move || app.workspace.change(Project::store_model_in_exercise);
    let store = button_if("Make this the starting model", move || !is_stored(), store);
    view! { <div class="notes preview"><b>"Preview"</b> {store}</div> }.into_any()
}

/// Says that the exercise's text has mistakes, which Problems lists while that text is in the editor.
fn mistakes(app: &'static App) -> AnyView {
    let first = move || {
        let open = app.exercises.open.get()?;
        let problem = open.report.problems.iter().find(|it| it.diagnostic.is_error())?;
        let offset = problem.diagnostic.span.unwrap_or_default().start;
        Some((open.file.clone(), offset, open.report.sources.locate(&problem.diagnostic)))
    };
    let show = move || {
        if let Some((file, offset, _)) = first() {
            app.workspace.go_to_offset(&file, offset);
            app.screen.show(crate::state::screen::TEXT);
        }
    };
    let message = move || {
        let message = first().map(|(.., message)| message).unwrap_or_default();
        super::problems::prose(&format!("The exercise has a mistake: {message}"))
    };
    when(
        move || first().is_some(),
        move || {
            view! { <div class="mistake"><p>{message}</p> {button("Show it", show)}</div> }
                .into_any()
        },
    )
}

fn page_button(app: &'static App, index: usize) -> AnyView {
    let exercises = app.exercises;
    let step = move || read(app, |open| open.exercise.steps.get(index).cloned());
    let is_done = move || {
        step().is_some_and(|it| it.kind != Kind::Reading && exercises.progress.read().is_done(&it))
    };
    let label = Signal::derive(move || match step() {
        Some(step) if is_done() => format!("{}. {} (done)", index + 1, step.title),
        Some(step) => format!("{}. {}", index + 1, step.title),
        None => "End".to_owned(),
    });
    let number = text(move || step().map_or("End".to_owned(), |_| (index + 1).to_string()));
    let current = Signal::derive(move || (exercises.page.get() == index).to_string());
    view! {
        <button type="button" aria-label=label title=label aria-current=current on:click=move |_| turn_to(app, index)>
            {number} {when(is_done, || icon(TICK))}
        </button>
    }
    .into_any()
}

fn turn_to(app: &App, page: usize) {
    app.exercises.page.set(page);
    glue::focus_exercise();
}

fn page(app: &'static App) -> AnyView {
    let Some(open) = app.exercises.open.get() else { return ().into_any() };
    let (index, mut parts) = (app.exercises.page.get(), Vec::new());
    if index == 0 {
        parts.push(markup("text introduction", html::blocks(&open.exercise.introduction)));
    }
    let step = open.exercise.steps.get(index);
    let title = step.map_or(END.to_owned(), |step| step.title.clone());
    parts.push(view! { <h3>{title}</h3> }.into_any());
    let back = (index > 0).then(|| button("Back", move || turn_to(app, index - 1)));
    let forward = match step {
        Some(step) => {
            parts.push(step::step(app, step.clone()));
            let own = step.clone();
            let is_done = move || app.exercises.progress.read().is_done(&own);
            Some(primary(|| "Next".to_owned(), is_done, move || turn_to(app, index + 1)))
        }
        None => {
            parts.push(end(app, &open));
            let next = app.lesson().map(|index| index + 1).filter(|next| *next < LESSONS.len());
            next.map(|next| {
                primary(|| "Next lesson".to_owned(), || true, move || course::open(app, next))
            })
        }
    };
    let buttons: Vec<_> =
        back.into_iter().chain([markup("gap", String::new())]).chain(forward).collect();
    parts.push(view! { <div class="row turn">{buttons}</div> }.into_any());
    parts.into_any()
}

/// The page after the last step: what is left to do, and how to hand the work in.
fn end(app: &'static App, open: &OpenExercise) -> AnyView {
    let (progress, steps) = (app.exercises.progress.get(), &open.exercise.steps);
    let is_last = app.lesson() == Some(LESSONS.len() - 1);
    let state = match progress.count(&open.exercise) {
        (_, 0) => String::new(),
        (done, count) if done < count => format!("You have done {done} of {count}. Still to do:"),
        _ if is_last => "You have done every step of the last lesson. The models under Examples \
                         are a good place to go on."
            .to_owned(),
        _ => "You have done every step.".to_owned(),
    };
    let left = steps.iter().enumerate().filter(|(_, step)| !progress.is_done(step));
    let left: Vec<_> =
        left.map(|(index, step)| button(&step.title, move || turn_to(app, index))).collect();
    let advice = "Your work is kept in this browser. To hand it in, or to go on at another \
                  computer, press Save my copy.";
    view! { <p>{state}</p> <div class="options">{left}</div> <p>{advice}</p> }.into_any()
}
