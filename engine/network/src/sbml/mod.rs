//! SBML: Levels 2 and 3 are read, and Level 3 Version 2 is written.

pub(crate) mod document;
pub(crate) mod highlight;
mod math;
mod read;
mod scope;
mod write;
mod write_math;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Highlight;
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo, Model};
use bindery_base::source::SourceFile;

pub(crate) use write::write;

use crate::model::{Method, NetworkModel};
use crate::network::Network;
use crate::solve::{self, State};

const TIME_SYMBOL: &str = "http://www.sbml.org/sbml/symbols/time";

pub struct Sbml;

impl Language for Sbml {
    fn info(&self) -> LanguageInfo {
        LanguageInfo {
            id: "sbml",
            name: "SBML",
            extensions: &["sbml"],
            xml_roots: &["sbml"],
            line_comment: None,
            block_comment: Some(("<!--", "-->")),
        }
    }

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        let mut diagnostics = Vec::new();
        let model =
            compile(files, options, &mut diagnostics).map_err(|error| diagnostics.push(error));
        let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
        let model = model.ok().filter(|_| is_sound).map(|model| Arc::new(model) as Arc<dyn Model>);
        Compiled { model, diagnostics }
    }

    fn highlight(&self, text: &str) -> Vec<Highlight> {
        highlight::highlight(text)
    }
}

fn compile(
    files: &[SourceFile],
    options: &CompileOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<NetworkModel, Diagnostic> {
    let [file] = files else {
        return Err(Diagnostic::error(None, "an SBML model is exactly one file")
            .hint("open or run each file by itself"));
    };
    let text = document::prepare(&file.text)?;
    let document = document::parse(&text)?;
    let read::Reading { mut network, has_net_rates } = read::read(&document, diagnostics)?;
    for (name, value) in &options.variables {
        match network.constants.iter_mut().find(|constant| constant.name == *name) {
            Some(constant) => constant.value = *value,
            None => diagnostics.push(
                Diagnostic::error(None, format!("there is no constant parameter `{name}` to set"))
                    .hint("a local parameter is named `REACTION.PARAMETER`"),
            ),
        }
    }
    let is_stochastic = !has_net_rates && counts_molecules(&network);
    let mut model = NetworkModel::new(vec![network.into()], files);
    model.method = if is_stochastic { Method::Stochastic } else { Method::Ode };
    Ok(model)
}

fn counts_molecules(network: &Network) -> bool {
    let constants = network.constants.iter().map(|constant| constant.value).collect();
    let rounding = State::initial(network, constants, 0.0)
        .and_then(|mut state| solve::whole_populations(network, &mut state));
    solve::check_countable(network).is_ok() && rounding == Ok(None)
}
