//! A slider and a field for each rate, initial amount and named constant of the model.

use bindery::language::Parameter;
use bindery::number::exact;
use bindery::source::Edit;
use bindery_app_model::settings::parse_number;
use bindery_app_model::slider::{STEPS, Slider, literal};
use leptos::prelude::*;

use super::widgets::{BACK, button_if, each, empty, field, icon_button, slider, text, when};
use crate::state::App;
use crate::state::screen::TEXT;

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

/// One parameter, with the value that the person has given it.
#[derive(Clone, Copy)]
struct Control {
    app: &'static App,
    declared: Memo<Parameter>,
}

impl Control {
    fn new(app: &'static App, name: String) -> Self {
        let declared = Memo::new(move |last: Option<&Parameter>| {
            let found = app
                .checker
                .outline(|outline| outline.parameters.iter().find(|it| it.name == name).cloned());
            // When a parameter is removed, this runs once more before its row is removed too.
            let blank = Parameter {
                name: name.clone(),
                value: 0.0,
                span: Default::default(),
                is_integer: false,
            };
            found.or(last.cloned()).unwrap_or(blank)
        });
        Self { app, declared }
    }

    fn chosen(self) -> Option<f64> {
        self.app.workspace.settings.read().parameters.get(&self.declared.read().name).copied()
    }

    fn value(self) -> f64 {
        self.chosen().unwrap_or(self.declared.read().value)
    }

    fn store(self, value: f64) {
        let Parameter { name, value: in_text, .. } = self.declared.get();
        self.app.workspace.change(|project| match &mut project.settings.parameters {
            values if value == in_text => values.remove(&name),
            values => values.insert(name, value),
        });
    }

    fn set(self, value: f64) {
        self.store(value);
        self.app.runner.rerun_for_slider();
    }

    fn slider(self, name: &str) -> AnyView {
        let scale = move || Slider::new(&self.declared.read());
        let (position, reading) =
            (move || scale().position(self.value()), move || exact(self.value()));
        slider(name, || STEPS, position, reading, move |at| self.set(scale().value(at)))
    }

    fn back_button(self) -> AnyView {
        icon_button("Back to the text's value", BACK, move || self.set(self.declared.get().value))
    }
}

/// A parameter's name, value and slider, without the means to edit the text.
pub fn large_slider(app: &'static App, name: String) -> AnyView {
    let control = Control::new(app, name.clone());
    view! {
        <div class="large-slider" role="group" aria-label=name.clone() class:changed=move || control.chosen().is_some()>
            <span title=name.clone()>{name.clone()}</span>
            <b>{text(move || exact(control.value()))}</b>
            {control.slider(&name)}
            {control.back_button()}
        </div>
    }
    .into_any()
}

fn row(app: &'static App, name: String) -> AnyView {
    let App { workspace, checker, .. } = *app;
    let control @ Control { declared, .. } = Control::new(app, name.clone());
    let typed = move |event| match parse_number(&event_target_value(&event)) {
        Some(value) => control.set(value),
        None => {
            app.notices.warn("A parameter must be a number such as 250, 0.5 or 1e-3.");
            event_target::<web_sys::HtmlInputElement>(&event).set_value(&exact(control.value()));
        }
    };
    let write = move || {
        let (Parameter { span, value: in_text, .. }, Some(model)) =
            (declared.get(), checker.model.get())
        else {
            return;
        };
        let text = literal(control.value(), span.text(&model.sources.for_engine()));
        if workspace.apply(&model.sources, &[Edit { span, text }]) {
            control.store(in_text);
        }
    };
    let go = move |_| {
        if let Some(model) = checker.model.get() {
            app.screen.show(TEXT);
            workspace.go_to(&model.sources, declared.get().span);
        }
    };
    let is_changed = move || control.chosen().is_some();
    view! {
        <div class="parameter" role="group" aria-label=name.clone() class:changed=is_changed>
            <button type="button" class="link" title=name.clone() on:click=go>{name.clone()}</button>
            {control.slider(&name)}
            <input type="text" aria-label=format!("Value of {name}") prop:value=move || exact(control.value()) on:change=typed />
            {button_if("Write to text", move || is_changed() && !declared.read().span.range().is_empty(), write)}
            {control.back_button()}
        </div>
    }
    .into_any()
}
