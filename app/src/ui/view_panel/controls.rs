//! The bar of controls above a panel. A control is updated in place, so it keeps the focus when the
//! panel changes.

use bindery::number::significant;
use bindery::view::Control;
use leptos::prelude::*;

use super::Panel;
use crate::ui::widgets::{button, each, field, select, slider, text};

const SLIDER_STEPS: f64 = 200.0;

/// A key that distinguishes a control from the others in its panel.
fn identity(control: &Control) -> String {
    match control {
        Control::Choice { key, label, .. } => format!("choice {key} {label}"),
        Control::Slider { key, label, .. } => format!("slider {key} {label}"),
        Control::Search { key, label } => format!("search {key} {label}"),
        Control::Button { label, .. } => format!("button {label}"),
    }
}

pub fn controls(panel: Panel) -> AnyView {
    each(
        move || panel.read(|view| view.controls.iter().map(identity).collect()),
        move |id: String| {
            let find = move || {
                panel.read(|view| {
                    view.controls.iter().find(|control| identity(control) == id).cloned()
                })
            };
            control(panel, Memo::new(move |_| find()))
        },
    )
}

fn control(panel: Panel, current: Memo<Option<Control>>) -> AnyView {
    match current.get() {
        Some(Control::Choice { key, label, .. }) => {
            let parts = move || match current.get() {
                Some(Control::Choice { choices, value, .. }) => (choices, value),
                _ => Default::default(),
            };
            select(
                &label,
                move || parts().0,
                move || parts().1,
                move |value| panel.set(&key, value),
            )
        }
        Some(Control::Slider { key, label, .. }) => range(panel, key, &label, current),
        Some(Control::Search { key, label }) => {
            let own = key.clone();
            let value = move || panel.controls.read().get(&own).cloned().unwrap_or_default();
            let field = field(&label, value, String::new, move |text| panel.set(&key, text));
            view! { <span class="search">{field}</span> }.into_any()
        }
        Some(Control::Button { label, .. }) => button(&label, move || {
            if let Some(Control::Button { action, .. }) = current.get() {
                panel.perform(&action);
            }
        }),
        None => ().into_any(),
    }
}

fn range(panel: Panel, key: String, label: &str, current: Memo<Option<Control>>) -> AnyView {
    let key = StoredValue::new(key);
    // The engine's answers lag behind a moving slider, so the value set here takes priority.
    let parts = move || match current.get() {
        Some(Control::Slider { min, max, value, .. }) => {
            let set =
                panel.controls.read().get(&key.get_value()).and_then(|text| text.parse().ok());
            (min, max, set.unwrap_or(value).max(min).min(max))
        }
        _ => (0.0, 1.0, 0.0),
    };
    let position = move || {
        let (min, max, value) = parts();
        if max > min { ((value - min) / (max - min) * SLIDER_STEPS).round() } else { 0.0 }
    };
    let set = move |position: f64| {
        let ((min, max, _), along) = (parts(), position / SLIDER_STEPS);
        panel.set(&key.get_value(), (min * (1.0 - along) + max * along).to_string());
    };
    let reading = move || significant(parts().2, 4);
    let slider = slider(label, || SLIDER_STEPS, position, reading, set);
    view! { <span class="field">{label.to_owned()} {slider} {text(reading)}</span> }.into_any()
}
