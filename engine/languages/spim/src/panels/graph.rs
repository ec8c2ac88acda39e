//! The program as a graph: a node for each definition and each construct inside it, and an edge
//! for each action.

use std::collections::BTreeMap;

use bindery_base::source::{Position, SourceFile, Span};
use bindery_base::view::Action;
use bindery_picture::{Colour, Direction, Edge, Graph, Node, NodeId, Role, Shape};

use crate::syntax::tree::{
    Declaration, Definition, Name, Point, PointKind, Process, ProcessKind, Tree, Value,
};
use crate::text::excerpt;

/// The definition under the cursor is drawn as selected.
pub fn graph(tree: &Tree, files: &[SourceFile], cursor: Option<Position>) -> Graph {
    let graph = Graph::new("Process graph", Direction::Down);
    let plotted = tree.plotted();
    let mut builder = Builder { graph, files, plotted, definitions: BTreeMap::new() };
    let mut bodies = Vec::new();
    let mut run_node = None;
    for declaration in &tree.declarations {
        match declaration {
            Declaration::Let(group) => {
                bodies.extend(group.iter().map(|it| (builder.definition(it, cursor), &it.body)));
            }
            Declaration::Run(process) => {
                let run = || builder.node("run".into(), Shape::Text, process.span);
                bodies.push((*run_node.get_or_insert_with(run), process));
            }
            _ => {}
        }
    }
    for (node, body) in bodies {
        builder.edges_from(EdgeStart { node, label: String::new(), span: body.span }, body);
    }
    builder.graph
}

struct Builder<'a> {
    graph: Graph,
    files: &'a [SourceFile],
    plotted: Vec<&'a Point>,
    definitions: BTreeMap<&'a str, (NodeId, &'a Definition)>,
}

/// The node that an edge leaves, with the edge's label so far.
#[derive(Clone)]
struct EdgeStart {
    node: NodeId,
    label: String,
    span: Span,
}

impl EdgeStart {
    /// Appends to the label.
    fn with_label(&self, line: &str) -> Self {
        let separator = if self.label.is_empty() || line.is_empty() { "" } else { "; " };
        Self { label: format!("{}{separator}{line}", self.label), ..*self }
    }
}

impl<'a> Builder<'a> {
    fn definition(&mut self, definition: &'a Definition, cursor: Option<Position>) -> NodeId {
        let label = format!("{}({})", definition.name.text, parameter_names(definition).join(", "));
        let whole = definition.head.to(definition.body.span);
        let plots_definition = |point: &&Point| {
            matches!(point.kind, PointKind::Process(_)) && point.name.text == definition.name.text
        };
        let node = self.graph.add_node(Node {
            colour: self.plotted.iter().position(plots_definition).map(Colour::Series),
            name: definition.name.text.clone(),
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
        let role = if shape == Shape::Text { Role::Aside } else { Role::Junction };
        self.graph.add_node(Node { shape, role, tooltip, action, ..Node::new(label) })
    }

    fn edge(&mut self, start: EdgeStart, to: NodeId, is_dashed: bool) {
        let EdgeStart { node, label, span } = start;
        let (tooltip, action) = (self.text(span), Some(Action::GoTo(span)));
        self.graph.add_edge(Edge { label, tooltip, action, is_dashed, ..Edge::new(node, to) });
    }

    /// Adds a node for a construct and an edge to it. Returns the start of the edges that leave it.
    fn edge_to_new_node(
        &mut self,
        start: EdgeStart,
        label: String,
        shape: Shape,
        span: Span,
    ) -> EdgeStart {
        let node = self.node(label, shape, span);
        self.edge(start, node, false);
        EdgeStart { node, label: String::new(), span }
    }

    /// Draws the edges that leave the node of a process.
    fn edges_from(&mut self, start: EdgeStart, process: &Process) {
        match &process.kind {
            ProcessKind::Null => {}
            ProcessKind::Parallel(parts) => {
                parts.iter().for_each(|part| self.edge_to(start.clone(), part));
            }
            ProcessKind::Choice { branches, is_replicated } => {
                let prefix = if *is_replicated { "replicate " } else { "" };
                for branch in branches {
                    let action = format!("{prefix}{}", self.text(branch.span));
                    self.edge_to(
                        EdgeStart { span: branch.span, ..start.with_label(&action) },
                        &branch.then,
                    );
                }
            }
            ProcessKind::Declare { declarations, body } if !has_run(declarations) => {
                self.edges_from(start.with_label(&restrictions(declarations)), body);
            }
            _ => self.edge_to(start, process),
        }
    }

    /// Draws an edge to a process.
    fn edge_to(&mut self, start: EdgeStart, process: &Process) {
        let span = process.span;
        match &process.kind {
            ProcessKind::Null => drop(self.edge_to_new_node(start, "()".into(), Shape::Text, span)),
            ProcessKind::Parallel(_) | ProcessKind::Choice { .. } => {
                let is_choice = matches!(process.kind, ProcessKind::Choice { .. });
                let shape = if is_choice { Shape::Dot } else { Shape::Square };
                let inner = self.edge_to_new_node(start, String::new(), shape, span);
                self.edges_from(inner, process);
            }
            ProcessKind::Call { name, arguments } => self.call(start, name, arguments, span),
            ProcessKind::If { condition, then, otherwise } => {
                let test =
                    self.edge_to_new_node(start, self.text(condition.span), Shape::Diamond, span);
                self.edge_to(test.with_label("then"), then);
                if !matches!(otherwise.kind, ProcessKind::Null) {
                    self.edge_to(test.with_label("else"), otherwise);
                }
            }
            ProcessKind::Match { subject, cases } => {
                let test =
                    self.edge_to_new_node(start, self.text(subject.span), Shape::Diamond, span);
                for (pattern, then) in cases {
                    self.edge_to(test.with_label(&self.text(pattern.span)), then);
                }
            }
            ProcessKind::Repeat { count, body } => {
                self.edge_to(start.with_label(&format!("{} of", self.text(count.span))), body);
            }
            ProcessKind::Declare { declarations, body } => {
                let mut start = start.with_label(&restrictions(declarations));
                if has_run(declarations) {
                    start = self.edge_to_new_node(start, String::new(), Shape::Square, span);
                }
                for declaration in declarations {
                    if let Declaration::Run(process) = declaration {
                        self.edge_to(start.clone(), process);
                    }
                }
                self.edge_to(start, body);
            }
        }
    }

    /// Draws an edge to a definition. The arguments are shown unless they are just the parameters'
    /// names.
    fn call(&mut self, start: EdgeStart, name: &Name, arguments: &[Value], span: Span) {
        let Some(&(node, definition)) = self.definitions.get(name.text.as_str()) else {
            self.edge_to_new_node(start, self.text(span), Shape::Text, span);
            return;
        };
        let arguments: Vec<_> = arguments.iter().map(|argument| self.text(argument.span)).collect();
        let is_immediate = start.label.is_empty();
        let start = match arguments == parameter_names(definition) {
            true => start,
            false if start.label.ends_with(" of") => {
                EdgeStart { label: format!("{} {}", start.label, self.text(span)), ..start }
            }
            false => start.with_label(&self.text(span)),
        };
        self.edge(start, node, is_immediate);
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
