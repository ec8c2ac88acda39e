//! SPiM, the language of the stochastic pi machine.
//!
//! The text is parsed into a syntax tree, checked into a program whose names are indices, and run
//! by a machine that counts equal processes together.

mod check;
mod csv;
mod editor;
mod machine;
mod model;
mod panels;
mod program;
mod run;
mod syntax;
mod text;

use std::sync::Arc;

use bindery_base::diagnostic_list::{compiled, has_errors};
use bindery_base::editor::{Completions, Highlight, OutlineEntry, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::slips;
use bindery_base::source::{Position, SourceFile};
use bindery_base::unnamed::{self, Unnamed};

use crate::model::SpimModel;
use crate::syntax::slips::NOTATION;

pub struct Spim;

impl Language for Spim {
    fn info(&self) -> LanguageInfo {
        LanguageInfo {
            id: "spim",
            name: "SPiM",
            extensions: &["spi"],
            xml_roots: &[],
            line_comment: None,
            block_comment: Some(("(*", "*)")),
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
    let (mut tree, mut diagnostics) = syntax::parse(files);
    // The types of a partial tree would only give errors that follow from the first.
    if has_errors(&diagnostics) {
        return Compiled { model: None, diagnostics };
    }
    check::set_numbers(&mut tree, files, numbers);
    let checked = check::check(&tree, files, &options.variables);
    diagnostics.extend(checked.diagnostics);
    let program = Arc::new(checked.program);
    compiled(diagnostics, || SpimModel { files: files.to_vec(), tree, program })
}
