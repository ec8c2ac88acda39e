//! The networks of BNGL models, against BioNetGen's and against exact solutions.

mod methods;
mod net;

use std::fs;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_expand::Expansion;
use bindery_rules::NetworkBounds;

use net::{checked, compare, expand};

/// The text of a model with the parameter `k`, which is 3. Each block is a name and its lines, which
/// are separated by `;`.
fn model(blocks: &[(&str, &str)]) -> String {
    let block = |(name, lines): &(&str, &str)| {
        format!("begin {name}\n{}\nend {name}\n", lines.replace(';', "\n"))
    };
    [("parameters", "k 3")].iter().chain(blocks).map(block).collect()
}

fn refusal(text: &str) -> Diagnostic {
    Expansion::new(Arc::new(checked(text).model), &NetworkBounds::default()).err().unwrap()
}

const CELL: (&str, &str) = ("compartments", "EC 3 10;PM 2 2 EC;CP 3 5 PM");

#[test]
fn the_networks_are_those_of_bionetgen() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../tests/reference/bngl/networks");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "bngl")).collect();
    assert_eq!(models.len(), 55);
    for path in models {
        let [text, net] =
            ["bngl", "net"].map(|it| fs::read_to_string(path.with_extension(it)).unwrap());
        assert_eq!(compare(&text, &net), Ok(()), "{}", path.display());
    }
}

#[test]
fn equal_sites_give_one_species_for_each_number_of_changes() {
    let sites = |site: &str| vec![site; 24].join(",");
    let (kinds, seeds) = (format!("A({})", sites("s~u~p")), format!("A({}) 1", sites("s~u")));
    let observables = format!("Species all A({})", sites("s"));
    let rules = format!("A({},s~u) -> A({0},s~p) k", ["s"; 12].join(","));
    let blocks = [
        ("molecule types", &kinds),
        ("species", &seeds),
        ("observables", &observables),
        ("reaction rules", &rules),
    ];
    let expansion = expand(&checked(&model(&blocks.map(|(name, lines)| (name, lines.as_str())))));
    assert_eq!((expansion.species().len(), expansion.reaction_count()), (25, 24));
    assert!(expansion.net_file(&[], None).unwrap().contains(" 1 2 24*k "));
}

#[test]
fn a_rule_fires_if_any_match_of_its_context_gives_its_products() {
    for seed in ["C(a!1).A(c!1,b!2).B(a!2,c!3).C(a!3)", "C(a!3).B(a!2,c!3).A(c!1,b!2).C(a!1)"] {
        let rules = "A(b!1).B(a!1).C() -> A(b).C() + B(a) k;A(b!1).B(a!1).C() -> A(b) + B(a).C() k";
        let text = model(&[("species", &format!("{seed} 1")), ("reaction rules", rules)]);
        assert!(expand(&checked(&text)).net_file(&[], None).unwrap().contains(" 1 2,3 2*k "));
    }
}

#[test]
fn an_endless_network_is_refused_by_the_name_of_its_rule() {
    let cases = [
        ("A(x,y) 1", "A(x) + A(y) -> A(x!1).A(y!1)"),
        ("A(x,y) 1", "A(x) + A(x,y) -> A(x!1).A(x,y!1)"),
        ("L(r,r,r) 1;R(l,l) 1", "L(r) + R(l) -> L(r!1).R(l!1)"),
    ];
    for (seeds, rule) in cases {
        let text = model(&[("species", seeds), ("reaction rules", &format!("grow: {rule} 0"))]);
        let error = refusal(&text);
        assert!(error.message.starts_with("rule 'grow' builds polymers"), "{error:?}");
        assert!(error.span.is_some() && error.with_hint().contains("network-free"));
    }
}

#[test]
fn a_bound_on_rounds_only_helps_if_it_can_be_reached() {
    let size = |rule| {
        let text = model(&[("species", "A(x,y) 1"), ("reaction rules", rule)]);
        let bounds = NetworkBounds { rounds: Some(100), ..NetworkBounds::default() };
        Expansion::new(Arc::new(checked(&text).model), &bounds).map(|it| it.species().len())
    };
    assert_eq!(size("A(x) + A(x,y) -> A(x!1).A(x,y!1) k").unwrap(), 101);
    assert!(
        size("A(x) + A(y) -> A(x!1).A(y!1) k").unwrap_err().message.contains("builds polymers")
    );
}

#[test]
fn a_chain_of_bounded_length_is_expanded_however_many_states_it_has() {
    let kinds = "A(x,y,n~1~2~3~4~5~6~7~8~9,s~u~p)";
    let grow = |n| format!("A(x,n~{n}) -> A(x!1,n~{n}).A(x,y!1,n~{},s~u) k;", n + 1);
    let rules = (1..9).map(grow).collect::<String>() + "A(s~u) <-> A(s~p) k,k";
    let text = model(&[
        ("molecule types", kinds),
        ("species", "A(x,y,n~1,s~u) 1"),
        ("reaction rules", &rules),
    ]);
    assert_eq!(
        expand(&checked(&text)).species().len(),
        (1..=9).map(|length| 1 << length).sum::<usize>()
    );
}

#[test]
fn a_product_that_has_no_place_is_an_error() {
    let error = |rule| {
        refusal(&model(&[CELL, ("species", "@CP:A(x!1).B(x!1) 1"), ("reaction rules", rule)]))
            .message
            .clone()
    };
    assert!(error("go: A()@CP -> A()@EC k").starts_with("rule 'go' tears a complex"));
    let parting = "go: @CP:A(x!1).B(x!1) -> @CP:A(x) + @EC:B(x) k";
    assert_eq!(error(parting), "rule 'go' leaves `B(x)@CP` in `CP`, but says that it is in `EC`");
}

#[test]
fn an_expansion_has_every_seed_and_rule_and_follows_its_parameters() {
    let text = model(&[
        ("parameters", "twice 2*k"),
        ("species", "L(r,r) twice+1;$R(l) 0"),
        ("reaction rules", "L(r) + R(l) -> L(r!1).R(l!1) 0"),
    ]);
    let (checked, given) = (checked(&text), [("k".to_owned(), 5.0)]);
    let expansion = expand(&checked);
    let find = |text| expansion.find(&checked.species(text, Span::default()).unwrap());
    assert_eq!(
        [find("R(l!1).L(r,r!1)"), find("L(r!7,r).R(l!7)"), find("L(r!1,r!1)")],
        [Some(2), Some(2), None]
    );
    assert_eq!(expansion.initial_amounts(&given), [11.0, 0.0, 0.0, 0.0]);
    assert_eq!(expansion.solver_parameters(&given), [("k".into(), 5.0), ("twice".into(), 10.0)]);
    assert!(expansion.is_fixed(1) && !expansion.is_fixed(0) && !expansion.is_cut_short());
    let file = expansion.net_file(&given, Some(&[1.0, 2.0, 3.0, 4.5])).unwrap();
    assert!(
        file.contains(" k 5\n") && file.contains(" twice 2*k\n") && file.contains(" $R(l) 2\n")
    );
}
