//! SBML as a language of Bindery. Levels 2 and 3 are read into a reaction network.

mod about;
mod check;
mod method;
mod settable;
mod slips;
mod syntax;
mod units;
mod unnamed;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::compiled;
use bindery_base::editor::{Highlight, OutlineEntry};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::source::SourceFile;
use bindery_base::unnamed::Unnamed;
use bindery_network::{NetworkModel, Variation, xml};

pub use crate::settable::{Role, SettableNetwork, identifiers};
use crate::unnamed::GivenNumbers;

/// The language of `.sbml` files, and of `.xml` files whose root is `sbml`.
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
        let compile =
            |files: &[SourceFile]| bindery_base::unnamed::compile(files, options, compile);
        bindery_base::slips::compile(files, &slips::NOTATION, compile)
    }

    fn highlight(&self, text: &str) -> Vec<Highlight> {
        xml::highlight(text)
    }

    fn outline(&self, files: &[SourceFile]) -> Vec<OutlineEntry> {
        files.first().and_then(|file| about::outline(&file.text).ok()).unwrap_or_default()
    }
}

fn compile(files: &[SourceFile], options: &CompileOptions, numbers: &mut Unnamed) -> Compiled {
    let mut diagnostics = Vec::new();
    match read(files, options, numbers, &mut diagnostics) {
        Ok(model) => compiled(diagnostics, || model),
        Err(error) => Compiled { model: None, diagnostics: [diagnostics, vec![error]].concat() },
    }
}

fn read(
    files: &[SourceFile],
    options: &CompileOptions,
    numbers: &mut Unnamed,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<NetworkModel, Diagnostic> {
    let [file] = files else {
        return Err(Diagnostic::error(None, "an SBML model is exactly one file")
            .hint("open or run each file by itself"));
    };
    let text = xml::prepare(&file.text)?;
    let document = xml::parse(&text)?;
    let root = check::model_of(document.root_element(), diagnostics)?;
    let mut network = check::read(root, GivenNumbers::new(root, numbers), diagnostics);
    (network.labels, network.time_unit) = (about::labels(root), units::time_symbol(root));
    for (name, value) in &options.variables {
        match network.constants.iter_mut().find(|constant| constant.name == *name) {
            Some(constant) => constant.value = *value,
            None => diagnostics.push(
                Diagnostic::error(None, format!("there is no constant parameter `{name}` to set"))
                    .hint("a local parameter is named `REACTION.PARAMETER`"),
            ),
        }
    }
    let variation = Variation::from(network);
    let (method, reason) = method::choose(root, &variation.network);
    let mut model = NetworkModel::new(vec![variation], files);
    (model.method, model.method_reason) = (method, Some(reason));
    (model.about.title, model.about.notes) = (about::title(root), about::notes(root));
    Ok(model)
}
