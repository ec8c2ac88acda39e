//! Reads Kappa text into a tree.
//!
//! Parsing never fails as a whole. A statement with a syntax error is reported and left out, and
//! parsing goes on at the next statement.

mod effect;
mod expression;
mod kappa3;
mod parser;
mod pattern;
mod rule;
pub mod slips;
mod statement;
pub mod tree;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::{Edit, SourceFile, Span};

pub use bindery_rules::Dialect;
use parser::Parser;
use tree::{Effect, Expression, Statement};

/// One parsed file.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub dialect: Dialect,
    pub statements: Vec<Statement>,
    pub diagnostics: Vec<Diagnostic>,
    /// The names that the statements with syntax errors would have declared.
    pub unparsed_names: Vec<Span>,
    /// The edits that turn a Kappa 3 file into Kappa 4, and keep its comments and layout.
    pub upgrade: Vec<Edit>,
}

/// Parses the file with this index.
pub fn parse(file: u32, text: &str, dialect: Dialect) -> Parsed {
    let mut parser = Parser::new(file, text, dialect);
    let statements = parser.statements();
    let Parser { cursor, unparsed_names, upgrade, .. } = parser;
    Parsed { dialect, statements, diagnostics: cursor.diagnostics.into(), unparsed_names, upgrade }
}

/// Parses the files of one model. Without a `dialect`, each file's is recognised from the text.
pub fn parse_all(files: &[SourceFile], dialect: Option<Dialect>) -> Vec<Parsed> {
    let dialects = dialect.map_or_else(|| Dialect::of_files(files), |one| vec![one; files.len()]);
    let numbered = files.iter().zip(dialects).zip(0..);
    numbered.map(|((file, dialect), index)| parse(index, &file.text, dialect)).collect()
}

/// Parses a list of effects that stands alone, as typed into a paused run.
pub fn parse_effects(text: &str) -> Result<Vec<Effect>, Diagnostic> {
    Parser::new(0, text, Dialect::Kappa4).whole_text(Parser::typed_effects)
}

/// Parses an expression that stands alone.
pub fn parse_expression(text: &str) -> Result<Expression, Diagnostic> {
    Parser::new(0, text, Dialect::Kappa4).whole_text(Parser::expression)
}
