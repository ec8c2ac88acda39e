//! Parses statements. After an error it goes on at the next line that starts one.

mod expression;
pub mod lexer;
mod parser;
mod rule;
pub mod slips;
mod statement;
pub mod tree;
pub mod xml;

use bindery_base::cursor::{Cursor, TokenParser, count_tokens};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::SourceFile;

use lexer::Kind;
use parser::Parser;
use tree::Statement;

/// Reads files of text and of eSTGt's XML.
pub fn parse(files: &[SourceFile]) -> (Vec<Statement>, Vec<Diagnostic>) {
    let (mut statements, mut diagnostics) = (Vec::new(), Vec::new());
    let mut token_count = 0;
    for (index, file) in files.iter().enumerate() {
        let mut tokens = match xml::is_xml(&file.text) {
            true => xml::translate(index as u32, &file.text, &mut diagnostics).tokens(),
            false => lexer::tokens(index as u32, &file.text),
        };
        if let Err(error) = count_tokens(&tokens, &mut token_count) {
            return (Vec::new(), vec![error]);
        }
        tokens.retain(|token| token.kind != Kind::Comment);
        let mut parser = Parser { cursor: Cursor::new(tokens) };
        parser.each_statement(Parser::at_statement, |parser| {
            parser.statement().map(|statement| statements.push(statement))
        });
        diagnostics.extend(Vec::from(parser.cursor.diagnostics));
    }
    (statements, diagnostics)
}
