//! On a phone one pane shows at a time, and a row of buttons switches between them.

use leptos::prelude::*;

use super::widgets::{each, toggle};
use crate::state::App;

/// Makes `content` one of the panes of a phone. On a larger screen this changes nothing.
///
/// A pane that the switch does not have yet joins it and comes to the front. It leaves the switch
/// when its content is removed.
pub fn pane(app: &'static App, name: &'static str, content: AnyView) -> AnyView {
    let screen = app.screen;
    if !screen.panes.read_untracked().contains(&name) {
        screen.panes.write().push(name);
        screen.show(name);
        on_cleanup(move || screen.panes.write().retain(|other| *other != name));
    }
    view! { <div class="phone-pane" class:away=move || screen.shown.get() != name>{content}</div> }
        .into_any()
}

/// The buttons that choose the pane.
pub fn switch(app: &'static App) -> AnyView {
    let screen = app.screen;
    let choice =
        move |name| toggle(name, move || screen.shown.get() == name, move || screen.show(name));
    view! { <nav class="pane-switch" aria-label="Panes">{each(move || screen.panes.get(), choice)}</nav> }
        .into_any()
}
