//! The names that a model's text leaves to a fit, and the edits that put fitted values into it.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Language, Model};
use bindery_base::number::{literal, significant};
use bindery_base::source::{Edit, SourceFile};
use bindery_fit::Unknown;

use crate::registry;

/// The digits of a value that is written into a text.
const DIGITS: usize = 8;

/// The names that end in `__FREE` and that a BNGL model uses without defining them. It only compiles
/// if [`crate::language::CompileOptions::variables`] give each some value.
pub fn free_names(files: &[SourceFile]) -> Vec<String> {
    let is_bngl = |file| registry::for_file(file).info().id == bindery_bngl::Bngl.info().id;
    if files.first().is_some_and(is_bngl) { bindery_bngl::free_names(files) } else { Vec::new() }
}

/// The edits that give the unknowns these values in the files of the model. One of the
/// [`free_names`] gets a line at the start of the parameters.
pub fn edits(
    files: &[SourceFile],
    model: &dyn Model,
    unknowns: &[Unknown],
    values: &[f64],
) -> Result<Vec<Edit>, Diagnostic> {
    let (parameters, free) = (model.all_parameters(), free_names(files));
    let edit = |(Unknown { name, .. }, &value): (&Unknown, &f64)| {
        let rounded = significant(value, DIGITS).parse().unwrap_or(value);
        let own = parameters.iter().find(|it| it.name == *name && !it.span.range().is_empty());
        let edit = match own {
            Some(own) if own.is_integer => Some(Edit { span: own.span, text: value.to_string() }),
            Some(own) => {
                Some(Edit { span: own.span, text: literal(rounded, own.span.text(files)) })
            }
            None if free.contains(name) => bindery_bngl::definition(files, name, rounded),
            None => None,
        };
        edit.ok_or_else(|| {
            Diagnostic::error(None, format!("the text has no value of `{name}` to write over"))
                .hint("give it one in the model")
        })
    };
    unknowns.iter().zip(values).map(edit).collect()
}
