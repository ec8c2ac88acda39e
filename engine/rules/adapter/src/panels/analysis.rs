//! What static analysis finds: dead rules and warnings, invariants, and the influence map.

use bindery_analysis::{Analysis, Influence, Influences, Sign, Target, report};
use bindery_base::diagnostic::Severity;
use bindery_base::form::{Form, download, table};
use bindery_base::view::{Action, Block, Cell, Row, View, ViewRequest};
use bindery_picture::{Colour, Direction, Edge, Graph, GraphPanel, Head, Node, NodeId, Shape};
use bindery_rules::{Model, Notation, RuleId};

use super::rule_text::{go_to_rule, rule_at};
use super::{MAX_ROWS, capitalised};

/// The largest number of neighbours drawn on each side of a rule. The table lists them all.
const MAX_NEIGHBOURS: usize = 8;

pub fn view(model: &Model, analysis: &Analysis, request: &ViewRequest) -> View {
    let mut form = Form::new(request);
    let topics =
        [("findings", "Findings"), ("invariants", "Invariants"), ("influence", "Influence map")];
    let mut blocks = match form.choose_value("topic", "Show", &topics) {
        "influence" => influence(&mut form, model, analysis),
        "invariants" => invariants(model, analysis),
        _ => findings(model, analysis),
    };
    blocks.splice(..0, report::caveat(analysis).map(|caveat| Block::Paragraph(caveat.into())));
    form.button("Download report", download("analysis.txt"));
    form.finish(blocks)
}

fn findings(model: &Model, analysis: &Analysis) -> Vec<Block> {
    let signatures = &model.signatures;
    let (rules, agents, bonds) = (
        model.kinetic_rules().len(),
        signatures.agents.len(),
        signatures.written_bonds(signatures.bonds()).len(),
    );
    let word = capitalised(model.notation.agent_word());
    let summary = Block::Paragraph(format!(
        "Rules that may fire: {} of {rules}. {word}s that may exist: {} of {agents}. Bonds that may form: {} of {bonds}.",
        rules - analysis.dead_rules(model).len(),
        agents - analysis.dead_agents(model).len(),
        analysis.bonds(model).len(),
    ));
    let (findings, lines) = (analysis.lint(model), report::Lines::new(model));
    let is_complete = analysis.connectivity(model).is_complete;
    let note = "The search for polymers and ambiguous rates stopped at its limit on work.";
    let mut blocks = vec![summary];
    blocks.extend((!is_complete).then(|| Block::Paragraph(note.into())));
    if findings.is_empty() {
        let verdict = match model.notation {
            Notation::Kappa => {
                "No dead rule or agent was found, no unbounded polymer, and no rule whose one \
                 rate would act both between complexes and within one."
            }
            Notation::Bngl => "No dead rule or molecule was found, and no unbounded polymer.",
        };
        blocks.extend(is_complete.then(|| Block::Paragraph(verdict.into())));
        return blocks;
    }
    let rows = findings.iter().filter_map(|finding| {
        let (file, line) = lines.of(finding.span?);
        let kind = match finding.severity {
            Severity::Unused => "Dead",
            Severity::Note if model.notation == Notation::Bngl => "Note",
            _ => "Warning",
        };
        let texts = [format!("{file}:{line}"), kind.into(), finding.message.replace('`', "")];
        Some(Row {
            cells: texts.map(Cell::Text).into(),
            action: finding.span.map(Action::GoTo),
            ..Row::default()
        })
    });
    blocks.push(table("Findings", ["Place", "Kind", "Finding"], rows, MAX_ROWS));
    blocks
}

fn invariants(model: &Model, analysis: &Analysis) -> Vec<Block> {
    let invariants = analysis.invariants(model);
    if invariants.is_empty() {
        return vec![Block::Paragraph("No invariant was found.".into())];
    }
    let rows = invariants.into_iter().map(|invariant| Row {
        cells: vec![Cell::Text(invariant.text)],
        action: Some(Action::GoTo(model.signatures[invariant.agent].span)),
        ..Row::default()
    });
    vec![table("Invariants", ["In every reachable mixture"], rows, MAX_ROWS)]
}

fn influence(form: &mut Form, model: &Model, analysis: &Analysis) -> Vec<Block> {
    let request = form.request;
    if model.kinetic_rules().is_empty() {
        return vec![Block::Paragraph("The model has no rules.".into())];
    }
    let centre = rule_at(model, request.cursor).unwrap_or_default();
    let around =
        Neighbourhood { model, analysis, centre, influences: Influences::around(model, centre) };
    let hint = "Put the cursor in a rule, or click one here, to see what it can enable or disable.";
    let mut list = vec![Block::Paragraph(hint.into()), around.table()];
    list.extend(report::influence_caveat(model).map(|caveat| Block::Paragraph(caveat.into())));
    let subject = &centre.at().to_string();
    let panel =
        GraphPanel { size: request.size, is_edited: true, subject, ..GraphPanel::default() };
    panel.blocks_beside(form, around.graph(), list)
}

/// The influences of one rule and on it.
struct Neighbourhood<'a> {
    model: &'a Model,
    analysis: &'a Analysis,
    centre: RuleId,
    influences: Vec<Influence>,
}

impl Neighbourhood<'_> {
    fn node(&self, target: Target) -> Node {
        let node = Node::new(target.name(self.model));
        match target {
            Target::Rule(rule) => Node {
                label: node.label.replace(" -> ", " → "),
                action: Some(go_to_rule(&self.model.rules[rule.at()])),
                is_selected: rule == self.centre,
                is_dimmed: !self.analysis.can_fire(rule),
                ..node
            },
            Target::Variable(variable) => Node {
                shape: Shape::Ellipse,
                colour: Some(Colour::Series(0)),
                action: Some(Action::GoTo(self.model.variables[variable.at()].span)),
                ..node
            },
        }
    }

    /// The end of an influence that is not the centre, and whether it is the source.
    fn neighbour(&self, influence: &Influence) -> (Target, bool) {
        let is_source = influence.source != self.centre;
        (if is_source { Target::Rule(influence.source) } else { influence.target }, is_source)
    }

    /// Causes are on the left and effects on the right, so a rule can be on both sides.
    fn graph(&self) -> Graph {
        let mut graph = Graph::new("Influence map", Direction::Right);
        let centre = graph.add_node(self.node(Target::Rule(self.centre)));
        for is_source in [true, false] {
            let edge =
                |other| if is_source { Edge::new(other, centre) } else { Edge::new(centre, other) };
            let side =
                self.influences.iter().filter(|influence| self.neighbour(influence).1 == is_source);
            let side: Vec<&Influence> = side.collect();
            let groups: Vec<_> =
                side.chunk_by(|a, b| self.neighbour(a) == self.neighbour(b)).collect();
            for &group in groups.iter().take(MAX_NEIGHBOURS) {
                let other: NodeId = match self.neighbour(group[0]).0 {
                    Target::Rule(rule) if rule == self.centre => centre,
                    target => graph.add_node(self.node(target)),
                };
                for influence in group {
                    let (head, colour) = match influence.sign {
                        Sign::Positive => (Head::Arrow, Colour::Positive),
                        Sign::Negative => (Head::Bar, Colour::Negative),
                    };
                    graph.add_edge(Edge { head, colour, width: 1.5, ..edge(other) });
                }
            }
            if groups.len() > MAX_NEIGHBOURS {
                let label = format!("and {} more", groups.len() - MAX_NEIGHBOURS);
                let rest = graph.add_node(Node { shape: Shape::Text, ..Node::new(label) });
                graph.add_edge(Edge { is_dashed: true, head: Head::None, ..edge(rest) });
            }
        }
        graph
    }

    fn table(&self) -> Block {
        let rows = self.influences.iter().map(|influence| {
            let (other, is_source) = self.neighbour(influence);
            let relation = match (other, influence.sign, is_source) {
                (Target::Variable(_), Sign::Positive, _) => "adds matches to",
                (Target::Variable(_), Sign::Negative, _) => "takes matches from",
                (_, Sign::Positive, false) => "enables",
                (_, Sign::Negative, false) => "disables",
                (_, Sign::Positive, true) => "is enabled by",
                (_, Sign::Negative, true) => "is disabled by",
            };
            let Node { action, is_dimmed, .. } = self.node(other);
            let cells = vec![Cell::Text(relation.into()), Cell::Code(other.name(self.model))];
            Row { cells, action, is_dimmed, is_selected: false }
        });
        table("Influences", ["This rule", "Rule or variable"], rows, MAX_ROWS)
    }
}
