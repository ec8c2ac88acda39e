//! The parts of the page. Each is a function that renders some of the state.

mod chart;
mod console;
mod editor;
mod exercise;
mod experiment_charts;
mod experiments;
mod export;
mod file_tabs;
mod files;
mod fit;
mod gallery;
mod header;
mod help;
mod navigator;
mod new_project;
mod panes;
mod parameters;
mod phone;
mod plot;
mod present;
mod problems;
mod run_bar;
mod status;
mod storage;
mod view_panel;
mod watch;
mod widgets;

use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::prelude::Closure;

use self::widgets::{button, each, splitter};
use crate::glue;
use crate::state::App;
use crate::state::screen::{MODEL, RESULTS, TEXT};

pub fn page(app: &'static App) -> AnyView {
    add_window_listeners(app);
    let (help_page, navigator) = (RwSignal::new(None), navigator::Navigator::new(app));
    let choices = plot::Choices::new(app);
    let text = view! {
        <div class="split down" style="--share: 78%">
            <section class="pane" aria-label="Text">
                {file_tabs::file_tabs(app, navigator)}
                {exercise::handout_bar(app)}
                {gallery::notes(app)}
                {gallery::model_notes(app)}
                <div class="desk">{navigator.view(app)} {editor::editor(app)}</div>
            </section>
            {splitter("Height of the editor", "horizontal", 78)}
            {panes::messages(app)}
        </div>
    };
    view! {
        {header::header(app, help_page, choices)}
        {storage::banner_and_dialogs(app)}
        {exercise::copy::dialogs(app)}
        <main>
            {exercise::pane(app)}
            <div class="split across">
                {phone::pane(app, TEXT, text.into_any())}
                {splitter("Width of the editor", "vertical", 42)}
                <div class="split down" style="--share: 50%">
                    {phone::pane(app, RESULTS, panes::results(app, choices))}
                    {splitter("Height of the results", "horizontal", 50)}
                    {phone::pane(app, MODEL, panes::model(app))}
                </div>
            </div>
            {help::help(app, help_page)}
        </main>
        {phone::switch(app)}
        {status::footer(app)}
        {present::present(app, choices)}
        {notices(app)}
    }
    .into_any()
}

/// Handles events of the whole window: keys, dropped files, pasted cells, and the arrival of a new version.
fn add_window_listeners(app: &'static App) {
    window_event_listener(ev::keydown, move |event| {
        if (event.ctrl_key() || event.meta_key()) && event.key() == "Enter" {
            event.prevent_default();
            if event.shift_key() && app.exercises.open.read().is_some() {
                app.check_task();
            } else if app.runner.is_running.get() && !app.is_run_stale() {
                app.runner.pause();
            } else {
                app.runner.run();
            }
        }
    });
    window_event_listener(ev::dragover, |event| event.prevent_default());
    window_event_listener(ev::drop, move |event| {
        if let Some(transfer) = event.data_transfer()
            && transfer.files().is_some_and(|files| files.length() > 0)
        {
            event.prevent_default();
            if !app.screen.is_presenting.get() {
                app.open_files(&transfer);
            }
        }
    });
    fit::add_paste_listener(app);
    let reload = || drop(location().reload());
    let offer = move || app.notices.offer("A new version of Bindery is ready.", "Reload", reload);
    glue::on_update(Closure::<dyn Fn()>::new(offer).into_js_value());
    let name = Memo::new(move |_| app.workspace.project.read().name.clone());
    Effect::new(move || document().set_title(&format!("{} · Bindery", name.read())));
}

fn notices(app: &'static App) -> AnyView {
    let notices = app.notices;
    let notice = move |id: u32| {
        let found = notices.shown.read_untracked().iter().find(|notice| notice.id == id).cloned();
        let rendered = found.map(|notice| {
            let offer = notice.offer.map(|(label, action)| {
                button(label, move || {
                    notices.dismiss(id);
                    action();
                })
            });
            view! {
                <div class="notice" role=notice.is_error.then_some("alert")>
                    <p>{notice.text}</p>
                    {offer}
                    {widgets::icon_button("Dismiss", widgets::CROSS, move || notices.dismiss(id))}
                </div>
            }
        });
        rendered.into_any()
    };
    let ids = move || notices.shown.read().iter().map(|notice| notice.id).collect();
    view! { <aside class="notices" aria-label="Notices" aria-live="polite">{each(ids, notice)}</aside> }
        .into_any()
}
