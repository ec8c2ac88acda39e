//! Random models with finitely many species, whose rules test random things beside what they change.

use bindery_analysis::Analysis;
use bindery_base::expr::Expr;
use bindery_base::random::Random;
use bindery_base::source::Span;
use bindery_rules::{Formula, Leaf, Model, Notation, RuleId, Variable, VariableId};

use crate::{assert_same_solution, convert, model, solve};

const BNGL_START: &str = "begin molecule types
L(r,r,s~u~p)
R(l,d,y~u~p)
K(a)
end molecule types
begin seed species
L(r,r,s~u) 6
R(l,d,y~u) 9
K(a) 4
end seed species
begin observables
Molecules a L(r,r!+,s~p)
Molecules b R(y~p)
Molecules c K(a), R(d!1).R(d!1)
Molecules d R(l,d)
Species e L(r!1,s~u).R(l!1,y~u)
Species f R(l!1,y~p).L(r!1,r!2).R(l!2)
end observables
begin reaction rules
L(r) + R(l) -> L(r!1).R(l!1) 0.1
";

/// Each letter in angle brackets stands for one of the tests that [`BNGL_TESTS`] has for it.
const BNGL_RULES: &[&str] = &[
    "L(r<r><s>) + R(l<d><y>) -> L(r!1<r><s>).R(l!1<d><y>)",
    "L(r!1<r><s>).R(l!1<d><y>) -> L(r<r><s>) + R(l<d><y>)",
    "R(d<l><y>) + K(a) -> R(d!1<l><y>).K(a!1)",
    "R(d!1<l><y>).K(a!1) -> R(d<l><y>) + K(a)",
    "R(d<y>).R(d<Y>) -> R(d!1<y>).R(d!1<Y>)",
    "R(d!1,l!2).R(d!1,l!3<y>).L(r!2,r!3) -> R(d,l!2).R(d,l!3<y>).L(r!2,r!3)",
    "L(s~u<r><R>) -> L(s~p<r><R>)",
    "L(s~u,r!1<r>).R(l!1<d><y>) -> L(s~p,r!1<r>).R(l!1<d><y>)",
    "R(y~u<l><d>) -> R(y~p<l><d>)",
    "R(y~u,l!1).L(r!1,r!2).R(l!2<d><y>) -> R(y~p,l!1).L(r!1,r!2).R(l!2<d><y>)",
    "R(y~u<d>) + R(y~u<d>) -> R(y~p<d>) + R(y~p<d>)",
    "R(y~p<l>) + L(r<s>) -> R(y~u<l>) + L(r<s>)",
    "R(y~u<l>) + K() -> R(y~p<l>) + K()",
    "R(y~u<d>).L(s~p<r>) -> R(y~p<d>).L(s~p<r>)",
    "R(y~p<l><d>) -> 0",
    "L(s~p<r>) -> 0",
    "L(s~p<r><R>) -> 0 DeleteMolecules",
    "L(r!1<r>).R(l!1<d>) -> R(l<d>)",
    "L(r!1<r>).R(l!1<y>) -> R(l<y>) DeleteMolecules",
    "L(r!+<s>) -> L(r!+<s>) + K(a)",
];

const BNGL_TESTS: &[(&str, &[&str])] = &[
    ("<r>", &[",r", ",r!+"]),
    ("<R>", &[",r", ",r!+"]),
    ("<s>", &[",s~u", ",s~p"]),
    ("<l>", &[",l", ",l!+"]),
    ("<d>", &[",d", ",d!+"]),
    ("<y>", &[",y~u", ",y~p"]),
    ("<Y>", &[",y~u", ",y~p"]),
];

const KAPPA_START: &str = "%agent: L(r q s{u p}) %agent: R(l d y{u p}) %agent: K(a)
%init: 6 L() %init: 9 R() %init: 4 K()
%obs: 'a' |L(r[_] s{p})| %obs: 'b' |R(y{p})| %obs: 'c' |R(d[d.R])| %obs: 'd' |R(l[q.L] d[.])| + |K(a[.])|
L(r[./1]), R(l[./1]) @ 0.1 {0}
L(q[./1]), R(l[./1]) @ 0.2 {0}
";

const KAPPA_RULES: &[&str] = &[
    "L(r[1/.]<q><s>), R(l[1/.]<d><y>)",
    "R(l[_/.] d[.]<y>)",
    "R(d[#/.]<l><y>)",
    "R(d[./1]<l><y>), K(a[./1])",
    "R(d[#/1]<l>), K(a[#/1])",
    "R(d[./1]<y>), R(d[./1]<Y>) @ 0 {}",
    "R(d[1/.]<y>), R(d[1/.]<Y>)",
    "L(s{#/p}<q>)",
    "R(y{u/p}<l><d>)",
    "R(y{u/p}<d>), R(y{u/p}<l>)",
    "R(y{u/p}<d>), R(y{p/u}<l>) @ 0.3 {}",
    "R(y{p/u}<l>), L(r[_]<s>)",
    "R(y{u/p}<l>), K(a[.])",
    "R(y{p}<l><d>)-",
    "L(s{p}<q>)-, R(y{#/p}<l>)",
    "L(r[1]<q>)-, R(l[1/.]<y>)",
    "L(r[_]<s>), K()+",
];

const KAPPA_TESTS: &[(&str, &[&str])] = &[
    ("<q>", &[" q[.]", " q[_]", " q[l.R]"]),
    ("<s>", &[" s{u}", " s{p}"]),
    ("<l>", &[" l[.]", " l[_]", " l[r.L]"]),
    ("<d>", &[" d[.]", " d[_]", " d[a.K]", " d[d.R]"]),
    ("<y>", &[" y{u}", " y{p}"]),
    ("<Y>", &[" y{u}", " y{p}"]),
];

fn random_model(seed: u64, notation: Notation) -> Model {
    let mut random = Random::new(seed, 0);
    let (start, rules, tests) = match notation {
        Notation::Kappa => (KAPPA_START, KAPPA_RULES, KAPPA_TESTS),
        Notation::Bngl => (BNGL_START, BNGL_RULES, BNGL_TESTS),
    };
    let mut text = start.to_owned();
    for _ in 0..4 {
        let mut rule = rules[random.below(rules.len() as u32) as usize].to_owned();
        for (letter, choices) in tests {
            let choice = choices.get(random.below(2 * choices.len() as u32) as usize);
            rule = rule.replace(letter, choice.unwrap_or(&""));
        }
        let rate = 0.1 * f64::from(1 + random.below(9));
        text += &match (notation, rule.strip_suffix(" DeleteMolecules")) {
            (Notation::Bngl, Some(sides)) => format!("{sides} {rate} DeleteMolecules\n"),
            (Notation::Bngl, None) => format!("{rule} {rate}\n"),
            (Notation::Kappa, _) if rule.ends_with("{}") => {
                rule.replace("{}", &format!("{{{rate}}}\n"))
            }
            (Notation::Kappa, _) => format!("{rule} @ {rate}\n"),
        };
    }
    model(&(text + if notation == Notation::Bngl { "end reaction rules\n" } else { "" }), notation)
}

/// How many of so many models are converted. Each of those must keep its solution.
fn convert_models(count: u64, notation: Notation) -> usize {
    let is_converted = |&seed: &u64| {
        let source = random_model(seed, notation);
        let Ok(text) = convert(&source) else { return false };
        // Some models build chains.
        solve(&source).map(|_| assert_same_solution(&source, &text)).is_ok()
    };
    (0..count).filter(is_converted).count()
}

#[test]
fn random_bngl_models_keep_their_solutions() {
    let converted = convert_models(80, Notation::Bngl);
    assert!(converted >= 25, "{converted}");
}

#[test]
fn random_kappa_models_keep_their_solutions() {
    let converted = convert_models(50, Notation::Kappa);
    assert!(converted >= 30, "{converted}");
}

/// Conversion relies on the analysis, so this checks it against the expanded network.
#[test]
fn no_bngl_rule_that_the_analysis_calls_dead_has_a_reaction() {
    let reactions = |model: &Model| bindery_expand::export(model, "net", &Default::default());
    let mut dead = 0;
    for whole in (0..100).map(|seed| random_model(seed, Notation::Bngl)) {
        let (analysis, mut live) = (Analysis::of(&whole), whole.clone());
        // A reaction of a dead rule would show this name a second time.
        let name = "of_a_dead_rule".to_owned();
        let (span, id) = (Span::default(), VariableId::new(live.variables.len()));
        live.variables.push(Variable {
            name,
            span,
            formula: Formula::number(2.0, span),
            is_updated: false,
        });
        let rules = (0..whole.kinetic_rules().len()).map(RuleId::new);
        for rule in rules.filter(|&rule| !analysis.can_fire(rule)) {
            live.rules[rule.at()].rate.value = Expr::Leaf(Leaf::Variable(id));
            dead += 1;
        }
        // Some models build chains.
        let Ok(network) = reactions(&live) else { continue };
        assert_eq!(network.matches("of_a_dead_rule").count(), 1, "{}", whole.files[0].text);
    }
    assert!(dead >= 40, "{dead}");
}
