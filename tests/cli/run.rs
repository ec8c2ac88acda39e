//! Single runs with KaSim's flags.

use crate::support::{DECAY, FLIP, Scratch, column, rows};

#[test]
fn a_run_writes_kasims_csv() {
    let scratch = Scratch::with_model(DECAY);
    assert_eq!(scratch.output("run model.ka -l 2 -seed 7"), "");
    let csv = scratch.read("data.csv");
    let start = format!("# Output of bindery {}\n# seed: 7\n", bindery::VERSION);
    assert!(csv.starts_with(&(start + "\"[T]\",\"A\"\n0.,100\n1.,")), "{csv}");
    assert_eq!(column(&csv, "[T]"), [0.0, 1.0, 2.0]);
}

#[test]
fn every_spelling_of_a_call_gives_the_same_rows() {
    let scratch = Scratch::with_model(DECAY);
    let expected = scratch.output("run model.ka -l 2 -p 0.5 -seed 7 -o -");
    for call in [
        "run -i model.ka -u t -l 2 -p 0.5 -seed 7 -mode batch -syntax 4 --no-log -o -",
        "run --until 2 --period=0.5 --seed 7 --output - model.ka",
        "run -l2 -p 0.5 -seed 1 -seed 7 -sharing Max --gluttony -o - -- model.ka",
    ] {
        assert_eq!(scratch.output(call), expected, "{call}");
    }
    assert_ne!(rows(&scratch.output("run model.ka -l 2 -p 0.5 -seed 8 -o -")), rows(&expected));
}

#[cfg(unix)]
#[test]
fn under_the_name_kasim_the_program_runs() {
    let scratch = Scratch::with_model(DECAY);
    std::os::unix::fs::symlink(crate::support::PROGRAM, scratch.path("KaSim")).unwrap();
    let call = scratch.command(scratch.path("KaSim"), "model.ka -l 1 -o out.tsv").output();
    assert!(call.unwrap().status.success());
    assert!(scratch.read("out.tsv").starts_with("\"[T]\"\t\"A\"\n0.\t100\n"));
}

#[test]
fn files_keep_their_order_whether_bare_or_after_a_flag() {
    let scratch = Scratch::with_model(DECAY);
    scratch.write("b.ka", "%obs: 'B' 1");
    scratch.write("c.ka", "%obs: 'C' 2");
    let csv = scratch.output("run model.ka -i c.ka b.ka -l 0 -o -");
    assert!(csv.ends_with("\"[T]\",\"A\",\"C\",\"B\"\n0.,100,2,1\n"), "{csv}");
}

#[test]
fn flags_change_the_start() {
    let scratch = Scratch::with_model(DECAY);
    scratch.write("other.ka", "%init: 3 A()");
    for (flags, first_row) in [
        ("-var n 7", "0.,7"),
        ("-var n 9 -var unused -1", "0.,9"),
        ("-rescale 0.1", "0.,10"),
        ("-mixture other.ka", "0.,3"),
        ("-initial 5", "5.,100"),
    ] {
        assert_eq!(rows(&scratch.output(&format!("run model.ka -l 6 -o - {flags}")))[0], first_row);
    }
}

#[test]
fn events_can_be_the_unit() {
    let scratch = Scratch::with_model(DECAY);
    let reply = scratch.call("run model.ka -u event -l 30 -p 10 -o - --stats").succeeds();
    assert_eq!(column(&reply.stdout, "A"), [100.0, 90.0, 80.0, 70.0]);
    let stats: serde_json::Value = serde_json::from_str(&reply.stderr).unwrap();
    assert_eq!((&stats["events"], &stats["null_events"]), (&30.into(), &0.into()));
    assert!(stats["load_seconds"].is_f64() && stats["simulate_seconds"].is_f64());
}

#[test]
fn flags_win_over_the_models_settings() {
    let settings = r#"%def: "seed" "3" %def: "plotPeriod" "2" %def: "outputFileName" "own.csv""#;
    let scratch = Scratch::with_model(&format!("{DECAY}{settings}"));
    scratch.output("run model.ka -l 4");
    assert!(scratch.read("own.csv").contains("# seed: 3\n"));
    assert_eq!(column(&scratch.read("own.csv"), "[T]"), [0.0, 2.0, 4.0]);
    let csv = scratch.output("run model.ka -l 4 -p 4 -seed 5 -o -");
    assert!(csv.contains("# seed: 5\n") && rows(&csv).len() == 2);
}

#[test]
fn the_log_repeats_a_run_with_a_random_seed_and_is_not_overwritten() {
    let scratch = Scratch::with_model(FLIP);
    let first = scratch.output("run model.ka -l 3 -p 0.25 -rescale 2 -o -");
    let log = scratch.read("inputs.ka");
    let again = scratch.output("run inputs.ka -l 3 -o -");
    assert_eq!(again, first);
    assert_eq!(scratch.read("inputs.ka"), log);
    assert!(scratch.has("inputs~1.ka"));
}

#[test]
fn a_saved_model_runs_without_its_files() {
    let scratch = Scratch::with_model(DECAY);
    scratch.output("run model.ka -var n 40 -rescale 0.5 -make-sim saved.json");
    std::fs::remove_file(scratch.path("model.ka")).unwrap();
    assert_eq!(rows(&scratch.output("run -load-sim saved.json -l 0 -o -")), ["0.,20"]);
    scratch.write("first.json", include_str!("fixtures/model-v1.json"));
    assert_eq!(rows(&scratch.output("run -load-sim first.json -l 0 -o -")), ["0.,20"]);
}

#[test]
fn wrong_calls_are_refused_by_name() {
    let scratch = Scratch::with_model(FLIP);
    for (call, message) in [
        ("run model.ka -mode batch", "no limit"),
        ("run model.ka -t 10", "-l 10"),
        ("run model.ka -l -1", "negative"),
        ("run model.ka -l 1 -p 1e-300", "limit of 1000000000 rows"),
        ("run model.ka -l 1 -p nan", "not a number"),
        ("run model.ka -l 1 --seeed 1", "did you mean `--seed`"),
        ("run model.ka -l 1 -density 1", "--density"),
        ("run model.ka -l 1 --symmetry all", "pattern"),
        ("run model.ka -l 1 -var k fast", "needs a number"),
        ("run model.ka -l 1 --language cobol", "kappa"),
        ("run model.ka -l 1 -o model.ka", "is an input"),
        ("run absent.ka -l 1", "absent.ka"),
        ("run -l 1", "no model"),
    ] {
        scratch.call(call).ends(2, message);
    }
    assert_eq!(scratch.read("model.ka"), FLIP);
    scratch.call("run model.ka -l 1 -var typo 1").ends(0, "declares `typo`");
    scratch.call("run model.ka -l 1 --gluttony").ends(0, "`--gluttony` is ignored");
}

#[test]
fn a_failed_run_keeps_its_rows() {
    let fault = "%mod: alarm 2.5 do $UPDATE 'k' -1;";
    let scratch = Scratch::with_model(&format!("{DECAY}{fault}"));
    scratch.call("run model.ka -l 9 -seed 1").ends(2, "decay");
    assert_eq!(column(&scratch.read("data.csv"), "[T]"), [0.0, 1.0, 2.0]);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_rows_so_far() {
    let scratch = Scratch::with_model(FLIP);
    crate::support::interrupted(&scratch, "run model.ka -l inf -seed 1").ends(130, "interrupted");
    let kept = scratch.read("data.csv");
    let last = column(&kept, "[T]").pop().unwrap();
    assert!(last > 0.0 && scratch.has("inputs.ka"));
    assert_eq!(scratch.output(&format!("run model.ka -l {last} -seed 1 -o -")), kept);
}

#[test]
fn the_extension_picks_a_chart_and_compile_prints_the_rules() {
    let scratch = Scratch::with_model(DECAY);
    scratch.output("run model.ka -l 2 -o plot.svg");
    assert!(scratch.read("plot.svg").contains(">A</text>"));
    assert!(scratch.output("run model.ka --compile").contains("decay"));
    assert!(!scratch.has("data.csv"));
}
