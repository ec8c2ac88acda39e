//! The panels: the rules and ODEs of a model, and the trees and histograms of a run.

mod histograms;
mod lineage;
mod rules;

use bindery_base::diagnostic::{Diagnostic, sentence};
use bindery_base::form::{Form, download, panel_info};
use bindery_base::language::Model;
use bindery_base::view::{Block, Pane, View, ViewInfo, ViewRequest};
use bindery_picture::GraphPanel;

pub use self::rules::graph as rules_graph;
use crate::grammar::{Grammar, StateId};
use crate::model::EstgModel;
use crate::run::EstgRun;

const RULES: &str = "rules";
const EQUATIONS: &str = "equations";
const TEXT: &str = "text";
const LINEAGE: &str = "lineage";
const HISTOGRAMS: &str = "histograms";

pub fn list(model: &EstgModel) -> Vec<ViewInfo> {
    let rules = "Each species, with what its branches make of it.";
    let equations = "The equations that large populations follow.";
    let lineage = "A stochastic run shows who descends from whom.";
    let histograms = "A stochastic run shows how clone sizes, states and firings are spread.";
    let mut list = vec![
        ViewInfo { follows_cursor: true, ..panel_info(RULES, "Rules", Pane::Model, rules) },
        panel_info(EQUATIONS, "ODEs", Pane::Model, equations),
        ViewInfo { is_live: true, ..panel_info(LINEAGE, "Lineage", Pane::Results, lineage) },
        panel_info(HISTOGRAMS, "Histograms", Pane::Results, histograms),
    ];
    if model.is_imported() {
        list.push(panel_info(TEXT, "As text", Pane::Model, "The XML in the text syntax."));
    }
    list
}

pub fn model_view(model: &EstgModel, request: &ViewRequest) -> Option<View> {
    let mut form = Form::new(request);
    let block = match request.id.as_str() {
        RULES => {
            let panel = GraphPanel::of_model(request.size, "Find a species");
            let blocks = panel.blocks(&mut form, rules_graph(model, request.cursor));
            form.button("Download DOT", download(format!("{}.dot", model.stem())));
            return Some(form.finish(blocks));
        }
        EQUATIONS => match model.network() {
            Ok(network) => return network.panel(request),
            Err(reason) => Block::Paragraph(sentence(&reason.message)),
        },
        TEXT => {
            form.button("Download", download(format!("{}.estg", model.stem())));
            Block::Code(model.text())
        }
        _ => return None,
    };
    Some(form.finish(vec![block]))
}

pub fn model_download(
    model: &EstgModel,
    request: &ViewRequest,
    name: &str,
) -> Option<Result<String, Diagnostic>> {
    match request.id.as_str() {
        RULES => Some(Ok(rules_graph(model, None).dot())),
        EQUATIONS => model.network().ok()?.download(request, name),
        TEXT => Some(Ok(model.text())),
        _ => None,
    }
}

/// What the panels of a run cache between requests.
#[derive(Default)]
pub struct Panels {
    lineage: lineage::Panel,
    histograms: histograms::Panel,
}

impl Panels {
    pub fn view(&mut self, run: &EstgRun, request: &ViewRequest) -> Option<View> {
        match request.id.as_str() {
            LINEAGE => Some(self.lineage.view(run, request)),
            HISTOGRAMS => Some(self.histograms.view(run, request)),
            _ => None,
        }
    }

    pub fn download(
        &mut self,
        run: &EstgRun,
        request: &ViewRequest,
        name: &str,
    ) -> Option<Result<String, Diagnostic>> {
        match request.id.as_str() {
            LINEAGE => lineage::download(run, request, name),
            HISTOGRAMS => Some(self.histograms.download(run, request)),
            _ => None,
        }
    }
}

/// Adds a field for a number from 1 to `count`. If it holds one, returns that as an index from 0.
fn choose_index(form: &mut Form, key: &str, label: &str, count: usize) -> Option<usize> {
    let number: usize = form.search(key, &format!("{label} (1 to {count})")).trim().parse().ok()?;
    (1..=count).contains(&number).then(|| number - 1)
}

/// If the state is a vector, adds a field for one of its elements and returns that element's index.
fn choose_element(form: &mut Form, grammar: &Grammar, state: StateId) -> Option<usize> {
    let lengths = grammar.species.iter().filter_map(|it| Some(it.field(state)?.length));
    choose_index(form, "element", "Element", lengths.max().filter(|&length| length > 1)?)
}

fn states(grammar: &Grammar) -> impl Iterator<Item = (StateId, &str)> {
    grammar.states.iter().enumerate().map(|(index, name)| (StateId::new(index), name.as_str()))
}
