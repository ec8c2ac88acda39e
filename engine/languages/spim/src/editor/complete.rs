//! What could be typed at the cursor.

use std::collections::BTreeMap;

use bindery_base::editor::{Completions, Role};
use bindery_base::editor_help::{completion, completions, span_at, tokens_before};
use bindery_base::source::{Position, SourceFile};

use super::scope;
use super::vocabulary::{DIRECTIVES, KEYWORDS, TYPES};
use crate::check::scope::{Entry, Namespace};
use crate::syntax::lexer::{self, Kind, Token};

/// The completions at the cursor. There are none in a comment, a literal or a new name.
pub fn complete(files: &[SourceFile], cursor: Position) -> Option<Completions> {
    let text = &files.get(cursor.file as usize)?.text;
    let tokens = lexer::tokens(cursor.file, text);
    let (mut tokens, touched) = tokens_before(&tokens, cursor);
    let mut replace = span_at(cursor);
    if let Some(last) = touched {
        match last.kind {
            Kind::Fixed(word) if !word.starts_with(char::is_alphabetic) => {}
            Kind::Name(_) | Kind::Fixed(_) => replace = tokens.split_off_last()?.span,
            _ => return None,
        }
    }
    let scope = scope(files);
    let names = |accepts: &dyn Fn(&Entry) -> bool| {
        let offered = scope.entries.iter().filter(|entry| {
            accepts(entry) && entry.is_offered_at(cursor) && entry.span != Some(replace)
        });
        let innermost: BTreeMap<_, _> = offered.map(|entry| (&entry.name, entry)).collect();
        let item = |it: &Entry| completion(&it.name, it.role, &it.signature);
        innermost.into_values().filter(|entry| !entry.name.is_empty()).map(item).collect::<Vec<_>>()
    };
    let before = tokens
        .iter()
        .rfind(|token| token.kind != Kind::Comment)
        .map_or("", |token| token.kind.spelling());
    let items = match before {
        "let" | "and" | "new" | "val" | "type" => return None,
        "directive" => completions(DIRECTIVES, Role::Keyword),
        "!" | "?" => names(&|entry| entry.role == Role::Site),
        _ if is_in_type(tokens) => {
            [completions(TYPES, Role::Keyword), names(&|entry| entry.role == Role::Label)].concat()
        }
        _ => [
            names(&|entry| entry.namespace() != Namespace::Type),
            completions(KEYWORDS, Role::Keyword),
        ]
        .concat(),
    };
    Some(Completions { replace, items })
}

/// Whether a type comes after these tokens.
fn is_in_type(tokens: &[Token]) -> bool {
    let words: Vec<_> = tokens.iter().rev().take(100).map(|token| token.kind.spelling()).collect();
    if matches!(words[..], [":", ..] | ["=", _, "type", ..]) {
        return true;
    }
    let mut depth = 0;
    let is_unclosed = |word: &&str| {
        depth += i32::from(*word == ")") - i32::from(*word == "(");
        depth < 0
    };
    let owner = words.iter().position(is_unclosed).and_then(|opening| words.get(opening + 1));
    matches!(owner, Some(&("chan" | "proc" | "list")))
}
