//! The live plot of the run, with the measurements on it.

use bindery::chart::{Chart, Viewport};
use bindery::duration::Reason;
use bindery::source::stem;
use bindery_app_model::fit::Comparison;
use bindery_app_model::presentation::Presentation;
use bindery_app_model::table::{PlotOptions, Table};
use leptos::prelude::*;

use super::chart::{ChartSource, Extras, chart, log_toggles};
use super::widgets::{
    CROSS, button, each, empty, icon_button, older_text_mark, save, select, toggle, when,
};
use crate::state::App;
use crate::state::exercise::copy::PLOT;

/// The person's choices for the plot, which are kept while another tab is shown.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    viewport: RwSignal<Viewport>,
    /// The observable or the dose on the x axis, or nothing for the time.
    x_observable: RwSignal<Option<String>>,
    pinned: RwSignal<Option<Table>>,
}

impl Choices {
    /// The choices start afresh whenever a project is opened, or from those of its link to Present.
    pub fn new(app: &'static App) -> Self {
        let choices = Self::default();
        app.exercises.charts.plot.set_value(Some(Box::new(move || {
            let mut viewport = choices.viewport.get();
            viewport.size = Viewport::FILE_SIZE;
            Some((choices.chart(app, &viewport)?, viewport))
        })));
        app.workspace.on_switch(move || {
            let stored = app.workspace.project.read_untracked().presentation.clone();
            choices.viewport.update(|viewport| {
                *viewport = Viewport::new(viewport.size);
                viewport.logarithmic = stored.logarithmic;
                viewport.hidden.extend(stored.hidden_curves);
            });
            choices.x_observable.set(stored.x_axis);
            choices.pinned.set(None);
        });
        // Each run or scan of a model's actions has an x axis of its own.
        let (results, origin) = (app.runner.results, app.runner.origin);
        Effect::new(move |before: Option<Option<(usize, bool)>>| {
            let is_logarithmic =
                |at: usize| Some(results.all.read_untracked().get(at)?.is_logarithmic);
            let shown = results.shown.get().and_then(|at| Some((at, is_logarithmic(at)?)));
            let before = before.flatten();
            if origin.read().as_ref().is_some_and(|origin| !origin.follows_actions) {
                if let Some((_, true)) = before {
                    choices.viewport.write().logarithmic[0] = false;
                }
                return None;
            }
            if let Some((_, is_logarithmic)) = shown.filter(|_| shown != before) {
                let mut viewport = choices.viewport.write();
                (viewport.logarithmic[0], viewport.zoom) = (is_logarithmic, None);
            }
            shown.or(before)
        });
        // Data that are only dose-response curves open on the axis of their dose.
        let present = app.data.present;
        let first_axis = Memo::new(move |_| present.read().as_ref()?.axes().into_iter().next());
        Effect::new(move || {
            let dose = first_axis.get().filter(|axis| axis != Comparison::TIME);
            if dose.is_some() {
                untrack(|| choices.set_x(present.read().as_ref(), dose));
            }
        });
        choices
    }

    /// Notes the axes and the hidden curves, for a link to Present.
    pub fn store_in(self, presentation: &mut Presentation) {
        let viewport = self.viewport.read();
        presentation.logarithmic = viewport.logarithmic;
        presentation.hidden_curves = viewport.hidden.iter().cloned().collect();
        presentation.x_axis = self.x_observable.get();
    }

    fn set_x(self, data: Option<&Comparison>, name: Option<String>) {
        let is_wide =
            |name: Option<&str>| data.zip(name).is_some_and(|(it, x)| it.is_logarithmic(x));
        let mut viewport = self.viewport.write();
        if is_wide(name.as_deref()) || is_wide(self.x_observable.read().as_deref()) {
            viewport.logarithmic[0] = is_wide(name.as_deref());
        }
        viewport.zoom = None;
        self.x_observable.set(name);
    }

    /// The axis over which only the data and their own curves are drawn, because no run has it.
    fn data_axis(self, app: &App) -> Option<String> {
        let (axes, table) = (app.data.present.read().as_ref()?.axes(), app.runner.table.read());
        let chosen = self.x_observable.get().filter(|name| axes.contains(name));
        match table.as_ref() {
            Some(table) => chosen.filter(|name| table.scanned() != Some(name)),
            None => chosen.or(axes.into_iter().next()),
        }
    }

    fn chart(self, app: &App, viewport: &Viewport) -> Option<Chart> {
        let data = app.data.present.read();
        if let Some((data, axis)) = data.as_ref().zip(self.data_axis(app)) {
            return Some(data.chart(&axis, viewport));
        }
        self.with_table(app, |table, options| {
            let mut chart = table.chart(options, viewport);
            if let Some(data) = data.as_ref().filter(|_| options.x_observable.is_none()) {
                data.add_to(&mut chart, table, viewport);
            }
            chart
        })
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
        move || {
            let has_chart = runner.table.read().is_some() || app.data.present.read().is_some();
            vec![if has_chart { 2 } else { u32::from(runner.is_running.get()) }]
        },
        move |stage| {
            let start = || Some(button("Start the simulation", move || runner.run()));
            let sentence = match stage {
                0 => empty("The model's observables are drawn here as it runs.", start()),
                1 => empty("The curves appear in a moment.", None),
                _ => return curves(app, choices, beside_curve),
            };
            view! { <div class="panel" role="region" aria-label="Plot">{sentence}</div> }.into_any()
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
            app.data.present.track();
        },
        move |viewport| choices.chart(app, viewport),
        move |(x, _)| match choices.data_axis(app) {
            Some(_) => None,
            None => choices.with_table(app, |table, options| table.readout(options, x))?,
        },
        file_stem,
    );
    let axes = Memo::new(move |_| {
        let table = runner.table.read();
        let names = table.iter().flat_map(Table::legend).map(|(_, entry)| entry.name);
        let scanned = table.as_ref().and_then(Table::scanned);
        let time = (String::new(), scanned.unwrap_or("Time").to_owned());
        let mut others = app.data.present.read().as_ref().map(Comparison::axes).unwrap_or_default();
        others.retain(|axis| axis != Comparison::TIME && Some(&**axis) != scanned);
        let names: Vec<_> = names.filter(|name| !others.contains(name)).collect();
        let others = others.into_iter().chain(names).map(|name| (name.clone(), name));
        std::iter::once(time).chain(others).collect::<Vec<_>>()
    });
    let x_name = move || x_observable.get().unwrap_or_default();
    let set_x_name = move |name: String| {
        choices.set_x(app.data.present.read().as_ref(), Some(name).filter(|it| !it.is_empty()));
    };
    let pin = move || {
        pinned.update(|pinned| *pinned = if pinned.is_some() { None } else { runner.table.get() })
    };
    let download = move || {
        if let Some(table) = runner.table.read().as_ref() {
            save(&format!("{}.csv", file_stem()), &table.to_csv());
        }
    };
    let durations = move || {
        let change = |label, is_longer| button(label, move || runner.change_duration(is_longer));
        (change("Shorter", false), change("Longer", true)).into_any()
    };
    let has_run = move || runner.table.read().is_some();
    let tools = view! {
        {when(move || runner.follows_actions(), move || choose_result(app))}
        {when(move || has_run() && !runner.follows_actions(), durations)}
        {select("x axis", move || axes.get(), x_name, set_x_name)}
        {log_toggles(viewport)}
        {toggle("Pin", move || pinned.read().is_some(), pin)}
        {when(move || !runner.follows_actions(), move || add_curve(app))}
        {older_text_mark(move || app.is_run_stale())}
        <span class="gap" />
        <button type="button" aria-label="Download CSV" disabled=move || !has_run() on:click=move |_| download()>
            <span><span class="where-wide">"Download "</span> "CSV"</span>
        </button>
    };
    let beside = Callback::new(move |name: String| {
        if !app.workspace.settings.read_untracked().curves.contains(&name) {
            return beside_curve.run(name);
        }
        let label = format!("Remove {name}");
        icon_button(&label, CROSS, move || change_curves(app, |all| all.retain(|it| *it != name)))
    });
    let remarks = Callback::new(move |has_bands| remarks(app, has_bands));
    let extras = Extras { beside_series: Some(beside), remarks: Some(remarks) };
    chart(app, PLOT, viewport, source, tools.into_any(), extras)
}

/// A list of the runs and scans of the model's actions.
fn choose_result(app: &'static App) -> AnyView {
    let (runner, results) = (app.runner, app.runner.results);
    let titles = Memo::new(move |_| {
        let all = results.all.read();
        all.iter()
            .enumerate()
            .map(|(at, it)| (at.to_string(), it.title.clone()))
            .collect::<Vec<_>>()
    });
    let shown = move || results.shown.get().unwrap_or_default().to_string();
    let choose = move |position: String| runner.choose_result(position.parse().unwrap_or_default());
    view! { <span class="result">{select("Result", move || titles.get(), shown, choose)}</span> }
        .into_any()
}

/// A list of the curves that can be added, such as the activity of each rule.
fn add_curve(app: &'static App) -> AnyView {
    // A large model has thousands, so they are listed once the person reaches for them.
    let is_wanted = RwSignal::new(false);
    let offered = move || {
        let all = app.checker.outline(|model| model.about.extra_curves.clone());
        let shown = app.workspace.settings.get().curves;
        all.into_iter().filter(|name| is_wanted.get() && !shown.contains(name)).collect()
    };
    let option =
        |name: String| view! { <option value=name.clone()>{name.clone()}</option> }.into_any();
    let add = move |event| {
        let list = event_target::<web_sys::HtmlSelectElement>(&event);
        let name = list.value();
        list.set_value("");
        change_curves(app, |all| all.push(name));
    };
    let is_useless = move || app.checker.outline(|model| model.about.extra_curves.is_empty());
    let is_short = move || app.checker.outline(|model| model.about.extra_curves.len() <= 1000);
    Effect::new(move || is_wanted.set(is_short()));
    view! {
        <select
            class="add-curve"
            aria-label="Add a curve"
            hidden=is_useless
            on:change=add
            on:focus=move |_| is_wanted.set(true)
            on:pointerenter=move |_| is_wanted.set(true)
        >
            <option value="">"Add a curve"</option>
            {each(offered, option)}
        </select>
    }
    .into_any()
}

/// Changes the list of added curves, and runs again with the same seed.
fn change_curves(app: &App, change: impl FnOnce(&mut Vec<String>)) {
    app.workspace.change(|project| change(&mut project.settings.curves));
    app.runner.rerun_for_slider();
}

/// What the reader of the plot should know.
fn remarks(app: &App, has_bands: bool) -> String {
    let (table, origin) = (app.runner.table.read(), app.runner.origin.get());
    let Some((table, origin)) = table.as_ref().zip(origin) else { return String::new() };
    let about = &origin.outline.about;
    let is_usual = |(key, value): (&String, &String)| table.settings.option(key) == Some(value);
    let results = app.runner.results;
    let shown = results.shown.get().and_then(|at| Some(results.all.read().get(at)?.title.clone()));
    let remarks = [
        (table.columns.len() < 2).then(|| "The model has no observables.".to_owned()),
        about.plot_options.iter().all(is_usual).then(|| about.plot_remark.clone()),
        (table.columns.len() > 1 && app.runner.duration_reason() == Some(Reason::IsFlat)).then(|| {
            "No curve changes. If the model starts with nothing, set some amounts under Parameters.".into()
        }),
        shown.map(|title| format!("{title}. With a time limit, Run leaves out the actions.")),
        app.data.present.read().as_ref().is_some_and(Comparison::has_free_scale).then(|| {
            "Over the run's curves, data with a free scale are divided by it.".into()
        }),
        has_bands.then(|| "A band shows the range of a dense curve, and the line its mean.".into()),
        (table.stride() > 1).then(|| format!("One row in {} is kept.", table.stride())),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join(" ").trim().to_owned()
}
