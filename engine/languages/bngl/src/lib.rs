//! BNGL, the language of BioNetGen.
//!
//! [`syntax`] reads the text into a tree, whatever errors it has. [`check`] resolves its names and
//! gives the actions, and the rule model that the crates in `engine/rules` expand, simulate and
//! analyse. `actions` checks the actions and carries them out.

mod actions;
pub mod check;
pub mod editor;
mod free_names;
mod model;
mod network;
pub mod syntax;

use std::sync::Arc;

use bindery_adapter::{check_queries, split_query_files};
use bindery_base::diagnostic_list::has_errors;
use bindery_base::editor::{Completions, Highlight, OutlineEntry, Symbol};
use bindery_base::language::{
    CompileOptions, Compiled, Conventions, Language, LanguageInfo, Model,
};
use bindery_base::slips::explain;
use bindery_base::source::{Position, SourceFile};
use bindery_base::unnamed::{self, Unnamed};

use crate::actions::Script;
pub use crate::free_names::{definition, free_names};
use crate::model::BnglModel;
use crate::syntax::slips::NOTATION;
pub use crate::syntax::table_names;

/// BNGL as a language of Bindery.
pub struct Bngl;

impl Language for Bngl {
    fn info(&self) -> LanguageInfo {
        LanguageInfo {
            id: "bngl",
            name: "BNGL",
            extensions: &["bngl"],
            xml_roots: &[],
            line_comment: Some("#"),
            block_comment: None,
        }
    }

    fn conventions(&self) -> Conventions {
        let mut conventions = Conventions::default();
        conventions.sets_any_variable = true;
        conventions
    }

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        unnamed::compile(files, options, compile)
    }

    fn highlight(&self, text: &str) -> Vec<Highlight> {
        editor::highlight(text)
    }

    fn complete(&self, files: &[SourceFile], cursor: Position) -> Option<Completions> {
        editor::complete(&split_query_files(files).0, cursor)
    }

    fn symbol(&self, files: &[SourceFile], cursor: Position) -> Option<Symbol> {
        editor::symbol(&split_query_files(files).0, cursor)
    }

    fn outline(&self, files: &[SourceFile]) -> Vec<OutlineEntry> {
        editor::outline(&split_query_files(files).0)
    }
}

fn compile(files: &[SourceFile], options: &CompileOptions, numbers: &mut Unnamed) -> Compiled {
    let (model_files, query_files) = split_query_files(files);
    let mut checked = check::check_with(&model_files, options, numbers);
    let (script, of_actions) =
        if checked.has_errors() { Default::default() } else { Script::read(&checked) };
    let is_sound = !checked.has_errors() && !has_errors(&of_actions);
    let check_again = |files: &[SourceFile]| check::check(files, options).diagnostics;
    let found = std::mem::take(&mut checked.diagnostics);
    let mut diagnostics = explain(&model_files, found, |_| &NOTATION, check_again);
    diagnostics.extend(of_actions);
    diagnostics.extend(check_queries(files, is_sound.then_some(&checked.model)));
    let model = is_sound.then(|| {
        let model = BnglModel::new(checked.model, script, query_files, options, numbers.edits());
        Arc::new(model) as Arc<dyn Model>
    });
    Compiled { model, diagnostics }
}
