//! The buttons and fields that drive a run.

use bindery::language::RunOption;
use bindery::number::significant;
use bindery::run::{Limit, Sampling};
use bindery_app_model::settings::Settings;
use leptos::prelude::*;

use super::widgets::{
    CHEVRON, PLAY, Reader, button_if, checkbox, each, field, icon, menu, select, toggle, when,
};
use crate::state::App;
use crate::state::runner::Phase;

const LIMIT_HELP: &str = "When to stop. If this is empty and the model does not say, a time is \
                          chosen that shows its behaviour. With inf, the run goes on. If it is empty and \
                          the file has actions that run the model, those are carried out.";

pub fn run_bar(app: &'static App) -> AnyView {
    let App { runner, checker, workspace, .. } = *app;
    let defaults = move || checker.outline(|outline| outline.defaults.clone());
    let limit = move || match defaults().limit {
        Some(Limit::Time(end)) => significant(end, 6),
        Some(Limit::Events(end)) => format!("{end} events"),
        None if checker.outline(|model| model.about.has_runs) => "actions".to_owned(),
        None if checker.outline(|model| model.about.has_fixed_stop) => "model's".to_owned(),
        None => "auto".to_owned(),
    };
    let period = move || match defaults().sampling {
        Some(Sampling::Time(period)) => significant(period, 6),
        _ => "auto".to_owned(),
    };
    let seed = move || defaults().seed.map_or("random".to_owned(), |seed| seed.to_string());
    let is_chosen = move || workspace.settings.read().is_limit_chosen;
    let can_step = move || !runner.is_running.get() && !workspace.is_opening.get();
    let shows_settings = RwSignal::new(false);
    let flip = move || shows_settings.update(|is_shown| *is_shown ^= true);
    view! {
        <div class="run-bar" class:folded=move || !shows_settings.get() role="group" aria-label="Simulation">
            <button
                type="button"
                class="primary"
                title="Ctrl+Enter"
                disabled=move || workspace.is_opening.get()
                on:click=move |_| runner.run()
            >
                {icon(PLAY)} "Run"
            </button>
            {button_if("Pause", move || runner.is_running.get(), move || runner.pause())}
            {button_if("Step", can_step, move || runner.step())}
            {button_if("Reset", move || *runner.phase.read() != Phase::Ready, move || runner.reset())}
            {when(move || app.screen.is_phone.get(), move || toggle("Settings", move || shows_settings.get(), flip))}
            <span class="limit" class:chosen=is_chosen title=LIMIT_HELP>{setting(app, "Time limit", typed_limit, limit)}</span>
            {setting(app, "Plot period", |settings| &mut settings.plot_period, period)}
            <span class="seed">{setting(app, "Seed", |settings| &mut settings.seed, seed)}</span>
            {options(app)}
        </div>
    }
    .into_any()
}

/// The field of the time limit. What is typed there is the person's own choice.
fn typed_limit(settings: &mut Settings) -> &mut String {
    settings.is_limit_chosen = false;
    &mut settings.time_limit
}

fn setting(
    app: &'static App,
    label: &str,
    part: fn(&mut Settings) -> &mut String,
    placeholder: impl Reader<String>,
) -> AnyView {
    let workspace = app.workspace;
    let value = move || part(&mut workspace.settings.get()).clone();
    field(label, value, placeholder, move |text| {
        part(&mut workspace.typed_settings.write_value()).clone_from(&text);
        workspace.change(|project| *part(&mut project.settings) = text);
    })
}

/// The menu is there before the model is checked too, so that Run never moves under the pointer.
fn options(app: &'static App) -> AnyView {
    let App { checker, workspace, .. } = *app;
    let chosen =
        move || checker.outline(|outline| workspace.settings.read().chosen_options(outline));
    let keys = move || {
        let key = |RunOption { key, label, help, choices }| (key, label, help, choices);
        checker.outline(|outline| outline.options.iter().cloned().map(key).collect())
    };
    let option =
        move |(key, label, help, choices): (String, String, String, Vec<(String, String)>)| {
            let first = choices.first().map(|(value, _)| value.clone()).unwrap_or_default();
            let [key, first] = [key, first].map(StoredValue::new);
            let default = move || {
                let usual =
                    checker.outline(|it| it.about.plot_options.get(&key.get_value()).cloned());
                usual.unwrap_or(first.get_value())
            };
            let value = move || chosen().remove(&key.get_value()).unwrap_or_else(default);
            let set = move |value: String| {
                workspace.change(|project| match &mut project.settings.options {
                    options if value == default() => options.remove(&key.get_value()),
                    options => options.insert(key.get_value(), value),
                });
            };
            let control = if choices.is_empty() {
                let set = move |is_on| set(if is_on { "true" } else { "" }.to_owned());
                checkbox(&label, move || value() == "true", set)
            } else {
                select(&label, move || choices.clone(), value, set)
            };
            view! { <div class="option">{control} <small>{help}</small></div> }.into_any()
        };
    let count = move || Some(chosen().len()).filter(|&count| count > 0);
    let button_content = view! {
        "Options" {move || count().map(|count| view! { <span class="badge">{count}</span> })} {icon(CHEVRON)}
    };
    let has_none = move || checker.outline(|outline| outline.options.is_empty());
    let remark =
        || view! { <small class="option">"There are none for this text."</small> }.into_any();
    let content = (each(keys, option), when(has_none, remark)).into_any();
    menu("options-menu", "Options", button_content.into_any(), content)
}
