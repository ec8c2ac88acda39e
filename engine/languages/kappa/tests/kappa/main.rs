//! The editor's help and the panels, through the interface that the page uses.

mod editor;
mod influence;
mod outputs;
mod panels;
mod queries;
mod recording;
mod snapshot;
mod stories;
#[path = "../../../../rules/adapter/tests/support/panels.rs"]
mod support;

use std::sync::Arc;

use bindery_base::language::{CompileOptions, Language, Model};
use bindery_base::source::SourceFile;
use bindery_kappa::Kappa;
use support::*;

fn compile(files: &[SourceFile]) -> Arc<dyn Model> {
    let compiled = Kappa.compile(files, &CompileOptions::default());
    assert!(!compiled.diagnostics.iter().any(|it| it.is_error()), "{:?}", compiled.diagnostics);
    compiled.model.unwrap()
}

fn model_of(text: &str) -> Arc<dyn Model> {
    compile(&[SourceFile::new("model.ka", text)])
}
