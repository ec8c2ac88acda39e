//! Errors, the import of XML, and help in the editor.

use bindery_base::language::Language;
use bindery_base::run::{RunSettings, Status};
use bindery_base::source::Position;
use bindery_estg::Estg;

use crate::{XML, compile, files, run};

#[test]
fn errors_point_at_their_cause() {
    let cases = [
        ("A -> 1 {A,A init A 1", "init", "expected `}`"),
        ("A -> k {A} init A 1", "k", "`k` is not defined"),
        ("A -> (2 * A) {A} init A 1", "A", "is a species"),
        ("A -> 1 {A}_0.5 | {0}_0.6 init A 1", "A -> 1 {A}_0.5 | {0}_0.6", "add up to 1.1"),
        ("A -> (-1) {A} init A 1", "(-1)", "negative"),
        ("state x of A = 0 A -> x {A} init A 1", "x", "an individual's state"),
        ("A -> (uniform(0, 1)) {A} init A 1", "uniform", "can be random"),
        ("let a = b let b = a", "a", "in terms of itself"),
        ("A -> 1 {A(x = 1)} init A 1", "x", "has no state"),
        ("A(age=a) -> 1 {A(age=a+1)}", "(age=a)", "lists no states"),
        ("state x of A = 0 A -> (mean(x of B)) {B} init A 1", "x", "`B` has no state `x`"),
        ("state x[2] of A = 0 A -> (max(x of A)) {A} init A 1", "x", "has 2 elements"),
        ("state x of A = 0 A -> (exp(x of A)) {A} init A 1", "exp", "cannot sum up"),
        ("state x of A = sum(x of A) init A 1", "sum(x of A)", "cannot read a summary"),
        ("state x of A = 0 param k = sum(x of A) init A 1", "x", "must be a constant"),
        ("A -> 1 {A} A -> 2 {0}", "A", "second rule"),
        (
            "<Program><Rule><Prod>A -> 1 {A}</Prod><InitPop>few</InitPop></Rule></Program>",
            "few",
            "not defined",
        ),
    ];
    for (text, place, words) in cases {
        let first = compile(text).diagnostics.remove(0);
        assert!(first.is_error() && first.message.contains(words), "{text}: {first}");
        assert_eq!(&text[first.span.unwrap().range()], place);
    }
}

#[test]
fn parsing_goes_on_at_the_next_statement() {
    assert_eq!(
        compile("A -> {{\nparam = 2\nB -> 1 {B}\ninit\n")
            .diagnostics
            .iter()
            .filter(|it| it.is_error())
            .count(),
        3
    );
}

#[test]
fn a_value_that_goes_wrong_ends_the_run() {
    let cases = [
        ("A -> (2.5 - |A|) {A,A} init A 1", "is negative"),
        ("A -> 1 {A,A}_(0.75 + |A| / 4) | {0}_ow init A 1", "a probability is 1.25"),
        ("A -> (sqrt(1 - time)) {A} init A 1 until 2", "is undefined"),
        ("A -> (0.7 - 0.100000001 * |A|) {A,A} init A 1", "is negative"),
        ("A -> 0 {A} init A 1 stop when time^2 - 2 * time + 1 < -1e-30 until 2", "be bounded"),
        ("state x of A = 1 next log(x) A -> 1 {A} init A 1", "`x` gets no value"),
    ];
    for (text, words) in cases {
        let status = run(text, &[]).status;
        assert!(
            matches!(&status, Status::Failed(error) if error.message.contains(words)),
            "{status:?}"
        );
    }
}

#[test]
fn xml_is_imported_with_warnings_and_runs_like_its_text() {
    let compiled = compile(XML);
    let messages: Vec<_> = compiled.diagnostics.iter().map(|it| &it.message).collect();
    assert!(messages[0].contains("`crowding`, outside this file"), "{messages:?}");
    assert!(messages[1].contains("written as 25 but taken as 0.25"), "{messages:?}");
    let model = compiled.model.unwrap();
    assert_eq!(model.defaults().seed, Some(3));
    let text = model.export("estg", &RunSettings::default()).unwrap();
    assert!(text.contains("convert Spore to {0} when max(Coat) != 3"), "{text}");
    assert_eq!(run(&text, &[]).output, run(XML, &[]).output);
}

#[test]
fn completion_offers_what_fits_in_broken_text() {
    let offered = |ending: &str| {
        let text = format!("param speed = 1\nStem -> speed {{Stem,Leaf}}\n{ending}");
        let cursor = Position { file: 0, offset: text.len() as u32 };
        let items = Estg.complete(&files(&text), cursor).unwrap().items;
        ["Stem", "speed", "latch"].map(|word| items.iter().any(|item| item.text == word))
    };
    assert_eq!(offered("Leaf -> 1 {"), [true, false, false]);
    assert_eq!(offered("let x = 2 * "), [false, true, false]);
    assert_eq!(offered("let x = mean(Age of "), [true, false, false]);
    assert!(offered("")[2]);
}
