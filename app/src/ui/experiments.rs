//! The Experiments panel: its form, its progress, and how the runs ended.

use bindery::diagnostic::sentence;
use bindery::number::significant;
use bindery::plot_file::Format;
use bindery_app_model::experiment::{AxisForm, Form, Outcome};
use leptos::prelude::*;

use super::experiment_charts::charts;
use super::widgets::{
    self, button, button_if, checkbox, each, empty, field, save, select, text, when,
};
use crate::state::App;

const KINDS: [&str; 3] = ["Ensemble", "Sweep of one parameter", "Sweep of two parameters"];
const MAX_FAILURES_SHOWN: usize = 10;

pub fn experiments(app: &'static App) -> AnyView {
    let experiments = app.experiments;
    let error = move || {
        experiments
            .error
            .get()
            .map(|why| view! { <p class="error" role="alert">{sentence(&why)}</p> })
    };
    let has_outcome = Memo::new(move |_| experiments.outcome.read().is_some());
    let about = || {
        let sentence = "An ensemble repeats the run and shows its mean and spread. A sweep does so for each value of a parameter.";
        empty(sentence, None)
    };
    let results = widgets::revealed(move || {
        has_outcome.get() && !experiments.is_running.get() && experiments.error.read().is_none()
    });
    view! {
        <div class="experiments">
            <div class="setup">
                {form(app)} {error}
                {when(move || has_outcome.get(), move || summary(app))}
            </div>
            <div class="panel" node_ref=results>
                {when(move || !has_outcome.get(), about)}
                {charts(app)}
            </div>
        </div>
    }
    .into_any()
}

fn form(app: &'static App) -> AnyView {
    let experiments = app.experiments;
    let (form, workers, is_running) =
        (experiments.form, experiments.workers, experiments.is_running);
    let kinds = move || {
        let parameters = app.checker.outline(|outline| outline.parameters.len());
        (0..=parameters.min(Form::MAX_AXES))
            .map(|axes| (axes.to_string(), KINDS[axes].to_owned()))
            .collect()
    };
    let set_kind = move |axes: String| {
        let (count, known) =
            (axes.parse().unwrap_or(0), app.checker.outline(|outline| outline.parameters.clone()));
        experiments.edit_form(|Form { axes, .. }| {
            axes.truncate(count);
            for parameter in &known {
                if axes.len() < count && axes.iter().all(|axis| axis.name != parameter.name) {
                    axes.push(AxisForm::around(parameter));
                }
            }
        });
    };
    let counts = move || {
        (1..=experiments.pool.len()).map(|count| (count.to_string(), count.to_string())).collect()
    };
    let histogram_time =
        move || form_field(app, "Histogram time", "any", |form| Some(&mut form.histogram_time));
    view! {
        <div class="row">
            <button type="button" class="primary" disabled=move || is_running.get() on:click=move |_| experiments.run()>
                "Start"
            </button>
            {button_if("Cancel", move || is_running.get(), move || experiments.cancel())}
            {move || is_running.get().then(|| progress(app))}
        </div>
        {select("Kind", kinds, move || form.read().axes.len().to_string(), set_kind)}
        <div class="row">
            {form_field(app, "Runs", "", |form| Some(&mut form.runs))}
            {select("Workers", counts, move || workers.get().to_string(), move |count| workers.set(count.parse().unwrap_or(1)))}
        </div>
        {when(move || form.read().axes.is_empty(), histogram_time)}
        {each(move || (0..form.read().axes.len() as u32).collect(), move |index| axis(app, index as usize))}
    }
    .into_any()
}

fn form_field(
    app: &'static App,
    label: &str,
    placeholder: &'static str,
    part: impl Fn(&mut Form) -> Option<&mut String> + Copy + Send + Sync + 'static,
) -> AnyView {
    let value = move || part(&mut app.experiments.form.get()).cloned().unwrap_or_default();
    let set =
        move |text| app.experiments.edit_form(|form| part(form).map_or((), |field| *field = text));
    field(label, value, || placeholder.to_owned(), set)
}

fn axis(app: &'static App, index: usize) -> AnyView {
    let form = app.experiments.form;
    let current = move || form.read().axes.get(index).cloned().unwrap_or_default();
    let replace = move |axis| {
        app.experiments.edit_form(|form| form.axes.get_mut(index).map_or((), |old| *old = axis))
    };
    let known = move || app.checker.outline(|outline| outline.parameters.clone());
    let names = move || known().into_iter().map(|known| (known.name.clone(), known.name)).collect();
    let choose = move |name| {
        known().iter().filter(|known| known.name == name).map(AxisForm::around).for_each(replace)
    };
    let set_scale = move |is_logarithmic| replace(AxisForm { is_logarithmic, ..current() });
    view! {
        <fieldset aria-label=["First axis", "Second axis"][index]>
            {select("Vary", names, move || current().name, choose)}
            <div class="row">
                {form_field(app, "From", "", move |form| Some(&mut form.axes.get_mut(index)?.from))}
                {form_field(app, "To", "", move |form| Some(&mut form.axes.get_mut(index)?.to))}
            </div>
            <div class="row">
                {form_field(app, "Points", "", move |form| Some(&mut form.axes.get_mut(index)?.count))}
                {checkbox("Logarithmic", move || current().is_logarithmic, set_scale)}
            </div>
        </fieldset>
    }
    .into_any()
}

/// Reads from the experiment's outcome, or returns the default if there is none.
pub fn outcome<T: Default>(app: &App, read: impl FnOnce(&Outcome) -> T) -> T {
    app.experiments.outcome.read().as_ref().map(read).unwrap_or_default()
}

fn progress(app: &'static App) -> AnyView {
    let fraction =
        move || outcome(app, |done| done.results.counts().total() as f64 / done.plan.jobs() as f64);
    view! { <progress aria-label="Runs done" value=fraction /> }.into_any()
}

fn summary(app: &'static App) -> AnyView {
    let experiments = app.experiments;
    let summary_text = move || {
        outcome(app, |Outcome { plan, results }| {
            let is_cancelled =
                results.counts().total() < plan.jobs() && !experiments.is_running.get();
            let cancelled = if is_cancelled {
                format!(" Cancelled short of {}.", plan.jobs())
            } else {
                String::new()
            };
            let dropped = if results.dropped_output {
                " What the runs printed or wrote is not kept."
            } else {
                ""
            };
            let (counts, seconds) =
                (results.counts().describe(), significant(experiments.seconds.get(), 3));
            format!("{counts}.{cancelled} Seed {}, {seconds} s.{dropped}", plan.settings.seed)
        })
    };
    let commands = move || {
        let sources = experiments.sources.get();
        let names: Vec<&str> = sources.files().iter().map(|file| &*file.name).collect();
        outcome(app, |Outcome { plan, results }| {
            let failures = results.failures.iter().take(MAX_FAILURES_SHOWN).map(|failure| {
                let what =
                    format!("Failed: {}: {}.", failure.title(plan), failure.error.with_hint());
                (what, plan.single_run_command_line(&names, failure.point, failure.run))
            });
            failures
                .chain([("On the command line:".to_owned(), plan.command_line(&names))])
                .collect()
        })
    };
    let command = move |(what, command): (String, String)| {
        let shown = command.clone();
        view! { <p>{what} " " {button("Copy", move || widgets::copy(app, &command))}</p> <code>{shown}</code> }.into_any()
    };
    let download = move || {
        outcome(app, |Outcome { plan, results }| {
            save(
                &format!("experiment-seed-{}.csv", plan.settings.seed),
                &results.write(plan, Format::Csv),
            );
        });
    };
    view! {
        <p role="note" aria-label="Experiment summary">{text(summary_text)}</p>
        <div class="row">
            {button("Download CSV", download)}
            {widgets::older_text_mark(move || app.checker.is_stale(&experiments.sources.get()))}
        </div>
        {each(commands, command)}
    }
    .into_any()
}
