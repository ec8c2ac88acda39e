//! What programs expand to.

use crate::export;

const SPECIES: &str = "spec A = new{p:bool, q:bool}, B = new{p:bool}, C = new{}, D = new{};";

#[track_caller]
fn check(program: &str, expected: &[&str]) {
    check_whole(&format!("{SPECIES}\n{program}"), expected);
}

#[track_caller]
fn check_whole(program: &str, expected: &[&str]) {
    assert_eq!(export(program, "reactions").lines().collect::<Vec<_>>(), expected);
}

#[track_caller]
fn check_equation(program: &str, expected: &str) {
    let equations = export(&format!("{SPECIES}\n{program}"), "ode");
    assert!(equations.lines().any(|line| line == expected), "{equations}");
}

#[test]
fn a_complex_is_a_multiset() {
    check("B-A + A::B -> 2 C-(D-SNil) + SNil", &["A-B + A-B -> C-D + C-D"]);
}

#[test]
fn an_omitted_site_keeps_its_value() {
    check("spec a = A{p}; a -> a{q} | a{p=ff} ->", &["A ->", "A{p} -> A{p,q}"]);
}

#[test]
fn update_selection_and_removal_act_on_every_copy() {
    check(
        "spec x = A-A-B; x -> x<A{p}, B{p}> | x -> x.A + x\\A",
        &["A-A-B -> A-A + B", "A-A-B -> A{p}-A{p}-B{p}"],
    );
}

#[test]
fn parameters_tell_the_copies_in_a_homodimer_apart() {
    check(
        "module cross(spec a:{m}, b:{m}) { spec d = a-b; d -> d<b{m}> }; cross(A:{p}, A:{q})",
        &["A-A -> A-A{q}"],
    );
}

#[test]
fn a_complex_can_span_compartments() {
    check(
        "comp c = new comp; comp n = new comp inside c;
         c[ A + n[B] -> n[B]-A as x; x -> x<n[B{p}]>\\A + A ] | C + c[A] -> C-c[A]",
        &["C + c[A] -> C-c[A]", "c[A-n[B]] -> c[A] + c[n[B{p}]]", "c[A] + c[n[B]] -> c[A-n[B]]"],
    );
}

#[test]
fn each_invocation_makes_its_own_species_and_compartments() {
    check(
        "module cell { comp c = new comp; spec x = new{}; C -> c[x] }; cell | copy 1 { cell }",
        &["C -> c#1[x#1]", "C -> c#2[x#2]"],
    );
}

#[test]
fn the_nil_compartment_adds_no_level() {
    check(
        "comp c = new comp; module export(comp inner; spec s) { inner[s] -> s + D };
         c[ export(CNil inside c, C) ]",
        &["c[C] -> c[C] + c[D]"],
    );
}

#[test]
fn definitions_end_with_their_bracket() {
    check("(spec C = D; C -> A) | C -> B", &["C -> B", "D -> A"]);
    check("module m { C -> }; spec C = D; m", &["C ->"]);
}

#[test]
fn variables_give_a_reaction_for_each_allowed_assignment() {
    check(
        "A{p=x, q=y} -> A{p=not x, q=y} if x or y",
        &["A{p,q} -> A{q}", "A{p} -> A", "A{q} -> A{p,q}"],
    );
}

#[test]
fn a_module_does_not_capture_the_variables_of_its_arguments() {
    check(
        "module m(spec s) { s + B{p=x} -> C }; m(A{p=x})",
        &["A + B -> C", "A + B{p} -> C", "A{p} + B -> C", "A{p} + B{p} -> C"],
    );
}

#[test]
fn the_three_arrows_choose_differently() {
    check("spec s = C or D; s + s -> s-s", &["C + C -> C-C", "D + D -> D-D"]);
    check(
        "spec s = C or D; s + s ->> s-s",
        &["C + C -> C-C", "C + D -> C-D", "C + D -> C-D", "D + D -> D-D"],
    );
    check(
        "spec s = C or D; 2 s ->> s-s",
        &["C + C -> C-C", "C + C -> C-D", "D + D -> C-D", "D + D -> D-D"],
    );
    check("spec s = force C or D; s => A | B => A", &["B -> A", "B -> A", "C -> A", "D -> A"]);
}

#[test]
fn as_binds_before_the_choices_are_made() {
    check(
        "spec s = C or D; s + B -> s-B as x; x ->",
        &["B + C -> B-C", "B + D -> B-D", "B-C ->", "B-D ->"],
    );
}

#[test]
fn each_direction_has_its_own_enzymes_and_condition() {
    check("C ~ B{p=x} <->{1}{2} A ~ D if x, not x", &["A + D -> B + D", "B{p} + C -> A + C"]);
}

#[test]
fn an_output_follows_the_variation_that_bound_it() {
    check(
        "module make(specout e : A) { (A + C -> A-C as e) || (A + D -> A-D as e) };
         make(spec x); x -> x<A{p}>",
        &[
            "// variation 1: (A + C -> A-C as e)",
            "A + C -> A-C",
            "A-C -> A{p}-C",
            "// variation 2: (A + D -> A-D as e)",
            "A + D -> A-D",
            "A-D -> A{p}-D",
        ],
    );
}

#[test]
fn variations_multiply_and_bind_looser_than_parallel() {
    let count =
        |program: &str| export(&format!("{SPECIES}{program}"), "reactions").matches("//").count();
    assert_eq!(count("A -> | B -> || C ->"), 2);
    assert_eq!(count("(A -> || B ->) | (A -> || B -> || (C -> || D ->))"), 8);
    assert_eq!(count("spec s = force C or D; s -> || -> s"), 4);
}

#[test]
fn a_program_without_definitions_declares_by_use() {
    check_whole(
        "module step { K{p=ff} + 2E1 -> K{p}-E1 }; c[ n[g -> g + m] | n[m] -> m ] | step",
        &["E1 + E1 + K -> E1-K{p}", "c[n[g]] -> c[n[g]] + c[n[m]]", "c[n[m]] -> c[m]"],
    );
}

#[test]
fn typography_changes_nothing() {
    check_whole(
        "A\u{a0}+ B → A–B ∣ A‐B ⇌{1e−3}{2} ﬁx",
        &["A + B -> A-B", "A-B -> fix", "fix -> A-B"],
    );
}

#[test]
fn a_minus_joins_species_and_subtracts_anything_else() {
    let with = |rate| format!("rate k = 2; init C-D 1 | init C 1 | init D 1 | ->[{rate}] A");
    check_equation(&with("k * C-D"), "d[A]/dt = k * [C-D]");
    check_equation(&with("C - D"), "d[A]/dt = [C-D]");
    check_equation(&with("C -- D"), "d[A]/dt = ([C] - [D])");
    check_equation(&with("[C] - [D]"), "d[A]/dt = ([C] - [D])");
    check_equation(&with("k * C - D * k"), "d[A]/dt = (k * [C] - [D] * k)");
    check_equation(&with("(C-k) / (D-1)"), "d[A]/dt = ([C] - k) / ([D] - 1)");
}

#[test]
fn a_rate_function_reads_its_species_where_it_is_used() {
    check_equation(
        "comp c = new comp vol 4;
         rate hill(comp v; spec s:{m}; rate K) = s{m} / v / (K + s{m});
         c[ init B{p} 1 | ->[hill(c, B:{p}, 3)] C ]",
        "d[c[C]]/dt = [c[B{p}]] / 4 / (3 + [c[B{p}]])",
    );
}

#[test]
fn a_rate_follows_the_choices_and_variables_of_its_reaction() {
    check_equation("spec s = C or D; s ->[3 * s] A", "d[A]/dt = 3 * [C] + 3 * [D]");
    check_equation("B{p=x} ->{if x then 5 else 2} C", "d[C]/dt = 2 * [B] + 5 * [B{p}]");
}

#[test]
fn repeated_populations_and_reactions_add_up() {
    check_equation("init C 2 | init C = 3", "[C](0) = 5");
    check_equation("copy 2 { C ->{3} }", "d[C]/dt = -3 * [C] - 3 * [C]");
}

#[test]
fn the_coloured_net_keeps_variables_unless_a_complex_is_symmetric() {
    let transitions = |program: &str| {
        export(&format!("{SPECIES}{program}"), "cpn").matches("<transition ").count()
    };
    assert_eq!(transitions("A{p=x, q=y} + C -> A{p=x, q=y}-C if x or y"), 1);
    assert_eq!(transitions("B{p=x} + B{p=y} -> B{p=x}-B{p=y}"), 4);
    let drawing =
        export(&format!("{SPECIES} init A{{q}} 7 | A{{p=x}} -> A{{p=not x}} if x"), "cpn-dot");
    for label in [r"A (p, q)\n7 (ff, tt)", r"t1\nif x", "(x, ff)", "(not x, ff)"] {
        assert!(drawing.contains(&format!("label=\"{label}\"")), "{label} in {drawing}");
    }
}
