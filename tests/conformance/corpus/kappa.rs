//! Kappa against KaSim and KaSa: the statistics of runs, the files that are accepted and refused,
//! and static analysis.

use std::path::Path;
use std::sync::Arc;

use bindery::language::Model;
use bindery::run::RunSettings;
use bindery::source::SourceFile;

use crate::harness::analysis::assert_analyses_match;
use crate::harness::files::{assert_all, entries, json, read, read_listed};
use crate::harness::reference::{Curve, Reference};
use crate::harness::runs::{self, Ended, Sample};

/// A model with the statistics of KaSim's runs.
struct Case {
    model: Arc<dyn Model>,
    settings: RunSettings,
    reference: Reference,
}

impl Case {
    fn read(folder: &Path) -> Result<Self, String> {
        let case = json(&folder.join("case.json"));
        let number = |key: &str| case[key].as_f64().unwrap();
        let model = runs::model(&read_listed(folder, &case), Some(number("syntax") as u8));
        let names = case["observables"].as_array().unwrap().iter();
        let curve = |name: &serde_json::Value| Curve { name: name.to_string(), ..Curve::default() };
        let observables: Vec<_> = names.map(curve).collect();
        let mut reference = Reference { runs: case["runs"].as_u64(), times: vec![], observables };
        let table = read(&folder.join("reference.csv")).text;
        for (index, line) in table.lines().skip(1).enumerate() {
            // A name may hold commas, so the numbers are read from the two ends.
            let cells: Vec<_> = line.split(',').map(|it| it.parse().unwrap_or(f64::NAN)).collect();
            let [time, .., mean, sd] = cells[..] else { panic!("{line}") };
            let column = index % reference.observables.len();
            reference.times.extend((column == 0).then_some(time));
            reference.observables[column].mean.push(mean);
            reference.observables[column].sd.push(sd);
        }
        let settings = runs::settings(number("time"), number("period"));
        Ok(Self { model: model.map_err(|error| error.to_string())?, settings, reference })
    }

    /// Makes `multiple` runs for each of KaSim's. A model of which KaSim made under 100 runs is
    /// slow, and gets a third of that.
    fn compare(&self, multiple: u64) -> Result<(), String> {
        let theirs = self.reference.runs.unwrap();
        let runs = multiple * theirs / if theirs < 100 { 3 } else { 1 };
        self.reference.compare(&Sample::simulate(&self.model, &self.settings, runs)?)
    }
}

/// With three runs for each of KaSim's, the standard error of a difference is within 16% of what
/// any number of runs would give.
const DEFAULT_MULTIPLE: u64 = 3;

fn assert_models_match(multiple: u64, seed: u64) {
    assert_all(45, &entries(&super::folder("kappa/models")), |folder| {
        let mut case = Case::read(folder)?;
        case.settings.seed = seed;
        case.compare(multiple)
    });
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn models_match_kasim() {
    assert_models_match(DEFAULT_MULTIPLE, 1);
}

#[test]
#[ignore = "long statistics, which need ../shared/corpus"]
fn models_match_kasim_over_many_runs() {
    assert_models_match(12, 2);
}

/// KaSim made only 100 runs of each of these.
#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn a_model_with_one_rate_a_tenth_off_does_not_match_kasim() {
    for (name, rate) in [("abc", "on_rate"), ("sos", "det k_on"), ("goldbeter-koshland", "cat")] {
        let mut case = Case::read(&super::folder("kappa/models").join(name)).unwrap();
        let parameter = case.model.parameters().into_iter().find(|it| it.name == rate).unwrap();
        for factor in [0.9, 1.1] {
            case.settings.parameters = vec![(rate.into(), factor * parameter.value)];
            let error = case.compare(DEFAULT_MULTIPLE).unwrap_err();
            assert!(error.contains("by chance"), "{name}: {error}");
        }
    }
}

/// Checks each file that a table lists, given the second cell of its line.
fn assert_listed(
    folder: &str,
    table: &str,
    count: usize,
    check: impl Fn(&[SourceFile], &str) -> Result<(), String>,
) {
    let folder = super::folder(folder);
    let table = read(&folder.join(table)).text;
    let lines: Vec<Vec<&str>> = table.lines().skip(1).map(|it| it.split('\t').collect()).collect();
    assert_all(count, &lines, |cells| check(&[read(&folder.join(cells[0]))], cells[1]));
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn files_that_kasim_accepts_compile() {
    assert_listed("kappa/accept", "index.tsv", 150, |files, syntax| {
        runs::model(files, syntax.parse().ok()).map(drop).map_err(|error| error.to_string())
    });
}

/// KaSim was asked to load each file and run it to time 0, and so are we.
#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn files_that_kasim_refuses_are_refused_at_the_same_line() {
    assert_listed("kappa/invalid", "expected.tsv", 51, |files, expected| {
        let outcome = runs::model(files, Some(4))
            .and_then(|model| Ended::run(&model, &runs::settings(0.0, 1.0)).into_result());
        let error = outcome.err().ok_or("it is accepted")?;
        let line = error.span.map(|span| files[0].line_and_column(span.start).0);
        if expected == "-" || line == expected.parse().ok() {
            return Ok(());
        }
        Err(format!("line {line:?} and not {expected}: {error}"))
    });
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn dead_rules_dead_agents_bonds_and_influences_are_those_of_kasa() {
    assert_analyses_match(&super::folder("kappa/static"), 12);
}
