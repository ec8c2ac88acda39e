//! What a check measures and says. The expected values are those of a decay's exact solution.

use bindery::exercise::{self, Outcome, Submission};
use bindery::protocol::{Answer, Call, Reply};
use bindery::session::Session;

use crate::{DECAY, assert_says, edited, judge, submit, task, verdict};

#[track_caller]
fn assert_met(condition: &str, is_met: bool) {
    let verdict = judge(&task(&format!("runs: 100\nexpect: {condition}")), DECAY);
    let expected = if is_met { Outcome::Passed } else { Outcome::Missed };
    assert_eq!(verdict.outcome, expected, "{condition}: {verdict:#?}");
}

#[test]
fn each_kind_of_condition_measures_what_it_says() {
    // At time 2 the mean is 367.9 and the standard deviation 15.25. The average up to then is 632.1.
    for (met, missed) in [
        ("A at time 0 is 1000.", "A at time 0 is 999"),
        ("the mean of ‘A’ at time 2 is within 2% of 367.9", "A at time 2 >= 376"),
        ("sd of A at time 2 is between 11 and 20", "sd of A at time 2 is at most 11"),
        ("cv of A at time 2 is between 0.03 and 0.055", "cv of A at time 2 is at least 0.055"),
        ("average A from time 0 to 2 is within 1% of 632.1", "average A from time 0 to 2 <= 620"),
        ("highest A from time 0 to time 2 is 1000", "highest A from time 1 to 2 is at least 620"),
        ("lowest of A from time 1 to 2 is within 2% of 367.9", "lowest A from time 0 to 2 is 1000"),
        ("(1000 - A) / 10 + 2 * 3 at time 2 is within 2% of 69.2", "A / (A - A) at time 1 >= 0"),
        ("A at time 2 is at least 300 in every run", "A at time 2 is at least 360 in every run"),
        (
            "A at time 2 <= 367 in between 30% and 70% of runs",
            "A at time 2 <= 367 in at most 30% of runs",
        ),
        ("A at time 2 is 7 when k = 0 and n = 7", "A at time 2 is 7 when n = 7"),
        ("parameter k * n is 500", "parameter k is 0.6"),
        ("A at time 1e4 is 0", "A at time 1e4 is at least 1"),
    ] {
        assert_met(met, true);
        assert_met(missed, false);
    }
}

#[test]
fn a_miss_says_what_was_measured_and_gives_the_fitting_hint() {
    let exercise = task(
        "hint: General.\nexpect: A at time 0 is between 10 and 20\nif too low: Low.\n\
         if too high: High,\n  you see.\nhint: Either.\nexpect: A at time 1 is 12 when k = 0",
    );
    let with = |count: &str| judge(&exercise, &edited(DECAY, "1000", count)).findings;
    let high = with("1000");
    assert_eq!(high[0].message, "`A` at time 0 was 1000. The task asks for between 10 and 20.");
    assert_eq!((&*high[0].hint, &*high[1].hint), ("High, you see. Either.", ""));
    assert_eq!(with("5")[0].hint, "Low. Either.");
    let second = with("15");
    assert_eq!(second[1].message, "`A` at time 1 with `k` set to 0 was 15. The task asks for 12.");
    assert_eq!((second[0].is_met, &*second[0].hint, &*second[1].hint), (true, "", "General."));
}

#[test]
fn a_near_miss_is_not_rounded_to_the_target() {
    let exercise = task("expect: parameter k is at least 0.5");
    assert_says(
        &judge(&exercise, &edited(DECAY, "0.5", "0.49996")),
        Outcome::Missed,
        "is 0.49996.",
    );
}

#[test]
fn sliders_count_unless_the_condition_sets_the_value() {
    let exercise = task("expect: A at time 0 is 5\nexpect: A at time 0 is 6 when n = 6");
    assert!(verdict(&submit(&exercise, "m.ka", DECAY, &[("n", 5.0), ("gone", 1.0)])).has_passed());
}

#[test]
fn a_model_that_cannot_be_judged_gets_the_reason() {
    let exercise = task("work limit: 50000\nexpect: A at time 100 is at least 0 when k = 0.1");
    for (old, new, outcome, words) in [
        ("A() ->", "B() ->", Outcome::CannotRun, "Line 4 of `m.ka`"),
        ("'A' |", "'a' |", Outcome::Missed, "It has `a`."),
        ("'k' 0.5", "'k' 0.5 * [T]", Outcome::Missed, "needs a parameter named `k`"),
        ("%obs", "%mod: alarm 3 do $STOP;\n%obs", Outcome::CannotRun, "ended at time 3"),
        ("A() -> .", "A(), . -> A(), A()", Outcome::CannotRun, "work limit of about 50000"),
        ("'n' 1000", "'n' 1e7", Outcome::CannotRun, "given up at time 0"),
    ] {
        assert_says(&judge(&exercise, &edited(DECAY, old, new)), outcome, words);
    }
    let nothing = Submission::new(&exercise, "T", Default::default());
    assert_says(&verdict(&nothing), Outcome::CannotRun, "no model");
}

#[test]
fn rows_and_pauses_of_the_models_own_change_nothing() {
    let exercise = task("expect: average A from time 0 to 2 is 0");
    let busy = format!("{DECAY}%mod: [true] do $PLOTENTRY; repeat [true]\n");
    assert_eq!(judge(&exercise, &busy), judge(&exercise, DECAY));
}

#[test]
fn a_worker_gives_the_same_verdict_in_slices_and_can_change_its_mind() {
    use std::sync::atomic::{AtomicU32, Ordering};
    static SECONDS: AtomicU32 = AtomicU32::new(0);
    let mut session = Session::new(|| SECONDS.fetch_add(1, Ordering::Relaxed).into());
    let exercise = task("expect: A at time 2 is 0");
    let wanted = submit(&exercise, "m.ka", DECAY, &[]);
    let mut ask = |submission: &Submission| session.call(Call::CheckTask(submission.clone()));

    let dropped = submit(&exercise, "m.ka", DECAY, &[("n", 1e6)]);
    assert!(matches!(ask(&dropped), Answer::Verdict(None, 0.0)));
    let mut fractions = Vec::new();
    let sliced = loop {
        match ask(&wanted) {
            Answer::Verdict(Some(verdict), _) => break verdict,
            Answer::Verdict(None, fraction) => fractions.push(fraction),
            other => panic!("{other:?}"),
        }
    };
    assert!(fractions.len() >= 20 && fractions.is_sorted());
    assert_eq!(sliced, verdict(&wanted));
    assert_ne!(sliced, exercise::check_with_seed(&wanted, 2).unwrap().finish());
    let broken = submit(&task("expect: A"), "m.ka", DECAY, &[]);
    assert!(matches!(ask(&broken), Answer::Reply(Reply::Refused(_))));
}
