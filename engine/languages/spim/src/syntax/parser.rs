//! The parser's state, its handling of errors, and how it reads names and lists.

use std::borrow::Cow;

use bindery_base::cursor::{Cursor, Name, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::lexer::{Kind, Token};

/// Reads one file.
pub struct Parser<'a> {
    pub cursor: Cursor<Kind>,
    pub text: &'a str,
    /// The present declaration has an error, so the rest of the text is hidden.
    has_failed: bool,
}

impl<'a> Parser<'a> {
    /// A parser at the start of a file that has these tokens.
    pub fn new(mut tokens: Vec<Token>, text: &'a str) -> Self {
        tokens.retain(|token| token.kind != Kind::Comment);
        let mut cursor = Cursor::new(tokens);
        cursor.pair_brackets(&[("(", ")")], |kind| kind.spelling());
        Self { cursor, text, has_failed: false }
    }

    /// The spelling of the keyword or symbol `distance` places after the next token.
    pub fn spelling(&self, distance: usize) -> &'static str {
        self.ahead(distance).kind.spelling()
    }

    /// Reports an error, and hides the rest of the text until [`Parser::resume`].
    pub fn fail(&mut self, error: Diagnostic) {
        self.report(error);
        self.has_failed = true;
        self.cursor.hide_from(self.position());
    }

    /// Fails because the next token is not `what`.
    pub fn fail_expecting(&mut self, what: &str, hint: &str) {
        if !self.has_failed {
            self.fail(self.invalid_token().unwrap_or_else(|| self.expected(what).hint(hint)));
        }
    }

    /// Shows the rest of the text again, and says whether there had been an error.
    pub fn resume(&mut self) -> bool {
        self.cursor.show_all();
        std::mem::take(&mut self.has_failed)
    }

    /// Moves past this keyword or symbol, or fails.
    pub fn require(&mut self, spelling: &str, hint: &str) {
        if !self.eat(spelling) {
            self.fail_expecting(&format!("`{spelling}`"), hint);
        }
    }

    /// Runs a grammar function that may call itself. At the limit on nesting the parser fails
    /// first, so that the function reads nothing.
    pub fn nested_or_fail<T>(&mut self, parse: impl Fn(&mut Self) -> T) -> T {
        self.nested(|parser| Ok(parse(parser))).unwrap_or_else(|error| {
            self.fail(error);
            parse(self)
        })
    }

    /// Takes a name. If there is none, it fails and gives an empty one.
    pub fn name(&mut self, what: &str) -> Name {
        let span = self.span();
        if let Kind::Name(text) = self.peek().kind.clone() {
            self.bump();
            return Name { text, span };
        }
        let is_keyword = self.spelling(0).starts_with(char::is_alphabetic);
        let hint = if is_keyword { "this word is reserved" } else { "a name starts with a letter" };
        self.fail_expecting(what, hint);
        Name { text: String::new(), span: Span { end: span.start, ..span } }
    }

    /// `(item, ..., item)`.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        self.require("(", "write `()` if there is nothing to list");
        if self.has_failed || self.eat(")") {
            return items;
        }
        loop {
            items.push(item(self));
            if !self.eat(",") {
                self.require(")", "separate the items with `,` and close the list with `)`");
                return items;
            }
        }
    }

    /// A list that may be left out when it is empty.
    pub fn optional_list<T>(&mut self, item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        if self.at("(") { self.list(item) } else { Vec::new() }
    }

    /// Whether the next token is a `(` that can only open a process. Names and `chan` take a list
    /// in parentheses, but the body of a declaration may follow them too.
    pub fn at_process_in_parentheses(&self) -> bool {
        let inside = self.spelling(1);
        self.at("(")
            && ["!", "?", "@", "do", "delay", "new", "val", "if", "match", "replicate"]
                .contains(&inside)
    }
}

impl TokenParser for Parser<'_> {
    type Kind = Kind;

    const NESTING_HINT: &'static str = "give a part of it a name with `let` or `val`";

    fn cursor(&self) -> &Cursor<Kind> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Kind> {
        &mut self.cursor
    }

    fn is_spelt(&self, token: &Token, spelling: &str) -> bool {
        token.kind.spelling() == spelling
    }

    fn quote(&self, token: &Token) -> Cow<'_, str> {
        self.text[token.span.range()].into()
    }

    fn invalid_token(&self) -> Option<Diagnostic> {
        match &self.peek().kind {
            Kind::Invalid(error) => Some(Diagnostic::clone(error)),
            _ => None,
        }
    }

    /// A construct that failed reaches to the next token, so that its names are in scope where
    /// the user is typing.
    fn since(&self, start: Span) -> Span {
        let end = if self.has_failed { self.span().start } else { self.previous().span.end };
        Span { end: end.max(start.start), ..start }
    }

    /// Whatever follows an error in the same declaration is not reported.
    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.has_failed {
            self.cursor.diagnostics.push(diagnostic);
        }
    }
}
