//! The panels of a network: its drawing, its reactions, its equations and its Petri nets.

pub(crate) mod graphs;
mod petri;
mod tables;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::RunSettings;
use bindery_base::view::{Action, Block, Control, Pane, View, ViewInfo, ViewRequest};

use crate::export;
use crate::model::NetworkModel;

pub(crate) fn list() -> Vec<ViewInfo> {
    let panels = [
        ("network", "Network", "The species and reactions, drawn inside their compartments."),
        ("reactions", "Reactions", "Every reaction that the model expands to, and its line."),
        ("equations", "Equations", "The ordinary differential equations of the model."),
        ("petri", "Petri net", "The model as a Petri net, with a token game to play."),
    ];
    let info = |(id, title, about): (&str, &str, &str)| ViewInfo {
        id: id.to_owned(),
        title: title.to_owned(),
        pane: Pane::Model,
        follows_cursor: matches!(id, "network" | "reactions"),
        is_live: false,
        about: about.to_owned(),
    };
    panels.map(info).into()
}

/// The files that panels offer: the panel, the button, the file name and the export format.
const DOWNLOADS: [(&str, &str, &str, &str); 8] = [
    ("reactions", "Download list", "reactions.txt", "reactions"),
    ("reactions", "Download SBML", "model.xml", "sbml"),
    ("equations", "Download equations", "equations.txt", "ode"),
    ("equations", "Download Markov chain", "markov-chain.mtx", "ctmc"),
    ("petri", "Download PNML", "petri-net.pnml", "pnml"),
    ("petri", "Download DOT", "petri-net.dot", "dot"),
    ("coloured", "Download PNML", "coloured-net.pnml", "cpn"),
    ("coloured", "Download DOT", "coloured-net.dot", "cpn-dot"),
];

pub(crate) fn view(model: &NetworkModel, request: &ViewRequest) -> Option<View> {
    // A panel shows the variation of the next run until its own control is used.
    let of_run = request.options.get("variation").map(String::as_str);
    let picked = model.picked(request.control("variation").or(of_run));
    let (number, variation) = picked.map_or((1, &model.variations[0]), |picked| picked[0]);
    let network = &*variation.network;
    let settings = RunSettings {
        options: [("variation".to_owned(), number.to_string())].into(),
        ..RunSettings::default()
    };
    if let Some(name) = request.control("download") {
        let (.., format) = DOWNLOADS.iter().find(|download| download.2 == name)?;
        let text = export::export(model, format, &settings);
        return Some(View::of(vec![text.map_or_else(|error| problem(&error), Block::Code)]));
    }
    let state = match model.initial_state(network, &settings) {
        Ok(state) => state,
        Err(error) => return Some(View::of(vec![problem(&error)])),
    };
    let (mut view, offers) = match request.id.as_str() {
        "network" => (graphs::view(network, request), ""),
        "reactions" => (tables::reactions(model, network, request), "reactions"),
        "equations" => (tables::equations(network, &state, request), "equations"),
        "petri" => petri::view(variation, state.amounts, request),
        _ => return None,
    };
    if model.variations.len() > 1 {
        let (key, label) = ("variation".into(), "Variation shown".into());
        let (choices, value) = (model.variation_choices(), number.to_string());
        view.controls.insert(0, Control::Choice { key, label, choices, value });
    }
    let downloads = DOWNLOADS.iter().filter(|download| download.0 == offers);
    view.controls.extend(downloads.map(|&(_, label, name, _)| Control::Button {
        label: label.into(),
        action: Action::Download { name: name.into() },
    }));
    Some(view)
}

fn problem(error: &Diagnostic) -> Block {
    let hint = error.hint.as_ref().map(|hint| format!(": {hint}")).unwrap_or_default();
    Block::Paragraph(format!("This cannot be done, because {error}{hint}."))
}

fn search_control() -> Control {
    Control::Search { key: "search".into(), label: "Find a species".into() }
}

/// Whether a text contains what the search box holds, in any case.
fn searched(request: &ViewRequest) -> impl Fn(&str) -> bool + use<> {
    let wanted = request.control("search").unwrap_or("").trim().to_lowercase();
    move |text| wanted.is_empty() || text.to_lowercase().contains(&wanted)
}
