//! Kappa against KaSim: the statistics of its runs, and the files that it accepts and refuses.

use std::path::Path;
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::experiment::{Batch, Estimate, Plan, Results};
use bindery::language::{CompileOptions, Model};
use bindery::registry;
use bindery::run::{Limit, RunSettings, Sampling, Slice};
use bindery::source::SourceFile;
use serde_json::Value;

use crate::corpus;

/// There are thousands of points to compare, so chance alone gives scores near 4.
const LARGEST_Z: f64 = 5.0;

/// The references have six digits.
const PRECISION: f64 = 1e-5;

fn compile(files: &[SourceFile], syntax: u8) -> Result<Arc<dyn Model>, Diagnostic> {
    let options = CompileOptions { syntax: Some(syntax), ..CompileOptions::default() };
    let compiled = registry::by_id("kappa").unwrap().compile(files, &options);
    let first_error = || compiled.diagnostics.into_iter().find(Diagnostic::is_error).unwrap();
    compiled.model.ok_or_else(first_error)
}

fn simulate(
    model: Arc<dyn Model>,
    end: f64,
    period: f64,
    runs: u64,
) -> Result<Results, Diagnostic> {
    let (limit, sampling) = (Some(Limit::Time(end)), Sampling::Time(period));
    let settings = RunSettings { seed: 1, limit, sampling, ..RunSettings::default() };
    let mut batch = Batch::new(model, Plan { settings, runs, ..Plan::default() }, 0..runs);
    while batch.remaining() > 0 {
        batch.advance(Slice::of(100_000));
    }
    let results = batch.take_results();
    results.failures.first().map(|failure| failure.error.clone()).map_or(Ok(results), Err)
}

/// Compares the model in `folder` with its reference, using one run for every `thinning` of KaSim's.
fn compare(folder: &Path, thinning: u64) -> Result<(), String> {
    let case: Value = serde_json::from_str(&corpus::read(&folder.join("case.json")).text).unwrap();
    let number = |key: &str| case[key].as_f64().unwrap();
    let names = case["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
    let files: Vec<_> = names.map(|name| corpus::read(&folder.join(name))).collect();
    let their_runs = number("runs") as u64;
    let results = compile(&files, number("syntax") as u8)
        .and_then(|model| simulate(model, number("time"), number("period"), their_runs / thinning))
        .map_err(|error| error.to_string())?;

    let reference = corpus::read(&folder.join("reference.csv")).text;
    let lines: Vec<&str> = reference.lines().skip(1).collect();
    let (ensemble, width) = (results.ensemble(0).unwrap(), results.observables.len());
    let expected_width = case["observables"].as_array().unwrap().len();
    if (width, ensemble.times().len() * width) != (expected_width, lines.len()) {
        return Err(format!("{} rows of {width} observables", ensemble.times().len()));
    }
    for (row, (time, lines)) in ensemble.times().zip(lines.chunks(width)).enumerate() {
        for (observable, line) in lines.iter().enumerate() {
            // A name may hold commas, so the numbers are read from the two ends.
            let cells: Vec<f64> =
                line.split(',').map(|it| it.parse().unwrap_or(f64::NAN)).collect();
            let [their_time, .., mean, sd] = cells[..] else { panic!("{line}") };
            let ours = ensemble.estimate(row, observable);
            let is_on_time = (time - their_time).abs() <= PRECISION * time;
            if !(is_on_time && agree(ours, Estimate { runs: their_runs, mean, sd })) {
                return Err(format!("{ours:?} at {time}, but KaSim has {line}"));
            }
        }
    }
    Ok(())
}

fn agree(ours: Estimate, theirs: Estimate) -> bool {
    // A few runs can miss a rare event altogether, and then KaSim's spread is the better guess.
    let our_sd = if ours.runs < theirs.runs { ours.sd.max(theirs.sd) } else { ours.sd };
    let variance = our_sd * our_sd / ours.runs as f64 + theirs.sd * theirs.sd / theirs.runs as f64;
    (ours.mean - theirs.mean).abs() <= LARGEST_Z * variance.sqrt() + PRECISION * theirs.mean.abs()
}

/// Lists every case that fails, not only the first.
fn assert_all(count: usize, outcomes: impl Iterator<Item = (String, Result<(), String>)>) {
    let outcomes: Vec<_> = outcomes.collect();
    assert_eq!(outcomes.len(), count);
    let describe = |(name, outcome): (_, Result<_, _>)| Some(format!("{name}: {}", outcome.err()?));
    let failures: Vec<String> = outcomes.into_iter().filter_map(describe).collect();
    assert!(failures.is_empty(), "{} of {count} fail:\n{}", failures.len(), failures.join("\n"));
}

fn assert_models_match(thinning: u64) {
    let Some(folder) = corpus::folder("kappa/models") else { return };
    let cases = corpus::entries(&folder).into_iter();
    assert_all(45, cases.map(|case| (case.display().to_string(), compare(&case, thinning))));
}

/// Checks each file that a table lists, given the second cell of its line.
fn assert_listed(
    folder: &str,
    table: &str,
    count: usize,
    check: impl Fn(&[SourceFile], &str) -> Result<(), String>,
) {
    let Some(folder) = corpus::folder(folder) else { return };
    let table = corpus::read(&folder.join(table)).text;
    let outcomes = table.lines().skip(1).map(|line| {
        let cells: Vec<&str> = line.split('\t').collect();
        (cells[0].to_owned(), check(&[corpus::read(&folder.join(cells[0]))], cells[1]))
    });
    assert_all(count, outcomes);
}

#[test]
fn models_match_kasim_in_a_tenth_of_its_runs() {
    assert_models_match(10);
}

#[test]
#[ignore = "statistics at full strength"]
fn models_match_kasim_in_as_many_runs() {
    assert_models_match(1);
}

#[test]
fn files_that_kasim_accepts_compile() {
    assert_listed("kappa/accept", "index.tsv", 150, |files, syntax| {
        compile(files, syntax.parse().unwrap()).map(drop).map_err(|error| error.to_string())
    });
}

/// KaSim was asked to load each file and run it to time 0, and so are we.
#[test]
fn files_that_kasim_refuses_are_refused_at_the_same_line() {
    assert_listed("kappa/invalid", "expected.tsv", 51, |files, expected| {
        let outcome = compile(files, 4).and_then(|model| simulate(model, 0.0, 1.0, 1));
        let error = outcome.err().ok_or("it is accepted")?;
        let line = error.span.map(|span| files[0].line_and_column(span.start).0);
        if expected == "-" || line == expected.parse().ok() {
            return Ok(());
        }
        Err(format!("line {line:?} and not {expected}: {error}"))
    });
}
