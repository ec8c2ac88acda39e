//! Exports and panels of a small network.

use std::sync::Arc;

use bindery_base::language::Model;
use bindery_base::run::{RunSettings, Units};
use bindery_base::view::{Action, Block, ViewRequest};
use bindery_network::mathml::{CONTINUOUS_FRAMEWORK, DISCRETE_FRAMEWORK};
use bindery_network::{Compartment, CompartmentId};

use crate::support::*;

fn dimers() -> Arc<dyn Model> {
    model(network(&[4.0, 0.0], &[(&[0, 0], &[1], 0.5), (&[1], &[0, 0], 2.0)]))
}

fn export(format: &str) -> String {
    dimers().export(format, &RunSettings::default()).unwrap()
}

#[test]
fn the_equations_square_a_repeated_reactant() {
    assert!(export("ode").contains("d[S0]/dt = -2 * 0.5 * [S0]^2 + 2 * 2 * [S1]\n"));
    assert_eq!(export("reactions"), "S0 + S0 -> S1\nS1 -> S0 + S0\n");
}

#[test]
fn the_rate_matrix_counts_pairs() {
    let expected = "% state 1: 4 0\n% state 2: 2 1\n% state 3: 0 2\n3 3 7\n\
                    1 1 -3\n1 2 3\n2 1 2\n2 2 -2.5\n2 3 0.5\n3 2 4\n3 3 -4\n";
    assert!(export("ctmc").ends_with(expected), "{}", export("ctmc"));
}

#[test]
fn sbml_is_only_called_discrete_if_its_laws_are_the_propensities() {
    assert!(export("sbml").contains(CONTINUOUS_FRAMEWORK));
    let decay = model(network(&[4.0], &[(&[0], &[], 0.5)]));
    assert!(decay.export("sbml", &RunSettings::default()).unwrap().contains(DISCRETE_FRAMEWORK));
}

#[test]
fn a_plotted_name_may_have_commas_in_brackets() {
    let mut decay = network(&[8.0], &[(&[0], &[], 0.5)]);
    decay.species[0].name = "c[A{p,q}]".into();
    decay.species[0].compartment = Some(CompartmentId(0));
    decay.compartments.push(Compartment { name: "c".into(), parent: None, volume: 4.0 });
    let mut settings = settings("both", 1.0, 1.0);
    settings.set_plotted("r1,c[A{p,q}]");
    settings.set_units(Units::Concentration);
    assert_eq!(rows(&model(decay), &settings)[0], [0.0, 4.0, 2.0, 4.0, 2.0]);
}

#[test]
fn an_infinite_chain_is_refused() {
    let error = model(network(&[0.0], &[(&[], &[0], 1.0)])).export("ctmc", &RunSettings::default());
    assert!(error.unwrap_err().message.contains("limit of 100000"));
}

#[test]
fn pnml_has_the_marking_and_the_weights() {
    let text = export("pnml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let texts = |tag: &str| -> Vec<_> {
        let labels = document.descendants().filter(|node| node.has_tag_name(tag));
        labels.map(|label| label.first_element_child().unwrap().text().unwrap()).collect()
    };
    assert_eq!(texts("initialMarking"), ["4"]);
    assert_eq!(texts("inscription"), ["2", "1", "1", "2"]);
}

#[test]
fn names_stay_text_in_xml() {
    let mut hostile = network(&[1.0], &[(&[0], &[], 1.0)]);
    hostile.species[0].name = "</text><a b=\"&".to_owned();
    let hostile = model(hostile);
    for format in ["pnml", "sbml"] {
        let text = hostile.export(format, &RunSettings::default()).unwrap();
        assert!(
            !roxmltree::Document::parse(&text)
                .unwrap()
                .descendants()
                .any(|it| it.has_tag_name("a"))
        );
    }
}

#[test]
fn the_token_game_offers_exactly_the_enabled_transitions() {
    let mut request = ViewRequest { id: "petri".into(), ..ViewRequest::default() };
    let mut offers = Vec::new();
    for _ in 0..3 {
        let view = dimers().view(&request).unwrap();
        let Some(Block::Buttons(buttons)) = view.blocks.last() else { panic!("no buttons") };
        offers.push(buttons.iter().map(|(label, _)| label[..2].to_owned()).collect::<Vec<_>>());
        let Action::Set { key, value } = buttons[0].1.clone() else { panic!("no move") };
        request.controls.insert(key, value);
    }
    assert_eq!(offers, [vec!["t1"], vec!["t1", "t2"], vec!["t2"]]);
}
