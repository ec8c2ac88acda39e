//! A recursive-descent parser.
//!
//! After an error the parser sees the end of the text, so every open construct closes with what
//! it has. The editor's help works on that partial tree. Parsing goes on at the next declaration.

mod declaration;
mod directive;
pub mod lexer;
mod parser;
mod process;
pub mod slips;
pub mod tree;
mod types;
mod value;

use bindery_base::cursor::count_tokens;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::SourceFile;

use parser::Parser;
use tree::Tree;

/// Reads the files of one program. The tree is partial if there are errors.
pub fn parse(files: &[SourceFile]) -> (Tree, Vec<Diagnostic>) {
    let (mut tree, mut diagnostics) = (Tree::default(), Vec::new());
    let mut token_count = 0;
    for (index, file) in files.iter().enumerate() {
        let tokens = lexer::tokens(index as u32, &file.text);
        if let Err(error) = count_tokens(&tokens, &mut token_count) {
            return (Tree::default(), vec![error]);
        }
        let mut parser = Parser::new(tokens, &file.text);
        parser.program(&mut tree);
        diagnostics.extend(Vec::from(parser.cursor.diagnostics));
    }
    (tree, diagnostics)
}
