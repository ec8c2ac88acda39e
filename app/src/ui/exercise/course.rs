//! The button Course, and its list of lessons.

use bindery::exercise::{LESSONS, parse};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::TICK;
use crate::state::App;
use crate::state::exercise::course::Restart;
use crate::tasks::sleep;
use crate::ui::widgets::{button, dialog, icon, text, when};

/// For each lesson, how many of its questions and tasks are done, and how many there are.
type Counts = RwSignal<Vec<(usize, usize)>>;

/// The button, and the dialog that it opens.
pub fn course(app: &'static App) -> (AnyView, AnyView) {
    let is_open = RwSignal::new(false);
    (
        button("Course", move || is_open.set(true)),
        dialog("Course", is_open, move || list(app, is_open)),
    )
}

/// Opens a lesson, and puts the keyboard's focus in it.
pub(super) fn open(app: &'static App, index: usize) {
    app.open_lesson(index);
    spawn_local(async move {
        while app.workspace.is_opening.get_untracked() {
            sleep(20.0).await;
        }
        app.screen.show(super::NAME);
        crate::glue::focus_exercise();
    });
}

fn list(app: &'static App, is_open: RwSignal<bool>) -> AnyView {
    let counts = Counts::default();
    spawn_local(async move {
        let mut found = Vec::new();
        for index in 0..LESSONS.len() {
            let project = app.lesson_project(index).await;
            found.push(project.progress.count(&project.exercise().unwrap_or_default()));
        }
        counts.try_set(found);
    });
    let rows: Vec<_> = (0..LESSONS.len()).map(|index| row(app, index, counts, is_open)).collect();
    let state = text(move || {
        let done = counts.read().iter().filter(|(done, count)| done == count).count();
        format!("{done} of {} lessons done. Your progress is kept in this browser.", LESSONS.len())
    });
    let restart = move || {
        is_open.set(false);
        app.exercises.restart.set(Some(Restart::Course));
    };
    let about = "Short lessons that need no programming. In each you predict what a model will do, \
                 change it and run it.";
    view! {
        <div class="course">
            <p>{about}</p>
            <div class="lessons">{rows}</div>
            <div class="row"><p class="muted">{state}</p> {button("Start the course again", restart)}</div>
        </div>
    }
    .into_any()
}

fn row(app: &'static App, index: usize, counts: Counts, is_open: RwSignal<bool>) -> AnyView {
    let exercise = parse(LESSONS[index].text).exercise;
    let count = move || counts.read().get(index).copied();
    let is_done = move || count().is_some_and(|(done, count)| done == count);
    let is_next =
        move || counts.read().iter().position(|(done, count)| done < count) == Some(index);
    let state = text(move || match count() {
        Some(_) if is_done() => "Done".to_owned(),
        Some((done @ 1.., count)) => format!("{done} of {count}"),
        _ if is_next() => "Start here".to_owned(),
        _ => String::new(),
    });
    let choose = move |_| {
        is_open.set(false);
        open(app, index);
    };
    view! {
        <button type="button" class="choice" class:next=is_next on:click=choose>
            <b>{format!("{}. {}", index + 1, exercise.title)}</b>
            <small>{when(is_done, || icon(TICK))} {state}</small>
            <span>{exercise.summary}</span>
        </button>
    }
    .into_any()
}
