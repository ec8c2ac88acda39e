//! Colours, from the checker's names where it knows them and otherwise from the tokens.

use bindery_base::editor::{Highlight, Role};
use bindery_base::editor_help::colour_tokens;
use bindery_base::source::SourceFile;

use super::scope;
use crate::syntax::lexer::{self, Kind, Token};

/// The colours of one file.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let scope = scope(&[SourceFile { name: String::new(), text: text.into() }]);
    let references = scope.references.iter().map(|&(span, id)| (span, scope.entries[id.at()].role));
    let tokens = lexer::tokens(0, text);
    colour_tokens(&tokens, references, |index| guess_role(&tokens, index))
}

/// The role of a token as far as its neighbours tell it.
fn guess_role(tokens: &[Token], index: usize) -> Option<Role> {
    let before = index.checked_sub(1).map_or("", |index| tokens[index].kind.spelling());
    Some(match &tokens[index].kind {
        Kind::Comment => Role::Comment,
        Kind::Int(_) | Kind::Float(_) => Role::Number,
        Kind::Text(_) | Kind::Char(_) => Role::Text,
        Kind::TypeVariable(_) => Role::Label,
        Kind::Fixed("(" | ")" | "," | "[" | "]") | Kind::Invalid(_) | Kind::End => return None,
        Kind::Fixed(word) if word.starts_with(char::is_alphabetic) => Role::Keyword,
        Kind::Fixed(_) => Role::Operator,
        Kind::Name(_) => match before {
            "directive" => Role::Keyword,
            "!" | "?" | "new" => Role::Site,
            _ if tokens[index + 1].kind.spelling() == "(" => Role::Agent,
            _ => Role::Variable,
        },
    })
}
