//! The Language for Biochemical Systems of Pedersen and Plotkin.
//!
//! [`syntax`] reads a program and ties each name to its definition, [`check`] expands it to one
//! network for each variation, and `bindery-network` does everything after that.

mod check;
mod editor;
mod syntax;

use bindery_base::diagnostic_list::{compiled, has_errors};
use bindery_base::editor::{Completions, Highlight, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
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
        let variations = match has_errors(&diagnostics) {
            true => Vec::new(),
            false => check::expand(&parsed, files, &mut diagnostics),
        };
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        compiled(diagnostics, || {
            let mut model = NetworkModel::new(variations, files);
            let directives = parsed.directives;
            model.method = directives.method.unwrap_or(model.method);
            model.defaults = directives.defaults;
            model.first_row = directives.first_row;
            model.tolerance = directives.tolerance;
            model
        })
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
