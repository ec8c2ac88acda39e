//! Programs, and the reactions, results, messages and editor help that they should give.

mod diagnostics;
mod editor;
mod expansion;
mod inputs;
mod runs;

use std::sync::Arc;

use bindery_base::language::{CompileOptions, Compiled, Language, Model};
use bindery_base::run::RunSettings;
use bindery_base::source::SourceFile;
use bindery_lbs::Lbs;

fn files(text: &str) -> [SourceFile; 1] {
    [SourceFile::new("model.lbs", text)]
}

fn compile(text: &str) -> Compiled {
    Lbs.compile(&files(text), &CompileOptions::default())
}

#[track_caller]
fn load(text: &str) -> Arc<dyn Model> {
    let compiled = compile(text);
    assert!(compiled.model.is_some(), "{:#?}", compiled.diagnostics);
    compiled.model.unwrap()
}

/// All variations, for the formats that can hold several.
#[track_caller]
fn export(text: &str, format: &str) -> String {
    let options = [("variation".to_owned(), "all".to_owned())].into();
    load(text).export(format, &RunSettings { options, ..RunSettings::default() }).unwrap()
}
