//! Kappa 3 is recognised, and converts to Kappa 4 with its comments.

use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, apply_edits};
use bindery_kappa::check::check;

use crate::{checked, rewrites};

const OLD: &str = include_str!("kappa3.ka");

const NEW: &str = r#"// Binding, with a comment
%agent: A(x{~0 ~1}, y)
%agent: B(y[y.A])
%token: t
'bind' A(x{~0}[#], y[.]), B(y[.]) ->
    A(x{~1}[#], y[1]), B(y[1]) | 1 t @ 1 {2} // trailing
'swap' A(y[_]), B(), . -> A(y[.]), ., A() @ 1
. -> B() @ 1
A(x{~0}[.], y[_]) -> A(x{~1}[.], y[.]) @ 1
%obs: 'bound' |A(y[y.B])|
%mod:  [T] > 1 do $DIN "f" [true]; $PRINT "at ".[T] > "out"; repeat [not] ( [E] > 5 )
"#;

#[test]
fn the_fix_converts_a_file_and_keeps_its_meaning() {
    let diagnostics = checked(OLD).diagnostics;
    let note =
        diagnostics.iter().find(|note| note.message == "model.ka is read as Kappa 3").unwrap();
    let converted = apply_edits(OLD, &note.fix.as_ref().unwrap().edits);
    assert_eq!(
        converted.lines().map(str::trim_end).collect::<Vec<_>>(),
        NEW.lines().collect::<Vec<_>>()
    );
    assert_eq!(rewrites(OLD), rewrites(NEW));
}

#[test]
fn it_is_an_error_when_kappa_4_is_asked_for() {
    let options = CompileOptions { syntax: Some(4), ..CompileOptions::default() };
    assert!(check(&[SourceFile::new("old.ka", OLD)], &options).has_errors());
}

#[test]
fn a_file_that_reads_well_in_both_follows_the_others() {
    let count_of_last = |first: &str| {
        let files = [SourceFile::new("a.ka", first), SourceFile::new("b.ka", "%plot: |A(x)|")];
        let model = check(&files, &CompileOptions::default()).model;
        model.patterns[0].to_kappa(&model.signatures)
    };
    assert_eq!(count_of_last("%init: 1 A(x!1), A(x!1)"), "A(x[.])");
    assert_eq!(count_of_last("%init: 1 A(x[1]), A(x[1])"), "A(x)");
}

#[test]
fn spaces_do_not_hide_the_dialect() {
    let spaced = "%agent: A (x{a b}) A (x{#}) -> A (x{a}) @ 1";
    assert_eq!(rewrites(spaced), rewrites(&spaced.replace("A (", "A(")));
    let spaced = "%agent: A (x~a~b) %var: k 3 A (x~b), A () -> A (x~a), A () @ k (k [mod] 2)";
    assert_eq!(rewrites(spaced), rewrites(&spaced.replace("A (", "A(")));
}

#[test]
fn a_choice_in_a_unary_rate_is_no_link() {
    let text = "%agent: A(x~a~b) %var: k 3 A(x~b), A() -> A(x~a), A() @ k (1 > k [?] k [:] 2)";
    assert!(!checked(text).has_errors());
}

#[test]
fn the_forms_of_kasim_3_5_convert() {
    const START: &str = "%agent: X() %var: 'on' 2 * 30\n";
    for (old, new) in [
        ("%mod: [T]=2.5 do $ADD 7 X()", "%mod: alarm 2.5 do $ADD 7 X();"),
        ("%mod: ('on' + 1 = [T]) do $STOP", "%mod: alarm 61 do $STOP;"),
        ("%mod: [T]=0 do $STOP", "%mod: [true] do $STOP;"),
        ("%mod: 'on' > 1 && [T]=3 do $STOP", "%mod: alarm 3 'on' > 1 && [T]=3 do $STOP;"),
        (r#"%def: "colorDot" "true""#, r#"/* %def: "colorDot" "true" */"#),
        (r#"%mod: [true] do $SNAPSHOT <"s".[E+]>"#, r#"%mod: [true] do $SNAPSHOT ("s".[E]);"#),
        (r#"%mod: [true] do $STOP <"s">"#, r#"%mod: [true] do $STOP ("s");"#),
        (r#"%mod: [true] do $FLUX <"f".1> [true]"#, r#"%mod: [true] do $DIN ("f".1) [true];"#),
        (r#"%mod: [true] do $PRINT <"t">"#, r#"%mod: [true] do $PRINT ("t");"#),
        (
            r#"%mod: [true] do $PRINTF <"f".[E+]> <"t">"#,
            r#"%mod: [true] do $PRINT "t" > ("f".[E]);"#,
        ),
        ("X() <-> X(), X()", "X(), . <-> X(), X() @ 0, 0"),
        ("X() ->\nX() -> X() @ 1", "X() ->.  @ 0\nX() -> X() @ 1"),
    ] {
        let text = format!("# old\n{START}{old}");
        let checked = checked(&text);
        assert!(!checked.has_errors(), "{old}: {:?}", checked.diagnostics);
        let converted = apply_edits(&text, &checked.diagnostics[0].fix.as_ref().unwrap().edits);
        assert_eq!(converted, format!("// old\n{START}{new}"));
        assert_eq!(rewrites(&text), rewrites(&converted));
    }
}

#[test]
fn a_stopping_time_must_be_constant() {
    for time in ["|X()|", "-1", "'k' do $UPDATE 'k' 2 %mod: [true]"] {
        let text = format!("# old\n%agent: X() %var: 'k' 1 %mod: [T] = {time} do $STOP");
        let found = checked(&text).diagnostics;
        assert!(found.iter().any(|it| it.message.contains("a constant time")), "{found:?}");
    }
}
