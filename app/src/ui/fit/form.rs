//! The form of the Fit tab: which constants to fit, between which bounds, and how.

use bindery::fit::{Normalisation, Stage, Unknown};
use bindery::number::{exact, significant};
use bindery::run::Method;
use bindery_app_model::fit::{Bounds, FitForm};
use leptos::prelude::*;

use super::{Part, problem};
use crate::state::App;
use crate::ui::widgets::{button_if, checkbox, each, field, select, text, when};

/// Further constants are listed only if they are ticked or searched for.
const MAX_LISTED: usize = 100;

pub fn form(app: &'static App, part: RwSignal<Part>) -> AnyView {
    let App { data, fitting, .. } = *app;
    let (workers, is_running) = (fitting.workers, fitting.is_running);
    let start = move |_| {
        if part.get() == Part::Data {
            part.set(Part::Curves);
        }
        fitting.run(true);
    };
    let counts =
        move || (1..=fitting.pool.len()).map(|it| (it.to_string(), it.to_string())).collect();
    let is_stochastic =
        move || data.present.read().as_ref().is_some_and(|it| it.description.is_stochastic);
    let count = move |label, part: fn(&mut FitForm) -> &mut String| {
        let set = move |text| data.edit_form(|form| *part(form) = text);
        field(label, move || part(&mut data.form.get()).clone(), || "auto".to_owned(), set)
    };
    view! {
        <div class="row">
            <button type="button" class="primary" disabled=move || is_running.get() on:click=start>"Fit"</button>
            {button_if("Stop", move || is_running.get(), move || fitting.stop())}
            {select("Workers", counts, move || workers.get().to_string(), move |count| workers.set(count.parse().unwrap_or(1)))}
        </div>
        <p role="note" aria-label="Fit status">{text(move || status(app))}</p>
        {problem(move || fitting.error.get())}
        {when(move || data.petab.read().is_none() && !data.are_for_actions(), move || method(app))}
        {when(move || data.are_for_actions(), move || normalisation(app))}
        <div class="row">
            {count("Starts", |form| &mut form.starts)}
            {when(is_stochastic, move || count("Runs", |form| &mut form.runs))}
        </div>
        {constants(app)}
    }
    .into_any()
}

fn status(app: &App) -> String {
    let (fitting, is_running) = (app.fitting, app.fitting.is_running.get());
    let outcome = fitting.outcome.read();
    let Some(outcome) = outcome.as_ref() else {
        return if is_running { "Starting." } else { "Choose the constants and their bounds." }
            .to_owned();
    };
    let stage = match (outcome.report.stage, outcome.report.progress) {
        (Stage::Done, _) if is_running => "Starting".to_owned(),
        (Stage::Done, _) => Stage::Done.label().to_owned(),
        _ if !is_running => "Stopped".to_owned(),
        (stage, (done, Some(all))) => format!("{}, {done} of {all}", stage.label()),
        (stage, (done, None)) => format!("{}, {done} done", stage.label()),
    };
    let best = outcome.best.misfit().map_or(String::new(), |misfit| format!(" Best {misfit}."));
    let seconds = significant(fitting.seconds.get(), 3);
    format!("{stage}.{best} Seed {}, {seconds} s.", outcome.settings.seed)
}

/// The method of the project's runs, which decides how the fit searches.
fn method(app: &'static App) -> AnyView {
    let App { checker, workspace, .. } = *app;
    let choices = move || {
        checker.outline(|model| {
            let option = model.options.iter().find(|option| option.key == Method::OPTION);
            option.map(|option| option.choices.clone()).unwrap_or_default()
        })
    };
    let value = move || {
        let chosen =
            checker.outline(|it| workspace.settings.read().options_for(it).remove(Method::OPTION));
        chosen.or(choices().into_iter().next().map(|(first, _)| first)).unwrap_or_default()
    };
    let set = move |value| {
        workspace
            .change(|project| project.settings.options.insert(Method::OPTION.to_owned(), value));
    };
    when(move || choices().len() > 1, move || select("Simulate by", choices, value, set))
}

/// What the results of the model's actions are divided by before they meet the data.
fn normalisation(app: &'static App) -> AnyView {
    const CHOICES: [(Option<Normalisation>, &str); 3] = [
        (None, "nothing"),
        (Some(Normalisation::First), "their first row"),
        (Some(Normalisation::Peak), "their peak"),
    ];
    let choices = || CHOICES.map(|(_, label)| (label.to_owned(), label.to_owned())).into();
    let value = move || {
        let found = CHOICES.iter().find(|it| it.0 == app.data.form.read().normalisation);
        found.map_or("", |it| it.1).to_owned()
    };
    let set = move |label: String| {
        app.data.edit_form(|form| {
            form.normalisation = CHOICES.iter().find(|it| it.1 == label).and_then(|it| it.0)
        });
    };
    select("Divide results by", choices, value, set)
}

fn constants(app: &'static App) -> AnyView {
    let (data, filter) = (app.data, RwSignal::new(String::new()));
    let candidates = Memo::new(move |_| data.candidates());
    let names = move || {
        let (wanted, form) = (filter.read().to_lowercase(), data.form.read());
        let candidates = candidates.read();
        let found = candidates.iter().filter(|it| it.name.to_lowercase().contains(&wanted));
        let listed = found
            .enumerate()
            .filter(|(at, it)| *at < MAX_LISTED || form.constants.contains_key(&it.name));
        listed.map(|(_, it)| it.name.clone()).collect()
    };
    let search =
        move || field("Find", move || filter.get(), String::new, move |text| filter.set(text));
    view! {
        <fieldset aria-label="Constants to fit">
            {when(move || candidates.read().len() > 12, search)}
            {each(names, move |name| constant(app, candidates, name))}
        </fieldset>
    }
    .into_any()
}

/// A constant's box, and its bounds once it is ticked.
fn constant(app: &'static App, candidates: Memo<Vec<Unknown>>, name: String) -> AnyView {
    let (data, label, name) = (app.data, name.clone(), StoredValue::new(name));
    let typed = move || data.form.read().constants.get(&*name.read_value()).cloned();
    let suggested = move || {
        let found = candidates.read().iter().find(|it| it.name == *name.read_value()).cloned();
        found.map(|it| Bounds { low: exact(it.lower), high: exact(it.upper) }).unwrap_or_default()
    };
    let tick = move |is_on| {
        let bounds = suggested();
        data.edit_form(|form| match is_on {
            true => drop(form.constants.insert(name.get_value(), bounds)),
            false => drop(form.constants.remove(&*name.read_value())),
        });
    };
    let bound = move |side: &str, part: fn(&mut Bounds) -> &mut String| {
        let set = move |event| {
            let text = event_target_value(&event);
            data.edit_form(|form| {
                *part(form.constants.entry(name.get_value()).or_default()) = text
            });
        };
        view! {
            <input
                type="text"
                aria-label=format!("{side} bound of {}", name.get_value())
                placeholder=move || part(&mut suggested()).clone()
                prop:value=move || part(&mut typed().unwrap_or_default()).clone()
                on:input=set
            />
        }
    };
    // The table of parameters says what a PEtab problem estimates.
    let is_given = move || data.petab.read().is_some();
    let is_on = move || is_given() || typed().is_some();
    let head = move |is_given| match is_given {
        true => view! { <span class="field">{name.get_value()}</span> }.into_any(),
        false => checkbox(&name.get_value(), is_on, tick),
    };
    let bounds = move || {
        view! { {bound("Lower", |it| &mut it.low)} <span class="muted">"to"</span> {bound("Upper", |it| &mut it.high)} }.into_any()
    };
    view! { <div class="constant" title=label>{each(move || vec![is_given()], head)} {when(is_on, bounds)}</div> }
        .into_any()
}
