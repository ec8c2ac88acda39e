//! What the languages share in colouring, completing and hovering.

use std::collections::BTreeMap;

use crate::editor::{Completion, Highlight, Role};
use crate::scanner::Token;
use crate::source::{Position, Span};

/// The text under a span in the colour of a role.
pub fn coloured(Span { start, end, .. }: Span, role: Role) -> Highlight {
    Highlight { start, end, role }
}

/// Colours the tokens of one file. A name that the checker has resolved takes its role from
/// `references`. For any other token, `guess` is asked with its index.
pub fn colour_tokens<Kind>(
    tokens: &[Token<Kind>],
    references: impl Iterator<Item = (Span, Role)>,
    guess: impl Fn(usize) -> Option<Role>,
) -> Vec<Highlight> {
    let resolved: BTreeMap<_, _> = references.map(|(span, role)| (span.start, role)).collect();
    let colour = |(index, token): (usize, &Token<Kind>)| {
        let role = resolved.get(&token.span.start).copied().or_else(|| guess(index))?;
        Some(coloured(token.span, role))
    };
    tokens.iter().enumerate().filter_map(colour).collect()
}

/// One item of a list of completions.
pub fn completion(text: impl Into<String>, role: Role, detail: impl Into<String>) -> Completion {
    Completion { text: text.into(), role, detail: detail.into() }
}

/// A completion for each word of a table of words and their meanings.
pub fn completions(table: &[(&str, &str)], role: Role) -> Vec<Completion> {
    table.iter().map(|&(word, meaning)| completion(word, role, meaning)).collect()
}

/// The empty span at the cursor.
pub fn span_at(Position { file, offset }: Position) -> Span {
    Span { file, start: offset, end: offset }
}

/// The tokens of one file that start before the cursor, and the last of them if the cursor is in
/// it or at its end. The token for the end of the text is left out.
pub fn tokens_before<Kind>(
    tokens: &[Token<Kind>],
    cursor: Position,
) -> (&[Token<Kind>], Option<&Token<Kind>>) {
    let count = tokens.partition_point(|token| token.span.start < cursor.offset);
    let before = &tokens[..count.min(tokens.len() - 1)];
    (before, before.last().filter(|last| last.span.contains(cursor)))
}

/// Of the places where names occur, the first that the cursor touches.
pub fn reference_at<T: Copy>(references: &[(Span, T)], cursor: Position) -> Option<(Span, T)> {
    references.iter().copied().find(|(span, _)| span.contains(cursor))
}

/// A text with one space for each run of spaces and line ends.
pub fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
