//! The program as a graph: a node for each definition and each construct inside it, and an edge
//! for each action.

use std::collections::BTreeMap;

use bindery_base::source::{Position, SourceFile, Span};
use bindery_base::view::Action;
use bindery_picture::{Colour, Direction, Edge, Graph, Node, NodeId, Shape};

use crate::syntax::tree::{
    Declaration, Definition, Name, Point, PointKind, Process, ProcessKind, Tree, Value,
};
use crate::text::excerpt;

/// The definition under the cursor is drawn as selected.
pub fn graph(tree: &Tree, files: &[SourceFile], cursor: Option<Position>) -> Graph {
    let graph = Graph::new("Process graph", Direction::Down);
    // The plot has the channels first.
    let mut plotted: Vec<&Point> = tree.points.iter().collect();
    plotted.sort_by_key(|point| matches!(point.kind, PointKind::Process(_)));
    let mut builder = Builder { graph, files, plotted, definitions: BTreeMap::new() };
    let mut bodies = Vec::new();
    let mut start = None;
    for declaration in &tree.declarations {
        match declaration {
            Declaration::Let(group) => {
                bodies.extend(group.iter().map(|it| (builder.definition(it, cursor), &it.body)));
            }
            Declaration::Run(process) => {
                let run = || builder.node("run".into(), Shape::Text, process.span);
                bodies.push((*start.get_or_insert_with(run), process));
            }
            _ => {}
        }
    }
    for (node, body) in bodies {
        builder.expand(Origin { node, label: String::new(), span: body.span }, body);
    }
    builder.graph
}

struct Builder<'a> {
    graph: Graph,
    files: &'a [SourceFile],
    plotted: Vec<&'a Point>,
    definitions: BTreeMap<&'a str, (NodeId, &'a Definition)>,
}

/// The start of an edge, with what has been gathered for its label.
#[derive(Clone)]
struct Origin {
    node: NodeId,
    label: String,
    span: Span,
}

impl Origin {
    fn then(&self, line: &str) -> Self {
        let separator = if self.label.is_empty() || line.is_empty() { "" } else { "; " };
        Self { label: format!("{}{separator}{line}", self.label), ..*self }
    }
}

impl<'a> Builder<'a> {
    fn definition(&mut self, definition: &'a Definition, cursor: Option<Position>) -> NodeId {
        let label = format!("{}({})", definition.name.text, parameter_names(definition).join(", "));
        let whole = definition.head.to(definition.body.span);
        let counts_it = |point: &&Point| {
            matches!(point.kind, PointKind::Process(_)) && point.name.text == definition.name.text
        };
        let node = self.graph.add_node(Node {
            colour: self.plotted.iter().position(counts_it).map(Colour::Series),
            tooltip: self.text(definition.head),
            action: Some(Action::GoTo(definition.name.span)),
            is_selected: cursor.is_some_and(|cursor| whole.contains(cursor)),
            ..Node::new(label)
        });
        self.definitions.insert(&definition.name.text, (node, definition));
        node
    }

    fn text(&self, span: Span) -> String {
        excerpt(span, self.files)
    }

    fn node(&mut self, label: String, shape: Shape, span: Span) -> NodeId {
        let (tooltip, action) = (self.text(span), Some(Action::GoTo(span)));
        self.graph.add_node(Node { shape, tooltip, action, ..Node::new(label) })
    }

    fn edge(&mut self, origin: Origin, to: NodeId, is_dashed: bool) {
        let Origin { node, label, span } = origin;
        let (tooltip, action) = (self.text(span), Some(Action::GoTo(span)));
        self.graph.add_edge(Edge { label, tooltip, action, is_dashed, ..Edge::new(node, to) });
    }

    /// Adds a node for a construct and an edge to it, and gives the start of its own edges.
    fn step(&mut self, origin: Origin, label: String, shape: Shape, span: Span) -> Origin {
        let node = self.node(label, shape, span);
        self.edge(origin, node, false);
        Origin { node, label: String::new(), span }
    }

    /// Draws a process as the edges that leave a node of its own.
    fn expand(&mut self, origin: Origin, process: &Process) {
        match &process.kind {
            ProcessKind::Null => {}
            ProcessKind::Parallel(parts) => {
                parts.iter().for_each(|part| self.follow(origin.clone(), part));
            }
            ProcessKind::Choice { branches, is_replicated } => {
                let prefix = if *is_replicated { "replicate " } else { "" };
                for branch in branches {
                    let action = format!("{prefix}{}", self.text(branch.span));
                    self.follow(Origin { span: branch.span, ..origin.then(&action) }, &branch.then);
                }
            }
            ProcessKind::Declare { declarations, body } if !has_run(declarations) => {
                self.expand(origin.then(&restrictions(declarations)), body);
            }
            _ => self.follow(origin, process),
        }
    }

    /// Draws an edge to a process.
    fn follow(&mut self, origin: Origin, process: &Process) {
        let span = process.span;
        match &process.kind {
            ProcessKind::Null => drop(self.step(origin, "()".into(), Shape::Text, span)),
            ProcessKind::Parallel(_) | ProcessKind::Choice { .. } => {
                let is_choice = matches!(process.kind, ProcessKind::Choice { .. });
                let shape = if is_choice { Shape::Dot } else { Shape::Square };
                let inner = self.step(origin, String::new(), shape, span);
                self.expand(inner, process);
            }
            ProcessKind::Call { name, arguments } => self.call(origin, name, arguments, span),
            ProcessKind::If { condition, then, otherwise } => {
                let test = self.step(origin, self.text(condition.span), Shape::Diamond, span);
                self.follow(test.then("then"), then);
                if !matches!(otherwise.kind, ProcessKind::Null) {
                    self.follow(test.then("else"), otherwise);
                }
            }
            ProcessKind::Match { subject, cases } => {
                let test = self.step(origin, self.text(subject.span), Shape::Diamond, span);
                for (pattern, then) in cases {
                    self.follow(test.then(&self.text(pattern.span)), then);
                }
            }
            ProcessKind::Repeat { count, body } => {
                self.follow(origin.then(&format!("{} of", self.text(count.span))), body);
            }
            ProcessKind::Declare { declarations, body } => {
                let mut origin = origin.then(&restrictions(declarations));
                if has_run(declarations) {
                    origin = self.step(origin, String::new(), Shape::Square, span);
                }
                for declaration in declarations {
                    if let Declaration::Run(process) = declaration {
                        self.follow(origin.clone(), process);
                    }
                }
                self.follow(origin, body);
            }
        }
    }

    /// Arguments are shown where they are not just the names of the parameters.
    fn call(&mut self, origin: Origin, name: &Name, arguments: &[Value], span: Span) {
        let Some(&(node, definition)) = self.definitions.get(name.text.as_str()) else {
            self.step(origin, self.text(span), Shape::Text, span);
            return;
        };
        let arguments: Vec<_> = arguments.iter().map(|argument| self.text(argument.span)).collect();
        let is_at_once = origin.label.is_empty();
        let origin = match arguments == parameter_names(definition) {
            true => origin,
            false if origin.label.ends_with(" of") => {
                Origin { label: format!("{} {}", origin.label, self.text(span)), ..origin }
            }
            false => origin.then(&self.text(span)),
        };
        self.edge(origin, node, is_at_once);
    }
}

fn parameter_names(definition: &Definition) -> Vec<&str> {
    definition.parameters.iter().map(|it| it.name().map_or("_", |name| &name.text)).collect()
}

fn has_run(declarations: &[Declaration]) -> bool {
    declarations.iter().any(|declaration| matches!(declaration, Declaration::Run(_)))
}

/// Such as `new u, v`.
fn restrictions(declarations: &[Declaration]) -> String {
    let names = declarations.iter().filter_map(|declaration| match declaration {
        Declaration::New { name, .. } => Some(name.text.as_str()),
        _ => None,
    });
    let names = names.collect::<Vec<_>>().join(", ");
    if names.is_empty() { names } else { crate::text::shorten(&format!("new {names}")) }
}
