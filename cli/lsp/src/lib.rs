//! The language server behind `bindery lsp`.
//!
//! It gives an editor the help that the facade gives the page, and knows no language itself. One
//! thread answers requests. Another checks the models, so that completion never waits for a check.

mod checker;
mod diagnostics;
mod disk;
mod document;
mod fixes;
mod help;
mod lines;
mod project;
mod server;
mod uri;
mod workspace;

pub use server::serve;
