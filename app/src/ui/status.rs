//! The foot of the page: the state of the run, and whether the project is saved.

use bindery::number::significant;
use bindery::run::{Ending, Method};
use leptos::prelude::*;

use super::widgets::{button, text};
use crate::glue;
use crate::state::App;
use crate::state::runner::{Phase, Runner};

pub fn footer(app: &'static App) -> AnyView {
    let runner = app.runner;
    let state = Memo::new(move |_| match *runner.phase.read() {
        Phase::Ready => "Ready",
        Phase::Choosing(_) | Phase::Loading(_) | Phase::Running => "Running",
        Phase::Paused => "Paused",
        Phase::Finished(_) => "Finished",
        Phase::Error(_) => "Error",
    });
    view! {
        <footer>
            <p
                role="status"
                aria-label="Run status"
                aria-live=move || if runner.is_running.get() { "off" } else { "polite" }
                data-state=move || state.get()
            >
                <strong>{move || state.get()}</strong>
                {text(move || details(runner))}
            </p>
            {super::storage::saving_status(app)}
            {button("Light or dark", glue::toggle_theme)}
        </footer>
    }
    .into_any()
}

fn details(runner: &Runner) -> String {
    let reason = match runner.phase.get() {
        Phase::Ready => return String::new(),
        Phase::Error(failure) => return format!(": {}", failure.text().unwrap_or_default()),
        Phase::Choosing(time) => {
            return format!(" · choosing how long to run · t = {}", significant(time, 3));
        }
        Phase::Loading(fraction) => {
            return format!(" · building the initial state, {:.0}%", 100.0 * fraction);
        }
        Phase::Finished(Ending::Deadlock) => " · nothing more can happen (deadlock)",
        Phase::Finished(Ending::Stopped) => " · the model stopped the run",
        _ => "",
    };
    let (progress, seconds) = runner.progress.get();
    let mut details = format!("{reason} · t = {}", significant(progress.time, 6));
    let chosen = runner.duration_reason();
    if let Some(why) = chosen.filter(|_| matches!(*runner.phase.read(), Phase::Finished(_))) {
        details += &format!(" ({why})");
    }
    if runner.follows_actions() {
        let count = runner.results.all.read().len();
        let noun = if count == 1 { "result" } else { "results" };
        details += &format!(" · the file's actions, {count} {noun}");
        if progress.events == 0 {
            return details;
        }
    }
    let method = method(runner).filter(|_| !runner.follows_actions());
    let is_deterministic = method.as_ref().is_some_and(|(key, _)| key == Method::Ode.key());
    if let Some((_, label)) = method {
        details += &format!(" · {label}");
    }
    if !is_deterministic {
        let noun = if progress.events == 1 { "event" } else { "events" };
        details += &format!(" · {} {noun}", grouped(progress.events));
        // A watched run has a speed of its own.
        if seconds > 0.0 && progress.events > 1 && !runner.pace.is_watched() {
            let rate = significant(progress.events as f64 / seconds, 3).parse().unwrap_or(0.0);
            details += &format!(" · {} events/s", grouped(rate as u64));
        }
    }
    details + &runner.seed().map(|seed| format!(" · seed {seed}")).unwrap_or_default()
}

/// The key and the label of the run's method, unless that goes without saying.
fn method(runner: &Runner) -> Option<(String, String)> {
    let (origin, table) = (runner.origin.get()?, runner.table.read_untracked());
    let option = origin.outline.options.iter().find(|option| option.key == Method::OPTION)?;
    let chosen = table.as_ref()?.settings.option(Method::OPTION);
    let method = option.choices.iter().find(|(key, _)| chosen.is_none_or(|it| it == key))?;
    (method.0 != Method::Stochastic.key() || origin.outline.about.chooses_method)
        .then(|| method.clone())
}

/// A number with commas between its thousands.
pub fn grouped(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}
