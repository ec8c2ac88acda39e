//! The analysis on small models whose behaviour is known, and against a naive interpreter.

mod findings;
mod interpreter;
mod random_model;
mod soundness;

use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;
use bindery_kappa::check::check;
use bindery_rules::Model;

fn model_of(text: &str) -> Model {
    let checked = check(&[SourceFile::new("model.ka", text)], &CompileOptions::default());
    assert!(!checked.has_errors(), "{text}\n{:?}", checked.diagnostics);
    checked.model
}
