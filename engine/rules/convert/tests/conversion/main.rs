//! A converted model has the same ODEs as its source, or the error names what prevents that.

mod random;
mod to_bngl;
mod to_kappa;

use bindery_analysis::Analysis;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::CompileOptions;
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_rules::{Model, Notation};

fn model(text: &str, notation: Notation) -> Model {
    let (files, options) = ([SourceFile::new("model", text)], CompileOptions::default());
    let (model, diagnostics) = match notation {
        Notation::Kappa => {
            let checked = bindery_kappa::check::check(&files, &options);
            (checked.model, checked.diagnostics)
        }
        Notation::Bngl => {
            let checked = bindery_bngl::check::check(&files, &options);
            (checked.model, checked.diagnostics)
        }
    };
    assert!(!diagnostics.iter().any(Diagnostic::is_error), "{text}\n{diagnostics:#?}");
    model
}

fn convert(model: &Model) -> Result<String, Diagnostic> {
    bindery_convert::convert(model, &Analysis::of(model), &RunSettings::default())
}

/// Each observable with its values at the times 0, 0.5 and 1.
fn solve(model: &Model) -> Result<Vec<(String, Vec<f64>)>, Diagnostic> {
    let (limit, sampling) = (Some(Limit::Time(1.0)), Sampling::Time(0.5));
    let mut run = bindery_expand::Odes::default()
        .solve(model, &RunSettings { limit, sampling, ..RunSettings::default() })?;
    let mut output = Output::default();
    assert!(matches!(run.advance(Slice::of(u64::MAX), &mut output), Status::Finished(_)));
    let columns = run.columns();
    let values = |index: usize| output.rows.chunks(columns.len()).map(|row| row[index]).collect();
    Ok(columns
        .iter()
        .enumerate()
        .skip(1)
        .map(|(index, it)| (it.name.clone(), values(index)))
        .collect())
}

/// Checks that a model and its converted text give the same values for each observable.
#[track_caller]
fn assert_same_solution(source: &Model, converted: &str) {
    let other = if source.notation == Notation::Kappa { Notation::Bngl } else { Notation::Kappa };
    let (expected, seen) = (solve(source).unwrap(), solve(&model(converted, other)).unwrap());
    assert!(!expected.is_empty());
    for (name, expected) in expected {
        let seen = &seen.iter().find(|it| it.0 == name).unwrap().1;
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-5 * (1.0 + a.abs());
        let text = &source.files[0].text;
        assert!(
            expected.iter().zip(seen).all(is_near),
            "{text}\n{converted}\n{name}: {expected:?} {seen:?}"
        );
    }
}

/// The converted text, which has been checked to have the same solution.
#[track_caller]
fn converted(text: &str, notation: Notation) -> String {
    let source = model(text, notation);
    let converted = convert(&source).unwrap();
    assert_same_solution(&source, &converted);
    converted
}

/// The message of the refusal, and the text that it points to.
#[track_caller]
fn refusal(text: &str, notation: Notation) -> (String, String) {
    let source = model(text, notation);
    let error = convert(&source).unwrap_err();
    (error.message.clone(), error.span.unwrap().text(&source.files).to_owned())
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
