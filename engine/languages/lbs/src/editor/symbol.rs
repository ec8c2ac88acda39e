//! What the name under the cursor is, and where it is defined.

use bindery_base::editor::Symbol;
use bindery_base::editor_help::{on_one_line, reference_at};
use bindery_base::number::significant;
use bindery_base::source::{Position, SourceFile};

use crate::syntax;
use crate::syntax::scope::{Binding, Origin, Sort};

/// The name under the cursor, if it is known.
pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let parsed = syntax::parse(files, &[]);
    let (span, id) = reference_at(&parsed.names.mentions, cursor)?;
    let binding = &parsed.names[id];
    let definition = binding.span?;
    let text = binding.definition.unwrap_or(definition).text(files);
    let keyword = match (binding.origin, binding.sort) {
        (Origin::Inline | Origin::Implicit, _) => "",
        (_, Sort::Species) => "spec ",
        (_, Sort::Compartment) => "comp ",
        (_, Sort::Rate) => "rate ",
        (_, Sort::Module) => "module ",
    };
    let code = format!("{keyword}{}", on_one_line(text));
    Some(Symbol { span, code, detail: describe(binding), definition: Some(definition) })
}

/// What a name is, in a few words.
pub fn describe(binding: &Binding) -> String {
    let noun = binding.sort.noun();
    match (binding.origin, binding.value) {
        (_, Some(value)) => format!("{noun}, equal to {}", significant(value, 6)),
        (Origin::Parameter, _) => format!("{noun} parameter"),
        (Origin::Implicit, _) => format!("{noun}, declared by its use"),
        _ if binding.sort == Sort::Rate && !binding.parameters.is_empty() => "rate function".into(),
        _ => noun.to_owned(),
    }
}
