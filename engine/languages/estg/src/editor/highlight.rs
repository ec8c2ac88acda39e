//! Colours, from the checker's names where it knows them and otherwise from the tokens.

use bindery_base::editor::{Highlight, Role};
use bindery_base::editor_help::colour_tokens;
use bindery_base::source::SourceFile;

use super::checked;
use crate::check::Checked;
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::tree::{RESERVED, STATEMENTS};
use crate::syntax::xml;

/// The colours of one file.
pub fn highlight(text: &str) -> Vec<Highlight> {
    if xml::is_xml(text) {
        return bindery_network::xml::highlight(text);
    }
    let Checked { symbols, references, .. } = checked(&[SourceFile::new("", text)]);
    let references = references.iter().map(|&(span, symbol)| (span, symbols[symbol].role));
    let tokens = lexer::tokens(0, text);
    colour_tokens(&tokens, references, |index| guess_role(&tokens, index))
}

/// The role of a token as far as the token after it tells it.
fn guess_role(tokens: &[Token], index: usize) -> Option<Role> {
    let following = tokens.get(index + 1)?.kind.spelling();
    let is_keyword = |word: &str| {
        RESERVED.contains(&word)
            || ["of", "to", "when"].contains(&word)
            || STATEMENTS.iter().any(|it| it.0 == word)
    };
    Some(match &tokens[index].kind {
        Kind::Comment => Role::Comment,
        Kind::Number(_) => Role::Number,
        Kind::Symbol("(" | ")" | "," | "[" | "]") | Kind::Invalid(_) | Kind::End => return None,
        Kind::Symbol(_) => Role::Operator,
        Kind::Name(_) if matches!(following, "->" | "}") => Role::Agent,
        Kind::Name(name) if is_keyword(name) => Role::Keyword,
        Kind::Name(_) if following == "(" => Role::Function,
        Kind::Name(_) => Role::Variable,
    })
}
