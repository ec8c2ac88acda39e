//! Colours, which the parser gives to the tokens as it learns what they are.

use bindery_base::editor::{Highlight, Role};
use bindery_base::editor_help::coloured;
use bindery_base::source::SourceFile;

use crate::syntax::{self, lexer::Kind};

/// The colours of one file.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let parsed = syntax::parse(&[SourceFile { name: String::new(), text: text.to_owned() }], &[]);
    let tokens = parsed.tokens.iter().zip(parsed.roles).filter(|(it, _)| it.kind != Kind::End);
    let tokens = tokens.map(|(token, role)| coloured(token.span, role));
    let comments = parsed.comments.iter().map(|&span| coloured(span, Role::Comment));
    let mut highlights: Vec<_> = tokens.chain(comments).collect();
    highlights.sort_by_key(|highlight| highlight.start);
    highlights
}
