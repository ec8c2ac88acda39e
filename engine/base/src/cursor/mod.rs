//! The token cursor that every parser is built on.
//!
//! A parser holds a [`Cursor`] and implements [`TokenParser`], which gives it look-ahead, lists,
//! the wording of syntax errors, the limits and recovery. A grammar function returns at its first
//! error, and the parser goes on at the next statement. The tests hold a whole small parser.

use std::borrow::Cow;
use std::num::NonZeroU32;

use crate::diagnostic::Diagnostic;
use crate::diagnostic_list::DiagnosticList;
use crate::scanner::Token;
use crate::source::Span;

mod limit;
#[cfg(test)]
mod tests;

pub use limit::{MAX_TOKENS, count_tokens, limited_tokens, too_many_tokens};

/// How deeply any parser lets brackets and operators nest.
pub const MAX_NESTING: usize = 200;

/// The length of a name or a quotation. Results repeat names many times, in every row of an
/// ensemble and in every species of a network.
pub const MAX_NAME_BYTES: usize = 10_000;

/// The error for a name that passes [`MAX_NAME_BYTES`]. It points to the name's first byte.
pub fn too_long(name: Span) -> Diagnostic {
    let message = format!("this name or text passes the limit of {MAX_NAME_BYTES} bytes");
    Diagnostic::error(Span { end: name.start, ..name }, message).hint("shorten it")
}

/// The most characters of a token that a message quotes.
const MAX_QUOTED: usize = 40;

/// What a grammar function has read, or its first error.
pub type Parse<T> = Result<T, Diagnostic>;

/// A name and where it is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Name<Text = String> {
    /// In keyboard characters, and without any quotes.
    pub text: Text,
    /// Where it is written.
    pub span: Span,
}

/// Whether a name is the sign of the empty set, or one of the letters that papers print for it.
pub fn is_empty_set_sign(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(|sign| "∅⌀øØφϕΦɸфФ𝜑𝜙𝛷𝛗𝛟𝚽𝝋𝝓".contains(sign))
        && characters.next().is_none()
}

/// A parser's tokens, its place among them, and what it has reported.
pub struct Cursor<Kind> {
    /// Without comments. The last token is the end of the text.
    pub tokens: Vec<Token<Kind>>,
    /// The errors and warnings so far.
    pub diagnostics: DiagnosticList,
    position: usize,
    /// The tokens from this index on are read as the end of the text.
    end: usize,
    depth: usize,
    /// For each opening bracket, the index of the token that closes it.
    closing: Vec<Option<NonZeroU32>>,
}

impl<Kind> Cursor<Kind> {
    /// A cursor at the first token. The last token must be the end of the text.
    pub fn new(tokens: Vec<Token<Kind>>) -> Self {
        let (end, mut diagnostics) = (tokens.len() - 1, DiagnosticList::default());
        // A comment that is never closed runs to the end of the text, and has an error of its own.
        let spans =
            tokens.iter().map(|token| token.span).filter(|it| it.end < tokens[end].span.start);
        diagnostics.extend(spans.filter(|span| span.range().len() > MAX_NAME_BYTES).map(too_long));
        Self { tokens, diagnostics, position: 0, end, depth: 0, closing: Vec::new() }
    }

    /// Makes the text seem to end before the token at `index`.
    pub fn hide_from(&mut self, index: usize) {
        self.end = index;
    }

    /// Undoes [`Cursor::hide_from`].
    pub fn show_all(&mut self) {
        self.end = self.tokens.len() - 1;
    }

    /// Matches these opening and closing brackets, for [`Cursor::closing_bracket`].
    pub fn pair_brackets(&mut self, pairs: &[(&str, &str)], spelling: impl Fn(&Kind) -> &str) {
        self.closing = vec![None; self.tokens.len()];
        let mut open = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            let text = spelling(&token.kind);
            if let Some(&(_, closer)) = pairs.iter().find(|(opener, _)| *opener == text) {
                open.push((index, closer));
            } else if let Some((start, _)) = open.pop_if(|(_, closer)| *closer == text) {
                self.closing[start] = NonZeroU32::new(index as u32);
            }
        }
    }

    /// The index of the token that closes the bracket at `index`, if there is one.
    pub fn closing_bracket(&self, index: usize) -> Option<usize> {
        let closing = self.closing.get(index).filter(|_| index < self.end)?;
        closing.map(|closing| closing.get() as usize)
    }
}

/// The operations that parsers share. A language supplies the first four methods, and may replace
/// the two after them.
pub trait TokenParser: Sized {
    /// The language's kinds of token.
    type Kind;

    /// What to do about text that is nested too deeply.
    const NESTING_HINT: &'static str = "simplify it";

    /// The parser's cursor.
    fn cursor(&self) -> &Cursor<Self::Kind>;

    /// The parser's cursor, for moving it.
    fn cursor_mut(&mut self) -> &mut Cursor<Self::Kind>;

    /// Whether a token is the keyword or symbol with this spelling.
    fn is_spelt(&self, token: &Token<Self::Kind>, spelling: &str) -> bool;

    /// A token as a message quotes it.
    fn quote(&self, token: &Token<Self::Kind>) -> Cow<'_, str>;

    /// Whether the statement stops before the next token, so that what is missing from it is
    /// reported at its own last token.
    fn is_cut_short(&self) -> bool {
        self.at_end()
    }

    /// The error for a next token that is wrong anywhere, such as a quotation that is not closed.
    fn invalid_token(&self) -> Option<Diagnostic> {
        None
    }

    /// The index of the next token.
    fn position(&self) -> usize {
        self.cursor().position
    }

    /// The token at an index, or the end of the text if there is none.
    #[inline]
    fn token_at(&self, index: usize) -> &Token<Self::Kind> {
        let Cursor { tokens, end, .. } = self.cursor();
        &tokens[if index < *end { index } else { tokens.len() - 1 }]
    }

    /// The token `distance` places after the next one.
    #[inline]
    fn ahead(&self, distance: usize) -> &Token<Self::Kind> {
        self.token_at(self.position() + distance)
    }

    /// The next token.
    #[inline]
    fn peek(&self) -> &Token<Self::Kind> {
        self.ahead(0)
    }

    /// The kind of the next token.
    #[inline]
    fn kind(&self) -> Self::Kind
    where
        Self::Kind: Copy,
    {
        self.peek().kind
    }

    /// The last token that was read, or the first token if none was.
    fn previous(&self) -> &Token<Self::Kind> {
        &self.cursor().tokens[self.position().saturating_sub(1)]
    }

    /// The span of the next token, even if [`Cursor::hide_from`] hides it.
    fn span(&self) -> Span {
        self.cursor().tokens[self.position()].span
    }

    /// From `start` to the end of the last token that was read. It is empty if none was read since,
    /// and is just `start` if that token is in another file.
    fn since(&self, start: Span) -> Span {
        let last = self.previous().span;
        if last.file == start.file {
            Span { end: last.end.max(start.start), ..start }
        } else {
            start
        }
    }

    /// Whether no token is left.
    fn at_end(&self) -> bool {
        self.position() >= self.cursor().end
    }

    /// Whether this keyword or symbol comes next.
    #[inline]
    fn at(&self, spelling: &str) -> bool {
        self.is_spelt(self.peek(), spelling)
    }

    /// Whether one of these keywords or symbols comes next.
    fn at_any(&self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.at(spelling))
    }

    /// Moves forward or back to the token at an index, but never past the end.
    fn seek(&mut self, index: usize) {
        let cursor = self.cursor_mut();
        cursor.position = index.min(cursor.end);
    }

    /// Moves past `count` tokens.
    fn advance(&mut self, count: usize) {
        self.seek(self.position() + count);
    }

    /// Moves past the next token, and gives its span.
    fn bump(&mut self) -> Span {
        let span = self.span();
        self.advance(1);
        span
    }

    /// Moves past this keyword or symbol if it comes next.
    #[inline]
    fn eat(&mut self, spelling: &str) -> bool {
        let is_next = self.at(spelling);
        if is_next {
            self.advance(1);
        }
        is_next
    }

    /// Moves past this keyword or symbol, which must come next.
    fn expect<'h>(&mut self, spelling: &str, hint: impl Into<Option<&'h str>>) -> Parse<()> {
        if self.eat(spelling) {
            return Ok(());
        }
        let error = self.expected(&format!("`{spelling}`"));
        Err(hint.into().into_iter().fold(error, Diagnostic::hint))
    }

    /// Moves past the bracket that closes the one at `opening`. The error offers to add it.
    fn close(&mut self, bracket: &str, opening: Span) -> Parse<()> {
        if self.eat(bracket) {
            return Ok(());
        }
        let last = self.previous().span;
        Err(self.invalid_token().unwrap_or_else(|| {
            Diagnostic::syntax(last, format!("missing `{bracket}`"))
                .hint(format!("add `{bracket}` after this"))
                .related(opening, "opened here")
                .fix(format!("Add {bracket}"), last.after(), bracket)
        }))
    }

    /// What `parse` reads after this keyword or symbol, if that comes next.
    fn optional<T>(
        &mut self,
        spelling: &str,
        parse: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<Option<T>> {
        self.eat(spelling).then(|| parse(self)).transpose()
    }

    /// One or more items with a separator between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parse<T>,
    ) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The error for a next token that is not `what`. If the statement is cut short, the error is
    /// at its last token.
    fn expected(&self, what: &str) -> Diagnostic {
        if self.is_cut_short() {
            return Diagnostic::syntax(self.previous().span, format!("expected {what} after this"));
        }
        self.unexpected(what)
    }

    /// The error for a next token that is not `what`, always at that token.
    fn unexpected(&self, what: &str) -> Diagnostic {
        self.invalid_token().unwrap_or_else(|| {
            let found: String = self.quote(self.peek()).chars().take(MAX_QUOTED).collect();
            let found = if self.at_end() { "nothing".into() } else { format!("`{found}`") };
            Diagnostic::syntax(self.span(), format!("expected {what}, but found {found}"))
        })
    }

    /// Whether the parser is inside a call of [`TokenParser::nested`].
    fn is_nested(&self) -> bool {
        self.cursor().depth > 0
    }

    /// Runs a grammar function that may call itself, unless that would pass [`MAX_NESTING`].
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let depth = self.cursor().depth;
        self.descend()?;
        let result = parse(self);
        self.cursor_mut().depth = depth;
        result
    }

    /// Counts one more level, until the enclosing [`TokenParser::nested`] returns. It is for a loop
    /// that makes the tree deeper with each round.
    fn descend(&mut self) -> Parse<()> {
        if self.cursor().depth == MAX_NESTING {
            return Err(too_deep(self.peek().span, Self::NESTING_HINT));
        }
        self.cursor_mut().depth += 1;
        Ok(())
    }

    /// Records an error or a warning.
    fn report(&mut self, diagnostic: Diagnostic) {
        self.cursor_mut().diagnostics.push(diagnostic);
    }

    /// After an error in the statement that began at the token `start`, skips to where the next
    /// one begins. At least one token of the faulty statement is always passed.
    fn recover(&mut self, start: usize, mut at_statement: impl FnMut(&Self) -> bool) {
        self.seek(self.position().max(start + 1));
        while !self.at_end() && !at_statement(self) {
            self.advance(1);
        }
    }

    /// Calls `statement` until the text ends or the limit on errors is reached. Each error is
    /// reported, and parsing goes on where `at_statement` next holds.
    fn each_statement(
        &mut self,
        at_statement: impl Fn(&Self) -> bool,
        mut statement: impl FnMut(&mut Self) -> Parse<()>,
    ) {
        while !self.at_end() && !self.cursor().diagnostics.is_full() {
            let start = self.position();
            if let Err(error) = statement(self) {
                self.report(error);
                self.recover(start, &at_statement);
            }
        }
    }
}

fn too_deep(span: Span, hint: &str) -> Diagnostic {
    let message = format!("this is nested more deeply than the limit of {MAX_NESTING}");
    Diagnostic::syntax(span, message).hint(hint)
}
