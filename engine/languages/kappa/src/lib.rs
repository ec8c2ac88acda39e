//! Kappa as a language of Bindery.
//!
//! [`syntax`] reads Kappa 4 and Kappa 3 into one tree, whatever errors the text has. [`check`]
//! resolves its names and gives the rule model that the crates in `engine/rules` simulate and
//! analyse. The rest is the editor's help, and the text that repeats a run.

pub mod check;
mod editor;
mod queries;
mod replay;
pub mod syntax;
mod text;
mod trace_pattern;

use std::sync::Arc;

use bindery_adapter::{RuleModel, check_queries, split_query_files};
use bindery_analysis::overflow_warnings;
use bindery_base::editor::{Completions, Highlight, OutlineEntry, Symbol};
use bindery_base::language::{
    CompileOptions, Compiled, Conventions, Language, LanguageInfo, Model,
};
use bindery_base::source::{Position, SourceFile};
use bindery_base::unnamed::{self, Unnamed};
use check::check_with_slips;

pub use editor::{Part, model_of};
pub use queries::KappaQueries;
pub use syntax::slips::UNALIGNED_SIDES;
use text::KappaText;
pub use trace_pattern::trace_pattern;

pub struct Kappa;

impl Language for Kappa {
    fn info(&self) -> LanguageInfo {
        LanguageInfo {
            id: "kappa",
            name: "Kappa",
            extensions: &["ka", "kappa"],
            xml_roots: &[],
            line_comment: Some("//"),
            block_comment: Some(("/*", "*/")),
        }
    }

    fn conventions(&self) -> Conventions {
        let mut conventions = Conventions::default();
        (conventions.sets_any_variable, conventions.plot_period) = (true, Some(1.0));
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
    let mut checked = check_with_slips(&model_files, options, numbers);
    let is_sound = !checked.has_errors();
    checked.diagnostics.extend(check_queries(files, is_sound.then_some(&checked.model)));
    let model = is_sound.then(|| {
        let text = Arc::new(KappaText::new(checked.parsed));
        RuleModel::new(checked.model, text, query_files, options, numbers.edits())
    });
    let mut diagnostics = checked.diagnostics;
    if let Some(model) = &model {
        diagnostics.extend(overflow_warnings(&model.checked, || model.analysis()));
    }
    Compiled { model: model.map(|model| Arc::new(model) as Arc<dyn Model>), diagnostics }
}
