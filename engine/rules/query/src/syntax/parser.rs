//! The parser's state, and how it reads names, quotations and numbers.

use std::borrow::Cow;

use bindery_base::cursor::{Cursor, Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::plain_name;
use bindery_rules::Dialect;
use bindery_rules::lexer::{self, Kind, Token};

use crate::Value;

/// The keywords that are not taken for names.
const RESERVED: [&str; 6] = ["match", "and", "when", "return", "after", "before"];

/// Reads one file of queries.
pub struct Parser<'a> {
    cursor: Cursor<Kind>,
    text: &'a str,
}

impl<'a> Parser<'a> {
    /// A parser at the start of the file with this index.
    pub fn new(file: u32, text: &'a str) -> Self {
        let mut tokens = lexer::tokens(file, text, Dialect::Kappa4);
        tokens.retain(|token| token.kind != Kind::Comment);
        Self { cursor: Cursor::new(tokens), text }
    }

    /// Whether text in single or double quotes comes next.
    pub fn at_quotation(&self) -> bool {
        matches!(self.kind(), Kind::Label | Kind::Text)
    }

    /// Takes the next token as a name. Its span includes any quotes.
    pub fn take_name(&mut self) -> Name {
        let inside = lexer::unquoted(self.peek(), self.text);
        Name { text: plain_name(&self.text[inside.range()]).into_owned(), span: self.bump() }
    }

    /// Takes a name. `what` describes it for the error if there is none.
    pub fn name(&mut self, what: &str) -> Parse<Name> {
        // A model may have an agent such as `match()`, but an expression can start with `(`.
        let is_agent = self.ahead(1).kind == Kind::Mark('(') && !self.at_any(&["return", "when"]);
        if self.kind() != Kind::Name || (self.at_any(&RESERVED) && !is_agent) {
            return Err(self.expected(what));
        }
        Ok(self.take_name())
    }

    /// Takes a name in quotes.
    pub fn quoted(&mut self, what: &str) -> Parse<Name> {
        if self.at_quotation() { Ok(self.take_name()) } else { Err(self.expected(what)) }
    }

    /// Takes a number if one comes next.
    pub fn number(&mut self) -> Option<Value> {
        let text = (self.kind() == Kind::Number).then(|| self.take_name().text)?;
        text.parse().map(Value::Integer).ok().or_else(|| text.parse().map(Value::Float).ok())
    }
}

impl TokenParser for Parser<'_> {
    type Kind = Kind;

    fn cursor(&self) -> &Cursor<Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Kind> {
        &mut self.cursor
    }

    fn is_spelt(&self, token: &Token, spelling: &str) -> bool {
        lexer::is_spelt(token, self.text, spelling)
    }

    fn quote(&self, token: &Token) -> Cow<'_, str> {
        self.text[token.span.range()].into()
    }

    fn invalid_token(&self) -> Option<Diagnostic> {
        (self.kind() == Kind::Unclosed)
            .then(|| Diagnostic::syntax(self.span(), "this quotation or comment is never closed"))
    }
}
