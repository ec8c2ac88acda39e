//! The panels of a Kappa model and of its runs.

mod analysis;
mod bonds;
mod complex;
pub mod contact_map;
mod drawing;
mod map_layout;
pub mod rule_text;
mod rules;
mod snapshot;

use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::choose;
use bindery_base::view::{Action, Block, Control, Pane, Row, Table, View, ViewInfo, ViewRequest};

use crate::model::KappaModel;
use crate::run::KappaRun;
use crate::traces::{self, Tracer};
pub use snapshot::Counted;

pub const ANALYSIS: &str = "analysis";
const SNAPSHOT: &str = "snapshot";

pub fn views() -> Vec<ViewInfo> {
    let panel = |id: &str, title: &str, pane, about: &str| ViewInfo {
        id: id.into(),
        title: title.into(),
        pane,
        follows_cursor: pane == Pane::Model,
        is_live: false,
        about: about.into(),
    };
    let map =
        "Shows the agents with their sites, states and possible bonds. Declare one with %agent:.";
    let rules = "Draws each rule as before and after, with its rate and how often it fires.";
    let analysis = "Finds rules that can never fire, invariants, and which rule enables which.";
    let snapshot = "Shows the complexes of the mixture when a run rests, and at each $SNAPSHOT.";
    let own = [
        panel("contact-map", "Contact map", Pane::Model, map),
        ViewInfo { is_live: true, ..panel("rules", "Rules", Pane::Model, rules) },
        panel(ANALYSIS, "Analysis", Pane::Model, analysis),
        panel(SNAPSHOT, "Snapshot", Pane::Results, snapshot),
    ];
    own.into_iter().chain(traces::views()).collect()
}

pub fn of_model(model: &KappaModel, request: &ViewRequest) -> Option<View> {
    match &*request.id {
        "contact-map" => Some(contact_map::view(&model.checked, model.analysis(), request)),
        "rules" => Some(rules::of_model(model, request)),
        ANALYSIS => Some(analysis::view(&model.checked, model.analysis(), request)),
        _ => None,
    }
}

pub fn of_run(run: &mut KappaRun, request: &ViewRequest) -> Option<View> {
    match &*request.id {
        "rules" => Some(rules::of_run(run, request)),
        SNAPSHOT => Some(snapshot::view(run, request)),
        _ => {
            let (tracer, state) = run.simulation.observer::<Tracer>()?;
            tracer.view(request, state, &run.query_files)
        }
    }
}

pub fn download_of_run(
    run: &mut KappaRun,
    request: &ViewRequest,
    name: &str,
) -> Option<Result<String, Diagnostic>> {
    if request.id == SNAPSHOT {
        return Some(snapshot::download(run, request));
    }
    let (tracer, state) = run.simulation.observer::<Tracer>()?;
    tracer.download(request, name, state, &run.query_files)
}

/// The answer to a download from a panel that is still computing.
pub fn incomplete() -> Diagnostic {
    Diagnostic::error(None, "this is still being computed").hint("try again when it is shown")
}

/// The rows of a table.
const MAX_ROWS: usize = 2000;

fn set(key: &str, value: impl Into<String>) -> Action {
    Action::Set { key: key.into(), value: value.into() }
}

/// Adds a control that chooses among values with labels, and gives the chosen value or the first.
fn choice<'a>(
    controls: &mut Vec<Control>,
    request: &ViewRequest,
    (key, label): (&str, &str),
    choices: &[(&'a str, &str)],
) -> &'a str {
    let position = choose(controls, request, [key, label], choices.iter().copied());
    choices.get(position).map_or("", |choice| choice.0)
}

/// Adds a control that turns pages if there are several, and gives the entries of the open one.
fn pages(
    controls: &mut Vec<Control>,
    request: &ViewRequest,
    count: usize,
    per_page: usize,
) -> Range<usize> {
    let count = count.min(MAX_ROWS);
    let page = |start: usize| start..count.min(start + per_page);
    if count <= per_page {
        return page(0);
    }
    let names = |start: usize| (start.to_string(), format!("{} to {}", start + 1, page(start).end));
    let names: Vec<(String, String)> = (0..count).step_by(per_page).map(names).collect();
    let choices: Vec<(&str, &str)> =
        names.iter().map(|(value, label)| (&**value, &**label)).collect();
    page(choice(controls, request, ("page", "Page"), &choices).parse().unwrap_or(0))
}

/// A table of the first [`MAX_ROWS`] rows.
fn table(title: &str, columns: &[&str], rows: impl IntoIterator<Item = Row>) -> Block {
    let columns = columns.iter().map(|&column| column.into()).collect();
    Block::Table(Table {
        title: title.into(),
        columns,
        rows: rows.into_iter().take(MAX_ROWS).collect(),
    })
}

/// Such as "1 agent" or "5 agents".
fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
