//! The parser's cursor over tokens, and its messages.
//!
//! Each grammar function returns at the first error. Recovery happens between statements.

use std::borrow::Cow;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::{plain, plain_name};
use bindery_base::source::{Edit, Span};

use super::Dialect;
use super::tree::Name;
use bindery_rules::lexer::{self, Kind, Token};
use bindery_rules::limits::MAX_NESTING;

pub(super) type Parse<T> = Result<T, Diagnostic>;

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    tokens: Vec<Token>,
    pub position: usize,
    depth: usize,
    pub diagnostics: Vec<Diagnostic>,
    pub lost_names: Vec<Span>,
    pub upgrade: Vec<Edit>,
}

impl<'a> Parser<'a> {
    pub fn new(file: u32, text: &'a str, dialect: Dialect) -> Self {
        let mut tokens = lexer::tokens(file, text, dialect);
        let mut upgrade = Vec::new();
        let is_old = dialect == Dialect::Kappa3;
        tokens.retain(|token| match token.kind {
            Kind::Comment => {
                if text[token.span.range()].starts_with('#') {
                    let span = Span { end: token.span.start + 1, ..token.span };
                    upgrade.push(Edit { span, text: "//".into() });
                }
                false
            }
            Kind::Mark('\\') if is_old => {
                upgrade.push(Edit { span: token.span, text: String::new() });
                false
            }
            _ => true,
        });
        Self {
            text,
            dialect,
            tokens,
            position: 0,
            depth: 0,
            diagnostics: Vec::new(),
            lost_names: Vec::new(),
            upgrade,
        }
    }

    /// Parses one thing that must take up the whole text.
    pub fn whole<T>(mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let result = parse(&mut self)?;
        if self.kind() == Kind::End { Ok(result) } else { Err(self.expected("nothing more")) }
    }

    pub fn is_old(&self) -> bool {
        self.dialect == Dialect::Kappa3
    }

    /// Records a step of the translation into Kappa 4.
    pub fn rewrite(&mut self, span: Span, text: impl Into<String>) {
        if self.is_old() {
            self.upgrade.push(Edit { span, text: text.into() });
        }
    }

    pub fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    pub fn kind(&self) -> Kind {
        self.peek().kind
    }

    pub fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    pub fn bump(&mut self) -> Token {
        let token = self.peek();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    pub fn text_of(&self, span: Span) -> Cow<'a, str> {
        plain_name(&self.text[span.range()])
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        Span { end: self.previous().span.end.max(start.start), ..start }
    }

    pub fn at(&self, mark: char) -> bool {
        self.kind() == Kind::Mark(mark)
    }

    pub fn eat(&mut self, mark: char) -> bool {
        self.at(mark) && self.bump().kind != Kind::End
    }

    /// Whether two marks come next with nothing between them.
    pub fn at_pair(&self, first: char, second: char) -> bool {
        self.at(first)
            && self.ahead(1).kind == Kind::Mark(second)
            && self.peek().span.end == self.ahead(1).span.start
    }

    pub fn eat_pair(&mut self, first: char, second: char) -> bool {
        self.at_pair(first, second) && self.eat(first) && self.eat(second)
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.kind() == Kind::Name && self.text_of(self.peek().span) == word
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.bump().kind == Kind::Name
    }

    /// What is between the brackets if something like `[T]` or `[?]` comes next.
    pub fn bracketed(&self) -> Option<Cow<'a, str>> {
        (self.at('[') && self.ahead(2).kind == Kind::Mark(']'))
            .then(|| self.text_of(self.ahead(1).span))
    }

    pub fn eat_bracketed(&mut self, word: &str) -> bool {
        let found = self.bracketed().is_some_and(|inside| inside == word);
        if found {
            self.position += 3;
        }
        found
    }

    pub fn expect(&mut self, mark: char, purpose: &str) -> Parse<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}` {purpose}"))) }
    }

    /// Takes the bracket that closes the one at `opening`.
    pub fn close(&mut self, mark: char, opening: Span) -> Parse<()> {
        if self.eat(mark) {
            return Ok(());
        }
        if let Some(error) = self.stray() {
            return Err(error);
        }
        let last = self.previous().span;
        Err(Diagnostic::syntax(last, format!("missing `{mark}`"))
            .hint(format!("add `{mark}` after this"))
            .related(opening, "opened here")
            .fix(format!("Add {mark}"), last.after(), mark))
    }

    /// Takes the next token as a name, without its quotes if it has any.
    pub fn take_name(&mut self) -> Name {
        let Token { kind, mut span, .. } = self.bump();
        if matches!(kind, Kind::Label | Kind::Text) {
            let quoted = &self.text[span.range()];
            span.start += quoted.chars().next().map_or(0, char::len_utf8) as u32;
            span.end -= quoted.chars().next_back().map_or(0, char::len_utf8) as u32;
        }
        Name { text: self.text_of(span).into_owned(), span }
    }

    pub fn name(&mut self, what: &str) -> Parse<Name> {
        if self.kind() == Kind::Name { Ok(self.take_name()) } else { Err(self.expected(what)) }
    }

    pub fn label_or_name(&mut self, what: &str) -> Parse<Name> {
        if self.kind() == Kind::Label { Ok(self.take_name()) } else { self.name(what) }
    }

    /// Runs a grammar function that may call itself.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth >= MAX_NESTING {
            let message = format!("this is nested more deeply than the limit of {MAX_NESTING}");
            return Err(Diagnostic::syntax(self.peek().span, message)
                .hint("give the inner parts names with `%var:`"));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// The error for a next token that is not `what`. If the line just ends, it is reported there.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let line_ended = self.position > 0 && (token.starts_line || token.kind == Kind::End);
        if line_ended {
            return Diagnostic::syntax(self.previous().span, format!("expected {what} after this"));
        }
        self.unexpected(what)
    }

    /// The error for a next token that is not `what`, reported at that token.
    pub fn unexpected(&self, what: &str) -> Diagnostic {
        self.stray().unwrap_or_else(|| {
            let span = self.peek().span;
            let found: String = self.text[span.range()].chars().take(40).collect();
            let found = if found.is_empty() { "nothing".into() } else { format!("`{found}`") };
            Diagnostic::syntax(span, format!("expected {what}, but found {found}"))
        })
    }

    /// The error for a next token that could stand nowhere.
    fn stray(&self) -> Option<Diagnostic> {
        let Token { kind, span, .. } = self.peek();
        let first = self.text[span.range()].chars().next().map(plain)?;
        let (message, hint) = match (kind, first) {
            (Kind::Unclosed, '/') => ("this comment is not closed".into(), "end it with `*/`"),
            (Kind::Unclosed, '\'') => ("this label is not closed".into(), "end it with `'`"),
            (Kind::Unclosed, _) => ("this text is not closed".into(), "end it with `\"`"),
            (Kind::Mark('!'), _) if !self.is_old() => (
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
