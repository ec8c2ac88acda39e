//! No text makes the engine panic.
//!
//! Seeded mutants of sample models and queries are coloured, completed, hovered over and compiled.
//! Those that are valid are exported and briefly run.

#![cfg(feature = "languages")]

#[path = "../../../rules/query/tests/query/invalid.rs"]
mod invalid_queries;
mod mutator;
#[allow(dead_code, reason = "these tests need only some of the helpers")]
#[path = "../../../rules/query/tests/query/support.rs"]
mod query_support;
mod samples;

use std::sync::Arc;

use bindery::language::{CompileOptions, Model};
use bindery::query::{Question, templates};
use bindery::registry::{self, LANGUAGES};
use bindery::run::{Limit, Method, Output, RunSettings, Slice};
use bindery::source::{Position, SourceFile};
use bindery::view::ViewRequest;

use mutator::Mutator;
use samples::{Subject, subject};

/// Prints the text that was being tried when a test panics.
struct ShownOnPanic<'a>(&'a SourceFile);

impl Drop for ShownOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{} was:\n{}", self.0.name, self.0.text);
        }
    }
}

/// Does what the editor does with the last file, with the cursor at this offset in it.
fn edit(files: &[SourceFile], offset: usize) -> Option<Arc<dyn Model>> {
    let file = files.last().unwrap();
    let language = registry::for_file(file);
    assert!(language.highlight(&file.text).is_sorted_by(|left, right| left.end <= right.start));
    let cursor = Position { file: files.len() as u32 - 1, offset: offset as u32 };
    let replaced = language.complete(files, cursor).map(|completions| completions.replace);
    let hovered = language.symbol(files, cursor).map(|symbol| symbol.span);
    // Only Kappa checks that the cursor is at a character of the text.
    if file.text.is_char_boundary(offset) || language.info().id == "kappa" {
        for span in replaced.into_iter().chain(hovered) {
            assert!(span.contains(cursor) && file.text.get(span.range()).is_some(), "{span:?}");
        }
    }
    let compiled = language.compile(files, &CompileOptions::default());
    for diagnostic in &compiled.diagnostics {
        let text = diagnostic.span.and_then(|it| files[it.file as usize].text.get(it.range()));
        assert!(text.is_some(), "{diagnostic:?} points at no text");
        let mut edits = diagnostic.fix.iter().flat_map(|fix| &fix.edits).map(|edit| edit.span);
        let fits = edits.all(|it| files[it.file as usize].text.get(it.range()).is_some());
        assert!(fits, "{diagnostic:?} edits no text");
    }
    // An error in a file of queries is not the model's.
    let mut own = compiled.diagnostics.iter().filter(|it| it.span.unwrap().file == 0);
    assert_eq!(compiled.model.is_none(), own.any(|it| it.is_error()));
    compiled.model
}

/// Exports a valid model, runs it, and looks at its panels.
fn run(id: &str, subject: &Subject, model: Arc<dyn Model>) {
    let defaults = model.defaults();
    let settings = RunSettings {
        seed: 1,
        limit: defaults.limit.or(Some(Limit::Time(1.0))),
        sampling: defaults.sampling.unwrap_or_default(),
        options: subject.options.iter().map(|&(key, value)| (key.into(), value.into())).collect(),
        ..RunSettings::default()
    };
    match id {
        "lbs" => assert!(model.export("cpn", &settings).unwrap().ends_with("</pnml>\n")),
        "spim" => assert_ne!(model.export("dot", &settings).unwrap(), ""),
        "sbml" => model.export_formats().into_iter().for_each(|format| {
            assert_ne!(model.export(format, &RunSettings::default()), Ok(String::new()));
        }),
        _ => {}
    }
    // Expanding every mutant of a Kappa model would take too long.
    if id != "kappa"
        && let Ok(mut run) = model.clone().start(&settings.trial(Method::Leap))
    {
        run.advance(Slice::of(subject.work), &mut Output::default());
    }
    let mut of_actions = settings.clone();
    of_actions.set_follows_actions();
    if model.about().has_actions
        && let Ok(mut run) = model.clone().start(&of_actions)
    {
        // Generating the network takes a whole slice.
        (0..2).for_each(|_| drop(run.advance(Slice::of(subject.work), &mut Output::default())));
    }
    let Ok(mut run) = model.clone().start(&settings) else { return };
    run.advance(Slice::of(subject.work), &mut Output::default());
    if id == "estg" {
        for panel in model.views() {
            let request = ViewRequest { id: panel.id, ..ViewRequest::default() };
            assert!(run.view(&request).or_else(|| model.view(&request)).is_some());
        }
    }
}

/// Puts a text through everything, and says whether it is a valid model.
fn exercise(id: &str, text: &str, offset: usize) -> bool {
    let extension = registry::by_id(id).unwrap().info().extensions[0];
    let files = [SourceFile::new(format!("model.{extension}"), text)];
    let _shown = ShownOnPanic(&files[0]);
    if id == "kappa" {
        // Hovers print the rules of a model that has errors too.
        let model = bindery_kappa::check::check(&files, &CompileOptions::default()).model;
        model.rules.iter().for_each(|rule| drop(rule.to_kappa(&model.signatures)));
    }
    edit(&files, offset).map(|model| run(id, &subject(id), model)).is_some()
}

#[test]
fn no_mutant_of_a_model_panics() {
    for info in LANGUAGES.iter().map(|language| language.info()) {
        let (id, subject) = (info.id, subject(info.id));
        let samples = subject.texts(info.extensions[0]);
        samples.iter().for_each(|sample| assert!(exercise(id, sample, 0), "invalid:\n{sample}"));
        let (mut mutator, mut valid) = (Mutator::new(&samples), 0);
        for _ in 0..subject.mutants {
            let text = mutator.mutant();
            valid += usize::from(exercise(id, &text, mutator.below(text.len() + 2)));
        }
        assert!(valid > subject.mutants / 20, "only {valid} mutants of {id} are valid");
    }
}

#[test]
fn no_mutant_of_a_query_panics() {
    let signatures = query_support::model().signatures;
    let valid = Question::ALL.into_iter().flat_map(|question| templates(question, &signatures));
    let invalid = invalid_queries::INVALID.iter().map(|(text, ..)| text.to_string());
    let samples: Vec<_> = valid.map(|template| template.text).chain(invalid).collect();
    let (mut mutator, mut answered) = (Mutator::new(&samples), 0);
    for _ in 0..4000 {
        let text = mutator.mutant();
        let model = SourceFile::new("model.ka", query_support::MODEL);
        let files = [model, SourceFile::new("queries.katie", &text)];
        let _shown = ShownOnPanic(&files[1]);
        assert!(edit(&files, mutator.below(text.len() + 2)).is_some());
        answered += usize::from(query_support::try_ask(&text, 1000).is_ok_and(|it| !it.is_empty()));
    }
    assert!(answered > 50, "only {answered} mutants have an answer");
}

#[test]
fn deep_and_long_texts_fit_a_small_stack() {
    let exercise_all = || {
        for (id, texts) in [("spim", samples::extreme_spim()), ("estg", samples::extreme_estg())] {
            texts.iter().for_each(|text| _ = exercise(id, text, 9));
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(exercise_all).unwrap().join().unwrap();
}
