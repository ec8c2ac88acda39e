//! Each mistake gives one message, at the text that is wrong.

use crate::{COMPARTMENTS, block, checked, messages, with_block};

/// Each case is the lines of a block, and the start of the one message.
#[track_caller]
fn assert_errors(name: &str, more: &str, cases: &[(&str, &str)]) {
    for (lines, start) in cases {
        let checked = checked(&(with_block(name, lines) + more));
        let found = messages(&checked);
        let is_right = checked.has_errors() && found.len() == 1 && found[0].starts_with(start);
        assert!(is_right, "{lines}\n{found:#?}");
    }
}

#[test]
#[rustfmt::skip]
fn mistakes_in_rules() {
    assert_errors("reaction rules", &block("functions", "f(z) = Ap(z)"), &[
        ("D() -> 0 k", "[D] unknown molecule `D`"),
        ("A(z) -> 0 k", "[z] `A` has no site `z`; its sites are `x`, `s`"),
        ("A(s~q) -> 0 k", "[q] the site `s` of `A` has no state `q`"),
        ("A(s~u~p) -> 0 k", "[p] a site is in one state at a time"),
        ("L(r,r,r,r) -> 0 k", "[r] `L` has only 3 sites `r`"),
        ("A(x!1) -> 0 k", "[1] the bond `1` has only one end"),
        ("L(r!1,r!1,r!1) -> 0 k", "[1] the bond `1` has more than two ends"),
        ("A(x,s~u) -> A(s~p) k", "[A(s~p)] `A` is written with other sites"),
        ("0 -> A(x) k", "[A(x)] this new `A` lacks its site `s`"),
        ("0 -> A(x,s) k", "[s] the new site `s` needs a state"),
        ("0 -> A(x!+,s~u) k", "[x!+] a new molecule cannot have"),
        ("A(s~u) -> A(s) k", "[s] `s` has a state on only one side"),
        ("A(x!+) -> A(x) k", "[x] a rule cannot break the unnamed bond"),
        ("A(x) -> A(x!+) k", "[x!+] `x` has `!+` or `!?` on only one side"),
        ("A(x!+) + B(y) -> A(x!+!1).B(y!1) k", "[x!+!1] this adds a bond"),
        ("A%1(x) -> B%1(y) k", "[B%1(y)] a tagged molecule must keep its name"),
        ("A%1() + B%1() -> 0 k", "[1] the tag `1` is used twice"),
        ("A(x%1) -> B(y,s%1) k", "[s%1] this site cannot take the state"),
        ("$C() -> 0 k", "[$] a rule cannot have this `$`"),
        ("C()>2 -> 0 k", "[>] only an observable can compare"),
        ("C() -> 0 k, k", "[k] a rule with `->` has only one rate"),
        ("C() -> 0 DeleteMolecules", "[0] expected a rate"),
        ("C() -> 0 k include_reactants(2,A)", "[2] the rule has no reactant 2"),
        ("C() -> 0 MM(k,k)", "[MM(k,k)] `MM` needs two reactants"),
        ("C() -> 0 Hill(k,k)", "[Hill] these are not the arguments that `Hill` takes"),
        ("C() -> 0 2*Sat(k,k)", "[Sat] `Sat` is a rate law"),
        ("C() <-> 0 Arrhenius(k,k), k", "[k] `Arrhenius` gives both rates"),
        ("%c:C() -> 0 f(d)", "[d] `d` is not the tag of a reactant"),
        ("%c:C() -> 0 f()", "[f] these are not the arguments"),
        ("%c:C() -> 0 f(c) TotalRate", "[f(c)] `TotalRate` cannot be used"),
    ]);
}

#[test]
#[rustfmt::skip]
fn mistakes_in_declarations() {
    assert_errors("parameters", "", &[
        ("a b\nb a", "[a] `a` is defined in terms of itself"),
        ("a 2*Ap", "[2*Ap] a parameter cannot depend on an observable"),
        ("a log(2)", "[log] unknown function `log`; write `ln`"),
        ("a k(2)", "[k] `k` is not a function"),
        ("a 1 +\nb 2*a", "[+] expected a value after this"),
        ("Ap 1", "[Ap] `Ap` is declared twice"),
    ]);
    assert_errors("seed species", "", &[
        ("C()", "[)] expected an amount after this"),
        ("C().C() 1", "[C()] no bond joins this molecule"),
        ("L(r!1,r,r).A(x!1,s~u) 1\nA(s~u,x!b).L(r,r!b,r) 2", "[A(s~u,x!b).L(r,r!b,r)] this species is a seed twice"),
        ("C() Ap", "[Ap] the amount of a seed cannot depend"),
    ]);
    assert_errors("molecule types", "", &[("C()", "[C] `C` is declared twice"), ("D(x!1)", "[x!1] the declaration")]);
    assert_errors("observables", "", &[
        ("Molecules A(x)", "[A] an observable needs a name"),
        ("Molecuels N A(x)", "[Molecuels] expected `Molecules` or `Species`"),
    ]);
    assert_errors("reaction rule", "", &[("C() -> 0 k", "[reaction rule] unknown block `reaction rule`; did you mean")]);
    assert!(messages(&checked("# nothing\n"))[0].contains("there is no model here"));
}

#[test]
#[rustfmt::skip]
fn mistakes_with_compartments() {
    assert_errors("compartments", COMPARTMENTS, &[
        ("V 3 1 CP", "[CP] volumes and membranes must alternate"),
        ("V 3 1 M\nM 2 1 V", "[V] this compartment would be inside itself"),
        ("V 3 1 PM", "[PM] this membrane already encloses"),
        ("V 1 1", "[1] the dimension of a compartment is 2 or 3"),
    ]);
    assert_errors("seed species", COMPARTMENTS, &[
        ("C() 1", "[C()] this needs a compartment"),
        ("C()@Cp 1", "[Cp] unknown compartment `Cp`; did you mean `CP`?"),
        ("A(x!1,s~u)@EC.B(y!1,s~u)@CP 1", "[B(y!1,s~u)@CP] a molecule in `CP` cannot be in a complex in `EC`"),
        ("L(r!1,r!2,r)@EC.A(x!1,s~u)@PM.B(y!2,s~u)@CP 1", "[y!2] this bond passes through a membrane"),
    ]);
    assert_errors("reaction rules", COMPARTMENTS, &[
        ("0 -> C() k", "[C()] this needs a compartment"),
        ("C() -> C()@EC k", "[C()@EC] this molecule has a compartment on only one side"),
        ("@CP:C() -> @PM:C() k", "[@PM:C()] a complex cannot move from `CP` to `PM`"),
    ]);
}

#[test]
fn an_error_leaves_the_other_lines_alone() {
    let checked =
        checked(&with_block("reaction rules", "C( -> 0 k\nC() -> 0 k\nC() -> § k\nC() -> 0 j"));
    assert_eq!((checked.diagnostics.len(), checked.model.rules.len()), (3, 1));
}
