//! The part of the page that needs no browser, and is tested natively.

pub mod archive;
pub mod attachment;
pub mod data;
pub mod exercise;
pub mod experiment;
mod file_kind;
pub mod fit;
pub mod formats;
pub mod layout;
pub mod offsets;
pub mod opening;
pub mod pinch;
pub mod presentation;
pub mod problems;
pub mod project;
pub mod readout;
pub mod search;
pub mod settings;
pub mod slider;
pub mod speed;
pub mod table;
pub mod written;

use bindery::diagnostic::Diagnostic;

/// An error that belongs to no place in the model.
pub fn error(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(None, message)
}
