//! Present: only a title, the plot or Watch, and a few sliders, large enough for a lecture hall.

mod setup;

use leptos::ev;
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;

pub use self::setup::links;
use super::watch::watch;
use super::widgets::{
    self, FIT, PLAY, dialog, each, icon, icon_button, text, toggle, watch_size, when,
};
use super::{parameters, plot};
use crate::glue;
use crate::state::App;
use crate::state::runner::Phase;
use crate::tasks::sleep;

/// The plot is laid out for about this width and height, and is enlarged to fill its room.
const STAGE_SIZE: [f64; 2] = [620.0, 280.0];

/// The button of the toolbar.
pub fn button(app: &'static App) -> AnyView {
    let enter = move |_| {
        if app.runner.pace.is_watched() {
            set_watch(app, true);
        }
        app.screen.is_presenting.set(true);
        glue::focus_soon(".present .primary");
    };
    let title = "Show only the plot and a few sliders, for a lecture";
    view! { <button type="button" id="present" title=title on:click=enter>"Present"</button> }
        .into_any()
}

/// Present itself, while it is on.
pub fn present(app: &'static App, choices: plot::Choices) -> AnyView {
    let is_on = app.screen.is_presenting;
    // A run that began before Watch was on screen would be over at once.
    let is_ready = Memo::new(move |_| {
        let is_shown = !shows_watch(app) || app.runner.pace.is_watched();
        is_on.get() && !app.workspace.is_opening.get() && is_shown
    });
    Effect::new(move || {
        app.workspace.generation.track();
        if is_ready.get() {
            spawn_local(run_if_needed(app));
        }
    });
    window_event_listener(ev::keydown, move |event| {
        let has_dialog = || matches!(document().query_selector("dialog[open]"), Ok(Some(_)));
        if event.key() == "Escape" && is_on.get() && !app.is_embedded() && !has_dialog() {
            leave(app);
        }
    });
    when(move || is_on.get(), move || page(app, choices))
}

/// The sliders that are chosen for Present.
pub fn sliders(app: &'static App) -> AnyView {
    let names =
        move || app.workspace.project.read().presentation.sliders_among(&parameter_names(app));
    let slider = move |name| parameters::large_slider(app, name);
    view! { <div class="sliders">{each(names, slider)}</div> }.into_any()
}

fn parameter_names(app: &App) -> Vec<String> {
    app.checker.outline(|model| model.parameters.iter().map(|it| it.name.clone()).collect())
}

fn shows_watch(app: &App) -> bool {
    app.workspace.project.read().presentation.shows_watch
}

fn set_watch(app: &App, is_shown: bool) {
    app.workspace.change(|project| project.presentation.shows_watch = is_shown);
}

fn title(app: &App) -> String {
    let project = app.workspace.project.read();
    match project.presentation.title.trim() {
        "" => project.name.clone(),
        title => title.to_owned(),
    }
}

/// Nobody should have to look at an empty plot, or at that of an older text.
async fn run_if_needed(app: &'static App) {
    // Opening a project resets the run, which must happen first.
    sleep(0.0).await;
    untrack(|| {
        let runner = app.runner;
        if app.is_run_stale() || (runner.table.read().is_none() && !runner.is_running.get()) {
            runner.run_with_seed(app.workspace.current().presentation.first_seed.parse().ok());
        }
    });
}

fn leave(app: &'static App) {
    app.leave_present();
    glue::focus_soon("#present");
}

fn page(app: &'static App, choices: plot::Choices) -> AnyView {
    let shows_setup = RwSignal::new(false);
    let (stage, scale) = (NodeRef::<Div>::new(), RwSignal::new(1.0));
    watch_size(stage, move |[width, height]| {
        scale.set((width / STAGE_SIZE[0]).min(height / STAGE_SIZE[1]).max(1.0));
    });
    let content = move |is_watch: u32| match is_watch {
        0 => plot::plot(app, choices, Callback::new(|_| ().into_any())),
        _ => watch(app),
    };
    let error = move || match app.runner.phase.get() {
        Phase::Error(failure) => {
            format!("The model cannot run: {}", failure.text().unwrap_or_default())
        }
        _ => String::new(),
    };
    view! {
        <div class="present" role="main">
            <div class="top">
                <h1>{text(move || title(app))}</h1>
                <div class="row">{controls(app, shows_setup)}</div>
            </div>
            <p class="error" role="alert">{text(error)}</p>
            <div class="stage" node_ref=stage style=move || format!("--scale: {}", scale.get())>
                {each(move || vec![u32::from(shows_watch(app))], content)}
            </div>
            {sliders(app)}
        </div>
        {dialog("Set up Present", shows_setup, move || setup::setup(app, choices))}
    }
    .into_any()
}

fn controls(app: &'static App, shows_setup: RwSignal<bool>) -> AnyView {
    let runner = app.runner;
    let run_or_pause = move |_| if runner.is_running.get() { runner.pause() } else { runner.run() };
    let label = move || if runner.is_running.get() { "Pause" } else { "Run" }.to_owned();
    let full_screen =
        glue::can_fill_screen().then(|| icon_button("Full screen", FIT, glue::toggle_full_screen));
    let others = if app.is_embedded() {
        let address = move || {
            app.workspace.generation.track();
            glue::editing_address()
        };
        view! { <a href=address target="_blank" rel="noopener">"Open in Bindery"</a> }.into_any()
    } else {
        let set_up = widgets::button("Set up", move || shows_setup.set(true));
        (set_up, widgets::button("Exit", move || leave(app))).into_any()
    };
    view! {
        <button type="button" class="primary" title="Ctrl+Enter" on:click=run_or_pause>
            {when(move || !runner.is_running.get(), || icon(PLAY))} {text(label)}
        </button>
        {toggle("Watch", move || shows_watch(app), move || set_watch(app, !shows_watch(app)))}
        {others}
        {full_screen}
    }
    .into_any()
}
