//! Programs that were written against release 0.1.0 keep working.

#![cfg(feature = "languages")]

mod items;

use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::editor::Highlight;
use bindery::language::{CompileOptions, Compiled, Language, LanguageInfo, Model, Parameter, Run};
use bindery::registry;
use bindery::run::{Column, Limit, Output, Progress, RunDefaults, RunSettings, Slice, Status};
use bindery::source::SourceFile;
use bindery::view::{Block, ViewRequest};

const DECAY: &str = "%agent: A()\n%init: 10 A()\n'decay' A() -> . @ 1\n%obs: 'A' |A()|\n";

fn decay() -> Arc<dyn Model> {
    let files = [SourceFile::new("decay.ka", DECAY)];
    registry::for_file(&files[0]).compile(&files, &CompileOptions::default()).model.unwrap()
}

fn run_with(options: &[(&str, &str)]) -> (Box<dyn Run>, Output, Status) {
    let options = options.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    let mut run = decay().start(&RunSettings { options, ..RunSettings::default() }).unwrap();
    let mut output = Output::default();
    let mut statuses = std::iter::repeat_with(|| run.advance(Slice::of(1000), &mut output));
    let status = statuses.find(|it| !matches!(it, Status::Loading(_) | Status::Running)).unwrap();
    run.close(&mut output);
    (run, output, status)
}

#[test]
fn reports_can_be_exported_by_name() {
    let export = |format| decay().export(format, &RunSettings::default()).unwrap();
    assert_eq!(export("kappa4"), DECAY);
    assert!(export("rules").starts_with("'decay' A()"));
    assert!(export("analysis-json").contains("\"dead_rules\""));
    assert!(!export("analysis").is_empty());
}

#[test]
fn settings_can_be_given_as_options() {
    assert_eq!(run_with(&[("rescale", "3")]).1.rows[1], 30.0);
    assert!(run_with(&[("trace", "t.json")]).1.files.iter().any(|file| file.name == "t.json"));
    assert_eq!(run_with(&[("interactive", "true")]).2, Status::Paused);
}

#[test]
fn controls_can_carry_a_query_and_ask_for_a_download() {
    let query = "query 'q.csv' match e:{ -a:A() } return {'rule': rule[e]}";
    let controls = [("file:q.katie".into(), query.into()), ("download".into(), "q.csv".into())];
    let request =
        ViewRequest { id: "queries".into(), controls: controls.into(), ..ViewRequest::default() };
    let view = run_with(&[("record", "true")]).0.view(&request).unwrap();
    assert_eq!(view.blocks, [Block::Code("\"rule\"\n".to_owned() + &"\"decay\"\n".repeat(10))]);
}

/// Implements each trait with only the methods that release 0.1.0 required.
struct Outsider;

impl Language for Outsider {
    fn info(&self) -> LanguageInfo {
        registry::LANGUAGES[0].info()
    }

    fn compile(&self, _: &[SourceFile], _: &CompileOptions) -> Compiled {
        Compiled { model: Some(Arc::new(Self)), diagnostics: Vec::new() }
    }

    fn highlight(&self, _: &str) -> Vec<Highlight> {
        Vec::new()
    }
}

impl Model for Outsider {
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn defaults(&self) -> RunDefaults {
        RunDefaults::default()
    }

    fn start(self: Arc<Self>, _: &RunSettings) -> Result<Box<dyn Run>, Diagnostic> {
        Ok(Box::new(Self))
    }
}

impl Run for Outsider {
    fn columns(&self) -> Vec<Column> {
        Vec::new()
    }

    fn advance(&mut self, _: Slice, _: &mut Output) -> Status {
        Status::Paused
    }

    fn progress(&self) -> Progress {
        Progress::default()
    }

    fn set_limit(&mut self, _: Option<Limit>) {}
}

#[test]
fn a_language_from_outside_needs_no_new_method() {
    let model = Outsider.compile(&[], &CompileOptions::default()).model.unwrap();
    let mut run = model.start(&RunSettings::default()).unwrap();
    assert_eq!(run.view(&ViewRequest::default()), None);
}
