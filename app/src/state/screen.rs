//! How the screen is used: whether Present fills it, and which pane a phone shows.

use leptos::prelude::*;
use wasm_bindgen::prelude::Closure;

use super::leak;
use super::runner::{Phase, Runner};
use super::workspace::Workspace;
use crate::glue;

/// The pane with the editor and the messages.
pub const TEXT: &str = "Text";
/// The pane with the plot.
pub const RESULTS: &str = "Results";
/// The pane with the pictures of the model.
pub const MODEL: &str = "Model";

pub struct Screen {
    /// Whether Present takes the place of the panes.
    pub is_presenting: RwSignal<bool>,
    /// Whether there is room for only one pane.
    pub is_phone: RwSignal<bool>,
    /// The names of the panes that a phone can switch between.
    pub panes: RwSignal<Vec<&'static str>>,
    /// The pane that a phone shows.
    pub shown: Memo<&'static str>,
    chosen: RwSignal<&'static str>,
}

impl Screen {
    pub fn start(workspace: &'static Workspace, runner: &'static Runner) -> &'static Self {
        let (panes, chosen) = (RwSignal::new(vec![TEXT, RESULTS, MODEL]), RwSignal::new(TEXT));
        let shown = Memo::new(move |_| {
            Some(chosen.get()).filter(|name| panes.read().contains(name)).unwrap_or(TEXT)
        });
        let is_presenting = RwSignal::new(glue::address_presents());
        let screen =
            leak(Self { is_presenting, is_phone: RwSignal::default(), panes, shown, chosen });
        let resized = move |is_phone| screen.is_phone.set(is_phone);
        glue::watch_phone(Closure::<dyn Fn(bool)>::new(resized).into_js_value());
        workspace.on_switch(move || {
            if [RESULTS, MODEL].contains(&chosen.get_untracked()) {
                screen.show(TEXT);
            }
        });
        runner.on_request(move || screen.show(RESULTS));
        Effect::new(move || {
            if matches!(*runner.phase.read(), Phase::Error(_)) {
                screen.show(TEXT);
            }
        });
        screen
    }

    /// Brings a pane to the front on a phone. A larger screen shows them all anyway.
    pub fn show(&self, pane: &'static str) {
        self.chosen.set(pane);
    }
}
