//! Parses BNGL. A statement is one line, so after an error the parser goes on at the next line.

mod action;
mod block;
mod expression;
pub mod lexer;
mod parser;
mod pattern;
mod rule;
pub mod slips;
mod statement;
pub mod tree;
pub mod vocabulary;

use bindery_base::cursor::{Parse, TokenParser, count_tokens};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::source::{SourceFile, Span, base_name, extension};

pub use block::Block;
use parser::Parser;
use tree::{Expression, Pattern, Tree};

/// What the parser makes of the files.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    /// The statements that have no syntax error.
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
    /// Each block, from its name to its end.
    pub blocks: Vec<(Block, Span)>,
    /// What each word was read as, in the order of the text, also in a line with an error.
    pub roles: Vec<(Span, Role)>,
    /// The words of the declarations that could not be read.
    pub unparsed_names: Vec<Span>,
}

/// Reads the files, in order, as one model. The tables of `TFUN` are left out.
pub fn parse(files: &[SourceFile]) -> Parsed {
    let (mut parsed, mut token_count) = (Parsed::default(), 0);
    for (index, file) in (0..).zip(files).filter(|(_, file)| !is_table(file, files)) {
        let tokens = lexer::tokens(index, &file.text);
        if let Err(error) = count_tokens(&tokens, &mut token_count) {
            return Parsed { diagnostics: vec![error], ..Parsed::default() };
        }
        let mut parser = Parser::new(&tokens, &file.text, 0);
        parser.file(&mut parsed);
        parsed.roles.extend(parser.roles);
        parsed.diagnostics.extend(Vec::from(parser.cursor.diagnostics));
    }
    parsed
}

/// Whether a file is not BNGL, but a table that another of the files names.
fn is_table(file: &SourceFile, files: &[SourceFile]) -> bool {
    let names_it = |other: &SourceFile| {
        let names_it = |line: &str| line.contains("TFUN") && line.contains(base_name(&file.name));
        other.name != file.name && other.text.lines().any(names_it)
    };
    !extension(&file.name).is_some_and(|it| it.eq_ignore_ascii_case("bngl"))
        && files.iter().any(names_it)
}

/// The files that a text names as the tables of `TFUN`. It works on text with errors too.
pub fn table_names(text: &str) -> Vec<&str> {
    let code = text.lines().filter_map(|line| line.split('#').next());
    let calls = code.flat_map(|line| line.split("TFUN").skip(1));
    calls.filter_map(|call| call.split(['"', '\'']).nth(1)).collect()
}

/// Reads a quoted formula, which is written at `span`.
pub fn parse_formula(text: &str, span: Span) -> Parse<Expression> {
    parse_quoted(text, span, "formula", Parser::expression)
}

/// Reads a quoted pattern, which is written at `span`.
pub fn parse_pattern(text: &str, span: Span) -> Parse<Pattern> {
    parse_quoted(text, span, "species", Parser::pattern)
}

fn parse_quoted<'a, T>(
    text: &'a str,
    span: Span,
    what: &str,
    parse: impl FnOnce(&mut Parser<'a>) -> Parse<T>,
) -> Parse<T> {
    let mut parser = Parser::new(&lexer::tokens(span.file, text), text, span.start);
    let result = parse(&mut parser)?;
    if parser.at_end() {
        Ok(result)
    } else {
        Err(parser.unexpected(&format!("the end of the {what}")))
    }
}
