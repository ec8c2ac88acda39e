//! The files that a model names.

use crate::support::{FLIP, Scratch, rows};

fn writing(effects: &str) -> Scratch {
    Scratch::with_model(&format!("{FLIP}%mod: alarm 1 [T] > 0 do {effects}; repeat [true]"))
}

#[test]
fn every_file_goes_to_the_output_folder() {
    let scratch = writing(r#"$SNAPSHOT "deep/s"; $PRINT [T] > "times.txt"; $PRINT "tick""#);
    for _ in 0..2 {
        let printed = scratch.output("run model.ka -l 2.5 -d out -mode batch -log again");
        assert_eq!(printed, "tick\ntick\n");
        assert_eq!(scratch.read("out/times.txt").lines().count(), 2);
    }
    assert!(
        ["data.csv", "again.ka", "deep/s.ka"].iter().all(|it| scratch.has(&format!("out/{it}")))
    );
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 2);
    assert_eq!(scratch.path("out/deep").read_dir().unwrap().count(), 1);
}

#[test]
fn outside_batch_mode_a_repeated_snapshot_gets_its_event_number() {
    let scratch = writing(r#"$SNAPSHOT "s""#);
    scratch.output("run model.ka -l 3.5 -d out --no-log");
    assert_eq!(scratch.path("out").read_dir().unwrap().count(), 4);
    let csv = scratch.output("run model.ka -mixture out/s.ka -initial 1 -l 1 -o -");
    assert_eq!(rows(&csv), [rows(&scratch.read("out/data.csv"))[1]]);
}

#[test]
fn printed_text_stays_out_of_a_plot_on_standard_output() {
    let reply = writing(r#"$PRINT "tick""#).call("run model.ka -l 1.5 -o -").ends(0, "tick");
    assert!(!reply.stdout.contains("tick"));
}

#[cfg(unix)]
#[test]
fn a_model_cannot_write_outside_the_folder() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("out")).unwrap();
    std::os::unix::fs::symlink("..", scratch.path("out/up")).unwrap();
    std::os::unix::fs::symlink("../away.txt", scratch.path("out/broken")).unwrap();
    let print_to = |name: &str| {
        scratch.write("model.ka", format!("{FLIP}%mod: do $PRINT 1 > \"{name}\";"));
        "run model.ka -l 1 -d out"
    };
    let absolute = |name| scratch.path(name).to_str().unwrap().to_owned();
    for name in
        ["../away.txt", "new/../../away.txt", "up/away.txt", "broken", &absolute("away.txt")]
    {
        scratch.call(print_to(name)).ends(2, "outside the output folder");
    }
    scratch.write("model.ka", format!("{FLIP}%def: \"outputFileName\" \"../away.txt\""));
    scratch.call("run model.ka -l 1 -d out").ends(2, "outside the output folder");
    assert!(!scratch.has("away.txt"));

    scratch.output(print_to(&absolute("out/inside.txt")));
    scratch.output(&format!("{} --allow-any-path", print_to("../away.txt")));
    assert!(scratch.has("out/inside.txt") && scratch.has("away.txt"));
}

#[test]
fn a_model_cannot_overwrite_itself() {
    let scratch = writing(r#"$SNAPSHOT "model.ka"; $PRINT 1 > "model.ka""#);
    let text = scratch.read("model.ka");
    scratch.call("run model.ka -l 2 -mode batch");
    assert_eq!(scratch.read("model.ka"), text);
}
