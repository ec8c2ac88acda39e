//! A network and its Petri nets as graphs, to draw or to write as DOT.

use std::collections::BTreeMap;

use bindery_base::form::Form;
use bindery_base::number::{exact, significant};
use bindery_base::source::Position;
use bindery_base::view::{Action, Block};
use bindery_picture::{
    ClusterId, Colour, Direction, Edge, Graph, GraphPanel, Head, Node, NodeId, Role, Shape,
};

use super::search_filter;
use super::tables::law_text;
use crate::coloured::{ColouredNet, Tokens, by_place};
use crate::formula::{Term, amount};
use crate::network::{CompartmentId, Network, Reaction, Side, SpeciesId};
use crate::petri::PetriNet;

/// A graph with a cluster for each compartment, in the same order.
fn compartment_graph(title: &str, network: &Network) -> Graph {
    let mut graph = Graph::new(title, Direction::Right);
    for compartment in &network.compartments {
        graph.add_cluster(&compartment.name, cluster(compartment.parent));
    }
    graph
}

fn cluster(compartment: Option<CompartmentId>) -> Option<ClusterId> {
    compartment.map(|compartment| ClusterId(compartment.0))
}

/// The innermost compartment that holds all of these.
fn enclosing_cluster(
    network: &Network,
    compartments: impl Iterator<Item = Option<CompartmentId>>,
) -> Option<ClusterId> {
    let common = compartments.reduce(|mut left, mut right| {
        while left != right {
            let later = if left > right { &mut left } else { &mut right };
            *later = later.and_then(|it| network.compartments[it.at()].parent);
        }
        left
    });
    cluster(common.flatten())
}

fn reaction_node(network: &Network, reaction: &Reaction, shape: Shape) -> Node {
    let species = reaction.reactants.iter().chain(&reaction.products);
    Node {
        shape,
        role: if shape == Shape::Dot { Role::Junction } else { Role::Step },
        cluster: enclosing_cluster(
            network,
            species.map(|(it, _)| network.species[it.at()].compartment),
        ),
        tooltip: format!("{}\n{}", network.reaction_text(reaction), law_text(network, reaction)),
        action: reaction.span.map(Action::GoTo),
        ..Node::new("")
    }
}

fn weighted_edge(from: NodeId, to: NodeId, count: f64) -> Edge {
    Edge { label: if count == 1.0 { String::new() } else { exact(count) }, ..Edge::new(from, to) }
}

pub(super) fn blocks(form: &mut Form, network: &Network) -> Vec<Block> {
    let matches = search_filter(form);
    let is_wanted: Vec<bool> = network.species.iter().map(|it| matches(&it.name)).collect();
    let graph = reaction_graph(network, &is_wanted, form.request.cursor);
    let (is_drawable, subject) = (graph.is_drawable(), form.request.control("search"));
    // A search leaves species out, and the whole network keeps its layout meanwhile.
    let (size, is_edited) = (form.request.size, subject.is_none());
    let subject = subject.unwrap_or_default();
    let panel =
        GraphPanel { size, search: None, can_focus: true, has_list: true, is_edited, subject };
    let mut blocks = panel.blocks(form, graph);
    if !is_drawable {
        blocks.push(Block::Paragraph("Search for a species to draw its reactions alone.".into()));
    }
    blocks
}

/// The wanted species and their reactions. A catalyst is joined to its reaction by a dashed line. A
/// reaction and its reverse are drawn as one.
fn reaction_graph(network: &Network, is_wanted: &[bool], cursor: Option<Position>) -> Graph {
    let mut graph = compartment_graph("Reaction network", network);
    let mut nodes = vec![None; network.species.len()];
    let mut node_of = |graph: &mut Graph, id: SpeciesId| {
        *nodes[id.at()].get_or_insert_with(|| graph.add_node(species_node(network, id)))
    };
    for species in network.species_ids().filter(|species| is_wanted[species.at()]) {
        node_of(&mut graph, species);
    }
    for (reaction, reverse) in pair_with_reverses(network) {
        if !reaction.participants().any(|species| is_wanted[species.at()]) {
            continue;
        }
        let mut node = reaction_node(network, reaction, Shape::Dot);
        let mut spans = [Some(reaction), reverse].into_iter().filter_map(|it| it?.span);
        node.is_selected = cursor.is_some_and(|cursor| spans.any(|span| span.contains(cursor)));
        if let Some(reverse) = reverse {
            node.tooltip += &format!("\nand back: {}", law_text(network, reverse));
        }
        let node = graph.add_node(node);
        let is_changed = |term: &&(SpeciesId, f64)| !reaction.is_catalyst(**term);
        for &(species, count) in reaction.reactants.iter().filter(is_changed) {
            let edge = weighted_edge(node_of(&mut graph, species), node, count);
            let tail = if reverse.is_some() { Head::Arrow } else { Head::None };
            graph.add_edge(Edge { head: Head::None, tail, ..edge });
        }
        for &(species, count) in reaction.products.iter().filter(is_changed) {
            let edge = weighted_edge(node, node_of(&mut graph, species), count);
            graph.add_edge(edge);
        }
        for term in &reaction.computed {
            let species = node_of(&mut graph, term.species);
            let edge = match term.is_product {
                true => Edge::new(node, species),
                false => Edge { head: Head::None, ..Edge::new(species, node) },
            };
            graph.add_edge(Edge { label: "varies".into(), ..edge });
        }
        for species in catalysts(reaction) {
            let edge = Edge::new(node_of(&mut graph, species), node);
            graph.add_edge(Edge { head: Head::Dot, is_dashed: true, ..edge });
        }
    }
    graph
}

/// A species has the colour of its curve, if it has one.
fn species_node(network: &Network, id: SpeciesId) -> Node {
    const MAX_COLOURED: usize = 12;
    let species = &network.species[id.at()];
    let curves = &network.observables;
    let curve = || curves.iter().position(|curve| curve.value == amount(id));
    Node {
        colour: (curves.len() <= MAX_COLOURED).then(curve).flatten().map(Colour::Series),
        cluster: cluster(species.compartment),
        name: species.name.clone(),
        tooltip: species.name.clone(),
        action: species.span.map(Action::GoTo),
        ..Node::new(&species.label)
    }
}

/// The species that affect the rate and are not consumed.
fn catalysts(reaction: &Reaction) -> Vec<SpeciesId> {
    let kept = reaction.reactants.iter().filter(|&&term| reaction.is_catalyst(term));
    let mut catalysts: Vec<_> = kept.map(|&(species, _)| species).collect();
    reaction.law.formula().for_each_leaf(&mut |term| match *term {
        Term::Amount(species) if reaction.reactants.iter().all(|&(it, _)| it != species) => {
            catalysts.push(species);
        }
        _ => {}
    });
    catalysts.sort();
    catalysts.dedup();
    catalysts
}

/// The reactions, each with a later one that is its exact reverse if there is one.
fn pair_with_reverses(network: &Network) -> Vec<(&Reaction, Option<&Reaction>)> {
    let key =
        |side: &Side| side.iter().map(|&(it, count)| (it, count.to_bits())).collect::<Vec<_>>();
    let mut pairs: Vec<(&Reaction, Option<&Reaction>)> = Vec::new();
    let mut unpaired = BTreeMap::<_, usize>::new();
    for reaction in &network.reactions {
        let (left, right) = (key(&reaction.reactants), key(&reaction.products));
        let catalysts = catalysts(reaction);
        match unpaired.remove(&(right.clone(), left.clone(), catalysts.clone())) {
            Some(forward) => pairs[forward].1 = Some(reaction),
            None => {
                if !left.is_empty() && !right.is_empty() {
                    unpaired.insert((left, right, catalysts), pairs.len());
                }
                pairs.push((reaction, None));
            }
        }
    }
    pairs
}

/// The Petri net with this marking. `fire` returns the action of a click on a transition, or `None`
/// if that cannot fire.
pub(crate) fn petri_net(
    PetriNet { network, arcs }: &PetriNet,
    marking: &[f64],
    fire: &dyn Fn(usize) -> Option<Action>,
) -> Graph {
    let mut graph = compartment_graph("Petri net", network);
    for (id, &tokens) in network.species_ids().zip(marking) {
        let node = species_node(network, id);
        let label = format!("{}\n{}", node.label, significant(tokens, 9));
        let colour = (tokens > 0.0).then_some(Colour::Accent);
        graph.add_node(Node { label, shape: Shape::Ellipse, colour, ..node });
    }
    for (index, reaction) in network.reactions.iter().enumerate() {
        let action = fire(index);
        let colour = action.is_some().then_some(Colour::Positive);
        let label = format!("t{}", index + 1);
        let node = reaction_node(network, reaction, Shape::Box);
        let node = graph.add_node(Node { label, action, colour, ..node });
        for &(species, count) in &arcs[index].inputs {
            graph.add_edge(weighted_edge(NodeId(species.0), node, count));
        }
        for &(species, count) in &arcs[index].outputs {
            graph.add_edge(weighted_edge(node, NodeId(species.0), count));
        }
    }
    graph
}

pub(crate) fn coloured_net(network: &Network, net: &ColouredNet, marking: &[f64]) -> Graph {
    let mut graph = compartment_graph("Coloured Petri net", network);
    let mut tokens_text = vec![String::new(); net.places.len()];
    for ((place, colour), &count) in net.colours.iter().zip(marking).filter(|(_, n)| **n > 0.0) {
        let sites: Vec<_> = colour.iter().map(|&site| if site { "tt" } else { "ff" }).collect();
        tokens_text[place.at()] += &format!("\n{}{}", significant(count, 9), parenthesised(&sites));
    }
    for (place, tokens_text) in net.places.iter().zip(tokens_text) {
        let sites: Vec<_> = place.sites.iter().map(String::as_str).collect();
        graph.add_node(Node {
            shape: Shape::Ellipse,
            colour: (!tokens_text.is_empty()).then_some(Colour::Accent),
            cluster: cluster(place.compartment),
            name: place.name.clone(),
            tooltip: place.name.clone(),
            ..Node::new(format!("{}{}{tokens_text}", place.label, parenthesised(&sites)))
        });
    }
    for (number, transition) in (1..).zip(&net.transitions) {
        let guard =
            transition.guard_text().map(|guard| format!("\nif {guard}")).unwrap_or_default();
        let places = transition.inputs.iter().chain(&transition.outputs);
        let node = graph.add_node(Node {
            shape: Shape::Box,
            role: Role::Step,
            cluster: enclosing_cluster(
                network,
                places.map(|it| net.places[it.place.at()].compartment),
            ),
            action: Some(Action::GoTo(transition.span)),
            ..Node::new(format!("t{number}{guard}"))
        });
        let inscription = |tokens: &[&Tokens]| {
            tokens.iter().map(|it| it.text(&transition.variables)).collect::<Vec<_>>().join(" + ")
        };
        for tokens in by_place(&transition.inputs) {
            let edge = Edge::new(NodeId(tokens[0].place.0), node);
            graph.add_edge(Edge { label: inscription(&tokens), ..edge });
        }
        for tokens in by_place(&transition.outputs) {
            let edge = Edge::new(node, NodeId(tokens[0].place.0));
            graph.add_edge(Edge { label: inscription(&tokens), ..edge });
        }
    }
    graph
}

fn parenthesised(items: &[&str]) -> String {
    if items.is_empty() { String::new() } else { format!(" ({})", items.join(", ")) }
}
