//! Petri nets in PNML: a place/transition net, or a symmetric net over truth values.

use std::collections::BTreeSet;

use bindery_base::expr::{Binary, Expr};

use super::xml::Xml;
use crate::coloured::{ColouredNet, Condition, Transition, by_place};
use crate::petri::{Arcs, PetriNet};

/// A document with its net and page open. `grammar` is PNML's name for the type of net.
fn open_net(grammar: &str) -> Xml {
    let mut xml = Xml::new();
    xml.open("pnml", &[("xmlns", "http://www.pnml.org/version-2009/grammar/pnml")]);
    let grammar = format!("http://www.pnml.org/version-2009/grammar/{grammar}");
    xml.open("net", &[("id", "net"), ("type", &grammar)]);
    xml.open("page", &[("id", "page")]);
    xml
}

fn label(xml: &mut Xml, name: &'static str, text: &str) {
    xml.element(name, &[], |xml| xml.leaf("text", &[], text));
}

fn arc(
    xml: &mut Xml,
    place: u32,
    transition: usize,
    is_input: bool,
    content: impl FnOnce(&mut Xml),
) {
    let (place, transition) = (format!("p{place}"), format!("t{transition}"));
    let (source, target) = if is_input { (place, transition) } else { (transition, place) };
    let id = format!("{source}-{target}");
    xml.element("arc", &[("id", &id), ("source", &source), ("target", &target)], content);
}

/// A place/transition net, with a place for each species. `marking` has the tokens of each.
pub(super) fn plain(PetriNet { network, arcs }: &PetriNet, marking: &[f64]) -> String {
    let mut xml = open_net("ptnet");
    for (index, (species, tokens)) in network.species.iter().zip(marking).enumerate() {
        xml.element("place", &[("id", &format!("p{index}"))], |xml| {
            label(xml, "name", &species.name);
            if *tokens >= 1.0 {
                label(xml, "initialMarking", &format!("{tokens:.0}"));
            }
        });
    }
    for ((number, reaction), Arcs { inputs, outputs }) in (1..).zip(&network.reactions).zip(arcs) {
        xml.element("transition", &[("id", &format!("t{number}"))], |xml| {
            label(xml, "name", &network.reaction_title(reaction));
        });
        for (side, is_input) in [(inputs, true), (outputs, false)] {
            for &(species, count) in side {
                let weight = |xml: &mut Xml| label(xml, "inscription", &count.to_string());
                arc(&mut xml, species.0, number, is_input, weight);
            }
        }
    }
    xml.finish()
}

/// A symmetric net, whose tokens are tuples of truth values. `marking` has the tokens of each
/// species.
pub(super) fn coloured(net: &ColouredNet, marking: &[f64]) -> String {
    let mut xml = open_net("symmetricnet");
    let mut tokens_by_place = vec![Vec::new(); net.places.len()];
    for ((place, colour), &count) in net.colours.iter().zip(marking).filter(|(_, n)| **n >= 1.0) {
        let colour = colour.iter().map(|&site| Expr::Constant(f64::from(site))).collect();
        tokens_by_place[place.at()].push((count, colour));
    }
    for (index, (place, tokens)) in net.places.iter().zip(tokens_by_place).enumerate() {
        xml.element("place", &[("id", &format!("p{index}"))], |xml| {
            label(xml, "name", &place.name);
            xml.element("type", &[], |xml| {
                xml.leaf("text", &[], &format!("({})", place.sites.join(", ")));
                let sort = format!("sites{}", place.sites.len());
                xml.element("structure", &[], |xml| {
                    xml.empty("usersort", &[("declaration", &sort)])
                });
            });
            if !tokens.is_empty() {
                structure(xml, "hlinitialMarking", |xml| multiset(xml, &tokens, 0));
            }
        });
    }
    for (number, transition) in (1..).zip(&net.transitions) {
        coloured_transition(&mut xml, transition, number);
    }
    xml.close();
    structure(&mut xml, "declaration", |xml| {
        xml.element("declarations", &[], |xml| declarations(xml, net));
    });
    xml.finish()
}

fn coloured_transition(xml: &mut Xml, transition: &Transition, number: usize) {
    let id = format!("t{number}");
    xml.element("transition", &[("id", &id)], |xml| {
        label(xml, "name", &id);
        if transition.guard_text().is_some() {
            structure(xml, "condition", |xml| condition(xml, &transition.guard, number));
        }
    });
    for (side, is_input) in [(&transition.inputs, true), (&transition.outputs, false)] {
        for tokens in by_place(side) {
            let terms = tokens.iter().map(|it| (f64::from(it.count), it.colour.clone()));
            let terms: Vec<_> = terms.collect();
            arc(xml, tokens[0].place.0, number, is_input, |xml| {
                structure(xml, "hlinscription", |xml| multiset(xml, &terms, number));
            });
        }
    }
}

fn declarations(xml: &mut Xml, net: &ColouredNet) {
    for size in net.places.iter().map(|place| place.sites.len()).collect::<BTreeSet<_>>() {
        let id = format!("sites{size}");
        xml.element("namedsort", &[("id", &id), ("name", &id)], |xml| match size {
            0 => xml.empty("dot", &[]),
            1 => xml.empty("bool", &[]),
            _ => xml.list("productsort", 0..size, |xml, _| xml.empty("bool", &[])),
        });
    }
    for (number, transition) in (1..).zip(&net.transitions) {
        for (variable, name) in transition.variables.iter().enumerate() {
            let id = format!("t{number}v{variable}");
            xml.element("variabledecl", &[("id", &id), ("name", name)], |xml| {
                xml.empty("bool", &[])
            });
        }
    }
}

fn structure(xml: &mut Xml, name: &'static str, content: impl FnOnce(&mut Xml)) {
    xml.element(name, &[], |xml| xml.element("structure", &[], content));
}

/// Writes a single item by itself, and several as the operands of `operator`.
fn operands<T>(xml: &mut Xml, operator: &'static str, items: &[T], write: impl Fn(&mut Xml, &T)) {
    match items {
        [item] => write(xml, item),
        _ => xml
            .list(operator, items, |xml, item| xml.element("subterm", &[], |xml| write(xml, item))),
    }
}

/// Writes a sum of tokens, each given by its count and its colour.
fn multiset(xml: &mut Xml, terms: &[(f64, Vec<Condition>)], transition: usize) {
    operands(xml, "add", terms, |xml, (count, colour)| {
        xml.element("numberof", &[], |xml| {
            xml.element("subterm", &[], |xml| {
                let count = format!("{count:.0}");
                xml.element("numberconstant", &[("value", &count)], |xml| {
                    xml.empty("positive", &[])
                });
            });
            xml.element("subterm", &[], |xml| match colour[..] {
                [] => xml.empty("dotconstant", &[]),
                _ => operands(xml, "tuple", colour, |xml, site| condition(xml, site, transition)),
            });
        });
    });
}

/// Writes a Boolean expression over the variables of the transition with this number.
fn condition(xml: &mut Xml, term: &Condition, transition: usize) {
    let subterm = |xml: &mut Xml, term: &Condition| {
        xml.element("subterm", &[], |xml| condition(xml, term, transition));
    };
    match term {
        Expr::Leaf(variable) => {
            xml.empty("variable", &[("refvariable", &format!("t{transition}v{}", variable.0))]);
        }
        Expr::Unary(_, operand) => xml.element("not", &[], |xml| subterm(xml, operand)),
        Expr::Chain(first, rest) => {
            for (operator, _) in rest.iter().rev() {
                xml.open(if *operator == Binary::And { "and" } else { "or" }, &[]);
                xml.open("subterm", &[]);
            }
            condition(xml, first, transition);
            for (_, operand) in rest {
                xml.close();
                subterm(xml, operand);
                xml.close();
            }
        }
        _ => {
            let value = if term.as_constant() == Some(0.0) { "false" } else { "true" };
            xml.empty("booleanconstant", &[("value", value)]);
        }
    }
}
