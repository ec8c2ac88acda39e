//! Where errors point and what they say.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::Status;
use bindery_base::source::apply_edits;

use crate::{EXAMPLES, compile, run};

/// Such as `` `1`: a rate must be ... | write `1.0` ``.
fn describe(text: &str, diagnostic: &Diagnostic) -> String {
    let hint = diagnostic.hint.as_deref().unwrap_or("");
    format!("`{}`: {} | {hint}", &text[diagnostic.span.unwrap().range()], diagnostic.message)
}

#[track_caller]
fn assert_says(text: &str, diagnostic: &Diagnostic, place: &str, words: &str) {
    let found = describe(text, diagnostic);
    assert!(found.starts_with(&format!("`{place}`: ")) && found.contains(words), "{found}");
}

#[track_caller]
fn reports(text: &str, place: &str, words: &str) {
    let diagnostics = compile(text).diagnostics;
    assert_eq!(diagnostics.len(), 1, "{diagnostics:#?}");
    assert_says(text, &diagnostics[0], place, words);
}

#[track_caller]
fn fails(text: &str, place: &str, words: &str) {
    let Status::Failed(error) = run(text).0 else { panic!("it ran") };
    assert_says(text, &error, place, words);
}

#[test]
fn the_examples_are_clean() {
    for example in EXAMPLES {
        assert_eq!(compile(example).diagnostics, []);
    }
}

#[test]
fn syntax_errors_say_what_to_write() {
    reports("new c@1.0 run ()", "run", "a channel needs a type");
    reports("new a:chan run !a | !a", "!a | !a", "run (!a | !a)");
    reports("run if true and false then ()", "true and false", "(true) * (false)");
    reports("rum A()", "rum", "did you mean `run`");
    reports("A() = ()", "A", "write `let A() = ()`");
    reports("run () (* (* *)", "(*", "never closed");
    reports("run (new u:chan (A() | B()))", ")", "write `chan() (`");
    reports(&format!("run {}", "(".repeat(300)), "(", "limit of 200");
}

#[test]
fn parsing_goes_on_after_an_error() {
    let diagnostics = compile("let A() = delay 1.0\nand B() = !\nval x = \nrun A()").diagnostics;
    assert_eq!(diagnostics.len(), 3, "{diagnostics:#?}");
}

#[test]
fn type_errors_name_both_types() {
    reports("new c:chan(int) run ?c(x); delay@x", "x", "of type float, but `x` is of type int");
    reports("new c:chan(int) run ?c(x:float)", "x:float", "cannot match a value of type int");
    reports("val l = 1::\"a\"::[]", "\"a\"", "must be of type int");
    reports("val c = 1 run !c", "c", "not a channel");
    reports("let A(x:'a) = delay@x", "x", "is of type 'a");
    reports("let A(x:'a, y:'a) = () run A(1, true)", "true", "must be of type int");
    reports("type t = On() | Off() let A(x:t) = match x case Of() -> ()", "Of", "mean `Off`");
    reports("type t = A() | B() new c:chan(A()) let P(d:chan(t)) = () run P(c)", "c", "chan(t)");
    reports("type t = t", "t", "defined as itself");
    reports("run delay@exp(1.0)", "exp(1.0)", "no function `exp`");
}

#[test]
fn recursive_types_are_equal_if_they_unfold_alike() {
    let types = "type a = chan(a) type b = chan(chan(b)) type c = chan(chan(int)) new x:a";
    assert_eq!(compile(&format!("{types} let P(y:b) = () run P(x)")).diagnostics, []);
    reports(&format!("{types} let P(y:c) = () run P(x)"), "x", "must be of type c");
}

#[test]
fn fixes_give_a_program_without_errors() {
    for text in [
        "run delay@2",
        "run if 1 + 2 = 3 then ()",
        "run delay@(2 * 0.5)",
        "let Ligand() = () run Lignad()",
        "// note\nrun ()",
    ] {
        let fix = compile(text).diagnostics[0].fix.clone().unwrap();
        let fixed = apply_edits(text, &fix.edits);
        assert!(compile(&fixed).model.is_some(), "{fixed}");
    }
}

#[test]
fn surprising_meanings_get_a_warning() {
    reports("val x = sqrt(4.0) / 2.0", "sqrt(4.0) / 2.0", "applies to the whole");
    reports("val n = 1 val x = -n < 2", "-n < 2", "applies to the whole");
    reports("val x = \"a\" * \"b\"", "\"a\" * \"b\"", "means nothing");
    reports("directive plot A() let A() = replicate delay@1.0", "A", "never counted");
}

#[test]
fn wrong_values_end_the_run_where_they_are() {
    fails("let A(r:float) = delay@(r - 2.0) run A(1.0)", "(r - 2.0)", "negative (-1)");
    fails("new c@1.0:chan run !c*0.0/0.0", "0.0/0.0", "weight is undefined");
    fails("val n = 0 - 1 run n of ()", "n", "negative");
    fails("val n = 4000000000 * 4000000000", "4000000000 * 4000000000", "64-bit");
    fails("run 1000000000 of 1000000000 of delay@1.0", "1000000000", "limit of 1e15");
}

#[test]
fn what_never_ends_stops_at_a_named_limit() {
    fails("let A() = A() run A()", "A()", "limit of 1000000 nested calls");
    fails("let A() = (A() | A()) run A()", "A()", "without an action");
    fails("let A(s:string) = A(s + s) run A(\"a\")", "s + s", "1000000 parts");
    let cycle = "new c:chan run (replicate !c | replicate ?c)";
    fails(cycle, "replicate !c", "instantaneous steps do not end");
}
