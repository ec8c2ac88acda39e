//! SPiM against what SPiM v0.05 did.

use std::sync::Arc;

use bindery::diagnostic::Severity;
use bindery::language::{Compiled, Model};
use bindery::run::{RunSettings, Sampling, Status};
use bindery::source::SourceFile;
use serde_json::Value;

use crate::harness::files::{assert_all, columns, load, read, with_extension};
use crate::harness::reference::{Curve, Reference};
use crate::harness::runs::{Ended, Sample, compile};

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
    let Compiled { model, mut diagnostics } =
        compile(&[SourceFile::new("case.spi", program)], None);
    let mut outcome = Outcome { result: "rejected", ..Outcome::default() };
    if let Some(model) = model {
        let options = [("spim-csv".into(), "true".into())].into();
        let limit = model.defaults().limit;
        let settings = RunSettings { seed, limit, options, ..RunSettings::default() };
        let Ended { status, output, .. } = Ended::run(&model, &settings);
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

/// The cases of one status, of which there must be `count`.
fn cases(status: &str, count: usize) -> Vec<Value> {
    let folder = super::folder("spim/conformance");
    let text = read(&folder.join("cases.json")).text;
    let mut cases: Vec<Value> = serde_json::from_str(&text).unwrap();
    cases.retain(|case| case["status"] == status);
    assert_eq!(cases.len(), count);
    cases
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn every_binding_case_holds() {
    for case in cases("binding", 65) {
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
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn no_defect_of_spim_is_copied() {
    for case in cases("defect", 11) {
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

/// Runs a program for as long as its text says.
fn simulate(model: &Arc<dyn Model>, period: f64, runs: u64) -> Result<Sample, String> {
    let (limit, sampling) = (model.defaults().limit, Sampling::Time(period));
    Sample::simulate(model, &RunSettings { seed: 1, limit, sampling, ..Default::default() }, runs)
}

/// `runs` gives the number of our runs from that of SPiM's.
fn assert_written_models_match(runs: fn(u64) -> u64) {
    assert_all(20, &with_extension(&super::folder("spim/written"), "spi"), |path| {
        let table = columns(&path.with_extension("reference.csv"), ',');
        let [(_, times), (_, their_runs), statistics @ ..] = &table[..] else { panic!() };
        let curves = statistics.as_chunks().0.iter().cloned();
        let observables = curves.map(|[(name, mean), (_, sd)]| Curve { name, mean, sd }).collect();
        let their_runs = their_runs[0] as u64;
        let reference = Reference { runs: Some(their_runs), times: times.clone(), observables };
        reference.compare(&simulate(&load(path), times[1], runs(their_runs))?)
    });
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_written_models_match_their_references() {
    assert_written_models_match(|theirs| theirs.max(600));
}

#[test]
#[ignore = "long statistics, which need ../shared/corpus"]
fn the_written_models_match_their_references_over_many_runs() {
    assert_written_models_match(|_| 5000);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_feed_forward_loop_decays_and_plots_two_zeros() {
    let compiled = compile(&[read(&super::folder("spim/found").join("c-elegans-ffl.spi"))], None);
    assert_eq!(compiled.diagnostics.len(), 2, "{:?}", compiled.diagnostics);
    let sample = simulate(&compiled.model.unwrap(), 1.0, 10).unwrap();
    let binomial = |(name, start): (&str, f64)| {
        let alive = sample.times.iter().map(|time| libm::exp(-time));
        let (mean, sd) = alive.map(|p| (start * p, (start * p * (1.0 - p)).sqrt())).unzip();
        Curve { name: name.into(), mean, sd }
    };
    let observables = [("X1", 8000.0), ("X2", 8000.0), ("Y", 0.0), ("Z", 0.0)].map(binomial).into();
    assert!(sample.times.len() > 1);
    Reference { runs: None, times: sample.times.clone(), observables }.compare(&sample).unwrap();
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_spatial_dialect_is_rejected_at_its_first_coordinate() {
    let folder = super::folder("spim/found");
    let file = read(&folder.join("bioscape-biofilm.spi"));
    let first = compile(std::slice::from_ref(&file), None).diagnostics.remove(0);
    assert!(first.is_syntax);
    assert_eq!(file.line_and_column(first.span.unwrap().start), (5, 17));
}
