//! The list of a model's declarations, rules and actions.

use bindery_base::editor::OutlineEntry;
use bindery_base::source::{SourceFile, Span};

use crate::syntax::parse;

/// An entry for each statement that has no syntax error.
pub fn outline(files: &[SourceFile]) -> Vec<OutlineEntry> {
    let (tree, mut entries) = (parse(files).tree, Vec::new());
    let mut add = |group, name: Span, statement: Span| {
        entries.push(OutlineEntry::new(group, &name.text(files).replace('\\', ""), statement));
    };
    tree.parameters.iter().for_each(|it| add("Parameters", it.name.span, it.span));
    tree.molecule_types.iter().for_each(|it| add("Molecules", it.name.span, it.span));
    tree.compartments.iter().for_each(|it| add("Compartments", it.name.span, it.span));
    tree.seeds.iter().for_each(|it| add("Seed species", it.pattern.span, it.span));
    tree.observables.iter().for_each(|it| add("Observables", it.name.span, it.span));
    tree.functions.iter().for_each(|it| add("Functions", it.name.span, it.span));
    tree.energies.iter().for_each(|it| add("Energy patterns", it.pattern.span, it.span));
    for rule in &tree.rules {
        add("Rules", rule.label.as_ref().map_or(rule.rewrite, |label| label.span), rule.span);
    }
    tree.protocol.iter().for_each(|it| add("Protocol", it.span, it.span));
    tree.actions.iter().for_each(|it| add("Actions", it.span, it.span));
    entries.sort_by_key(|entry| entry.span);
    entries
}
