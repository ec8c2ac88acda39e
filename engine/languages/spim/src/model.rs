//! A checked program as a [`Model`].

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{Form, download, panel_info};
use bindery_base::language::{Model, Parameter, Run, RunOption};
use bindery_base::parameters;
use bindery_base::run::{Limit, RunDefaults, RunSettings, Sampling};
use bindery_base::source::{Position, SourceFile, base_name};
use bindery_base::view::{Pane, View, ViewInfo, ViewRequest};
use bindery_picture::{Graph, GraphPanel};

use crate::program::Program;
use crate::run::SpimRun;
use crate::syntax::tree::{Sample, Tree};

/// The run option that also writes the results in SPiM's own layout.
pub const SPIM_CSV: &str = "spim-csv";
pub const PROCESSES_PANEL: &str = "processes";
const GRAPH_PANEL: &str = "graph";

pub struct SpimModel {
    pub files: Vec<SourceFile>,
    pub tree: Tree,
    pub program: Arc<Program>,
}

impl SpimModel {
    pub fn graph(&self) -> Graph {
        self.graph_at(None)
    }

    fn graph_at(&self, cursor: Option<Position>) -> Graph {
        crate::panels::graph::graph(&self.tree, &self.files, cursor)
    }

    /// SPiM names a result by adding an extension to the whole name of the program.
    pub fn result_name(&self, extension: &str) -> String {
        let path = self.files.first().map_or("model.spi", |file| &file.name);
        format!("{}.{extension}", base_name(path))
    }

    /// The value of each of the program's parameters, with those that the settings override.
    pub fn parameter_values(&self, settings: &RunSettings) -> Result<Vec<f64>, Diagnostic> {
        let hint = "a parameter is a top-level `val` or channel whose value is a number";
        parameters::values(&self.program.parameters, &settings.parameters, hint)
    }
}

impl Model for SpimModel {
    fn parameters(&self) -> Vec<Parameter> {
        self.program.parameters.clone()
    }

    fn defaults(&self) -> RunDefaults {
        RunDefaults {
            limit: self.tree.sample.map(|sample| Limit::Time(sample.duration)),
            sampling: self.tree.sample.and_then(Sample::period).map(Sampling::Time),
            can_stop: true,
            ..RunDefaults::default()
        }
    }

    fn options(&self) -> Vec<RunOption> {
        let help = "Also write PROGRAM.csv as SPiM does, with rows at events";
        vec![RunOption::flag(SPIM_CSV, "Write SPiM's CSV", help)]
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        Ok(Box::new(SpimRun::new(self, settings)?))
    }

    fn views(&self) -> Vec<ViewInfo> {
        let graph = "Each process is a node, and each action an arrow to what follows it.";
        let processes = "Run the program to list its living processes and their channels.";
        vec![
            ViewInfo {
                follows_cursor: true,
                ..panel_info(GRAPH_PANEL, "Process graph", Pane::Model, graph)
            },
            panel_info(PROCESSES_PANEL, "Processes", Pane::Results, processes),
        ]
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        (request.id == GRAPH_PANEL).then(|| {
            let mut form = Form::new(request);
            let panel = GraphPanel::of_model(request.size, "Find a process");
            let blocks = panel.blocks(&mut form, self.graph_at(request.cursor));
            form.button("Download DOT", download(self.result_name("dot")));
            form.finish(blocks)
        })
    }

    fn download(&self, request: &ViewRequest, _name: &str) -> Option<Result<String, Diagnostic>> {
        (request.id == GRAPH_PANEL).then(|| Ok(self.graph().dot()))
    }

    fn export_formats(&self) -> Vec<&'static str> {
        vec!["dot"]
    }

    fn export(&self, format: &str, _settings: &RunSettings) -> Result<String, Diagnostic> {
        if format == "dot" {
            return Ok(self.graph().dot());
        }
        let message = format!("a SPiM program cannot be exported as `{format}`");
        Err(Diagnostic::error(None, message).hint("its graph can be exported as `dot`"))
    }
}
