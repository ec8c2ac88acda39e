//! The list of a program's definitions.

use bindery_base::editor::OutlineEntry;
use bindery_base::source::SourceFile;

use crate::syntax::parse;
use crate::syntax::scope::{Binding, Origin, Sort};

/// An entry for each name that is defined, or is used as a species without a definition.
pub fn outline(files: &[SourceFile]) -> Vec<OutlineEntry> {
    let entry = |binding: &Binding| {
        let group = match binding.sort {
            Sort::Species => "Species",
            Sort::Compartment => "Compartments",
            Sort::Rate => "Rates",
            Sort::Module => "Modules",
        };
        let is_listed = matches!(binding.origin, Origin::Definition | Origin::Implicit);
        Some(OutlineEntry::new(group, &binding.name, binding.span.filter(|_| is_listed)?))
    };
    parse(files, &[]).names.bindings.iter().filter_map(entry).collect()
}
