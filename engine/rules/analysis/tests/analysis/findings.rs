//! What is reported about small models.

use std::fmt::Write;

use bindery_analysis::{
    Analysis, Influence, Influences, Precision, Sign, Target, overflow_warnings, report,
};
use bindery_rules::{Model, RuleId};

use crate::model_of;

/// Each finding as the text that it marks and its message.
#[track_caller]
fn check_lint(text: &str, expected: &[(&str, &str)]) {
    let model = model_of(text);
    let findings = Analysis::of(&model).lint(&model);
    let found: Vec<(&str, &str)> = findings
        .iter()
        .map(|finding| (finding.span.unwrap().text(&model.files), &*finding.message))
        .collect();
    assert_eq!(found, expected);
}

#[test]
fn the_reason_keeps_only_the_tests_that_conflict() {
    check_lint(
        "%agent: K(s) %agent: S(k y{u p} z{u p}) %init: 1 K(), S()
         K(s[./1]), S(k[./1] y{p}) @ 1
         S(y{u/p}) @ 1
         K(s[1]), S(k[1] y{u} z{u/p}) @ 1",
        &[(
            "K(s[1]), S(k[1] y{u} z{u/p}) @ 1",
            "this rule can never fire: `S(k[_] y{u})` never occurs",
        )],
    );
}

#[test]
fn a_dead_reversible_rule_and_a_dead_agent_are_each_marked_once() {
    check_lint(
        "%agent: A(s{u p} t{u p}) %agent: Z() %init: 1 A()  A(s{u} t{p}) <-> A(s{p} t{p}) @ 1, 2",
        &[
            ("Z", "no `Z` is ever created"),
            (
                "A(s{u} t{p}) <-> A(s{p} t{p}) @ 1, 2",
                "this rule can never fire: `A.t` is never `p`",
            ),
        ],
    );
}

#[test]
fn what_an_intervention_adds_is_reachable() {
    check_lint("%agent: A(s{u p})  A(s{p/u}) @ 1  %mod: [T] > 5 do $ADD 1 A(s{p});", &[]);
}

#[test]
fn states_are_related_across_a_bond() {
    let text = "%agent: A(b at{in out}) %agent: B(a at{in out}) %init: 1 A(), B()
        A(b[./1] at{in}), B(a[./1] at{in}) @ 1
        A(b[1] at{in/out}), B(a[1] at{in/out}) @ 1
        A(b[1/.] at{in}), B(a[1/.] at{out}) @ 1";
    let message = "this rule can never fire: `A(b[1] at{in}), B(a[1] at{out})` never occurs";
    check_lint(text, &[("A(b[1/.] at{in}), B(a[1/.] at{out}) @ 1", message)]);
    let model = model_of(text);
    let sentence = "Whenever A.b is bound to B.a and A.at is out, the partner's B.at is out.";
    assert!(Analysis::of(&model).invariants(&model).iter().any(|found| found.text == sentence));
}

#[test]
fn a_counter_skips_the_values_that_no_step_reaches() {
    check_lint(
        "%agent: A(c{=0/+=6}) %init: 1 A()  A(c{+=2}) @ 1  A(c{=3})- @ 2",
        &[("A(c{=3})- @ 2", "this rule can never fire: `A(c{=3})` never occurs")],
    );
}

#[test]
fn head_to_tail_binding_polymerises_and_can_close_rings() {
    let polymer = "complexes may grow without bound, by repeating A.x–A.y";
    let ambiguous = "this one rate is used both between complexes and within a complex";
    let model = |rule| format!("%agent: A(x y) %init: 9 A() {rule}");
    let (one_rate, two_rates) = ("A(x[./1]), A(y[./1]) @ 7", "A(x[./1]), A(y[./1]) @ 7 {1}");
    check_lint(&model(one_rate), &[(one_rate, polymer), ("7", ambiguous)]);
    check_lint(&model(two_rates), &[(two_rates, polymer)]);
    check_lint(&model("A(x[./1] y[.]), A(x[.] y[./1]) @ 7"), &[]);
}

#[test]
fn a_second_bond_within_a_dimer_makes_no_polymer() {
    check_lint(
        "%agent: A(d x y) %init: 9 A()
         A(d[./1]), A(d[./1]) @ 1
         A(d[1] x[./2]), A(d[1] y[./2]) @ 1",
        &[],
    );
}

#[test]
fn influences_around_a_rule_reach_sums_of_counts() {
    let model = model_of(
        "%agent: A(s{u p}) 'on' A(s{u/p}) @ 1  'off' A(s{p/u}) @ 1  %obs: 'rest' |A()| - |A(s{u})|",
    );
    let found: Vec<String> = Influences::around(&model, RuleId(0))
        .into_iter()
        .map(|edge| {
            let sign = if edge.sign == Sign::Positive { '+' } else { '-' };
            format!("{} {sign} {}", model.rule_name(edge.source), edge.target.name(&model))
        })
        .collect();
    assert_eq!(found, ["on + off", "on - rest", "off + on"]);
}

#[test]
fn an_agent_with_too_many_views_is_analysed_coarsely() {
    let sites = |states: &str| (0..24).map(|site| format!("s{site}{states} ")).collect::<String>();
    let mut text =
        format!("%agent: A({}) %init: 1 A()\nA({})- @ 1\n", sites("{u p}"), sites("{p}"));
    (0..24).for_each(|site| _ = writeln!(text, "A(s{site}{{u/p}}) @ 1"));
    let model = model_of(&(text + "A(s0[_])- @ 1"));
    let analysis = Analysis::of(&model);
    assert_eq!(analysis.precision(), Precision::Reduced);
    assert_eq!(analysis.dead_rules(&model), [RuleId(25)]);
    assert!(report::text(&model, &analysis).contains("limit on work"));
}

#[test]
fn only_a_counter_that_nothing_bounds_may_overflow() {
    const COUNTED: &str = "A(x{u/p} n{+=1}) @ 1 A(y{u/p} n{+=1}) @ 1 A(x{p/u} n{-=1}) @ 1";
    const BOUND: &str = "A(x[./1] n{+=1}), B(a[./1]) @ 1 A(y[./1] n{+=1}), B(a[./1]) @ 1";
    for (rules, warnings) in [
        ("A(n{+=1}) @ 1", 1),
        ("A(n{>=1 / +=1}) @ 1 A(n{=0 / +=1}) @ 1", 1),
        ("A(n{>=1}) <-> A(n{-=1}) @ 1, 1", 1),
        ("%mod: alarm 1 do $APPLY 3 A(n{+=1});", 1),
        ("A(n{<=1 / +=1}) @ 1", 0),
        ("A(n{=k / +=1}) @ 1", 0),
        ("A(n{>=1 / +=1}) @ 1", 0),
        (COUNTED, 0),
        (&format!("{COUNTED} A(y{{p/u}}) @ 1"), 2),
        (&format!("{COUNTED} %init: 1 A(n{{=1}})"), 2),
        (&format!("{BOUND} A(x[_/.] n{{-=1}}) @ 1"), 0),
        (&format!("{BOUND} B()- @ 1"), 2),
    ] {
        let signatures = "%agent: A(x{u p}, y{u p}, n{=0 / +=2}) %agent: B(a) %init: 5 A(), B()";
        let model = model_of(&format!("{signatures}\n{rules}"));
        let analysis = Analysis::of(&model);
        assert_eq!(overflow_warnings(&model, || &analysis).len(), warnings, "{rules}");
    }
}

#[test]
fn flips_among_all_states_influence_the_rules_of_two_states() {
    const SITES: usize = 7;
    let flips = || (0..1_usize << SITES).flat_map(|all| (0..SITES).map(move |site| (all, site)));
    // The separator may move all sites but the flipped one to a partner.
    let rule = |(all, flipped): (usize, usize), separator: &str| {
        let state = |site: usize| ["a", "b"][all >> site & 1];
        let others =
            (0..SITES).filter(|&it| it != flipped).map(|it| format!("q{it}{{{}}}", state(it)));
        let change = ["a/b", "b/a"][all >> flipped & 1];
        format!("W(q{flipped}{{{change}}} {separator} {}) @ 1\n", Vec::from_iter(others).join(" "))
    };
    let model = model_of(&flips().map(|flip| rule(flip, "")).collect::<String>());
    let mut expected = Vec::new();
    for (source, (all, site)) in flips().enumerate() {
        for (target, (wanted, _)) in flips().enumerate().filter(|it| it.0 != source) {
            expected.extend((wanted == all).then_some((source, target, Sign::Negative)));
            expected.extend((wanted == all ^ 1 << site).then_some((
                source,
                target,
                Sign::Positive,
            )));
        }
    }
    assert_eq!(influences_between_rules(&model), expected);
    // Here only its opposite reads the site that a rule flips, with the same states on the partner.
    let model = model_of(&flips().map(|flip| rule(flip, "x[1]), V(x[1]")).collect::<String>());
    let opposite = |(source, (all, site)): (usize, (usize, usize))| {
        (source, (all ^ 1 << site) * SITES + site, Sign::Positive)
    };
    assert_eq!(influences_between_rules(&model), Vec::from_iter(flips().enumerate().map(opposite)));
}

fn influences_between_rules(model: &Model) -> Vec<(usize, usize, Sign)> {
    let (influences, is_complete) = Influences::new(model).all();
    assert!(is_complete);
    let entry = |Influence { source, target, sign }| match target {
        Target::Rule(rule) => (source.at(), rule.at(), sign),
        Target::Variable(_) => panic!("the model has no variables"),
    };
    influences.into_iter().map(entry).collect()
}

#[test]
fn the_json_report_is_laid_out_as_one_value_whatever_the_names() {
    let rules = "'\"influences\": []' A(x{u/p}) @ 1\n'a\\b' A(x{p/u}) @ 1\n%obs: 'p' |A(x{p})|";
    for (text, influences) in [(rules, 4), ("%init: 1 A()", 0)] {
        let model = model_of(text);
        let json = report::json(&model, &Analysis::of(&model));
        let value: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert_eq!(value["influences"].as_array().unwrap().len(), influences);
        assert_eq!(json, format!("{value:#}\n"));
    }
}
