//! The live plot of the run.

use bindery::source::stem;
use bindery_app_model::chart::Viewport;
use bindery_app_model::table::{Look, Table};
use leptos::prelude::*;

use super::chart::{ChartSource, chart, log_toggles};
use super::widgets::{button, each, empty, older_text_mark, save, select, text, toggle, when};
use crate::state::App;

/// What stays when another tab is shown.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    viewport: RwSignal<Viewport>,
    /// The observable on the x axis, or nothing for the time.
    across: RwSignal<Option<String>>,
    pinned: RwSignal<Option<Table>>,
}

impl Choices {
    pub fn new(app: &App) -> Self {
        let choices = Self::default();
        app.workspace.on_switch(move || {
            choices.viewport.update(|viewport| {
                *viewport = Viewport { size: viewport.size, ..Viewport::default() }
            });
            choices.across.set(None);
            choices.pinned.set(None);
        });
        choices
    }

    fn look_at<T>(self, app: &App, read: impl FnOnce(&Table, Look) -> T) -> Option<T> {
        let (table, pinned, across) =
            (app.runner.table.read(), self.pinned.read(), self.across.read());
        let table = table.as_ref()?;
        let across = across
            .as_deref()
            .filter(|name| table.columns.iter().any(|column| column.name == *name));
        Some(read(
            table,
            Look { across, pinned: pinned.as_ref(), is_live: app.runner.is_running.get() },
        ))
    }
}

/// `beside_curve` gives what stands next to a curve's name in the legend.
pub fn plot(
    app: &'static App,
    choices: Choices,
    beside_curve: Callback<String, AnyView>,
) -> AnyView {
    let runner = app.runner;
    each(
        move || vec![u32::from(runner.table.read().is_some())],
        move |has_run| match has_run {
            0 => {
                let start = button("Start the simulation", move || runner.run());
                let sentence =
                    empty("The model's observables are drawn here as it runs.", Some(start));
                view! { <div class="panel" role="region" aria-label="Plot">{sentence}</div> }
                    .into_any()
            }
            _ => curves(app, choices, beside_curve),
        },
    )
}

fn curves(app: &'static App, choices: Choices, beside_curve: Callback<String, AnyView>) -> AnyView {
    let (runner, Choices { viewport, across, pinned }) = (app.runner, choices);
    let file_stem = move || {
        let project = app.workspace.project.read();
        format!("{}-seed-{}", stem(&project.files[0].name), runner.seed().unwrap_or_default())
    };
    let source = ChartSource::new(
        move || {
            runner.table.track();
            runner.is_running.track();
            pinned.track();
            across.track();
        },
        move |viewport| choices.look_at(app, |table, look| table.chart(look, viewport)),
        move |(x, _)| choices.look_at(app, |table, look| table.readout(look, x))?,
        file_stem,
    );
    let axes = Memo::new(move |_| {
        let table = runner.table.read();
        let names = table
            .iter()
            .flat_map(|table| table.observables().map(|(_, at)| table.columns[at].name.clone()));
        let time = (String::new(), "Time".to_owned());
        std::iter::once(time).chain(names.map(|name| (name.clone(), name))).collect::<Vec<_>>()
    });
    let set_across = move |name: String| {
        across.set(Some(name).filter(|name| !name.is_empty()));
        viewport.write().zoom = None;
    };
    let pin = move || {
        pinned.update(|pinned| *pinned = if pinned.is_some() { None } else { runner.table.get() })
    };
    let download = move || {
        if let Some(table) = runner.table.read().as_ref() {
            save(&format!("{}.csv", file_stem()), &table.to_csv());
        }
    };
    let stride = move || runner.table.read().as_ref().map_or(1, Table::stride);
    let thinned = move || {
        view! { <span class="flag">{text(move || format!("One row in {} is kept", stride()))}</span> }.into_any()
    };
    let unobserved =
        || view! { <span class="flag">"The model has no observables"</span> }.into_any();
    let tools = view! {
        {select("x axis", move || axes.get(), move || across.get().unwrap_or_default(), set_across)}
        {log_toggles(viewport)}
        {toggle("Pin", move || pinned.read().is_some(), pin)}
        {older_text_mark(move || app.is_run_stale())}
        {when(move || stride() > 1, thinned)}
        {when(move || axes.read().len() < 2, unobserved)}
        <span class="gap" />
        {button("Download CSV", download)}
    };
    chart(app, "Plot", viewport, source, tools.into_any(), Some(beside_curve))
}
