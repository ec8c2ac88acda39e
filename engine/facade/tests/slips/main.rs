//! A beginner's slip gives one error, which says what to write.
//!
//! Each file beside this one starts with a valid model, in which `HERE` marks the place of a case.
//! After a line of dashes come the cases, two lines each. `⏎` stands for a line break.
//!
//! | First line | Second line |
//! | --- | --- |
//! | `fix` and a slip | `to` and the text after its fix |
//! | `ask` and a slip that is not sure | `say` and a part of the message or hint |
//! | `warn` and valid text | `say` and a part of the warning |

#![cfg(feature = "languages")]

mod foreign;

use bindery::diagnostic::{Diagnostic, Severity};
use bindery::fixes::fix_all;
use bindery::language::{CompileOptions, Compiled};
use bindery::protocol::{Answer, Call, Request};
use bindery::registry;
use bindery::session::Session;
use bindery::source::{SourceFile, apply_edits};

const QUERIED_MODEL: &str = "%agent: S(k, y{u p})\n%agent: K(s)\n\
                             'bind' S(k[./1]), K(s[./1]) @ 1\n'mark' S(y{u/p}) @ 1\n";

/// The file, and for queries the model that they ask about.
fn project(name: &str, text: &str) -> Vec<SourceFile> {
    let model = name.ends_with(".katie").then(|| SourceFile::new("model.ka", QUERIED_MODEL));
    model.into_iter().chain([SourceFile::new(name, text)]).collect()
}

fn compile(name: &str, text: &str) -> Compiled {
    let files = project(name, text);
    registry::compile(registry::for_file(&files[0]), &files, &CompileOptions::default())
}

fn errors(name: &str, text: &str) -> Vec<Diagnostic> {
    compile(name, text).diagnostics.into_iter().filter(Diagnostic::is_error).collect()
}

fn fixed(name: &str, text: &str) -> String {
    let files = project(name, text);
    let fixed = fix_all(registry::for_file(&files[0]), &files, &CompileOptions::default());
    let text = apply_edits(text, &fixed.edits);
    assert_eq!(text, fixed.files.last().unwrap().text);
    text
}

/// Tries one case, and says what is wrong with the result.
fn try_case(name: &str, model: &str, first: &str, second: &str) -> Result<(), String> {
    let ((kind, slip), (_, expected)) =
        (first.split_once(' ').unwrap(), second.split_once(' ').unwrap());
    let in_model = |case: &str| model.replace("HERE", &case.trim_start().replace('⏎', "\n"));
    let (text, found) = (in_model(slip), compile(name, &in_model(slip)).diagnostics);
    let severity = if kind == "warn" { Severity::Warning } else { Severity::Error };
    let found: Vec<_> = found.iter().filter(|it| it.severity >= severity).collect();
    let said = found.iter().map(|it| it.with_hint()).collect::<Vec<_>>().join(" AND ");
    let [only] = found[..] else { return Err(format!("{} messages: {said}", found.len())) };
    let is_right = if kind == "fix" {
        let right = in_model(expected);
        let after = only.sure_fix().map(|fix| apply_edits(&text, &fix.edits));
        after.as_ref() == Some(&right)
            && fixed(name, &text) == right
            && errors(name, &right).is_empty()
    } else {
        let has_no_fix = kind == "warn" || only.fix.is_none();
        only.severity == severity
            && said.contains(expected)
            && has_no_fix
            && fixed(name, &text) == text
    };
    if is_right { Ok(()) } else { Err(said) }
}

fn assert_cases(table: &str, name: &str) {
    let path = format!("{}/tests/slips/{table}", env!("CARGO_MANIFEST_DIR"));
    let table = std::fs::read_to_string(path).unwrap();
    let (model, cases) = table.split_once("----\n").unwrap();
    let lines: Vec<&str> =
        cases.lines().filter(|line| !line.is_empty() && !line.starts_with("##")).collect();
    assert!(lines.len() > 1 && lines.len().is_multiple_of(2));
    let failure = |[first, second]: &[&str; 2]| {
        try_case(name, model, first, second).err().map(|why| format!("{first}\n    {why}\n"))
    };
    let failures: String = lines.as_chunks().0.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "\n{failures}");
}

#[test]
fn slips_in_kappa() {
    assert_cases("kappa.txt", "model.ka");
}

#[test]
fn slips_in_bngl() {
    assert_cases("bngl.txt", "model.bngl");
    assert_cases("bngl-rules.txt", "model.bngl");
}

#[test]
fn slips_in_lbs() {
    assert_cases("lbs.txt", "model.lbs");
}

#[test]
fn slips_in_spim() {
    assert_cases("spim.txt", "model.spi");
}

#[test]
fn slips_in_estg() {
    assert_cases("estg.txt", "model.estg");
}

#[test]
fn slips_in_queries() {
    assert_cases("queries.txt", "queries.katie");
}

#[test]
fn slips_in_sbml() {
    assert_cases("sbml.txt", "model.xml");
}

#[test]
fn a_whole_first_model_is_fixed_at_once() {
    let first = "% An epidemic\nbeta = 0,001;\nS + I -> 2 I @ beta\nI => 0 @ 0.1\n\
                 %init: S 990\n%Init: 10 I\n%obs: \"sick\" I\n";
    let right = "// An epidemic\n%var: 'beta' 0.001\nS(), I(), . -> ., I(), I() @ beta\nI() -> . @ 0.1\n\
                 %init: 990 S()\n%init: 10 I()\n%obs: 'sick' |I()|\n";
    assert_eq!(errors("model.ka", first).len(), first.lines().count());
    assert_eq!(fixed("model.ka", first), right);

    let mut session = Session::new(|| 0.0);
    session.handle(Request::Load(project("model.ka", first)));
    let Answer::Edits(edits) = session.call(Call::FixAll) else { panic!("no edits") };
    assert_eq!(apply_edits(first, &edits), right);
}

#[test]
fn forgotten_bars_do_not_make_a_file_kappa_3() {
    let valid = "%agent: A()\n%init: 5 A()\n%obs: 'a' A()\n";
    for text in [valid.to_owned(), format!("{valid}%var: 'k' 1;\n")] {
        let found = compile("model.ka", &text).diagnostics;
        assert_eq!(found[0].message, "a pattern is counted between bars");
        assert!(found.iter().all(|it| !it.with_hint().contains("Kappa 3")), "{found:?}");
    }
    assert!(compile("model.ka", valid).model.is_some());
}

#[test]
fn a_guess_is_offered_but_never_applied_unasked() {
    for text in [
        "%agent: Kinase()\n%init: 5 Kinsae()\n",
        "%var: 'kon' 1\n%var: 'KON' 2\n%plot: 'Kon'\n",
        "%var: 'a' 2 * (1 + 3 * 4\n",
        // The line that declares `k` is lost, so `K` is not what is meant.
        "%var: 'K' 1\n%var k ? 2\n%plot: 'k'\n",
    ] {
        assert!(errors("model.ka", text).iter().any(|error| error.fix.is_some()), "{text}");
        assert_eq!(fixed("model.ka", text), text);
    }
}

#[test]
fn more_slips_than_are_reported_are_all_fixed() {
    let lines =
        |end: &str| (0..450).map(|it| format!("%var: 'k{it}' 1{end}\n")).collect::<String>();
    assert_eq!(errors("model.ka", &lines(";")).len(), 200);
    assert_eq!(fixed("model.ka", &lines(";")), lines(""));
}

#[test]
fn a_valid_line_beside_an_error_is_left_alone() {
    for (name, text) in [
        ("model.ka", "%agent: A(x)\n%obs: 'a' |A(x[1]),\n  § A(x[1])|\n"),
        ("model.ka", "%agent: § A(x~u)\n%obs: 'a' A(x~u)\n"),
        ("model.ka", "%agent: A()\nA() <-> . @ 1,2\nA() -> . @ 1,2\n"),
        ("model.lbs", "directive parameters [ a = 1\n ; b = 2\n § ; c = 3 ]\nA ->{a}\n"),
    ] {
        assert_eq!(fixed(name, text), text);
    }
}
