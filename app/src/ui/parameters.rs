//! A slider and a field for each rate, initial amount and named constant of the model.

use bindery::language::Parameter;
use bindery::number::exact;
use bindery::source::Edit;
use bindery_app_model::settings::parse_number;
use bindery_app_model::slider::{STEPS, Slider, literal};
use leptos::prelude::*;

use super::widgets::{BACK, button_if, each, empty, field, icon_button, slider, text, when};
use crate::state::App;

const MAX_LISTED: usize = 100;

pub fn parameters(app: &'static App) -> AnyView {
    let filter = RwSignal::new(String::new());
    let total = Memo::new(move |_| app.checker.outline(|outline| outline.parameters.len()));
    let names = move || {
        let wanted = filter.read().to_lowercase();
        app.checker.outline(|outline| {
            let names = outline.parameters.iter().map(|parameter| parameter.name.clone());
            names.filter(|name| name.to_lowercase().contains(&wanted)).take(MAX_LISTED).collect()
        })
    };
    let search = move || {
        let count = move || match total.get() {
            total if total > MAX_LISTED => {
                format!("{total} numbers; {MAX_LISTED} are listed at a time")
            }
            total => format!("{total} numbers"),
        };
        let field = field("Find", move || filter.get(), String::new, move |text| filter.set(text));
        view! { <div class="toolbar">{field} <span class="muted">{text(count)}</span></div> }
            .into_any()
    };
    let none = || {
        empty("Each rate, initial amount and named number of the model gets a slider here.", None)
    };
    view! {
        {when(move || total.get() > 8, search)}
        {when(move || total.get() == 0, none)}
        <div class="parameters" hidden=move || total.get() == 0>{each(names, move |name| row(app, name))}</div>
    }
    .into_any()
}

fn row(app: &'static App, name: String) -> AnyView {
    let App { workspace, checker, runner, .. } = *app;
    let key = name.clone();
    let declared = Memo::new(move |last: Option<&Parameter>| {
        let found = checker
            .outline(|outline| outline.parameters.iter().find(|known| known.name == key).cloned());
        // When a parameter is removed, this runs once more before its row is removed too.
        let blank = Parameter {
            name: key.clone(),
            value: 0.0,
            span: Default::default(),
            is_integer: false,
        };
        found.or(last.cloned()).unwrap_or(blank)
    });
    let chosen = move || workspace.settings.read().parameters.get(&declared.read().name).copied();
    let value = move || chosen().unwrap_or(declared.read().value);
    let store = move |value: f64| {
        let Parameter { name, value: in_text, .. } = declared.get();
        workspace.change(|project| match &mut project.settings.parameters {
            values if value == in_text => values.remove(&name),
            values => values.insert(name, value),
        });
    };
    let set = move |value| {
        store(value);
        runner.rerun_for_slider();
    };
    let typed = move |event| match parse_number(&event_target_value(&event)) {
        Some(value) => set(value),
        None => {
            app.notices.warn("A parameter must be a number such as 250, 0.5 or 1e-3.");
            event_target::<web_sys::HtmlInputElement>(&event).set_value(&exact(value()));
        }
    };
    let write = move || {
        let (Parameter { span, value: in_text, .. }, Some(model)) =
            (declared.get(), checker.model.get())
        else {
            return;
        };
        let text = literal(value(), span.text(&model.sources.for_engine()));
        if workspace.apply(&model.sources, &[Edit { span, text }]) {
            store(in_text);
        }
    };
    let go = move |_| {
        checker
            .model
            .get()
            .into_iter()
            .for_each(|model| workspace.go_to(&model.sources, declared.get().span))
    };
    let scale = move || Slider::new(&declared.read());
    view! {
        <div class="parameter" role="group" aria-label=name.clone() class:changed=move || chosen().is_some()>
            <button type="button" class="link" title=name.clone() on:click=go>{name.clone()}</button>
            {slider(&name, || STEPS, move || scale().position(value()), move || exact(value()), move |at| set(scale().value(at)))}
            <input type="text" aria-label=format!("Value of {name}") prop:value=move || exact(value()) on:change=typed />
            {button_if("Write to text", move || chosen().is_some() && !declared.read().span.range().is_empty(), write)}
            {icon_button("Back to the text's value", BACK, move || set(declared.get().value))}
        </div>
    }
    .into_any()
}
