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
use bindery_base::editor::{Completions, Highlight, OutlineEntry, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::slips;
use bindery_base::source::{Position, SourceFile};
use bindery_base::unnamed::{self, Unnamed};

use crate::model::LbsModel;
use crate::syntax::slips::NOTATION;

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
        slips::compile(files, &NOTATION, |files| unnamed::compile(files, options, compile))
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

    fn outline(&self, files: &[SourceFile]) -> Vec<OutlineEntry> {
        editor::outline(files)
    }
}

fn compile(files: &[SourceFile], options: &CompileOptions, numbers: &mut Unnamed) -> Compiled {
    let mut parsed = syntax::parse(files, &options.variables);
    check::set_numbers(&mut parsed, files, numbers);
    let mut diagnostics = std::mem::take(&mut parsed.diagnostics);
    let mut expanded = match has_errors(&diagnostics) {
        true => Default::default(),
        false => check::expand(parsed, files, &mut diagnostics),
    };
    if !numbers.has_amounts() {
        check::set_missing_amounts(&mut expanded, numbers);
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    compiled(diagnostics, || LbsModel::new(expanded, files))
}
