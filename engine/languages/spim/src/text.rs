//! Quoting the program's own text in messages and labels.

use bindery_base::source::{SourceFile, Span};

use crate::syntax::lexer::{self, Kind};

const LONGEST: usize = 60;

/// The text under a span on one line, without comments, and cut short if it is long.
pub fn excerpt(span: Span, files: &[SourceFile]) -> String {
    let text = span.text(files);
    let text = &text[..text.floor_char_boundary(20 * LONGEST)];
    let (mut line, mut end) = (String::new(), 0);
    for token in lexer::tokens(0, text) {
        if !matches!(token.kind, Kind::Comment | Kind::End) {
            if token.span.start > end && !line.is_empty() {
                line.push(' ');
            }
            line.push_str(&text[token.span.range()]);
            end = token.span.end;
        }
    }
    shorten(&line)
}

pub fn shorten(text: &str) -> String {
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// "1 value" or "2 values".
pub fn values(count: usize) -> String {
    format!("{count} value{}", if count == 1 { "" } else { "s" })
}
