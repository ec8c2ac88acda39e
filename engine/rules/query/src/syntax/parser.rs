//! A cursor over tokens.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::{MAX_NESTING, plain_name};
use bindery_base::source::Span;
use bindery_rules::Dialect;
use bindery_rules::lexer::{Kind, Token, tokens};

use super::tree::Name;
use crate::Value;

pub type Result<T> = std::result::Result<T, Diagnostic>;

pub struct Parser<'a> {
    text: &'a str,
    /// Without comments. The last is the end.
    tokens: Vec<Token>,
    next: usize,
    pub depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(file: u32, text: &'a str) -> Self {
        let mut tokens = tokens(file, text, Dialect::Kappa4);
        tokens.retain(|token| token.kind != Kind::Comment);
        Self { text, tokens, next: 0, depth: 0 }
    }

    fn token(&self, distance: usize) -> Token {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    pub fn kind(&self) -> Kind {
        self.token(0).kind
    }

    pub fn position(&self) -> usize {
        self.next
    }

    pub fn span(&self) -> Span {
        self.token(0).span
    }

    pub fn last_span(&self) -> Span {
        self.tokens[self.next.saturating_sub(1)].span
    }

    fn written(&self) -> &'a str {
        &self.text[self.span().range()]
    }

    pub fn is_at_end(&self) -> bool {
        self.kind() == Kind::End
    }

    pub fn is_at_quote(&self) -> bool {
        matches!(self.kind(), Kind::Label | Kind::Text)
    }

    /// Whether these marks come next.
    pub fn is_at(&self, marks: &str) -> bool {
        marks.chars().enumerate().all(|(place, mark)| self.token(place).kind == Kind::Mark(mark))
    }

    pub fn is_at_word(&self, word: &str) -> bool {
        self.kind() == Kind::Name && plain_name(self.written()) == word
    }

    pub fn eat(&mut self, marks: &str) -> bool {
        let is_next = self.is_at(marks);
        self.next += if is_next { marks.chars().count() } else { 0 };
        is_next
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let is_next = self.is_at_word(word);
        self.next += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, marks: &str) -> Result<()> {
        if self.eat(marks) { Ok(()) } else { Err(self.expected(&format!("`{marks}`"))) }
    }

    pub fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// The next token, whatever it is. It must not be the end.
    pub fn take(&mut self) -> Name {
        let name = Name { text: plain_name(self.written()).into_owned(), span: self.span() };
        self.next += 1;
        name
    }

    pub fn name(&mut self, what: &str) -> Result<Name> {
        const RESERVED: [&str; 6] = ["match", "and", "when", "return", "after", "before"];
        let is_own = self.token(1).kind == Kind::Mark('(')
            && !self.is_at_word("return")
            && !self.is_at_word("when");
        if self.kind() != Kind::Name
            || (!is_own && RESERVED.iter().any(|word| self.is_at_word(word)))
        {
            return Err(self.expected(what));
        }
        Ok(self.take())
    }

    pub fn quoted(&mut self, what: &str) -> Result<Name> {
        if !self.is_at_quote() {
            return Err(self.expected(what));
        }
        let mut inside = self.written().chars();
        inside.next();
        inside.next_back();
        Ok(Name { text: plain_name(inside.as_str()).into_owned(), ..self.take() })
    }

    pub fn number(&mut self) -> Option<Value> {
        let text = (self.kind() == Kind::Number).then(|| self.take().text)?;
        text.parse().map(Value::Integer).ok().or_else(|| text.parse().map(Value::Float).ok())
    }

    /// One or more items with commas between them.
    pub fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Counts one more level of the tree that is being built.
    pub fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this expression passes the limit of {MAX_NESTING} levels");
        Err(Diagnostic::syntax(self.span(), message))
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        match self.kind() {
            Kind::End => {
                Diagnostic::syntax(self.last_span(), format!("expected {what}, but the file ends"))
            }
            Kind::Unclosed => {
                Diagnostic::syntax(self.span(), "this quotation or comment is never closed")
            }
            _ => {
                let found: String = self.written().chars().take(40).collect();
                Diagnostic::syntax(self.span(), format!("expected {what}, but found `{found}`"))
            }
        }
    }

    /// Moves to the query after the faulty one that began at the token `first`.
    pub fn recover(&mut self, first: usize) {
        (self.next, self.depth) = (first, 0);
        let mut owns_a_match = self.is_at_word("query");
        self.next += 1;
        while !self.is_at_end() {
            let is_header =
                self.is_at_word("query") && matches!(self.token(1).kind, Kind::Label | Kind::Text);
            if is_header || (self.is_at_word("match") && !std::mem::take(&mut owns_a_match)) {
                return;
            }
            self.next += 1;
        }
    }
}
