//! The grammar as a graph: species, with a fork for each branch.

use std::collections::BTreeMap;

use bindery_base::number::significant;
use bindery_base::source::Position;
use bindery_base::view::Action;
use bindery_picture::{Colour, Direction, Edge, Font, Graph, Node, Role, Shape};

use crate::grammar::{Branch, FormulaId};
use crate::model::EstgModel;

/// The species whose rule is under the cursor is drawn as selected.
pub fn graph(model: &EstgModel, cursor: Option<Position>) -> Graph {
    let (grammar, mut graph) = (&*model.grammar, Graph::new("Rules", Direction::Down));
    let text = |id| excerpt(model, id);
    let nodes = grammar.species.iter().enumerate().map(|(index, species)| {
        let span = species.rule.as_ref().map_or(species.span, |rule| rule.span);
        let rate = species.rule.as_ref().map(|rule| format!("\n{}", text(rule.rate)));
        graph.add_node(Node {
            colour: Some(Colour::Series(index)),
            action: Some(Action::GoTo(span)),
            is_selected: cursor.is_some_and(|cursor| span.contains(cursor)),
            ..Node::new(species.name.clone() + &rate.unwrap_or_default())
        })
    });
    let nodes: Vec<_> = nodes.collect();
    let death = |graph: &mut Graph| {
        graph.add_node(Node { shape: Shape::Text, role: Role::Aside, ..Node::new("dies") })
    };
    for (species, rule) in grammar.rules() {
        for branch in &rule.branches {
            let action = Some(Action::GoTo(branch.span));
            let fork = match branch.children.is_empty() {
                true => death(&mut graph),
                false => graph.add_node(Node {
                    shape: Shape::Dot,
                    role: Role::Junction,
                    tooltip: grammar.branch_text(branch),
                    action: action.clone(),
                    ..Node::new("")
                }),
            };
            let otherwise = if rule.branches.len() > 1 { "otherwise" } else { "" };
            let label = branch.probability.map_or(otherwise.into(), text);
            graph.add_edge(Edge { label, action, ..Edge::new(nodes[species.at()], fork) });
            for (child, count) in child_counts(branch) {
                let label = if count > 1 { format!("×{count}") } else { String::new() };
                graph.add_edge(Edge {
                    label,
                    colour: Colour::Series(child),
                    ..Edge::new(fork, nodes[child])
                });
            }
        }
    }
    for (species, &node) in grammar.species.iter().zip(&nodes) {
        for conversion in &species.conversions {
            let target = conversion.target.map_or_else(|| death(&mut graph), |it| nodes[it.at()]);
            let action = Some(Action::GoTo(grammar.spans[conversion.condition.at()]));
            graph.add_edge(Edge {
                label: text(conversion.condition),
                is_dashed: true,
                action,
                ..Edge::new(node, target)
            });
        }
    }
    graph
}

/// How many children of each species a branch has.
fn child_counts(branch: &Branch) -> BTreeMap<usize, usize> {
    let mut counts = BTreeMap::new();
    branch.children.iter().for_each(|child| *counts.entry(child.species.at()).or_default() += 1);
    counts
}

/// The text of a formula, shortened. In an XML file a formula's span is a whole rule, so a constant
/// is shown by its value.
fn excerpt(model: &EstgModel, id: FormulaId) -> String {
    let written = model.grammar.spans[id.at()].text(&model.files);
    match (written, model.grammar.formulas[id.at()].as_constant()) {
        (written, Some(value)) if written.contains('{') => significant(value, 6),
        (written, _) => Font::new(12.0)
            .shorten(&written.split_whitespace().collect::<Vec<_>>().join(" "), 160.0),
    }
}
