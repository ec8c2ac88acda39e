//! Kappa as a language of Bindery. This crate joins the other `kappa-*` crates behind the three
//! traits of [`bindery_base::language`], and adds the editor's help and the panels.

mod editor;
mod model;
mod panels;
mod replay;
mod run;

use std::sync::Arc;

use bindery_base::editor::{Completions, Highlight, Symbol};
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo, Model};
use bindery_base::source::{Position, SourceFile};
use bindery_kappa_core::check::check;

use model::KappaModel;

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

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        let checked = check(files, options);
        let model = (!checked.has_errors()).then(|| {
            Arc::new(KappaModel::new(checked.model, checked.parsed, options)) as Arc<dyn Model>
        });
        Compiled { model, diagnostics: checked.diagnostics }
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
