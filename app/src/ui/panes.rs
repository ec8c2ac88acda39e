//! The three panes with tabs. Besides the page's own tabs, each has those that the model lists.

use bindery::diagnostic::Severity;
use bindery::view::{Pane, SUBJECT, WHY};
use leptos::prelude::*;

use super::view_panel::{PanelStore, view_panel};
use super::watch::watch;
use super::widgets::{EXPAND, QUESTION, Reader, each, empty, icon_button, when};
use super::{console, experiments, files, fit, parameters, plot, present, problems};
use crate::state::App;
use crate::state::runner::Phase;

/// The id and the title of a tab. The ids of built-in tabs start with a slash.
type Tab = (String, String);

fn built_in_tab(title: &str) -> Tab {
    (format!("/{title}"), title.to_owned())
}

fn model_tabs(app: &App, pane: Pane) -> Vec<Tab> {
    app.checker.outline(|outline| {
        let panels = outline.views.iter().filter(|info| info.pane == pane);
        panels.map(|info| (info.id.clone(), info.title.clone())).collect()
    })
}

pub fn results(app: &'static App, choices: plot::Choices) -> AnyView {
    let store = PanelStore::new(app);
    let tabs = move || {
        [
            vec![built_in_tab("Plot"), built_in_tab("Watch")],
            model_tabs(app, Pane::Results),
            vec![built_in_tab("Experiments"), built_in_tab("Fit"), built_in_tab("Files")],
        ]
        .concat()
    };
    let count =
        move |id: &str| if id == "/Files" { app.runner.files.read().files.len() } else { 0 };
    let chosen = chosen_tab(app);
    app.runner.on_request(move || {
        if app.screen.is_phone.get_untracked() && chosen.get_untracked() != "/Watch" {
            chosen.set("/Plot".to_owned());
        }
    });
    let has_why = Memo::new(move |_| tabs().iter().any(|(id, _)| id == WHY));
    let why = Callback::new(move |curve: String| {
        let label = format!("Why {curve}?");
        let ask = move || {
            store.set(WHY, SUBJECT, curve.clone());
            chosen.set(WHY.to_owned());
        };
        when(move || has_why.get(), move || icon_button(&label, QUESTION, ask.clone()))
    });
    let part = RwSignal::default();
    app.workspace.on_switch(move || part.set(fit::Part::default()));
    let show_data = Callback::new(move |()| {
        part.set(fit::Part::Data);
        chosen.set("/Fit".to_owned());
    });
    pane(app, "Results", chosen, tabs, count, move |id| match id {
        "/Plot" => {
            // On a phone, the sliders of Parameters are never on screen with the plot.
            let sliders = when(move || app.screen.is_phone.get(), move || present::sliders(app));
            (plot::plot(app, choices, why), fit::misfit(app, show_data), sliders).into_any()
        }
        "/Watch" => watch(app),
        "/Fit" => fit::fit(app, part),
        "/Experiments" => experiments::experiments(app),
        "/Files" => files::files(app),
        id => view_panel(app, store, id),
    })
}

pub fn model(app: &'static App) -> AnyView {
    let store = PanelStore::new(app);
    let tabs = move || match app.checker.model.get() {
        Some(_) => [model_tabs(app, Pane::Model), vec![built_in_tab("Parameters")]].concat(),
        None => vec![built_in_tab("Model")],
    };
    let count = move |id: &str| {
        if id == "/Parameters" { app.workspace.settings.read().parameters.len() } else { 0 }
    };
    pane(app, "Model", chosen_tab(app), tabs, count, move |id| match id {
        "/Model" => empty("A picture of the model appears here once its text has no errors.", None),
        "/Parameters" => parameters::parameters(app),
        id => view_panel(app, store, id),
    })
}

pub fn messages(app: &'static App) -> AnyView {
    let runner = app.runner;
    let chosen = chosen_tab(app);
    Effect::new(move || {
        if matches!(*runner.phase.read(), Phase::Error(_)) {
            chosen.set("/Problems".to_owned());
        }
    });
    let count = move |id: &str| {
        if id == "/Console" {
            return runner.log.read().lines().count();
        }
        let report = app.shown_report();
        let problems = report.problems.iter();
        problems.filter(|problem| problem.diagnostic.severity > Severity::Note).count()
            + report.unlisted
    };
    pane(
        app,
        "Messages",
        chosen,
        || vec![built_in_tab("Problems"), built_in_tab("Console")],
        count,
        move |id| match id {
            "/Problems" => problems::problems(app),
            _ => console::console(app),
        },
    )
}

/// The id of a pane's chosen tab. It is reset when another project is opened.
fn chosen_tab(app: &App) -> RwSignal<String> {
    let chosen = RwSignal::new(String::new());
    app.workspace.on_switch(move || chosen.set(String::new()));
    chosen
}

fn pane(
    app: &'static App,
    label: &'static str,
    chosen: RwSignal<String>,
    tabs: impl Reader<Vec<Tab>>,
    count: impl Fn(&str) -> usize + Copy + Send + Sync + 'static,
    body: impl Fn(&str) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let tabs = Memo::new(move |_| tabs());
    let active = Memo::new(move |_| {
        let tabs = tabs.read();
        tabs.iter()
            .find(|(id, _)| *id == *chosen.read())
            .or(tabs.first())
            .cloned()
            .unwrap_or_default()
    });
    let tab = move |(id, title): Tab| {
        let id = StoredValue::new(id);
        let is_active = move || active.read().0 == id.get_value();
        let count = Memo::new(move |_| count(&id.get_value()));
        view! {
            <button
                type="button"
                role="tab"
                aria-selected=move || is_active().to_string()
                tabindex=move || if is_active() { 0 } else { -1 }
                on:click=move |_| chosen.set(id.get_value())
            >
                {title}
                <span class="badge" aria-hidden="true" hidden=move || count.get() == 0>{move || count.get()}</span>
            </button>
        }
        .into_any()
    };
    // Behind Present, a panel would only take time from the run.
    let shown = move || Vec::from_iter((!app.screen.is_presenting.get()).then(|| active.get().0));
    let is_expanded = RwSignal::new(false);
    let expand = move || is_expanded.update(|is_expanded| *is_expanded = !*is_expanded);
    view! {
        <section class="pane" class:expanded=move || is_expanded.get() aria-label=label>
            <div class="tabs">
                <div role="tablist">{each(move || tabs.get(), tab)}</div>
                {icon_button(&format!("Enlarge or restore {label}"), EXPAND, expand)}
            </div>
            <div class="panel" role="tabpanel">{each(shown, move |id| body(&id))}</div>
        </section>
    }
    .into_any()
}
