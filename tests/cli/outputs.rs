//! The files of a call are checked before any work, and none is left over from an earlier call.

use crate::support::{DECAY, FLIP, Scratch, column, rows};

const COLONY: &str = "Cell -> 1 {Cell,Cell}_0.7 | {0}_ow\ninit Cell 3\nuntil 3\n";

#[test]
fn a_second_run_replaces_the_files_of_the_first() {
    let scratch = Scratch::new();
    scratch.write("m.estg", COLONY);
    for seed in 1..=2 {
        scratch.output(&format!("run m.estg -seed {seed} --newick --states"));
        let states = scratch.read("m.states.csv");
        let living =
            rows(&states).into_iter().filter(|row| row.split(',').nth(4) == Some("")).count();
        assert_eq!(column(&scratch.read("data.csv"), "Cell").pop(), Some(living as f64));
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 4);
}

#[test]
fn a_file_that_the_second_run_never_writes_is_not_left_from_the_first() {
    let scratch =
        Scratch::with_model(&format!("{FLIP}%mod: alarm 2 do $PRINT [T] > \"late.txt\";"));
    scratch.output("run model.ka -l 3");
    assert!(scratch.has("late.txt"));
    scratch.output("run model.ka -l 1");
    assert!(!scratch.has("late.txt"));
}

#[test]
fn no_story_is_left_from_an_earlier_run() {
    let scratch = Scratch::with_model(&format!("{FLIP}%mod: [E] = 0 do $TRACK 'flip' [true];"));
    for number in 0..9 {
        scratch.write(&format!("cflowWeakly_{number}.dot"), "old");
    }
    scratch.output("run model.ka -l 1");
    assert!(scratch.has("cflowWeaklySummary.dat") && !scratch.has("cflowWeakly_8.dot"));
}

#[test]
fn a_sweep_shows_a_warning_that_only_a_later_point_has() {
    let scratch =
        Scratch::with_model("%agent: A()\n%var: 'n' 1\n%init: 'n' A()\n%obs: 'A' |A()|\n");
    scratch.call("sweep model.ka -l 1 --vary n=1,2.5 --runs 2").ends(0, "2.5");
}

#[test]
fn a_snapshot_of_an_earlier_run_is_kept_with_a_note() {
    let scratch = Scratch::with_model(&format!("{FLIP}%mod: [E] = 5 do $SNAPSHOT \"s\";"));
    scratch.output("run model.ka -l 1");
    scratch
        .call("run model.ka -l 1")
        .ends(0, "s.ka was there before this run, which writes s_5.ka");
}

/// Each call would run for years.
#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_work() {
    let scratch = Scratch::with_model(FLIP);
    scratch.write("m.estg", "A -> 1 {A}\ninit A 1\n");
    scratch.write("late.ka", "%mod: [T] > 1e14 do $SNAPSHOT \"folder.ka\";");
    for folder in ["folder", "folder.ka", "m.states.csv"] {
        std::fs::create_dir(scratch.path(folder)).unwrap();
    }
    for call in [
        "run model.ka --runs 2 -o folder",
        "run model.ka --runs 2 -o model.ka/x.csv",
        "run model.ka --runs 2 --shard 1/2 -seed 1 -o folder",
        "run model.ka -log folder.ka",
        "run model.ka late.ka",
        "run m.estg --no-tree --states",
    ] {
        scratch.call(&format!("{call} -l 1e15 -p 1e15")).ends(2, "cannot write");
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let scratch = Scratch::with_model(FLIP);
    scratch.write("more.ka", "%mod: alarm 1 do $PRINT [T] > \"data.csv\";");
    for call in ["-trace x.csv -o x.csv", "-log x.csv -o ./x.csv", "more.ka"] {
        scratch.call(&format!("run model.ka -l 2 {call}")).ends(2, "would hold both");
    }
}

#[test]
fn a_varied_parameter_does_not_take_the_title_of_another_column() {
    let scratch = Scratch::with_model(&DECAY.replace("'n'", "'mean'"));
    let csv = scratch.output("sweep model.ka -l 0 -var k 1 --vary mean=5,6 -o -");
    assert_eq!(column(&csv, "mean (varied)"), [5.0, 6.0]);
}

#[test]
fn failures_are_not_allowed_if_there_is_nothing_else() {
    let scratch = Scratch::with_model(DECAY);
    scratch.output("sweep model.ka -l 1 --vary k=-1,1 --allow-failures");
    scratch.call("sweep model.ka -l 1 --vary k=-1,-2 --allow-failures").ends(2, "20 failed");
}
