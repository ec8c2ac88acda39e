//! The list of a model's declarations and rules.

use bindery_base::editor::OutlineEntry;
use bindery_base::source::SourceFile;

use crate::syntax::parse_all;
use crate::syntax::tree::{Initial, Statement, StatementKind};

/// An entry for each statement that has no syntax error, but for settings.
pub fn outline(files: &[SourceFile]) -> Vec<OutlineEntry> {
    let entry = |Statement { kind, span }: &Statement| {
        let (group, name) = match kind {
            StatementKind::Signature(agent) => ("Agents", agent.name.span),
            StatementKind::Token(name) => ("Tokens", name.span),
            StatementKind::Variable { name, is_plotted: false, .. } => ("Variables", name.span),
            StatementKind::Variable { name, .. } => ("Observables", name.span),
            StatementKind::Plot(expression) => ("Observables", expression.span),
            StatementKind::Init { what: Initial::Agents(pattern), .. } => {
                ("Initial amounts", pattern.span)
            }
            StatementKind::Init { what: Initial::Tokens(names), .. } => {
                ("Initial amounts", names.first()?.span)
            }
            StatementKind::Rule(rule) => {
                ("Rules", rule.label.as_ref().map_or(rule.rewrite.span, |label| label.span))
            }
            StatementKind::Intervention(_) => ("Interventions", *span),
            _ => return None,
        };
        Some(OutlineEntry::new(group, name.text(files), *span))
    };
    parse_all(files, None).iter().flat_map(|file| &file.statements).filter_map(entry).collect()
}
