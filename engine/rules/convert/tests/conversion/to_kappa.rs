//! BNGL as Kappa. The expected factors are those that BioNetGen writes in its networks.

use bindery_rules::Notation::Bngl;

use crate::{assert_has, converted, refusal};

/// A model from its seeds, its observables and its rules, each with `;` between the lines.
fn bngl(seeds: &str, observables: &str, rules: &str) -> String {
    let blocks = [
        ("parameters", "k 0.01; j 2"),
        ("seed species", seeds),
        ("observables", observables),
        ("reaction rules", rules),
    ];
    blocks
        .map(|(name, lines)| format!("begin {name}\n{}\nend {name}\n", lines.replace("; ", "\n")))
        .concat()
}

#[test]
fn symmetric_rules_are_divided_by_their_symmetries() {
    let text = converted(
        &bngl(
            "A(x) 100",
            "Molecules free A(x); Species pairs A(x!1).A(x!1)",
            "A(x) + A(x) <-> A(x!1).A(x!1) k, j",
        ),
        Bngl,
    );
    assert_has(&text, "A(x[.]), A(x[.]) -> A(x[1]), A(x[1]) @ 'k' / 2\n");
    assert_has(&text, "A(x[1]), A(x[1]) -> A(x[.]), A(x[.]) @ 'j' / 2\n");
    assert_has(&text, "%var: 'pairs' |A(x[1]), A(x[1])| / 2\n");
}

#[test]
fn equal_sites_are_numbered_and_context_counts_once() {
    let rules = "L(r,r) + R(l) -> L(r!1,r).R(l!1) k; L(r!1,s~u).R(l!1) -> L(r!1,s~p).R(l!1) j";
    let text = converted(
        &bngl(
            "L(r,r,r,s~u) 50; R(l) 100",
            "Molecules pairs L(r,r); Species bound L(r!+); Molecules p L(s~p)",
            rules,
        ),
        Bngl,
    );
    assert_has(&text, "%agent: L(r-1 r-2 r-3 s{u p})");
    assert_has(
        &text,
        "L(r-1[.] r-2[_] r-3[.]), R(l[.]) -> L(r-1[1] r-2[_] r-3[.]), R(l[1]) @ 'k'\n",
    );
}

#[test]
fn plus_and_dot_become_the_two_rates() {
    let seeds = "A(x!1,y,s~u).B(x!1,y) 20; A(x,y,s~u) 20";
    let text = converted(
        &bngl(
            seeds,
            "Molecules p A(s~p)",
            "A(s~u).B() -> A(s~p).B() j; A(s~p) + B() -> A(s~u) + B() k",
        ),
        Bngl,
    );
    assert_has(&text, "@ 0 {'j'}\n");
    assert_has(&text, "@ 'k' {0}\n");
}

#[test]
fn a_complex_counts_once_whichever_equal_site_holds_its_parts() {
    let observables = "Species full B(a!1).A(b!1,b!2).B(a!2); Molecules pairs B().B()";
    let text =
        converted(&bngl("A(b,b) 50; B(a) 80", observables, "A(b) + B(a) -> A(b!1).B(a!1) k"), Bngl);
    assert_has(&text, "%var: 'full' |B(a[1]), A(b-1[1] b-2[2]), B(a[2])|\n");
}

#[test]
fn a_complex_that_is_deleted_whole_has_a_rule_for_each_shape() {
    let rules = "A(x) + B(a) -> A(x!1).B(a!1) k; B(c) + C(b) -> B(c!1).C(b!1) k; A() -> 0 j";
    let text = converted(
        &bngl("A(x) 50; B(a,c) 50; C(b) 50", "Molecules b B(); Molecules c C()", rules),
        Bngl,
    );
    assert_has(&text, "A(x[1]), B(a[1] c[2]), C(b[2]) -> ., ., . @ 'j'\n");
}

#[test]
fn a_fixed_species_is_put_back_and_taken_away() {
    let rules = "L(r) + R(l) <-> L(r!1).R(l!1) k, j; R(l) -> Sink() j";
    converted(
        &bngl(
            "$L(r) 30; R(l) 40; $Sink() 0",
            "Molecules free L(r); Molecules bound R(l!+); Molecules lost Sink()",
            rules,
        ),
        Bngl,
    );
}

#[test]
fn rate_laws_become_formulas() {
    for law in [
        "Sat(k,j)",
        "Hill(k,j,2)",
        "MM(j,j)",
        "j TotalRate",
        "k*exp(-time())*if(P>=1,abs(-2),log10(P+20))",
    ] {
        converted(
            &bngl(
                "S(s~u) 30; E() 10",
                "Molecules P S(s~p)",
                &format!("S(s~u) + E() -> S(s~p) + E() {law}"),
            ),
            Bngl,
        );
    }
}

#[test]
fn compartments_become_a_site_and_scale_the_rates() {
    let places = "begin compartments\nEC 3 10\nPM 2 2 EC\nCP 3 5 PM\nend compartments\n";
    let rules = "L(r) + R(l) <-> L(r!1).R(l!1) j, j; L(r)@EC -> L(r)@CP j; 0 -> L(r)@EC j; R(l) -> R(l) + X() k";
    let observables =
        "Molecules inside L()@CP; Molecules held @PM:L(r!1).R(l!1); Molecules made @PM:X()";
    let text = converted(
        &(places.to_owned() + &bngl("@EC:L(r) 30; @PM:R(l) 20", observables, rules)),
        Bngl,
    );
    assert_has(
        &text,
        "L(r[.] loc{EC}), R(l[.] loc{PM}) -> L(r[1] loc{EC}), R(l[1] loc{PM}) @ 'j' / 10\n",
    );
}

#[test]
fn what_kappa_cannot_say_is_refused_at_its_rule() {
    let seeds = "A(x!1,y!2).B(x!1,y!2) 1; A(x!1,y).A(x!1,y) 1; A(x,y) 1; C(s~u) 1";
    for (rule, reason) in [
        ("it: A(y!1).B(y!1) -> A(y) + B(y) k", "a ring may hold that together"),
        ("it: A() -> 0 k", "`A()` counts once for a complex"),
        ("it: A(y!1).B(y!1) -> A(y) k", "it only fires if nothing is left over"),
        ("it: A() + C(s~u) -> A() + C(s~p) k", "`A()` counts once for a complex"),
        ("it: C(s~u) -> C(s~p) k exclude_reactants(1,A)", "`include_` or `exclude_`"),
        ("it: A().B().C(s~u) -> A().B().C(s~p) k", "a `.` without a bond"),
    ] {
        let (message, place) = refusal(&bngl(seeds, "Molecules a A()", rule), Bngl);
        assert!(message.starts_with("the rule `it` cannot be written in Kappa: "), "{message}");
        assert_has(&message, reason);
        assert_has(rule, &place);
    }
}

#[test]
fn a_concentration_is_not_rounded_to_molecules() {
    let (message, place) = refusal(&bngl("A() 0.3", "Molecules a A()", "A() -> 0 k"), Bngl);
    assert_eq!(
        (&*message, &*place),
        (
            "this seed cannot be written in Kappa: its amount is 0.3, and Kappa has only whole molecules",
            "A() 0.3"
        )
    );
}
