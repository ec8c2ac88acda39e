//! What a panel of results shows while the run is repeated to fill it.

use std::sync::Arc;

use bindery::view::{Action, Block, Pane, View};
use leptos::prelude::*;

use super::Panel;
use crate::state::runner::Phase;
use crate::ui::widgets::{button, text};

/// The option, and its value, with which a panel offers to repeat the run.
fn offered_option(view: &View) -> Option<(String, String)> {
    let buttons = view.blocks.iter().flat_map(|block| match block {
        Block::Buttons(buttons) => &buttons[..],
        _ => &[],
    });
    buttons.map(|(_, action)| action).find_map(|action| match action {
        Action::Rerun { key, value } => Some((key.clone(), value.clone())),
        _ => None,
    })
}

impl Panel {
    /// Whether the panel offers an option that the repeat under way does not have.
    pub(super) fn offers_more(self) -> bool {
        let offer = self.read(offered_option).zip(self.app.runner.repeating());
        offer.is_some_and(|((key, value), repeat)| !repeat.has_option(&key, &value))
    }

    /// Whether the panel has nothing to show until a repeat has ended and has been asked.
    pub(super) fn awaits_repeat(self) -> bool {
        let (pane, is_live) = self.info.with_value(|info| (info.pane, info.is_live));
        if self.app.runner.repeating().is_none() {
            return self.has_fulfilled_offer();
        }
        pane == Pane::Results
            && !self.offers_more()
            && (!is_live || self.read(offered_option).is_some())
    }

    /// Whether the content is an earlier run's offer of an option that the run on screen has.
    fn has_fulfilled_offer(self) -> bool {
        let runner = self.app.runner;
        let Some((content, origin)) = self.content.get().zip(runner.origin.get()) else {
            return false;
        };
        let has_option = |(key, value): (String, String)| {
            runner.table.read().iter().any(|table| table.settings.options.get(&key) == Some(&value))
        };
        !runner.is_running.get()
            && content.run.as_ptr() != Arc::as_ptr(&origin)
            && offered_option(&content.view).is_some_and(has_option)
    }

    /// How far the repeat has got, and a button that stops it there.
    pub(super) fn repeat_progress(self) -> AnyView {
        let runner = self.app.runner;
        let fraction = move || match (runner.repeating(), runner.phase.get()) {
            (Some(repeat), Phase::Running) => repeat.fraction(runner.progress.get().0),
            (Some(_), _) => 0.0,
            (None, _) => 1.0,
        };
        let status = move || format!("Repeating the run from its seed: {:.0}%", 100.0 * fraction());
        view! {
            <div class="empty">
                <p>{text(status)}</p>
                <progress aria-label="Progress of the repeat" value=fraction />
                {button("Stop here", move || runner.pause())}
            </div>
        }
        .into_any()
    }
}
