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
mod watch;

use std::sync::Arc;

use bindery_base::diagnostic_list::{compiled, has_errors};
use bindery_base::editor::{Completions, Highlight, OutlineEntry, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::slips;
use bindery_base::source::{Position, SourceFile};
use bindery_base::unnamed::{self, Unnamed};

use crate::model::EstgModel;
use crate::syntax::slips::NOTATION;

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
    let (mut statements, mut diagnostics) = syntax::parse(files);
    if has_errors(&diagnostics) {
        return Compiled { model: None, diagnostics };
    }
    check::set_numbers(&mut statements, files, numbers);
    let checked = check::check(&statements, &options.variables);
    diagnostics.extend(checked.diagnostics);
    let grammar = Arc::new(checked.grammar);
    compiled(diagnostics, || EstgModel { files: files.to_vec(), grammar })
}
