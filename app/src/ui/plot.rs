//! The live plot of the run.

use bindery::chart::Viewport;
use bindery::source::stem;
use bindery_app_model::table::{PlotOptions, Table};
use leptos::prelude::*;

use super::chart::{ChartSource, chart, log_toggles};
use super::widgets::{button, each, empty, older_text_mark, save, select, text, toggle, when};
use crate::state::App;

/// The person's choices for the plot, which are kept while another tab is shown.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    viewport: RwSignal<Viewport>,
    /// The observable on the x axis, or nothing for the time.
    x_observable: RwSignal<Option<String>>,
    pinned: RwSignal<Option<Table>>,
}

impl Choices {
    /// The default choices, which return whenever another project is opened.
    pub fn new(app: &App) -> Self {
        let choices = Self::default();
        app.workspace.on_switch(move || {
            choices.viewport.update(|viewport| *viewport = Viewport::new(viewport.size));
            choices.x_observable.set(None);
            choices.pinned.set(None);
        });
        choices
    }

    /// Calls `read` with the run's table and these choices, if there is a run.
    fn with_table<T>(self, app: &App, read: impl FnOnce(&Table, PlotOptions) -> T) -> Option<T> {
        let (table, pinned, name) =
            (app.runner.table.read(), self.pinned.read(), self.x_observable.read());
        let table = table.as_ref()?;
        let exists = |name: &&str| table.legend().any(|(_, entry)| entry.name == *name);
        let options = PlotOptions {
            x_observable: name.as_deref().filter(exists),
            pinned: pinned.as_ref(),
            is_live: app.runner.is_running.get(),
        };
        Some(read(table, options))
    }
}

/// The Plot tab. `beside_curve` gives the controls next to a curve's name in the legend.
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
    let (runner, Choices { viewport, x_observable, pinned }) = (app.runner, choices);
    let file_stem = move || {
        let project = app.workspace.project.read();
        format!("{}-seed-{}", stem(&project.files[0].name), runner.seed().unwrap_or_default())
    };
    let source = ChartSource::new(
        move || {
            runner.table.track();
            runner.is_running.track();
            pinned.track();
            x_observable.track();
        },
        move |viewport| choices.with_table(app, |table, options| table.chart(options, viewport)),
        move |(x, _)| choices.with_table(app, |table, options| table.readout(options, x))?,
        file_stem,
    );
    let axes = Memo::new(move |_| {
        let table = runner.table.read();
        let names = table.iter().flat_map(Table::legend).map(|(_, entry)| entry.name);
        let time = (String::new(), "Time".to_owned());
        std::iter::once(time).chain(names.map(|name| (name.clone(), name))).collect::<Vec<_>>()
    });
    let x_name = move || x_observable.get().unwrap_or_default();
    let set_x_name = move |name: String| {
        x_observable.set(Some(name).filter(|name| !name.is_empty()));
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
    let no_observables =
        || view! { <span class="flag">"The model has no observables"</span> }.into_any();
    let tools = view! {
        {select("x axis", move || axes.get(), x_name, set_x_name)}
        {log_toggles(viewport)}
        {toggle("Pin", move || pinned.read().is_some(), pin)}
        {older_text_mark(move || app.is_run_stale())}
        {when(move || stride() > 1, thinned)}
        {when(move || axes.read().len() < 2, no_observables)}
        <span class="gap" />
        {button("Download CSV", download)}
    };
    chart(app, "Plot", viewport, source, tools.into_any(), Some(beside_curve))
}
