//! Colours.

use bindery_base::editor::{Highlight, Role};
use bindery_base::editor_help::colour_tokens;
use bindery_base::source::SourceFile;

use crate::syntax::lexer::{self, Kind};
use crate::syntax::parse;

/// The colours of one file.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let file = SourceFile { name: String::new(), text: text.to_owned() };
    let (roles, tokens) = (parse(&[file]).roles, lexer::tokens(0, text));
    let role_at = |index: usize| {
        let found = roles.binary_search_by_key(&tokens[index].span, |role| role.0);
        found.ok().map(|found| roles[found].1)
    };
    colour_tokens(&tokens, roles.iter().copied(), |index| match tokens[index].kind {
        Kind::Comment | Kind::Continuation => Some(Role::Comment),
        Kind::Number(_) => Some(Role::Number),
        Kind::Quoted | Kind::Unclosed => Some(Role::Text),
        // These marks have the colour of the state, bond, compartment or tag after them.
        Kind::Symbol("~" | "!" | "@" | "%") => role_at(index + 1),
        Kind::Symbol("(" | ")" | "[" | "]" | "{" | "}" | "," | ";" | ":") => None,
        Kind::Symbol(_) => Some(Role::Operator),
        Kind::Word | Kind::Invalid | Kind::End => None,
    })
}
