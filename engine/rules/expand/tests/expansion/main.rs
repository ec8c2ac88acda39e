//! Small Kappa models whose networks and solutions are known.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::CompileOptions;
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_kappa::check::check;
use bindery_rules::Model;

fn model(text: &str) -> Model {
    let checked = check(&[SourceFile::new("model.ka", text)], &CompileOptions::default());
    assert!(!checked.has_errors(), "{:#?}", checked.diagnostics);
    checked.model
}

fn export(text: &str, format: &str) -> Result<String, Diagnostic> {
    bindery_expand::export(&model(text), format, &RunSettings::default())
}

/// The first observable at the times 0, 1, 2 and so on.
fn solve(text: &str, options: &[(&str, &str)]) -> Vec<f64> {
    try_to_solve(text, options).unwrap()
}

fn try_to_solve(text: &str, options: &[(&str, &str)]) -> Result<Vec<f64>, Diagnostic> {
    let settings = RunSettings {
        limit: Some(Limit::Time(4.0)),
        sampling: Sampling::Time(1.0),
        options: options.iter().map(|&(key, value)| (key.into(), value.into())).collect(),
        ..RunSettings::default()
    };
    let (mut run, mut output) =
        (bindery_expand::Odes::default().solve(&model(text), &settings)?, Output::default());
    match run.advance(Slice::of(u64::MAX), &mut output) {
        Status::Failed(error) => return Err(error),
        status => assert!(matches!(status, Status::Finished(_))),
    }
    Ok(output.rows.chunks(run.columns().len()).map(|row| row[1]).collect())
}

#[track_caller]
fn assert_near(seen: &[f64], expected: &[f64]) {
    let is_near =
        |(seen, expected): (&f64, &f64)| (seen - expected).abs() <= 1e-6 * (1.0 + expected.abs());
    assert!(seen.len() == expected.len() && seen.iter().zip(expected).all(is_near), "{seen:?}");
}

const DIMERS: &str = "%agent: A(x) %obs: 'free' |A(x[.])|";

#[test]
fn a_symmetric_rule_fires_once_for_each_embedding() {
    let binding = format!("{DIMERS} %init: 60 A() A(x[.]), A(x[.]) -> A(x[1]), A(x[1]) @ 1/120");
    assert_near(&solve(&binding, &[]), &[60.0, 30.0, 20.0, 15.0, 12.0]);
    assert_near(&solve(&binding, &[("symmetry", "rule")]), &[60.0, 40.0, 30.0, 24.0, 20.0]);
    let parting = format!("{DIMERS} %init: 8 A(x[1]), A(x[1]) A(x[1/.]), A(x[1/.]) @ [log](2) / 2");
    assert_near(&solve(&parting, &[]), &[0.0, 8.0, 12.0, 14.0, 15.0]);
}

#[test]
fn the_markov_chain_counts_ordered_pairs() {
    let text = format!("{DIMERS} %init: 3 A() A(x[.]), A(x[.]) <-> A(x[1]), A(x[1]) @ 1, 5");
    assert!(export(&text, "ctmc").unwrap().ends_with("1 1 -6\n1 2 6\n2 1 10\n2 2 -10\n"));
}

#[test]
fn deleting_an_agent_frees_its_partners() {
    let text = "%agent: A(x, y) %agent: B(a) %init: 1 A(x[1], y[2]), B(a[1]), B(a[2]) A()- @ 1";
    assert!(export(text, "reactions").unwrap().ends_with(" -> B(a[.]) + B(a[.])\n"));
}

#[test]
fn a_unary_rate_holds_within_its_radius() {
    let text = |rates| {
        format!(
            "%agent: A(x, s{{u p}}) %agent: B(l, r) %agent: C(x) %obs: 'u' |A(s{{u}})|
             %init: 16 A(x[1]), B(l[1], r[2]), C(x[2]) A(s{{u/p}}), C() @ {rates}"
        )
    };
    assert_near(&solve(&text("0 {[log](2) : 2}"), &[]), &[16.0, 8.0, 4.0, 2.0, 1.0]);
    assert_near(&solve(&text("0 {[log](2) : 1}"), &[]), &[16.0; 5]);
}

#[test]
fn counters_and_tokens_are_followed() {
    let text = "%agent: A(c{=1 / += 3}) %token: t %init: 5 A() %obs: 't' |t|
                A(c{=x / += 1}) | 0.5 t @ 100 * x";
    assert_near(&solve(text, &[]), &[0.0, 5.0, 5.0, 5.0, 5.0]);
}

#[test]
fn interventions_become_events() {
    let text =
        |line: &str| format!("%agent: A() %var: 'k' 0 %obs: 'A' |A()| A()+ @ 'k' %mod: {line}");
    assert_near(
        &solve(&text("[T] > 1 do $UPDATE 'k' 2; $ADD 'k' * 5 A();"), &[]),
        &[0.0, 0.0, 12.0, 14.0, 16.0],
    );
    assert_near(
        &solve(&text("alarm 1 [true] do $ADD 1 A(); repeat |A()| < 3"), &[]),
        &[1.0, 1.0, 2.0, 3.0, 3.0],
    );
    assert_near(&solve(&text("alarm 0.5 [T] = 2 do $ADD 7 A();"), &[]), &[0.0, 0.0, 0.0, 7.0, 7.0]);
    for when in ["[T] > 2", "[T] >= 2", "2 < [T]", "alarm 2"] {
        assert_eq!(solve(&text(&format!("{when} do $STOP;")), &[]).len(), 3, "{when}");
    }
    assert!(
        export(&text("[T] > 1 do $DEL 1 A();"), "sbml").unwrap_err().message.contains("`$DEL`")
    );
}

#[test]
fn a_polymerising_model_is_told_which_bond_repeats() {
    let linear = "%agent: A(l, r) %init: 9 A() 'grow' A(r[./1]), A(l[./1]) @ 1";
    let branched =
        "%agent: L(a, b, c) %agent: R(x, y) %init: 9 L(), R() L(a[./1]), R(x[./1]) @ 1 {0}
                    L(b[./1]), R(y[./1]) @ 1 {0} L(c[./1]), R(y[./1]) @ 1 {0}";
    for text in [linear, branched] {
        let error = export(text, "reactions").unwrap_err();
        assert!(error.message.contains("builds polymers") && error.span.is_some(), "{error}");
    }
}

#[test]
fn a_chain_that_a_counter_bounds_is_expanded() {
    let text = "%agent: A(l, r, n{=0 / += 9}) %init: 1 A()
                A(r[./1], n{=0}), A(l[1], n{=1})+ @ 1  A(r[./1], n{=1}), A(l[1], n{=2})+ @ 1
                A(r[./1], n{=2}), A(l[1], n{=3})+ @ 1  A(r[./1], n{=3}), A(l[1], n{=4})+ @ 1";
    assert_eq!(export(text, "reactions").unwrap().lines().count(), 4);
}

#[test]
fn too_many_states_end_at_the_limit() {
    let sites: Vec<_> = (0..20).map(|site| format!("s{site}{{u p}}")).collect();
    let rules: String = (0..20).map(|site| format!("A(s{site}{{u/p}}) @ 1\n")).collect();
    let error = export(&format!("%agent: A({}) %init: 1 A()\n{rules}", sites.join(", ")), "ode");
    assert!(error.unwrap_err().message.contains("limit of 20000 species"));
}

#[test]
fn a_rate_that_is_negative_or_no_number_is_an_error() {
    for (rules, message) in [
        ("A()- @ 1 - [T]", "negative"),
        ("A() | 1 t @ 1 - [T]", "negative"),
        ("| -1 t @ 1 A()- @ |t|", "negative"),
        ("A()- @ 0 / 0", "not a number"),
        ("A()- @ [sqrt] (1 - [T])", "no solution past time 1"),
        ("| 1 t @ [sqrt] (1 - [T])", "not a number at time 1"),
    ] {
        let error = try_to_solve(&format!("%init: 5 A() %init: 1 t %plot: |A()| {rules}"), &[]);
        assert!(error.unwrap_err().with_hint().contains(message), "{rules}");
    }
}

#[test]
fn a_rate_that_only_rounding_puts_below_zero_is_zero() {
    for rules in [
        "A()- @ 0.3 - 0.1 * 3",
        "%var: k 0.3 - 0.1 * 3 A()- @ k * |A()|",
        "A(n{=x})- @ (0.7 - 0.1 * x) * (1 + [T])",
        "%var: k 0.3 A()- @ [T] > 1 [?] k [:] 0 %mod: alarm 0.1 do $UPDATE k k - 0.1; repeat k > 0.05",
    ] {
        let text = format!("%agent: A(n{{=0 / +=7}}) %init: 5 A(n{{=7}}) %plot: |A()| {rules}");
        assert_near(&solve(&text, &[]), &[5.0; 5]);
    }
}
