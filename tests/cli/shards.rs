//! `--shard` and `merge`.

use crate::support::{DECAY, Scratch, rows};

const SWEEP: &str = "sweep model.ka -l 2 --vary k=0.1,0.3,0.9 --runs 7 -seed 1";

fn model() -> Scratch {
    Scratch::with_model(&format!("{DECAY}%obs: 'real' [log] ('A' + 2) / 3"))
}

#[test]
fn merged_shards_equal_the_whole_in_any_order() {
    let scratch = model();
    let whole = scratch.output(&format!("{SWEEP} -o -"));
    // With 23 shards for 21 runs, some are empty.
    for (numbers, of) in [(1..=4, 4), (0..=22, 23)] {
        let shard = |number| {
            scratch.output(&format!("{SWEEP} --shard {number}/{of} -o {number}.json"));
            format!("{number}.json ")
        };
        let files: String = numbers.rev().map(shard).collect();
        assert_eq!(scratch.output(&format!("merge {files} -o -")), whole);
    }
}

#[test]
fn merge_refuses_what_is_not_one_whole_experiment() {
    let scratch = model();
    for (flags, name) in [("", "a"), ("", "copy"), ("-seed 2", "seed"), ("-var n 5", "value")] {
        scratch.output(&format!("{SWEEP} --shard 1/2 -o {name} {flags}"));
    }
    scratch.output(&format!("{SWEEP} --shard 2/2 -o b"));
    scratch.output(&format!("{SWEEP} --shard 1/2 -l 3 -o longer"));
    scratch.output(&format!("{SWEEP} --shard 1/3 -o third"));
    scratch.write("model.ka", DECAY);
    scratch.output(&format!("{SWEEP} --shard 1/2 -o edited"));
    let text = scratch.read("a");
    scratch.write("cut", &text[..text.len() / 2]);
    scratch.write("future", text.replace("\"version\":1", "\"version\":2"));
    for (files, message) in [
        ("b", "shard 1/2 is missing"),
        ("a b copy", "duplicate"),
        ("b edited", "another model"),
        ("b value", "another model"),
        ("b seed", "another seed"),
        ("b longer", "other settings"),
        ("b third", "another number of shards"),
        ("b cut", "not a whole bindery shard"),
        ("b future", "version 2"),
    ] {
        scratch.call(&format!("merge {files}")).ends(2, message);
    }
    assert!(!scratch.has("data.csv"));
}

#[test]
fn a_shard_needs_a_seed_and_a_possible_number() {
    let scratch = model();
    scratch.call("run model.ka -l 1 --runs 4 --shard 1/2").ends(2, "-seed");
    scratch.call("run model.ka -l 1 --runs 4 -seed 1 --shard 3/2").ends(2, "from 1 to N");
}

#[test]
fn a_shard_of_the_first_version_is_still_read() {
    let scratch = Scratch::new();
    scratch.write("shard.json", include_str!("fixtures/shard-v1.json"));
    // Its three runs had the values 1, 2 and 3.
    assert_eq!(rows(&scratch.output("merge shard.json -o -")), ["0,A,2,1,0.5,3"]);
}
