//! The Language for Biochemical Systems of Pedersen and Plotkin.
//!
//! [`syntax`] reads a program and ties each name to its definition, [`check`] expands it to one
//! network for each variation, and `bindery-network` does everything after that.

mod check;
mod editor;
mod syntax;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::{Completions, Highlight, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo, Model};
use bindery_base::source::{Position, SourceFile};
use bindery_network::NetworkModel;

pub struct Lbs;

impl Language for Lbs {
    fn info(&self) -> LanguageInfo {
        LanguageInfo {
            id: "lbs",
            name: "LBS",
            extensions: &["lbs", "crn"],
            xml_roots: &[],
            line_comment: Some("//"),
            block_comment: Some(("/*", "*/")),
        }
    }

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        let mut parsed = syntax::parse(files, &options.variables);
        let mut diagnostics = std::mem::take(&mut parsed.diagnostics);
        let is_sound = |diagnostics: &[Diagnostic]| !diagnostics.iter().any(Diagnostic::is_error);
        let variations =
            is_sound(&diagnostics).then(|| check::expand(&parsed, files, &mut diagnostics));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        let model = variations.filter(|_| is_sound(&diagnostics)).map(|variations| {
            let mut model = NetworkModel::new(variations, files);
            let directives = parsed.directives;
            model.method = directives.method.unwrap_or(model.method);
            model.defaults = directives.defaults;
            model.first_row = directives.first_row;
            model.tolerance = directives.tolerance;
            Arc::new(model) as Arc<dyn Model>
        });
        Compiled { model, diagnostics }
    }

    fn highlight(&self, text: &str) -> Vec<Highlight> {
        editor::highlight(text)
    }

    fn complete(&self, files: &[SourceFile], cursor: Position) -> Option<Completions> {
        editor::complete(files, cursor)
    }

    fn symbol(&self, files: &[SourceFile], cursor: Position) -> Option<Symbol> {
        editor::symbol(files, cursor)
    }
}
