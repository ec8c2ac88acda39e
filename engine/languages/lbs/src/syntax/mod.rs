//! Reads a program.
//!
//! What a text means depends on what its names are: `a - b` is a complex or a difference, and an
//! argument is read as its parameter asks. So the parser keeps the scopes as it goes. After an
//! error it resumes at the next `|`, `;` or definition.

mod definition;
mod directive;
pub mod lexer;
mod parser;
mod program;
mod rate;
pub mod scope;
pub mod slips;
mod species;
pub mod tree;
mod variables;

use bindery_base::diagnostic::{Diagnostic, Severity};
use bindery_base::editor::Role;
use bindery_base::source::{SourceFile, Span};

pub use directive::{DIRECTIVES, Directives, METHODS, Rows, Setting};
use lexer::Token;
use parser::Parser;
pub use rate::FUNCTIONS;
use scope::{Names, Origin, Sort};
use tree::Sequence;
pub use variables::NamedConstant;

/// A program as far as it could be read, with what the editor needs to know of its text.
pub struct Parsed {
    pub program: Sequence,
    pub directives: Directives,
    pub constants: Vec<NamedConstant>,
    pub names: Names,
    pub tokens: Vec<Token>,
    /// The colour of each token.
    pub roles: Vec<Role>,
    pub comments: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads the files as one program. `variables` replace the constants of those names, or are defined
/// ahead of the text.
pub fn parse(files: &[SourceFile], variables: &[(String, f64)]) -> Parsed {
    let lexed = lexer::lex(files);
    let mut parser = Parser::new(lexed.tokens, lexed.errors, variables);
    let mut program = parser.given_variables();
    program.extend(parser.items());
    parser.read_deferred();
    parser.set_variables();
    parser.check_implicit_species();
    let Parser { cursor, roles, names, directives, constants, .. } = parser;
    let (tokens, comments, mut diagnostics) =
        (cursor.tokens, lexed.comments, Vec::from(cursor.diagnostics));
    for binding in names.bindings.iter().filter(|binding| !binding.is_used) {
        if binding.sort == Sort::Module && binding.origin == Origin::Definition {
            let message = format!("the module `{}` is never invoked", binding.name);
            let note = Diagnostic::new(Severity::Unused, binding.span, message);
            diagnostics.push(note.hint("its sites are checked only when it is"));
        }
    }
    Parsed { program, directives, constants, names, tokens, roles, comments, diagnostics }
}
