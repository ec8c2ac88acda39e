//! The Fit tab: its form on the left, and the data or what the fit has found on the right.

mod form;
mod results;
mod tables;

use bindery::diagnostic::sentence;
use leptos::prelude::*;

pub use self::tables::add_paste_listener;
use super::problems::prose;
use super::widgets::{button, each, empty, revealed, text, toggle, when};
use crate::state::App;

/// What the right side shows.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Part {
    Data,
    #[default]
    Curves,
    Residuals,
    Starts,
    Profiles,
    Effects,
}

const PARTS: [(Part, &str); 6] = [
    (Part::Data, "Data"),
    (Part::Curves, "Curves"),
    (Part::Residuals, "Residuals"),
    (Part::Starts, "Starts"),
    (Part::Profiles, "Profiles"),
    (Part::Effects, "Ranking"),
];

pub fn fit(app: &'static App, part: RwSignal<Part>) -> AnyView {
    let has_data = Memo::new(move |_| app.data.is_present());
    let without_data = move || {
        let about = "Fit the model's constants to measurements. Drop a table on the page, or paste \
                     cells: a column of times, and a column named after each observable.";
        view! { <div class="panel">{empty(about, Some(tables::adding(app)))}</div> }.into_any()
    };
    let with_data = move || {
        let switch = |(own, label)| toggle(label, move || part.get() == own, move || part.set(own));
        let body = move |part| match part {
            Part::Data => tables::tables(app),
            part => results::results(app, part),
        };
        let fitting = app.fitting;
        let results = revealed(move || !fitting.is_running.get() && fitting.error.read().is_none());
        view! {
            <div class="experiments fit">
                <div class="setup">{form::form(app, part)}</div>
                <div class="panel" node_ref=results>
                    <div class="toolbar" role="group" aria-label="What to show">{PARTS.map(switch)}</div>
                    {each(move || vec![part.get()], body)}
                </div>
            </div>
        }
        .into_any()
    };
    (when(move || !has_data.get(), without_data), when(move || has_data.get(), with_data))
        .into_any()
}

/// A message of the engine as a sentence, if there is one.
fn problem(message: impl Fn() -> Option<String> + Send + Sync + 'static) -> AnyView {
    let line = |why: String| {
        view! { <p class="error" role="alert">{prose(&sentence(&why))}</p> }.into_any()
    };
    each(move || Vec::from_iter(message()), line)
}

/// The line under the plot, with the misfit at the present values. `show_data` opens the match.
pub fn misfit(app: &'static App, show_data: Callback<()>) -> AnyView {
    let data = app.data;
    let value = move || match data.present.read().as_ref().and_then(|present| present.misfit()) {
        Some(misfit) => format!("Misfit: {misfit}"),
        None if data.is_scoring.get() => "Misfit: computing".to_owned(),
        None => String::new(),
    };
    let formula = move || data.present.read().as_ref().map(|it| it.description.formula());
    let unused = Memo::new(move |_| {
        let (names, tables) = (data.names.read(), data.tables.read());
        let matched =
            tables.iter().filter_map(|table| table.measurements(names.get(&table.file.name)?).ok());
        let (unused, notes): (Vec<_>, Vec<_>) = matched.map(|it| (it.unused, it.notes)).unzip();
        let unused: Vec<_> = unused.concat().into_iter().map(|it| it.column).collect();
        let list = (!unused.is_empty()).then(|| format!("not used: {}", unused.join(", ")));
        list.into_iter().chain(notes.concat()).map(|it| sentence(&it)).collect::<Vec<_>>().join(" ")
    });
    let line = move || {
        view! {
            <div class="misfit">
                <b role="note" aria-label="Misfit" title=formula class:muted=move || data.is_scoring.get()>{text(value)}</b>
                {problem(move || data.error.get())}
                <span class="muted gap">{move || prose(&unused.get())}</span>
                {button("Match the columns", move || show_data.run(()))}
            </div>
        }
        .into_any()
    };
    when(move || data.is_present(), line)
}
