//! Text goes in, and text or numbers are expected.

mod diagnostics;
mod expressions;
mod kappa3;
mod rules;

use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;
use bindery_kappa::check::{Checked, check};
use bindery_rules::Model;

fn checked(text: &str) -> Checked {
    check(&[SourceFile::new("model.ka", text)], &CompileOptions::default())
}

#[track_caller]
fn model(text: &str) -> Model {
    let checked = checked(text);
    assert!(!checked.has_errors(), "{:?} in\n{text}", checked.diagnostics);
    checked.model
}

/// Every rewrite of a model in arrow notation, those of `%init` and of effects included.
#[track_caller]
fn rewrites(text: &str) -> Vec<String> {
    let model = model(text);
    model.rules.iter().map(|rule| rule.to_kappa(&model.signatures)).collect()
}
