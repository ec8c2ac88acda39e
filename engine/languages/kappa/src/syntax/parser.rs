//! The parser's state, and how it reads Kappa's tokens.

use std::borrow::Cow;

use bindery_base::cursor::{Cursor, Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::{plain, plain_name};
use bindery_base::source::{Edit, Span};
use bindery_rules::Dialect;
use bindery_rules::lexer::{self, Kind, Token};

/// Reads one file. The last three fields become those of [`super::Parsed`].
pub(super) struct Parser<'a> {
    pub cursor: Cursor<Kind>,
    pub text: &'a str,
    pub dialect: Dialect,
    pub unparsed_names: Vec<Span>,
    pub upgrade: Vec<Edit>,
}

impl<'a> Parser<'a> {
    /// A parser at the start of the file with this index.
    pub fn new(file: u32, text: &'a str, dialect: Dialect) -> Self {
        let mut tokens = lexer::tokens(file, text, dialect);
        let mut upgrade = Vec::new();
        let is_kappa3 = dialect == Dialect::Kappa3;
        tokens.retain(|token| match token.kind {
            Kind::Comment => {
                if text[token.span.range()].starts_with('#') {
                    let span = Span { end: token.span.start + 1, ..token.span };
                    upgrade.push(Edit { span, text: "//".into() });
                }
                false
            }
            Kind::Mark('\\') if is_kappa3 => {
                upgrade.push(Edit { span: token.span, text: String::new() });
                false
            }
            _ => true,
        });
        Self { cursor: Cursor::new(tokens), text, dialect, unparsed_names: Vec::new(), upgrade }
    }

    /// Parses one thing that must take up the whole text.
    pub fn whole_text<T>(mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let result = parse(&mut self)?;
        if self.at_end() { Ok(result) } else { Err(self.expected("nothing more")) }
    }

    /// Whether the file is read as Kappa 3.
    pub fn is_kappa3(&self) -> bool {
        self.dialect == Dialect::Kappa3
    }

    /// Records a step of the translation into Kappa 4.
    pub fn record_upgrade(&mut self, span: Span, text: impl Into<String>) {
        if self.is_kappa3() {
            self.upgrade.push(Edit { span, text: text.into() });
        }
    }

    /// The text under a span, in keyboard characters.
    pub fn text_of(&self, span: Span) -> Cow<'a, str> {
        plain_name(&self.text[span.range()])
    }

    /// Whether two marks come next with nothing between them.
    pub fn at_pair(&self, first: char, second: char) -> bool {
        self.kind() == Kind::Mark(first)
            && self.ahead(1).kind == Kind::Mark(second)
            && self.span().end == self.ahead(1).span.start
    }

    /// What is between the brackets if something like `[T]` or `[?]` comes next.
    pub fn bracketed(&self) -> Option<Cow<'a, str>> {
        (self.at("[") && self.ahead(2).kind == Kind::Mark(']'))
            .then(|| self.text_of(self.ahead(1).span))
    }

    /// Moves past this word in square brackets if it comes next.
    pub fn eat_bracketed(&mut self, word: &str) -> bool {
        let found = self.bracketed().is_some_and(|inside| inside == word);
        if found {
            self.advance(3);
        }
        found
    }

    /// Takes the next token as a name. Its span leaves out any quotes.
    pub fn take_name(&mut self) -> Name {
        let span = lexer::unquoted(self.peek(), self.text);
        self.advance(1);
        Name { text: self.text_of(span).into_owned(), span }
    }

    /// Takes a name. `what` describes it for the error if there is none.
    pub fn name(&mut self, what: &str) -> Parse<Name> {
        if self.kind() == Kind::Name { Ok(self.take_name()) } else { Err(self.expected(what)) }
    }

    /// Takes a name, with or without single quotes.
    pub fn label_or_name(&mut self, what: &str) -> Parse<Name> {
        if self.kind() == Kind::Label { Ok(self.take_name()) } else { self.name(what) }
    }
}

impl TokenParser for Parser<'_> {
    type Kind = Kind;

    const NESTING_HINT: &'static str = "give the inner parts names with `%var:`";

    fn cursor(&self) -> &Cursor<Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Kind> {
        &mut self.cursor
    }

    #[inline]
    fn is_spelt(&self, token: &Token, spelling: &str) -> bool {
        lexer::is_spelt(token, self.text, spelling)
    }

    fn quote(&self, token: &Token) -> Cow<'_, str> {
        self.text[token.span.range()].into()
    }

    fn is_cut_short(&self) -> bool {
        self.position() > 0 && (self.peek().starts_line || self.at_end())
    }

    fn invalid_token(&self) -> Option<Diagnostic> {
        let Token { kind, span, .. } = *self.peek();
        let first = self.text[span.range()].chars().next().map(plain)?;
        let (message, hint) = match (kind, first) {
            (Kind::Unclosed, '/') => ("this comment is not closed".into(), "end it with `*/`"),
            (Kind::Unclosed, '\'') => ("this label is not closed".into(), "end it with `'`"),
            (Kind::Unclosed, _) => ("this text is not closed".into(), "end it with `\"`"),
            (Kind::Mark('!'), _) if !self.is_kappa3() => (
                "`!` writes a bond in Kappa 3, but this file is read as Kappa 4".into(),
                "write `x[1]` for `x!1`, `x[_]` for `x!_` and `x{p}` for `x~p`",
            ),
            (Kind::Mark(mark), _) if !mark.is_ascii_graphic() => (
                format!("the character {mark:?} (U+{:04X}) has no meaning here", u32::from(mark)),
                "type it again; it may have come from another encoding or a word processor",
            ),
            _ => return None,
        };
        let span = Span {
            end: span.start
                + self.text[span.range()].find('\n').unwrap_or(span.range().len()) as u32,
            ..span
        };
        Some(Diagnostic::syntax(span, message).hint(hint))
    }
}
