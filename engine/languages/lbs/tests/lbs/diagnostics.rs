//! Wrong programs and what is said about them.

use bindery_base::source::apply_edits;

use crate::{compile, files};

/// Expects one problem: a part of its message, then the text that it and its notes point at.
#[track_caller]
fn check(program: &str, message: &str, places: &[&str]) {
    let diagnostics = compile(program).diagnostics;
    let [problem] = &diagnostics[..] else { panic!("{diagnostics:#?}") };
    assert!(problem.message.contains(message) && problem.hint.is_some(), "{problem:#?}");
    let spans = problem.span.iter().chain(problem.related.iter().map(|(span, _)| span));
    assert_eq!(spans.map(|span| &program[span.range()]).collect::<Vec<_>>(), places);
}

#[track_caller]
fn check_limit(program: &str, limit: &str) {
    let diagnostics = compile(program).diagnostics;
    assert!(
        diagnostics.iter().any(|it| it.is_error() && it.message.contains(limit)),
        "{diagnostics:#?}"
    );
}

const PHOSPHORYLATE: &str = "spec A = new{p:bool, q:bool}, K = new{}; comp c = new comp;
                             module ph(spec s:{m}) { s -> s{m} };";

#[test]
fn a_type_error_points_at_the_call_and_the_definition() {
    let call = |text| format!("{PHOSPHORYLATE} {text}");
    check(&call("ph(A:{p, q})"), "2 sites of `A` and not 1", &["A:{p, q}", "s:{m}"]);
    check(&call("ph(A)"), "has no annotation", &["A", "s:{m}"]);
    check(&call("ph(K:{p})"), "`K` has no site `p`", &["p", "s:{m}", "new{}"]);
    check(&call("ph(A-K:B{p})"), "`B` is not a visible member", &["B{p}", "s:{m}"]);
    check(&call("ph(c)"), "`c` is a compartment", &["c", "c", "s:{m}"]);
    check(&call("ph(A:{p}, K)"), "too many arguments", &["ph", "ph(spec s:{m})"]);
}

#[test]
fn a_module_sees_only_the_sites_that_it_declares() {
    let program = "spec A = new{p:bool, q:bool}; module m(spec s:{a}) { s -> s{q} }; m(A:{p})";
    check(program, "`s` has no site `q`", &["q", "s:{a}", "m(A:{p})"]);
}

#[test]
fn an_output_shows_only_what_it_promises() {
    let module = "spec A = new{}, B = new{}; module m(specout e : A)";
    check(
        &format!("{module} {{ A + B -> A-B as e }}; m(spec x); x -> x\\B"),
        "not a visible",
        &["B"],
    );
    check(
        &format!("{module} {{ A -> B as e }}; m(spec x)"),
        "lacks a member",
        &["e : A", "m(spec x)"],
    );
    check(&format!("{module} {{ A -> B }}; m(spec x)"), "never defines", &["e : A"]);
}

#[test]
fn a_compartment_stays_inside_its_parent() {
    let program = "spec A = new{}; comp c = new comp, n = new comp inside c; n[A] -> A";
    check(program, "`n` belongs inside `c`, but is used at the top level", &["n[A]", "n"]);
}

#[test]
fn choices_need_a_name_and_an_arrow_that_makes_them() {
    let species = "spec A = new{}, B = new{}, s = A or B;";
    check(&format!("{species} A or B -> A"), "stands for 2 species", &["A or B"]);
    check(&format!("{species} s => A"), "stands for 2 species", &["s"]);
    check(&format!("{species} A ->[s] B"), "stands for 2 species", &["s"]);
    check(&format!("{species} init s 1"), "stands for 2 species", &["s"]);
}

#[test]
fn rates_are_checked() {
    check("A ->{2 * A} B", "must be a constant", &["2 * A"]);
    check("rate k = 1; A ->{k - 2} B", "is -1 here", &["k - 2"]);
    check("A ->[kk * A] B", "`kk` is no rate", &["kk"]);
    check("A ->[A - B] B", "`A-B` is in no reaction", &["A - B"]);
    check("A{p=x} -> B if y", "`y` is on no site", &["A{p=x} -> B if y"]);
}

#[test]
fn a_name_from_as_holds_only_after_a_semicolon() {
    check("spec A = new{}; A -> A-A as d | d ->", "not defined here", &["d", "d"]);
}

#[test]
fn fixes_mend_the_program() {
    for broken in ["spec Kinase = new{}; Kinsae ->", "A -> B\ninit A 1", "rate k = 1\nA ->{k} B"] {
        let diagnostics = compile(broken).diagnostics;
        let mended = apply_edits(broken, &diagnostics[0].fix.as_ref().unwrap().edits);
        assert!(compile(&mended).diagnostics.is_empty(), "{mended}");
    }
}

#[test]
fn each_mistake_is_reported_once_and_reading_goes_on() {
    let program = "spec A = new{p:int};\nA + -> A |\nA ->{2 *} A |\nA -> Z";
    let lines: Vec<_> = compile(program)
        .diagnostics
        .iter()
        .map(|it| files(program)[0].line_and_column(it.span.unwrap().start).0)
        .collect();
    assert_eq!(lines, [1, 2, 3, 4]);
}

#[test]
fn programs_that_expand_too_far_are_refused_by_their_limit() {
    let choice = "spec A = new{}, B = new{}, s = A or B;";
    let doubling =
        |first: &str, step: &str, last: &str| format!("{first}{}{last}", step.repeat(60));
    check_limit(&format!("{choice} s{} ->> A", " + s".repeat(40)), "limit of 200000 reactions");
    check_limit(&format!("{choice} spec x = s{};", "-s".repeat(40)), "limit of 20000000 steps");
    check_limit(
        &doubling("module m { A -> };", "module m { m | m };", "m"),
        "limit of 200000 reactions",
    );
    check_limit(&doubling("spec x = new{};", "spec x = x-x;", "x ->"), "limit of 20000000 steps");
    check_limit(&doubling("", "(A -> || B ->) | ", "Nil"), "limit of 1000");
    let sites: Vec<_> = (0..30).map(|index| format!("s{index}=x{index}")).collect();
    check_limit(&format!("A{{{}}} ->", sites.join(",")), "limit of 20 variables");
}

#[test]
fn deep_nesting_does_not_overflow_a_small_stack() {
    let check_all = || {
        for (open, close) in [("(", ")"), ("c[", "]"), ("copy 1 {", "}")] {
            check_limit(
                &format!("{}A -> B{}", open.repeat(5000), close.repeat(5000)),
                "limit of 200",
            );
        }
        check_limit(&format!("A -> {}B{}", "(".repeat(5000), ")".repeat(5000)), "limit of 200");
        check_limit(&format!("A ->{{{}1{}}}", "(".repeat(5000), ")".repeat(5000)), "limit of 200");
        check_limit(
            &format!("module m {{ A -> }};{} m", "module m { m };".repeat(5000)),
            "limit of 400",
        );
        check_limit(
            &format!("rate k = 1;{} A ->{{k}}", "rate k = k;".repeat(5000)),
            "limit of 400",
        );
    };
    std::thread::Builder::new().stack_size(900_000).spawn(check_all).unwrap().join().unwrap();
}

#[test]
fn an_unknown_name_in_a_plot_is_called_a_species() {
    for definition in ["spec Protein = new{};", ""] {
        let program = format!("directive plot Protien\n{definition} Protein ->");
        check(&program, "the species `Protien` is not defined", &["Protien"]);
        assert_eq!(
            compile(&program).diagnostics[0].hint.as_deref(),
            Some("did you mean `Protein`?")
        );
    }
}

#[test]
fn likely_slips_get_a_warning() {
    check("A <->{0.001} B", "its reverse rate is 1", &["<->{0.001}"]);
    check("A <<->>[A] B", "its reverse rate is 1", &["<<->>[A]"]);
    check("A -> φ", "`φ` is a species", &["φ"]);
    check("rate k = 1; rate k = 2; A ->{k}", "defined again", &["1", "2"]);
    assert!(compile("A <-> B | B <->{1}{2} C | event + A -> event").diagnostics.is_empty());
}

#[test]
fn wrong_directives_are_named() {
    check(
        "directive compilation infinite\nA ->",
        "`compilation` is not supported",
        &["compilation"],
    );
    check("directive scale (1 - 1)\nA ->", "not above 0", &["(1 - 1)"]);
    check("directive sample 1 (5 / 2)\nA ->", "a whole number", &["(5 / 2)"]);
    check("directive sample 2, (1 + 1)\nA ->", "before its first row", &["(1 + 1)"]);
    check("event A 1 | A ->", "expected `@`", &["|"]);
    check("event A 1 @ -2", "the time of an event is -2", &["-2"]);
}

#[test]
fn a_text_that_is_too_long_is_refused_before_it_is_parsed() {
    check_limit(&"->|".repeat(200_001), "limit of 200000 reactions");
    check_limit(&";".repeat(6_000_001), "limit of 6000000");
}
