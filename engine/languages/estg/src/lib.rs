//! eSTG: environment-dependent stochastic tree grammars, whose runs are lineage trees.
//!
//! Text, or eSTGt's XML, is parsed into statements and checked into a grammar. A simulation of the
//! grammar keeps every living individual and records the tree. The derived ODEs are a network.

mod check;
mod editor;
mod export;
mod formula;
mod grammar;
mod model;
mod ode;
mod options;
mod panels;
mod run;
mod simulation;
mod syntax;
mod tree;

use std::sync::Arc;

use bindery_base::diagnostic_list::{compiled, has_errors};
use bindery_base::editor::{Completions, Highlight, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::source::{Position, SourceFile};

use crate::model::EstgModel;

pub struct Estg;

impl Language for Estg {
    fn info(&self) -> LanguageInfo {
        LanguageInfo {
            id: "estg",
            name: "eSTG",
            extensions: &["estg"],
            xml_roots: &["Program"],
            line_comment: Some("//"),
            block_comment: None,
        }
    }

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        let (statements, mut diagnostics) = syntax::parse(files);
        if has_errors(&diagnostics) {
            return Compiled { model: None, diagnostics };
        }
        let checked = check::check(&statements, &options.variables);
        diagnostics.extend(checked.diagnostics);
        let grammar = Arc::new(checked.grammar);
        compiled(diagnostics, || EstgModel { files: files.to_vec(), grammar })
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
