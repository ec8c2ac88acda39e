//! What rules and seeds become in the rule model, written in Kappa's notation.

use bindery_rules::{ComplexRule, CountedUnit, RateLaw};

use crate::{COMPARTMENTS, block, valid, with_block};

fn in_kappa(text: &str) -> Vec<String> {
    let model = valid(text).model;
    model.rules.iter().map(|rule| rule.to_kappa(&model.signatures)).collect()
}

fn complexes(rule: &str) -> Vec<ComplexRule> {
    let rules = valid(&with_block("reaction rules", rule)).model.rules;
    rules.into_iter().map(|rule| *rule.complexes.unwrap()).collect()
}

#[test]
fn molecules_pair_by_their_sites_and_tags() {
    for (rule, expected) in [
        ("A(x) + B(y) -> B(y!b).A(x!b)", "A(x[.]), B(y[.]) -> A(x[1]), B(y[1])"),
        ("A(s~u) + A(x) -> A(x) + A(s~p)", "A(s{u}[.]), A(x[.]) -> A(s{p}[.]), A(x[.])"),
        ("A(s~u) + A(s~p) -> A(s~p) + A(s~u)", "A(s{u}[.]), A(s{p}[.]) -> A(s{p}[.]), A(s{u}[.])"),
        (
            "A%1(s~u) + A%2(s~p) -> A%2(s~p) + A%1(s~u)",
            "A(s{u}[.]), A(s{p}[.]) -> A(s{u}[.]), A(s{p}[.])",
        ),
        ("A(x) -> A(x,s~p)", "A(x[.]), . -> ., A(x[.] s{p}[.])"),
        ("A(x!1).B(y!1) -> B(y)", "A(x[1]), B(y[1]) -> ., B(y[.])"),
        ("A(x!+,s~?!?) -> A(s~p!?,x!+)", "A(x[_] s) -> A(x[_] s{p})"),
        (
            "L(r!+,r) + A(x) -> L(r!+,r!1).A(x!1)",
            "L(r-1[_] r-2[.]), A(x[.]) -> L(r-1[_] r-2[1]), A(x[1])",
        ),
        (
            "L(r%a,r%b!1).A(x!1) -> L(r%b,r%a!1).A(x!1)",
            "L(r-1[.] r-2[1]), A(x[1]) -> L(r-1[2] r-2[.]), A(x[2])",
        ),
        ("A(s~p%1) -> B(y,s%1)", "A(s{p}[.]), . -> ., B(y[.] s{p}[.])"),
        ("C() -> $A(x,s~u)", "C() -> ."),
    ] {
        assert_eq!(in_kappa(&with_block("reaction rules", &format!("{rule} k"))), [expected]);
    }
}

#[test]
fn a_site_with_several_bonds_gets_slots() {
    let rule = "A(x!1).B(y!1) + B(y) <-> A(x!2!1).B(y!1).B(y!2) k, k";
    let [one, two] = [
        "A(x x-bond1[1] x-bond2[.]), B(y[1]), B(y[.])",
        "A(x x-bond1[1] x-bond2[2]), B(y[1]), B(y[2])",
    ];
    let rules = in_kappa(&with_block("reaction rules", rule));
    assert_eq!(rules, [format!("{one} -> {two}"), format!("{two} -> {one}")]);
}

#[test]
fn only_a_whole_pattern_takes_its_complex_along() {
    let is_whole = |rule| complexes(rule)[0].reactants[0].is_deleted_whole;
    assert!(is_whole("B() -> C() k"));
    assert!(!is_whole("B() -> 0 k DeleteMolecules"));
    assert!(!is_whole("A(x!1).B(y!1) -> B(y) k"));
}

#[test]
fn the_reverse_swaps_the_filters() {
    let rules = complexes("A(s~u) <-> A(s~p) k, k include_reactants(1,B,C) exclude_products(1,L)");
    let sizes =
        |filter: &bindery_rules::Filter| (filter.included.concat().len(), filter.excluded.len());
    let found =
        rules.iter().map(|it| [sizes(&it.reactants[0].filter), sizes(&it.products[0].filter)]);
    assert_eq!(found.collect::<Vec<_>>(), [[(2, 0), (0, 1)], [(0, 1), (2, 0)]]);
}

#[test]
fn laws_and_site_tags_reach_the_model() {
    let law = |rate: &str| complexes(&format!("C() + B() <-> C() + B() {rate}")).remove(1).law;
    assert!(matches!(law("k, Sat(k,1)"), RateLaw::Saturating { .. }));
    assert!(matches!(law("k, MM(k,2*k)"), RateLaw::MichaelisMenten { .. }));
    assert!(matches!(law("k, Hill(k,1,2)"), RateLaw::Hill { .. }));
    assert!(matches!(law("Arrhenius(0.5,k)"), RateLaw::Arrhenius { .. }));
    assert!(matches!(law("k, Ap TotalRate"), RateLaw::Total));
    let [from, to] = complexes("A(s%1) -> B(y,s%1) k")[0].copied_states[0];
    assert_eq!([from.agent, to.agent], [0, 1]);
}

#[test]
fn seeds_and_new_molecules_are_placed() {
    let placed = |name, line| in_kappa(&(with_block(name, line) + COMPARTMENTS)).remove(0);
    let seed = placed("seed species", "@PM:A(x!1,s~u)@EC.B(y!1,s~u) 1");
    assert!(seed.contains("in-compartment{EC}[.]), B(") && seed.ends_with("{PM}[.])"), "{seed}");
    assert_eq!(placed("reaction rules", "0 -> @CP:C() k"), ". -> C(in-compartment{CP}[.])");
    assert_eq!(
        placed("reaction rules", "C@CP -> C()@EC k"),
        "C(in-compartment{CP}) -> C(in-compartment{EC})"
    );
}

#[test]
fn observables_count_matches_or_complexes() {
    let lines = "Species S A(), A>2 A<=1,A==3\nMolecules M {MatchOnce}A() A()";
    let model = valid(&with_block("observables", lines)).model;
    let complexes = |least, most| CountedUnit::Complex { least, most };
    let units: Vec<_> = model.countings.values().skip(1).map(|counting| counting.unit).collect();
    let any = complexes(1, u32::MAX);
    assert_eq!(
        units,
        [any, complexes(3, u32::MAX), complexes(0, 1), complexes(3, 3), any, CountedUnit::Match]
    );
    assert_eq!(
        model.plots.iter().map(|plot| &plot.name).collect::<Vec<_>>(),
        ["time", "Ap", "S", "M"]
    );
}

#[test]
fn types_are_inferred_from_seeds_and_rules() {
    let rules = block("reaction rules", "R(l,y~u) -> R(l,y~p) + P(a~1) 1");
    let model = valid(&(rules + &block("species", "$R(l,y~u,l) 5"))).model;
    let types: Vec<_> = model.signatures.types().map(|it| model.bngl_molecule_type(it.0)).collect();
    assert_eq!((types, model.fixed_inits), (vec!["R(l,l,y~u~p)".into(), "P(a~1)".into()], vec![0]));
}

#[test]
fn an_open_equal_site_makes_another_pattern() {
    let types = block("molecule types", "L(r,r)");
    let observables = block("observables", "Molecules a L()\nMolecules b L(r!?)");
    let model = valid(&format!("{types}{observables}")).model;
    let code = |index: usize| model.patterns[index].canonical(&model.signatures).code;
    assert_ne!(code(0), code(1));
}
