//! The panels of a network: its drawing, its reactions, its equations and its Petri nets.

pub(crate) mod graphs;
mod petri;
mod tables;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{self, Form, panel_info};
use bindery_base::run::RunSettings;
use bindery_base::view::{Block, Control, Pane, View, ViewInfo, ViewRequest};

use crate::export;
use crate::model::{NetworkModel, Variation};

pub(crate) fn list() -> Vec<ViewInfo> {
    let panels = [
        ("network", "Network", "The species and reactions, drawn inside their compartments."),
        ("reactions", "Reactions", "Every reaction that the model expands to, and its line."),
        ("equations", "Equations", "The ordinary differential equations of the model."),
        ("petri", "Petri net", "The model as a Petri net, with a token game to play."),
    ];
    let info = |(id, title, about): (&str, &str, &str)| ViewInfo {
        follows_cursor: matches!(id, "network" | "reactions"),
        ..panel_info(id, title, Pane::Model, about)
    };
    panels.map(info).into()
}

/// The files that panels offer. Each has its group, the label of its button, its file name and its
/// export format.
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

/// The number of the variation that a panel shows, that variation, and the settings that select it.
/// Until the panel's own control is used, it is the variation that the next run would use.
fn shown_variation<'a>(
    model: &'a NetworkModel,
    request: &ViewRequest,
) -> (usize, &'a Variation, RunSettings) {
    let of_run = request.options.get("variation").map(String::as_str);
    let picked = model.picked(request.control("variation").or(of_run));
    let (number, variation) = picked.map_or((1, &model.variations[0]), |picked| picked[0]);
    let options = [("variation".to_owned(), number.to_string())].into();
    (number, variation, RunSettings { options, ..RunSettings::default() })
}

pub(crate) fn download(
    model: &NetworkModel,
    request: &ViewRequest,
    name: &str,
) -> Option<Result<String, Diagnostic>> {
    let (.., format) = DOWNLOADS.iter().find(|download| download.2 == name)?;
    Some(export::export(model, format, &shown_variation(model, request).2))
}

pub(crate) fn view(model: &NetworkModel, request: &ViewRequest) -> Option<View> {
    let (number, variation, settings) = shown_variation(model, request);
    let start = model.initial_state(&variation.network, &settings).and_then(|state| {
        Ok((variation.network.with_constant_stoichiometry(state.point())?, state))
    });
    let (network, state) = match &start {
        Ok(start) => start,
        Err(error) => return Some(View::of(vec![Block::of_problem(error)])),
    };
    let mut form = Form::new(request);
    if model.variations.len() > 1 {
        let (key, label) = ("variation".into(), "Variation shown".into());
        let (choices, value) = (model.variation_choices(), number.to_string());
        form.controls.push(Control::Choice { key, label, choices, value });
    }
    let (blocks, group) = match request.id.as_str() {
        "network" => (graphs::blocks(&mut form, network), ""),
        "reactions" => (tables::reactions(&mut form, model, network), "reactions"),
        "equations" => {
            (tables::equations(&mut form, &network.with_fixed_stoichiometry(), state), "equations")
        }
        "petri" => petri::blocks(&mut form, network, variation.coloured.as_ref(), state),
        _ => return None,
    };
    for &(_, label, name, _) in DOWNLOADS.iter().filter(|download| download.0 == group) {
        form.button(label, form::download(name));
    }
    Some(form.finish(blocks))
}

/// Adds a search box, and returns a test of whether a text contains what was typed, ignoring case.
fn search_filter(form: &mut Form) -> impl Fn(&str) -> bool + use<> {
    let wanted = form.search("search", "Find a species").trim().to_lowercase();
    move |text| wanted.is_empty() || text.to_lowercase().contains(&wanted)
}
