//! Queries and stories against the results of KaTie and KaStor.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::PathBuf;

use bindery::trace::Reader;
use bindery::trace::story::{Analysis, Compression, Subject};
use serde_json::Value as Json;

use crate::harness::files::{entries, json, subfolders};
use crate::harness::queries::{answer, assert_answers_match, record};

fn katie_cases() -> Vec<PathBuf> {
    let cases = subfolders(&super::folder("katie"));
    assert_eq!(cases.len(), 14);
    cases
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn queries_give_katies_rows_snapshots_and_refusals() {
    let queries: usize = katie_cases().iter().map(|case| assert_answers_match(case)).sum();
    assert_eq!(queries, 112);
}

/// The checks that hold for KaSim's seed 0 only: they count on the times of events, on which of two
/// independent rules fired first, or on which of two agents was picked.
fn depends_on_seed(name: &str) -> bool {
    const PREFIXES: [&str; 6] = ["every_", "multi_6", "multi_7", "multi_9.", "ok_1", "print_cc_"];
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_checks_in_query_names_hold_on_our_own_runs() {
    let mut cases = katie_cases();
    cases.retain(|case| case.join("trace.json").exists());
    assert_eq!(cases.len(), 11);
    for case in &cases {
        for (seed, trace_name) in
            (0..10).zip(["t.json", "t.btrace", "t.json.gz"].into_iter().cycle())
        {
            // From some seeds, one of the models never meets its stopping condition.
            let answers = answer(case, &record(case, trace_name, seed, 1000));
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
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn stories_have_kastors_shapes_and_counts() {
    let folder = super::folder("kappa/static");
    let mut cases = entries(&folder);
    cases.retain(|case| case.join("stories.json").exists());
    assert_eq!(cases.len(), 3);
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
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn our_json_has_kasims_steps() {
    let folder = super::folder("kappa/formats");
    let sample = std::fs::read(folder.join("trace.json")).unwrap();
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
