//! The limit on the length of a program, which keeps its syntax tree within memory.

use crate::diagnostic::Diagnostic;
use crate::scanner::{self, Scanner, Token};
use crate::source::Span;

/// The most tokens in all the files of a program.
pub const MAX_TOKENS: usize = 3_000_000;

/// [`scanner::tokens`], except that the first token past [`MAX_TOKENS`] takes the rest of the text.
pub fn limited_tokens<'a, Kind>(
    file: u32,
    text: &'a str,
    end: Kind,
    mut read: impl FnMut(&mut Scanner<'a>, char) -> Kind,
) -> Vec<Token<Kind>> {
    let mut count = 0;
    scanner::tokens(file, text, end, |scanner, first| {
        let kind = read(scanner, first);
        count += 1;
        if count > MAX_TOKENS {
            scanner.eat_while(|_| true);
        }
        kind
    })
}

/// Adds the tokens of a file, whose last is its end, to the `total` of the files before it.
pub fn count_tokens<Kind>(tokens: &[Token<Kind>], total: &mut usize) -> Result<(), Diagnostic> {
    let written = &tokens[..tokens.len() - 1];
    if let Some(Token { span, .. }) = written.get(MAX_TOKENS - *total) {
        return Err(too_many_tokens(Span { end: span.start, ..*span }, MAX_TOKENS));
    }
    *total += written.len();
    Ok(())
}

/// The error for a text that goes on past its limit at `span`.
pub fn too_many_tokens(span: Span, limit: usize) -> Diagnostic {
    let message = format!("the text passes the limit of {limit} names, numbers and symbols");
    Diagnostic::error(span, message).hint("use a smaller model")
}
