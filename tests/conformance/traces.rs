//! Queries and stories against the results of KaTie and KaStor.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use bindery::diagnostic::Diagnostic;
use bindery::language::CompileOptions;
use bindery::query::{self, Evaluation, MAX_HELD_MATCHES, Sink, Value};
use bindery::registry;
use bindery::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery::trace::story::{Analysis, Compression, Subject};
use bindery::trace::{Reader, State};
use serde_json::Value as Json;

use crate::corpus;

/// What `bindery query` would write.
#[derive(Default)]
struct Answers {
    names: Vec<String>,
    files: Vec<String>,
    refused: BTreeSet<String>,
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

fn answer(case: &Path, trace: &[u8]) -> Answers {
    let reader = Reader::open(trace).unwrap();
    let checked =
        query::check([(0, &corpus::read(&case.join("query.katie")).text[..])], reader.header());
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

fn json(path: &Path) -> Json {
    serde_json::from_slice(&bytes(path)).unwrap()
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

fn katie_cases() -> Vec<std::path::PathBuf> {
    let entries = corpus::folder("katie").map(|folder| corpus::entries(&folder));
    entries.into_iter().flatten().filter(|path| path.is_dir()).collect()
}

#[test]
fn queries_give_katies_rows_snapshots_and_refusals() {
    for case in katie_cases() {
        let (answers, expected) =
            (answer(&case, &bytes(&case.join("trace.json"))), case.join("expected"));
        let errors = expected.join("errors.json");
        let refused =
            errors.exists().then(|| json(&errors).as_object().unwrap().keys().cloned().collect());
        assert_eq!(answers.refused, refused.unwrap_or_default(), "{}", case.display());
        assert_eq!(answers.names.len(), corpus::entries(&expected.join("results")).len());
        for (name, text) in answers.names.iter().zip(&answers.files) {
            let path = expected.join("results").join(name);
            assert_same_rows(text, &expected_text(&path), &path.display().to_string());
        }
        let folder = expected.join("snapshots");
        let snapshots = if folder.exists() { corpus::entries(&folder) } else { Vec::new() };
        let ours: Vec<Json> =
            answers.snapshots.iter().map(|it| serde_json::from_str(it).unwrap()).collect();
        assert_eq!(ours, snapshots.iter().map(|path| json(path)).collect::<Vec<_>>());
    }
}

/// The trace of our own run of a model, in the format that the name picks.
fn record(model: &Path, name: &str, seed: u64) -> Vec<u8> {
    let file = corpus::read(model);
    let model =
        registry::for_file(&file).compile(&[file], &CompileOptions::default()).model.unwrap();
    // From some seeds, one of the models never meets its stopping condition.
    let limit = Some(Limit::Events(1000));
    let options = [("trace".to_owned(), name.to_owned())].into();
    let settings =
        RunSettings { seed, limit, sampling: Sampling::Never, options, ..RunSettings::default() };
    let (mut run, mut output) = (model.start(&settings).unwrap(), Output::default());
    while matches!(
        run.advance(Slice::of(100_000), &mut output),
        Status::Loading(_) | Status::Running
    ) {}
    run.close(&mut output);
    output
        .files
        .into_iter()
        .filter(|write| write.name == name)
        .flat_map(|write| write.bytes)
        .collect()
}

/// The checks that hold for KaSim's seed 0 only: they count on the times of events, on which of two
/// independent rules fired first, or on which of two agents was picked.
fn depends_on_seed(name: &str) -> bool {
    const PREFIXES: [&str; 6] = ["every_", "multi_6", "multi_7", "multi_9.", "ok_1", "print_cc_"];
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

#[test]
fn the_checks_in_query_names_hold_on_our_own_runs() {
    for case in katie_cases().iter().filter(|case| case.join("trace.json").exists()) {
        for (seed, trace_name) in
            (0..10).zip(["t.json", "t.btrace", "t.json.gz"].into_iter().cycle())
        {
            let answers = answer(case, &record(&case.join("model.ka"), trace_name, seed));
            assert!(answers.refused.iter().all(|name| name.contains("errors__")));
            for (name, text) in
                answers.names.iter().zip(&answers.files).filter(|it| !depends_on_seed(it.0))
            {
                let context = format!("{} {name}, seed {seed}:\n{text}", case.display());
                assert!(!name.contains("errors__"), "{context}");
                if let Some((_, rest)) = name.split_once("__matches_") {
                    let count = rest.split(['_', '.']).next().unwrap();
                    assert_eq!(text.lines().count().to_string(), count, "{context}");
                }
                let mut cells = text.lines().flat_map(|line| line.split(", "));
                assert!(!name.contains("__all_true") || cells.all(|cell| cell == "1"), "{context}");
            }
        }
    }
}

/// A story's count, and its graph unfolded from the last event, which no numbering changes.
fn unfolded(story: &Json) -> (u64, usize, String) {
    fn from(story: &Json, event: usize) -> String {
        let edges = story["edges"].as_array().unwrap().iter().filter(|edge| edge[1] == event);
        let mut causes: Vec<String> =
            edges.map(|edge| from(story, edge[0].as_u64().unwrap() as usize)).collect();
        causes.sort();
        format!("{} after ({})", story["events"][event], causes.join(", "))
    }
    let events = story["events"].as_array().unwrap().len();
    (story["count"].as_u64().unwrap(), events, from(story, events - 1))
}

#[test]
fn stories_have_kastors_shapes_and_counts() {
    let Some(folder) = corpus::folder("kappa/static") else { return };
    let cases =
        corpus::entries(&folder).into_iter().filter(|case| case.join("stories.json").exists());
    for case in cases {
        let reader = Reader::open(File::open(case.join("trace.json")).unwrap()).unwrap();
        let found =
            Analysis::new(reader, Subject::Tracked, Compression::Weak, usize::MAX).run().unwrap();
        let [ours, theirs] =
            [serde_json::from_str(&found.to_json()).unwrap(), json(&case.join("stories.json"))]
                .map(|all: Json| {
                    all["stories"].as_array().unwrap().iter().map(unfolded).collect::<BTreeSet<_>>()
                });
        assert_eq!(ours, theirs, "{}", case.display());
        assert!(found.caveats().is_empty());
    }
}

/// KaSim's sample is replayed and written again, which must give its steps back.
#[test]
fn our_json_has_kasims_steps() {
    let Some(folder) = corpus::folder("kappa/formats") else { return };
    let sample = bytes(&folder.join("trace.json"));
    let mut reader = Reader::open(&sample[..]).unwrap();
    let mut replay = bindery::trace::Replay::new(reader.header().clone());
    let mut writer = bindery::trace::JsonWriter::new(reader.header(), 0, false);
    while let Some(step) = reader.next_step().unwrap() {
        replay.apply(&step).unwrap();
        writer.write(&step, &replay);
    }
    let [ours, theirs] =
        [writer.finish(), sample.clone()].map(|it| serde_json::from_slice::<Json>(&it).unwrap());
    assert_eq!((&ours["trace"], &ours["dict"]), (&theirs["trace"], &theirs["dict"]));
    assert_eq!(ours["model"]["update"]["signatures"], theirs["model"]["update"]["signatures"]);
}
