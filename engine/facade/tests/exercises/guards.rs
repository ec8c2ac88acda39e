//! Ways to meet a target without doing the task. Every model here meets the condition.

use bindery::exercise::{self, Outcome};

use crate::{DECAY, assert_says, edited, judge, submit, task, task_from, verdict};

fn guarded(lines: &str) -> String {
    task_from("m.ka", DECAY, &format!("{lines}\nexpect: A at time 1 is at least 0"))
}

#[test]
fn an_observable_of_the_starting_model_keeps_its_meaning() {
    let exercise = guarded("");
    assert_says(
        &judge(&exercise, &edited(DECAY, "|A()|", "500")),
        Outcome::Missed,
        "`%obs: 'A' |A()|`",
    );
    assert_says(
        &judge(&exercise, &format!("{DECAY}  + 500\n")),
        Outcome::Missed,
        "Line 7 of `m.ka` is new",
    );
    assert!(judge(&exercise, &edited(DECAY, "'n' A()", "5 A()")).has_passed());
    assert!(judge(&guarded("may change: A"), &edited(DECAY, "|A()|", "500")).has_passed());
}

#[test]
fn a_kept_line_must_stay_and_not_only_in_a_comment_or_under_a_slider() {
    let exercise = task("keep: %var: 'n' 1000\nexpect: A at time 1 is at least 0");
    assert!(
        judge(&exercise, &edited(DECAY, "%var: 'n' 1000", " %var:'n'  1000 // mine")).has_passed()
    );
    for new in
        ["%var: 'n' 10000", "%var: 'n' 5 // %var: 'n' 1000", "/*\n%var: 'n' 1000\n*/ %var: 'n' 5"]
    {
        let model = edited(DECAY, "%var: 'n' 1000", new);
        assert_says(&judge(&exercise, &model), Outcome::Missed, "needs the line");
    }
    let slid = |name, value| verdict(&submit(&exercise, "m.ka", DECAY, &[(name, value)]));
    assert_says(&slid("n", 5.0), Outcome::Missed, "set it back to 1000");
    assert!(slid("k", 5.0).has_passed() && slid("n", 1000.0).has_passed());
}

#[test]
fn only_what_may_change_can_change() {
    let (values, rules) = (guarded("may change: k"), guarded("may change: k\nmay add: rules"));
    let (rewrite, anything) = (guarded("may change: decay"), guarded("may add: anything"));
    let plus = |line: &str| format!("{DECAY}{line}\n");
    // Whether each of the four tasks accepts the model.
    for (model, accepted) in [
        (plus("// a note\n%obs: 'twice'\n 2 * |A()|"), [true, true, true, true]),
        (edited(DECAY, "0.5", "1 / 8"), [true, true, false, false]),
        (edited(DECAY, "1000", "2000"), [false, false, false, false]),
        (edited(DECAY, "@ 'k'", "\n@ 2 * 'k'"), [false, false, true, false]),
        (edited(DECAY, "@ 'k'", "@ 'k'\n * 2"), [false, false, true, true]),
        (plus("'make' . ->\n A() @ 1"), [false, true, false, true]),
        (plus("%init: 5 A()"), [false, false, false, true]),
        (plus(". -> A() @ 1 %init: 5 A()"), [false, false, false, true]),
        (plus("%mod: alarm 0.5 do $ADD 5 A();"), [false, false, false, true]),
    ] {
        let found = [&values, &rules, &rewrite, &anything].map(|it| judge(it, &model).has_passed());
        assert_eq!(found, accepted, "{model}");
    }
    let slid = verdict(&submit(&rules, "m.ka", DECAY, &[("n", 5.0)]));
    assert_says(&slid, Outcome::Missed, "you may only change `k`, and add rules.");
}

#[test]
fn mistakes_that_take_the_starting_model_to_see_are_located_in_the_exercise() {
    let broken = task_from(
        "m.ka",
        &edited(DECAY, "'n' A", "'n' Bee"),
        "may change: k\nexpect: A at time 1 is 0",
    );
    for (text, place, words) in [
        (guarded("may change: k, decya"), "decya", "did you mean `decay`?"),
        (broken, "Bee", "the starting model has an error"),
    ] {
        let error = exercise::check(&submit(&text, "m.ka", DECAY, &[])).err().unwrap();
        assert_eq!(&text[error.span.unwrap().range()], place);
        assert!(error.with_hint().contains(words), "{error:?}");
    }
}

#[test]
fn tables_are_no_part_of_the_starting_model() {
    for name in ["d.csv", "d.txt"] {
        let table = format!("```file {name}\ntime,A\n0,1000\n1,600\n2,370\n```\n");
        assert!(judge(&(guarded("may change: k") + &table), DECAY).has_passed());
    }
}

#[test]
fn a_task_can_be_to_mend_a_starting_model() {
    let exercise = task_from("m.ka", &edited(DECAY, "->", ">"), "expect: A at time 0 is 1000");
    assert!(judge(&exercise, DECAY).has_passed());
}
