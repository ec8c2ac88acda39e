//! The panels of a rule-based model and of its runs.

mod analysis;
mod bonds;
mod complex;
pub mod contact_map;
mod drawing;
mod map_layout;
mod mixture;
mod reaction;
pub mod rule_text;
mod rules;
mod seeds;
mod snapshot;

use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{Form, panel_info};
use bindery_base::view::{Pane, View, ViewInfo, ViewRequest};
use bindery_rules::Notation;

use crate::model::RuleModel;
use crate::run::RuleRun;
use crate::traces::{self, Tracer};
pub use mixture::mixture;
pub use snapshot::SnapshotCache;

pub const ANALYSIS: &str = "analysis";
const SNAPSHOT: &str = "snapshot";

/// Every panel of a rule-based model.
pub fn list(notation: Notation) -> Vec<ViewInfo> {
    let model_panel = |id, title, about| ViewInfo {
        follows_cursor: true,
        ..panel_info(id, title, Pane::Model, about)
    };
    let (map, snapshot) = match notation {
        Notation::Kappa => (
            "Shows the agents with their sites, states and possible bonds. Declare one with %agent:.",
            "Shows the complexes of the mixture when a run rests, and at each $SNAPSHOT.",
        ),
        Notation::Bngl => (
            "Shows the molecule types with their sites, states and possible bonds.",
            "Shows the complexes of the mixture when a network-free run rests.",
        ),
    };
    let rules = "Draws each rule as before and after, with its rate and how often it fires.";
    let analysis = "Finds rules that can never fire, invariants, and which rule enables which.";
    let own = [
        model_panel("contact-map", "Contact map", map),
        ViewInfo { is_live: true, ..model_panel("rules", "Rules", rules) },
        model_panel(ANALYSIS, "Analysis", analysis),
        panel_info(SNAPSHOT, "Snapshot", Pane::Results, snapshot),
    ];
    own.into_iter().chain(traces::panel_list()).collect()
}

/// The content of a panel that needs no run.
pub fn of_model(model: &RuleModel, request: &ViewRequest) -> Option<View> {
    match &*request.id {
        "contact-map" => Some(contact_map::view(model, request)),
        "rules" => Some(rules::of_model(model, request)),
        ANALYSIS => Some(analysis::view(&model.checked, model.analysis(), request)),
        _ => None,
    }
}

/// The content of a panel that shows a run.
pub fn of_run(run: &mut RuleRun, request: &ViewRequest) -> Option<View> {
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
    run: &mut RuleRun,
    request: &ViewRequest,
    name: &str,
) -> Option<Result<String, Diagnostic>> {
    if request.id == SNAPSHOT {
        return Some(snapshot::download(run, request));
    }
    let (tracer, state) = run.simulation.observer::<Tracer>()?;
    tracer.download(request, name, state, &run.query_files)
}

/// The error for a download from a panel that is still being computed.
pub fn not_ready() -> Diagnostic {
    Diagnostic::error(None, "this is still being computed").hint("try again when it is shown")
}

/// The largest number of rows in a table.
pub const MAX_ROWS: usize = 2000;

/// Adds a choice of page if there are several, and returns the indices of the entries on that page.
fn choose_page(form: &mut Form, count: usize, per_page: usize) -> Range<usize> {
    let count = count.min(MAX_ROWS);
    let page = |start: usize| start..count.min(start + per_page);
    if count <= per_page {
        return page(0);
    }
    let names = |start: usize| (start.to_string(), format!("{} to {}", start + 1, page(start).end));
    page(per_page * form.choose("page", "Page", (0..count).step_by(per_page).map(names)))
}

/// Such as "1 agent" or "5 agents".
fn pluralise(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A word of ours with a capital letter.
fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}
