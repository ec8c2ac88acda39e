//! Answers trace queries, and compares the answers with files in KaTie's layout.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use bindery::diagnostic::Diagnostic;
use bindery::query::{self, Evaluation, MAX_HELD_MATCHES, Sink, Value};
use bindery::run::{Limit, RunSettings, Sampling};
use bindery::trace::{Reader, State};
use serde_json::Value as Json;

use super::files::{entries, json, read};
use super::runs::{self, Ended};

/// What `bindery query` would write.
#[derive(Default)]
pub struct Answers {
    /// The name of each valid query.
    pub names: Vec<String>,
    /// The text of its result file.
    pub files: Vec<String>,
    pub refused: BTreeSet<String>,
    snapshots: Vec<String>,
    snapshot_folder: String,
}

impl Sink for Answers {
    fn row(&mut self, query: usize, row: &[Value]) -> Result<(), Diagnostic> {
        query::write_row(&mut self.files[query], row);
        Ok(())
    }

    fn snapshot(&mut self, state: State) -> Result<String, Diagnostic> {
        self.snapshots.push(query::snapshot_json(state));
        Ok(format!("{}/snapshot.{}.json", self.snapshot_folder, self.snapshots.len() - 1))
    }
}

/// Answers the `query.katie` of a case on a trace.
pub fn answer(case: &Path, trace: &[u8]) -> Answers {
    let reader = Reader::open(trace).unwrap();
    let checked = query::check([(0, &read(&case.join("query.katie")).text[..])], reader.header());
    let name = case.file_name().unwrap().display();
    let mut answers = Answers {
        refused: checked.refused.into_iter().map(|(name, _)| name).collect(),
        snapshot_folder: format!("tests/unit/{name}/katie-output/snapshots"),
        ..Answers::default()
    };
    for query in &checked.queries {
        let mut text = String::new();
        query.header.iter().for_each(|columns| query::write_header(&mut text, columns));
        answers.names.push(query.name.clone());
        answers.files.push(text);
    }
    let mut evaluation =
        Evaluation::new(checked.queries, reader, || Reader::open(trace), MAX_HELD_MATCHES);
    assert!(evaluation.advance(u64::MAX, &mut answers).unwrap());
    answers
}

/// The bytes of a file, or of its compressed form if only that exists.
fn bytes(path: &Path) -> Vec<u8> {
    fs::read(path).or_else(|_| fs::read(path.with_added_extension("gz"))).unwrap()
}

fn expected_text(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|_| {
        let mut text = String::new();
        let file = File::open(path.with_added_extension("gz")).unwrap();
        flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
        text
    })
}

fn assert_same_rows(ours: &str, theirs: &str, context: &str) {
    let (ours, theirs) = (ours.trim_end(), theirs.trim_end());
    assert_eq!(ours.lines().count(), theirs.lines().count(), "{context}");
    for (ours, theirs) in ours.lines().zip(theirs.lines()) {
        let is_same =
            |(ours, theirs): (&str, &str)| match (ours.parse::<f64>(), theirs.parse::<f64>()) {
                (Ok(ours), Ok(theirs)) => (ours - theirs).abs() <= 1e-9 * theirs.abs(),
                _ => ours == theirs,
            };
        let (our_cells, their_cells) = (ours.trim_start().split(", "), theirs.split(", "));
        let is_as_wide = our_cells.clone().count() == their_cells.clone().count();
        assert!(
            is_as_wide && our_cells.zip(their_cells).all(is_same),
            "{context}: {ours} for {theirs}"
        );
    }
}

/// Compares the rows, snapshots and refusals of a case with those in its folder `expected`, and
/// gives the number of queries.
pub fn assert_answers_match(case: &Path) -> usize {
    let (answers, expected) =
        (answer(case, &bytes(&case.join("trace.json"))), case.join("expected"));
    let errors = expected.join("errors.json");
    let refused =
        errors.exists().then(|| json(&errors).as_object().unwrap().keys().cloned().collect());
    assert_eq!(answers.refused, refused.unwrap_or_default(), "{}", case.display());
    assert_eq!(answers.names.len(), entries(&expected.join("results")).len());
    for (name, text) in answers.names.iter().zip(&answers.files) {
        let path = expected.join("results").join(name);
        assert_same_rows(text, &expected_text(&path), &path.display().to_string());
    }
    let folder = expected.join("snapshots");
    let snapshots = if folder.exists() { entries(&folder) } else { Vec::new() };
    let ours: Vec<Json> =
        answers.snapshots.iter().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(ours, snapshots.iter().map(|path| json(path)).collect::<Vec<_>>());
    answers.names.len() + answers.refused.len()
}

/// The trace of our own run of the `model.ka` of a case, in the format that the name picks.
pub fn record(case: &Path, name: &str, seed: u64, events: u64) -> Vec<u8> {
    let model = runs::model(&[read(&case.join("model.ka"))], None).unwrap();
    let (limit, sampling) = (Some(Limit::Events(events)), Sampling::Never);
    let settings = RunSettings { seed, limit, sampling, ..RunSettings::default() };
    let writes = Ended::run(&model, &runs::with_option(settings, "trace", name)).output.files;
    writes.into_iter().filter(|write| write.name == name).flat_map(|write| write.bytes).collect()
}
