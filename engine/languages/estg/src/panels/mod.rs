//! The panels: the rules and ODEs of a model, and the trees and histograms of a run.

mod histograms;
mod lineage;
mod rules;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{choose, download_button};
use bindery_base::language::Model;
use bindery_base::view::{Block, Control, Pane, View, ViewInfo, ViewRequest};
use bindery_network::NetworkModel;

pub use self::rules::graph as rules_graph;
use crate::grammar::{Grammar, StateId};
use crate::model::EstgModel;
use crate::ode;
use crate::run::EstgRun;

const RULES: &str = "rules";
const EQUATIONS: &str = "equations";
const TEXT: &str = "text";
const LINEAGE: &str = "lineage";
const HISTOGRAMS: &str = "histograms";

pub fn list(model: &EstgModel) -> Vec<ViewInfo> {
    let info = |id: &str, title: &str, pane, about: &str| ViewInfo {
        id: id.into(),
        title: title.into(),
        pane,
        follows_cursor: id == RULES,
        is_live: id == LINEAGE,
        about: about.into(),
    };
    let mut list = vec![
        info(RULES, "Rules", Pane::Model, "Each species, with what its branches make of it."),
        info(EQUATIONS, "ODEs", Pane::Model, "The equations that large populations follow."),
        info(LINEAGE, "Lineage", Pane::Results, "A stochastic run shows who descends from whom."),
        info(
            HISTOGRAMS,
            "Histograms",
            Pane::Results,
            "A stochastic run shows how clone sizes, states and firings are spread.",
        ),
    ];
    if model.is_imported() {
        list.push(info(TEXT, "As text", Pane::Model, "The XML in the text syntax."));
    }
    list
}

pub fn model_view(model: &EstgModel, request: &ViewRequest) -> Option<View> {
    let stem = model.stem();
    Some(match request.id.as_str() {
        RULES => View {
            controls: vec![download_button("Download DOT", format!("{stem}.dot"))],
            ..View::of(vec![Block::Picture(
                rules_graph(model, request.cursor).picture_within(request.size),
            )])
        },
        EQUATIONS => match ode::network(&model.grammar) {
            Ok(network) => NetworkModel::new(vec![network.into()], &model.files).panel(request)?,
            Err(_) => paragraph(
                "A program with a conversion has no ODEs, because individuals then differ.",
            ),
        },
        TEXT => View {
            controls: vec![download_button("Download", format!("{stem}.estg"))],
            ..View::of(vec![Block::Code(model.text())])
        },
        _ => return None,
    })
}

pub fn model_download(
    model: &EstgModel,
    request: &ViewRequest,
    name: &str,
) -> Option<Result<String, Diagnostic>> {
    match request.id.as_str() {
        RULES => Some(Ok(rules_graph(model, None).dot())),
        EQUATIONS => {
            let network = ode::network(&model.grammar).ok()?;
            NetworkModel::new(vec![network.into()], &model.files).download(request, name)
        }
        TEXT => Some(Ok(model.text())),
        _ => None,
    }
}

/// What the panels of a run keep between requests.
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

fn paragraph(text: impl Into<String>) -> View {
    View::of(vec![Block::Paragraph(text.into())])
}

/// Builds the controls of a panel, and reads their values.
struct Form<'a> {
    request: &'a ViewRequest,
    controls: Vec<Control>,
}

/// A value of a control, its label and its meaning.
type Alternative<T> = (String, String, T);

fn alternative<T>(value: &str, label: &str, meaning: T) -> Alternative<T> {
    (value.into(), label.into(), meaning)
}

impl<'a> Form<'a> {
    fn new(request: &'a ViewRequest) -> Self {
        Self { request, controls: Vec::new() }
    }

    /// The meaning of what is chosen. The control is only shown if there are `others`.
    fn choose<T>(
        &mut self,
        key: &str,
        label: &str,
        default: Alternative<T>,
        others: impl IntoIterator<Item = Alternative<T>>,
    ) -> T {
        let mut all: Vec<_> = [default].into_iter().chain(others).collect();
        let choices = all.iter().map(|(value, label, _)| (value, label));
        let chosen = match all.len() {
            1 => 0,
            _ => choose(&mut self.controls, self.request, [key, label], choices),
        };
        all.swap_remove(chosen).2
    }

    /// The index of one of `count` things that are numbered from 1, if one has been typed.
    fn index(&mut self, key: &str, label: &str, count: usize) -> Option<usize> {
        self.controls
            .push(Control::Search { key: key.into(), label: format!("{label} (1 to {count})") });
        let number: usize = self.request.control(key)?.trim().parse().ok()?;
        (1..=count).contains(&number).then(|| number - 1)
    }

    /// An element of a vector state, if one has been typed.
    fn element(&mut self, grammar: &Grammar, state: StateId) -> Option<usize> {
        let lengths = grammar.species.iter().filter_map(|it| Some(it.field(state)?.length));
        self.index("element", "Element", lengths.max().filter(|&length| length > 1)?)
    }

    fn finish(self, blocks: Vec<Block>) -> View {
        View { controls: self.controls, ..View::of(blocks) }
    }
}

fn states(grammar: &Grammar) -> impl Iterator<Item = (StateId, &str)> {
    grammar.states.iter().enumerate().map(|(index, name)| (StateId::new(index), name.as_str()))
}
