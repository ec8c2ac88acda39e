//! Rules and species print as BNGL that means what their own text does.

use crate::{COMPARTMENTS, valid, with_block};

#[test]
fn a_rule_prints_as_it_was_written() {
    for rule in [
        "L(r,r!+) + B(y) -> L(r!1,r!+).B(y!1)",
        "A(x!1).B(y!1) -> A(x).B(y)",
        "A(x!?,s~u).C() -> A(x!?,s~p).C()",
        "A(x!1!2).B(y!1).B(y!2) -> A(x!1).B(y!1) + B(y)",
        "A%1(s~u) + A%2(s~p) -> A%2(s~p) + A%1(s~p)",
        "A(s%1) -> B(y,s%1)",
        "{MatchOnce}A(s~u) -> 0",
        "0 -> C()@CP",
        "A()@CP + C() -> A()@EC + C() + C()",
        "@PM:A() -> @EM:A()",
    ] {
        let model =
            valid(&(with_block("reaction rules", &format!("{rule} k")) + COMPARTMENTS)).model;
        assert_eq!(model.rule_text(&model.rules[0]), rule);
    }
}

/// The expected text is from BioNetGen's network.
#[test]
fn a_species_prints_as_in_a_net_file() {
    let seeds = "begin seed species\n@PM:L(r!1)@EC.R(l!1,a!2).A(r!2)@CP 1\nend seed species\n";
    let model = valid(&(COMPARTMENTS.to_owned() + seeds)).model;
    let species = model.rules[0].right(&model.signatures);
    assert_eq!(model.species_text(&species), "@PM::A(r!1)@CP.L(r!2)@EC.R(a!1,l!2)");
}
