//! The Language for Biochemical Systems of Pedersen and Plotkin.
//!
//! [`syntax`] reads a program and ties each name to its definition, [`check`] expands it to one
//! network for each variation, and `bindery-network` does everything after that.

mod check;
mod editor;
mod limits;
mod model;
mod syntax;

use bindery_base::diagnostic_list::{compiled, has_errors};
use bindery_base::editor::{Completions, Highlight, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::source::{Position, SourceFile};

use crate::model::LbsModel;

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
        let expanded = match has_errors(&diagnostics) {
            true => Default::default(),
            false => check::expand(parsed, files, &mut diagnostics),
        };
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        compiled(diagnostics, || LbsModel::new(expanded, files))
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
