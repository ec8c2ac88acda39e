//! The part of the page that needs no browser, and is tested natively.

pub mod archive;
pub mod chart;
pub mod experiment;
pub mod offsets;
pub mod project;
pub mod settings;
pub mod slider;
pub mod table;
pub mod written;

use bindery::diagnostic::Diagnostic;

/// A diagnostic's message and hint on one line.
pub fn describe(diagnostic: &Diagnostic) -> String {
    match &diagnostic.hint {
        Some(hint) => format!("{diagnostic}; {hint}"),
        None => diagnostic.to_string(),
    }
}
