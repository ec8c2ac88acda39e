//! SPiM against what SPiM v0.05 did.

use std::sync::Arc;

use bindery::diagnostic::Severity;
use bindery::language::{CompileOptions, Compiled, Model};
use bindery::run::{Output, RunSettings, Sampling, Slice, Status};
use bindery::source::SourceFile;
use serde_json::Value;

use crate::corpus;

fn compile(file: SourceFile) -> Compiled {
    bindery::registry::for_file(&file).compile(&[file], &CompileOptions::default())
}

fn run(model: &Arc<dyn Model>, mut settings: RunSettings) -> (Status, Output) {
    settings.limit = model.defaults().limit;
    let mut output = Output::default();
    let mut run = match model.clone().start(&settings) {
        Ok(run) => run,
        Err(error) => return (Status::Failed(error), output),
    };
    loop {
        match run.advance(Slice::of(100_000), &mut output) {
            Status::Running => {}
            status => return (status, output),
        }
    }
}

/// What a case did, in the terms of `cases.json`.
#[derive(Debug, Default)]
struct Outcome {
    result: &'static str,
    prints: Vec<String>,
    csv_start: Vec<String>,
    /// Warnings and errors, with their hints.
    messages: String,
}

fn outcome(program: &str, seed: u64) -> Outcome {
    let Compiled { model, mut diagnostics } = compile(SourceFile::new("case.spi", program));
    let mut outcome = Outcome { result: "rejected", ..Outcome::default() };
    if let Some(model) = model {
        let options = [("spim-csv".into(), "true".into())].into();
        let (status, output) = run(&model, RunSettings { seed, options, ..RunSettings::default() });
        let csv: Vec<u8> = output.files.into_iter().flat_map(|file| file.bytes).collect();
        outcome.csv_start =
            String::from_utf8(csv).unwrap().lines().take(2).map(Into::into).collect();
        outcome.prints = output.printed.lines().map(Into::into).collect();
        outcome.result = "runs";
        if let Status::Failed(error) = status {
            outcome.result = "fails while running";
            diagnostics.push(error);
        }
    }
    for diagnostic in diagnostics.iter().filter(|it| it.severity >= Severity::Warning) {
        outcome.messages += &format!("{diagnostic}: {:?}\n", diagnostic.hint);
    }
    outcome
}

fn cases(status: &str) -> Vec<Value> {
    let Some(folder) = corpus::folder("spim/conformance") else { return Vec::new() };
    let text = corpus::read(&folder.join("cases.json")).text;
    let mut cases: Vec<Value> = serde_json::from_str(&text).unwrap();
    cases.retain(|case| case["status"] == status);
    assert!(!cases.is_empty());
    cases
}

#[test]
fn every_binding_case_holds() {
    for case in cases("binding") {
        let ours = outcome(case["program"].as_str().unwrap(), 1);
        assert_eq!(case["result"], ours.result, "{case}\n{ours:?}");
        for (key, lines) in [("prints", &ours.prints), ("csv_start", &ours.csv_start)] {
            assert!(
                case.get(key).is_none_or(|it| *it == Value::from(&lines[..])),
                "{case}\n{ours:?}"
            );
        }
    }
}

#[test]
fn no_defect_of_spim_is_copied() {
    for case in cases("defect") {
        let program = case["program"].as_str().unwrap();
        let ours = outcome(program, 1);
        let says = |result, words: &[&str]| {
            ours.result == result && words.iter().all(|word| ours.messages.contains(word))
        };
        let holds = match case["name"].as_str().unwrap() {
            "arith-plus-eq" => says("rejected", &["(1 + 2) = 3"]),
            "arith-int-float-mix" => says("rejected", &["int and float"]),
            "show-values" => ours.prints == ["(1,2.,0.1,\"s\",'c',true)"],
            "plot-default" => ours.csv_start == ["Time,\"!a\",\"?a\"", "0.,2,1"],
            "plot-weighted" => ours.csv_start[1] == "0.,7.5,2",
            "plot-not-a-choice" => {
                ours.csv_start[1] == "0.,0,0,1,1,1,0" && says("runs", &["`A`", "`B`"])
            }
            "plot-undefined" => says("runs", &["`Z` is not declared", "`z` is not declared"]),
            "plot-twice" => ours.csv_start == ["Time,\"first\",\"second\"", "0.,1,1"],
            "directive-unknown" => ours.prints == ["ok"] && says("runs", &["`whatever`"]),
            "delay-negative" => says("fails while running", &["rate is negative"]),
            "two-unrated-channels" => {
                let first = (0..400).filter(|&seed| outcome(program, seed).prints == ["a"]);
                first.count().abs_diff(200) <= 40
            }
            _ => false,
        };
        assert!(holds, "{case}\n{ours:?}");
    }
}

/// The mean and variance of each value of the rows, time included, over runs.
fn moments(model: &Arc<dyn Model>, period: f64, runs: u64) -> Vec<(f64, f64)> {
    let mut sums = Vec::new();
    for stream in 0..runs {
        let sampling = Sampling::Time(period);
        let rows =
            run(model, RunSettings { seed: 1, stream, sampling, ..RunSettings::default() }).1.rows;
        sums.resize(rows.len(), (0.0, 0.0));
        for (sum, value) in sums.iter_mut().zip(rows) {
            *sum = (sum.0 + value, sum.1 + value * value);
        }
    }
    let n = runs as f64;
    sums.iter()
        .map(|(sum, squares)| (sum / n, (squares - sum * sum / n).max(0.0) / (n - 1.0)))
        .collect()
}

fn compare_written_models(runs: u64) {
    let Some(folder) = corpus::folder("spim/written") else { return };
    let mut paths = corpus::entries(&folder);
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "spi"));
    assert_eq!(paths.len(), 20);
    let mut misses = Vec::new();
    for path in paths {
        let model = compile(corpus::read(&path)).model.unwrap();
        let reference = corpus::read(&path.with_extension("reference.csv")).text;
        let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let rows: Vec<Vec<f64>> = reference.lines().skip(1).map(numbers).collect();
        let ours = moments(&model, rows[1][0], runs);
        let width = rows[0].len() / 2;
        assert_eq!(ours.len(), rows.len() * width, "{}", path.display());
        for (row, ours) in rows.iter().zip(ours.chunks(width)) {
            for (theirs, (mean, variance)) in row.chunks(2).zip(ours).skip(1) {
                let error = (variance / runs as f64 + theirs[1] * theirs[1] / row[1]).sqrt();
                let place = format!("{} at {}", path.display(), row[0]);
                let is_near = (mean - theirs[0]).abs() <= 4.5 * error;
                misses.extend((!is_near).then(|| format!("{place}: {mean}, not {theirs:?}")));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn the_written_models_match_their_references() {
    compare_written_models(200);
}

#[test]
#[ignore = "long statistics"]
fn the_written_models_match_their_references_over_many_runs() {
    compare_written_models(5000);
}

#[test]
fn the_feed_forward_loop_decays_and_plots_two_zeros() {
    let Some(folder) = corpus::folder("spim/found") else { return };
    let compiled = compile(corpus::read(&folder.join("c-elegans-ffl.spi")));
    assert_eq!(compiled.diagnostics.len(), 2, "{:?}", compiled.diagnostics);
    const RUNS: u64 = 10;
    for row in moments(&compiled.model.unwrap(), 1.0, RUNS).chunks(5) {
        let alive = libm::exp(-row[0].0);
        let error = (8000.0 * alive * (1.0 - alive) / RUNS as f64).sqrt();
        assert!(row[1..3].iter().all(|(mean, _)| (mean - 8000.0 * alive).abs() <= 4.5 * error));
        assert_eq!(row[3..], [(0.0, 0.0); 2]);
    }
}

#[test]
fn the_spatial_dialect_is_rejected_at_its_first_coordinate() {
    let Some(folder) = corpus::folder("spim/found") else { return };
    let file = corpus::read(&folder.join("bioscape-biofilm.spi"));
    let first = compile(file.clone()).diagnostics.remove(0);
    assert!(first.is_syntax);
    assert_eq!(file.line_and_column(first.span.unwrap().start), (5, 17));
}
