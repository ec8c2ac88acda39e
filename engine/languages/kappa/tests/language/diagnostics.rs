//! Errors and warnings point at the right text and say what to do.

use bindery_base::diagnostic::Severity;
use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, apply_edits};
use bindery_kappa::check::check;

use crate::checked;

const SIGNATURES: &str =
    "%agent: Kinase(dock, loop{inactive active}) %agent: S(k) %var: 'on_rate' 1\n";

/// Asserts that a line has one diagnostic, on the text between `«` and `»`.
#[track_caller]
fn assert_reported(line: &str, severity: Severity, message: &str) {
    let start = SIGNATURES.len() + line.find('«').unwrap();
    let end = SIGNATURES.len() + line.find('»').unwrap() - '«'.len_utf8();
    let diagnostics = checked(&(SIGNATURES.to_owned() + &line.replace(['«', '»'], ""))).diagnostics;
    let [only] = &diagnostics[..] else { panic!("{line}: {diagnostics:?}") };
    assert_eq!(
        (only.severity, only.span.unwrap().range()),
        (severity, start..end),
        "{line}: {only:?}"
    );
    assert!(only.message.contains(message), "{line}: {only:?}");
}

#[test]
fn errors_are_located() {
    for (line, message) in [
        ("Kinase(dock[./1«]», S(k[./1]) @ 1", "missing `)`"),
        ("%init: 5 Kinase(«dock»\n%init: 5 S()", "missing `)`"),
        ("%var: 'a' (1 + «2»\n%var: 'b' 'a'", "missing `)`"),
        ("S(k[_/.]«)»\nS()+ @ 1", "expected `@`"),
        ("S(k[«1»]) -> S(k[.]) @ 1", "only one end"),
        ("S(k[.]) -> S(k[«_»]) @ 1", "exactly what this site is bound to"),
        ("S()+ @ 0,«5»", "one rate"),
        ("%init: «inf» S()", "limit of 100000000 agents"),
        ("%mod: «[T] = 10» do $STOP;", "almost never"),
        ("%mod: «|S()|» do $STOP;", "a condition is needed"),
        ("%var: 'a' 1 > 0 [?] 1 [:] 2 «+» 3", "only one term"),
        ("%init: 5 «*» (S(k))", "no `*` between"),
        ("%init: 2 * 5 «*» S()", "no `*` between"),
        ("%mod: do $ADD 5 «*» S();", "no `*` between"),
        ("'decay' S()- @ 1 %plot: '«decay»'", "is a rule"),
        ("%var: 'a' 1 «§» 2", "has no meaning"),
    ] {
        assert_reported(line, Severity::Error, message);
    }
}

#[test]
fn surprising_meanings_are_warned_of() {
    for (line, message) in [
        ("%var: 'a' «-2»^2", "`-2^2` is 4"),
        ("%init: «2.1» S()", "rounded up to 3"),
        ("%init: «1e12» S()", "limit of 100000000 agents of the method `stochastic`"),
        ("S()+ @ «1 + [T]»", "held fixed between events"),
        ("«%mod: alarm 5 [true] do $ADD 1 S();»", "also acts at the start"),
        ("S()+ @ «0 / 0»", "not a number"),
        ("%obs: '«[T]»' |S()|", "two columns"),
        ("%obs: 'a' |S()| %plot: «'a'»", "two columns"),
        ("%def: \"outputFileName\" \"f\" %mod: do «$PRINT 1 > \"f\"»;", "both the plot and"),
        ("%mod: do $SNAPSHOT \"f\"; «$PRINT 1 > \"f.ka\"»;", "both a snapshot and"),
        ("%agent: H(n{=1 / +=3}) H(«n{=5 / -=3}») @ 1", "never matches"),
    ] {
        assert_reported(line, Severity::Warning, message);
    }
}

#[test]
fn a_misspelt_name_is_fixed_with_the_near_one() {
    let right = format!(
        "{SIGNATURES}Kinase(loop{{inactive/active}}, dock[.]) @ 'on_rate'\n%plot: [sqrt] 2"
    );
    for (name, misspelt) in [
        ("\nKinase", "\nKinsae"),
        ("dock[", "dok["),
        ("/active", "/activ"),
        ("@ 'on_rate", "@ 'onrate"),
        ("%plot", "%plto"),
        ("sqrt", "sqr"),
    ] {
        let wrong = right.replace(name, misspelt);
        let diagnostics = checked(&wrong).diagnostics;
        assert_eq!(apply_edits(&wrong, &diagnostics[0].fix.as_ref().unwrap().edits), right);
    }
}

#[test]
fn parsing_goes_on_after_an_error() {
    let checked = checked(&format!(
        "{SIGNATURES}S(k[.) -> S() @ 1\n'good' S()- @ 1\nS() -> @@ 2\nS(k[_/.]) @ 1\n"
    ));
    assert_eq!((checked.diagnostics.len(), checked.model.rules.len()), (2, 2));
}

#[test]
fn deep_nesting_is_refused_with_the_limit() {
    for opening in ["(", "-", "[log] ", "2^", "[not] ", "1 [?] "] {
        let diagnostics = checked(&format!("%var: 'a' {}1", opening.repeat(100_000))).diagnostics;
        assert!(diagnostics[0].message.contains("limit of 200"), "{opening}: {:?}", diagnostics[0]);
    }
}

#[test]
fn a_value_from_outside_is_not_taken_for_something_else() {
    for (text, severity, message) in [
        ("%var: 'k' 1 %var: 'k' 2", Severity::Error, "declared twice"),
        ("'k' A()+ @ 1", Severity::Error, "a rule and not a variable"),
        ("%token: k", Severity::Warning, "not to the token"),
        ("%var: 'k' 1 %init: 'k' A()", Severity::Warning, "rounded up to 3"),
    ] {
        let options =
            CompileOptions { variables: vec![("k".into(), 2.5)], ..CompileOptions::default() };
        let found = check(&[SourceFile::new("model.ka", text)], &options).diagnostics;
        assert!(found[0].severity == severity && found[0].message.contains(message), "{found:?}");
    }
}
