//! The parser's state, and how it reads names.

use std::borrow::Cow;

use bindery_base::cursor::{Cursor, Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::source::Span;

use super::lexer::{self, Kind, Token, is_word_part};

/// Reads one file, or one quotation. It sees one statement at a time.
pub struct Parser<'a> {
    pub cursor: Cursor<Kind>,
    text: &'a str,
    /// The offset of `text` in its file.
    start: u32,
    /// What each word was read as, in the order of the text.
    pub roles: Vec<(Span, Role)>,
}

impl<'a> Parser<'a> {
    /// A parser for the tokens of a text that lies at `start` in its file.
    pub fn new(tokens: &[Token], text: &'a str, start: u32) -> Self {
        let mut tokens = lexer::join_lines(tokens, text);
        for Token { span, .. } in &mut tokens {
            (span.start, span.end) = (span.start + start, span.end + start);
        }
        let mut cursor = Cursor::new(tokens);
        cursor.pair_brackets(&[("(", ")")], |kind| match kind {
            Kind::Symbol(symbol) => symbol,
            _ => "",
        });
        Self { cursor, text, start, roles: Vec::new() }
    }

    /// The text under a span.
    pub fn written(&self, span: Span) -> &'a str {
        &self.text[(span.start - self.start) as usize..(span.end - self.start) as usize]
    }

    /// The symbol `distance` places after the next token, or nothing if that is no symbol.
    pub fn symbol(&self, distance: usize) -> &'static str {
        match self.ahead(distance).kind {
            Kind::Symbol(symbol) => symbol,
            _ => "",
        }
    }

    /// Whether the token `distance` places after the next one is made of letters, digits and `_`.
    pub fn is_word(&self, distance: usize) -> bool {
        let token = self.ahead(distance);
        match token.kind {
            Kind::Number(_) => self.written(token.span).chars().all(is_word_part),
            kind => kind == Kind::Word,
        }
    }

    /// Whether a word that does not start with a digit comes next.
    pub fn at_name(&self) -> bool {
        self.kind() == Kind::Word && !self.written(self.span()).starts_with(char::is_numeric)
    }

    /// Whether this symbol comes next, with no space before it.
    pub fn at_attached(&self, symbol: &str) -> bool {
        self.at(symbol) && {
            let gap = self.written(Span { end: self.span().start, ..self.previous().span.after() });
            gap.is_empty() || (gap.starts_with('\\') && gap.ends_with('\n'))
        }
    }

    /// Takes the next token as a word with this role.
    pub fn take(&mut self, role: Role) -> Name {
        let span = self.bump();
        self.roles.push((span, role));
        Name { text: lexer::spelling(self.written(span)).into_owned(), span }
    }

    /// Takes a word, which may start with a digit. `what` describes it for the error.
    pub fn word(&mut self, what: &str, role: Role) -> Parse<Name> {
        if self.is_word(0) { Ok(self.take(role)) } else { Err(self.expected(what)) }
    }

    /// Takes a word that does not start with a digit.
    pub fn name(&mut self, what: &str, role: Role) -> Parse<Name> {
        if self.at_name() {
            return Ok(self.take(role));
        }
        let error = self.expected(what);
        Err(if self.at_end() { error } else { error.hint("a name starts with a letter") })
    }

    /// Moves past this word if it comes next.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let is_next = self.at(keyword);
        if is_next {
            self.take(Role::Keyword);
        }
        is_next
    }

    /// Takes the quotation that comes next, and gives what is between its quotes.
    pub fn quoted(&mut self) -> Name {
        let whole = self.bump();
        let mut characters = self.written(whole).chars();
        let [opening, closing] = [characters.next(), characters.next_back()]
            .map(|quote| quote.map_or(0, char::len_utf8) as u32);
        let span = Span { start: whole.start + opening, end: whole.end - closing, ..whole };
        Name { text: characters.as_str().to_owned(), span }
    }

    /// Takes a whole number that is not negative.
    pub fn whole_number(&mut self, hint: &str) -> Parse<(u32, Span)> {
        match self.kind() {
            Kind::Number(number) if f64::from(number as u32) == number => {
                Ok((number as u32, self.bump()))
            }
            _ => Err(self.expected("a whole number").hint(hint)),
        }
    }

    /// Checks that the statement ends here.
    pub fn finish(&self, hint: &str) -> Parse<()> {
        if self.at_end() { Ok(()) } else { Err(self.unexpected("the end of the line").hint(hint)) }
    }
}

impl TokenParser for Parser<'_> {
    type Kind = Kind;

    const NESTING_HINT: &'static str = "give its parts names, as parameters or functions";

    fn cursor(&self) -> &Cursor<Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Kind> {
        &mut self.cursor
    }

    fn is_spelt(&self, token: &Token, spelling: &str) -> bool {
        match token.kind {
            Kind::Symbol(symbol) => symbol == spelling,
            Kind::Word => self.quote(token) == spelling,
            _ => false,
        }
    }

    fn quote(&self, token: &Token) -> Cow<'_, str> {
        let written = self.written(token.span);
        match token.kind {
            Kind::Word => lexer::spelling(written),
            _ if written.contains(char::is_control) => written.escape_debug().to_string().into(),
            _ => written.into(),
        }
    }

    fn invalid_token(&self) -> Option<Diagnostic> {
        let (kind, span) = (self.kind(), self.span());
        if kind == Kind::Unclosed {
            let error = Diagnostic::syntax(span, "this quotation is not closed");
            return Some(error.hint("close it on the same line"));
        }
        (kind == Kind::Invalid && self.written(span) == "\\").then(|| {
            Diagnostic::syntax(span, "a `\\` joins two lines, so it must be the last on its line")
        })
    }
}
