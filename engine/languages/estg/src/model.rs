//! A checked program as a [`Model`].

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model, Parameter, Run, RunOption};
use bindery_base::run::{Limit, Method, RunDefaults, RunSettings};
use bindery_base::source::{SourceFile, base_name, stem};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use bindery_network::NetworkModel;
use bindery_network::jump::{MIN_GAIN_OF_LEAPS, events_per_work};

use crate::grammar::Grammar;
use crate::run::EstgRun;
use crate::simulation::Simulation;
use crate::syntax::xml;
use crate::{ode, options, panels};

/// The formats that the network of the derived ODEs is exported in.
const NETWORK_FORMATS: [&str; 3] = ["ode", "reactions", "sbml"];

pub struct EstgModel {
    pub files: Vec<SourceFile>,
    pub grammar: Arc<Grammar>,
}

impl EstgModel {
    /// The name of the first file, without its folder and extension.
    pub fn stem(&self) -> String {
        stem(base_name(self.files.first().map_or("model", |file| &file.name))).to_owned()
    }

    /// Whether any file is in the XML format.
    pub fn is_imported(&self) -> bool {
        self.files.iter().any(|file| xml::is_xml(&file.text))
    }

    /// The reaction network whose ODEs large populations follow.
    pub fn network(&self) -> Result<NetworkModel, Diagnostic> {
        Ok(NetworkModel::new(vec![ode::network(&self.grammar)?.into()], &self.files))
    }

    /// The whole program as text, with any XML translated.
    pub fn text(&self) -> String {
        let text = |file: &SourceFile| match xml::is_xml(&file.text) {
            true => xml::translate(0, &file.text, &mut Vec::new()).text(),
            false => file.text.clone(),
        };
        self.files.iter().map(text).collect::<Vec<_>>().join("\n")
    }
}

impl Model for EstgModel {
    fn parameters(&self) -> Vec<Parameter> {
        self.grammar.parameters.clone()
    }

    fn defaults(&self) -> RunDefaults {
        RunDefaults {
            seed: self.grammar.seed,
            limit: self.grammar.until.map(Limit::Time),
            can_stop: !self.grammar.stops.is_empty(),
            ..RunDefaults::default()
        }
    }

    fn options(&self) -> Vec<RunOption> {
        options::all()
    }

    fn start(self: Arc<Self>, settings: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        let on_network = settings.method(&options::METHODS)? != Method::Stochastic;
        let has_tree = !settings.flag(options::NO_TREE);
        if (options::wants_newick(settings) && (on_network || !has_tree))
            || (on_network && settings.flag(options::STATES))
        {
            let (missing, option) = if on_network {
                ("no individuals", Method::OPTION)
            } else {
                ("no tree", options::NO_TREE)
            };
            let error = Diagnostic::error(None, format!("this run would have {missing} to write"));
            return Err(error.hint(format!("leave out the option `{option}`")));
        }
        if on_network {
            return ode::start(&self.grammar, settings);
        }
        let simulation = Simulation::new(self.grammar.clone(), settings, has_tree)?;
        Ok(Box::new(EstgRun::new(simulation, settings.clone(), self.stem())))
    }

    fn faster_methods(self: Arc<Self>, settings: &RunSettings) -> Vec<Method> {
        let gains = settings.method(&options::METHODS) == Ok(Method::Stochastic)
            && self
                .start(&settings.trial(Method::Leap))
                .is_ok_and(|run| events_per_work(run) >= MIN_GAIN_OF_LEAPS);
        Vec::from_iter(gains.then_some(Method::Leap))
    }

    fn views(&self) -> Vec<ViewInfo> {
        panels::list(self)
    }

    fn panel(&self, request: &ViewRequest) -> Option<View> {
        panels::model_view(self, request)
    }

    fn download(&self, request: &ViewRequest, name: &str) -> Option<Result<String, Diagnostic>> {
        panels::model_download(self, request, name)
    }

    fn export_formats(&self) -> Vec<&'static str> {
        let mut formats = vec!["dot", "estg"];
        if ode::check_derivable(&self.grammar).is_ok() {
            formats.extend(NETWORK_FORMATS);
        }
        formats
    }

    fn export(&self, format: &str, settings: &RunSettings) -> Result<String, Diagnostic> {
        match format {
            "dot" => Ok(panels::rules_graph(self, None).dot()),
            "estg" => Ok(self.text()),
            _ if NETWORK_FORMATS.contains(&format) => self.network()?.export(format, settings),
            _ => Err(Diagnostic::error(None, format!("eSTG cannot be exported as `{format}`"))
                .hint(format!("the formats are {}", self.export_formats().join(", ")))),
        }
    }
}
