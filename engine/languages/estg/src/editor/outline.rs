//! The list of a program's rules and definitions.

use bindery_base::editor::OutlineEntry;
use bindery_base::source::SourceFile;

use crate::syntax::parse;
use crate::syntax::tree::{Defined, Statement};

/// An entry for each statement that has a name.
pub fn outline(files: &[SourceFile]) -> Vec<OutlineEntry> {
    let entry = |statement: &Statement| {
        let (group, name) = match statement {
            Statement::Rule(rule) => ("Rules", &rule.species),
            Statement::Define { kind: Defined::Param, name, .. } => ("Constants", name),
            Statement::Define { name, .. } => ("Definitions", name),
            Statement::State(state) => ("States", &state.name),
            Statement::Convert { species, .. } => ("Conversions", species),
            Statement::Init { species, .. } => ("Founders", species),
            _ => return None,
        };
        Some(OutlineEntry::new(group, &name.text, name.span))
    };
    parse(files).0.iter().filter_map(entry).collect()
}
