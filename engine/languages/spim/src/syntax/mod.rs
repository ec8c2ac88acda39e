//! A recursive-descent parser.
//!
//! After an error the parser sees the end of the text, so every open construct closes with what
//! it has. The editor's help works on that partial tree. Parsing goes on at the next declaration.

mod declarations;
mod directives;
pub mod lexer;
mod processes;
pub mod tree;
mod types;
mod values;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::MAX_NESTING;
use bindery_base::source::{SourceFile, Span};

use crate::syntax::lexer::{Kind, Token};
use crate::syntax::tree::{Name, Tree};

/// More syntax errors than this in one file are not reported.
const MAX_ERRORS: usize = 50;

pub fn parse(files: &[SourceFile]) -> (Tree, Vec<Diagnostic>) {
    let (mut tree, mut diagnostics) = (Tree::default(), Vec::new());
    for (index, file) in files.iter().enumerate() {
        let mut parser = Parser::new(index as u32, &file.text);
        parser.program(&mut tree);
        diagnostics.append(&mut parser.diagnostics);
    }
    (tree, diagnostics)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    /// For each `(`, the index of its `)`.
    closing: Vec<Option<usize>>,
    position: usize,
    depth: usize,
    has_failed: bool,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn new(file: u32, text: &'a str) -> Self {
        let mut tokens = lexer::tokens(file, text);
        tokens.retain(|token| token.kind != Kind::Comment);
        let (mut closing, mut open) = (vec![None; tokens.len()], Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            match token.fixed() {
                "(" => open.push(index),
                ")" => open.pop().into_iter().for_each(|start| closing[start] = Some(index)),
                _ => {}
            }
        }
        let diagnostics = Vec::new();
        Self { text, tokens, closing, position: 0, depth: 0, has_failed: false, diagnostics }
    }

    fn ahead(&self, distance: usize) -> &Token {
        let last = self.tokens.len() - 1;
        &self.tokens[if self.has_failed { last } else { last.min(self.position + distance) }]
    }

    fn kind(&self) -> &Kind {
        &self.ahead(0).kind
    }

    fn word(&self) -> &'static str {
        self.ahead(0).fixed()
    }

    fn span(&self) -> Span {
        self.tokens[self.position].span
    }

    fn previous(&self) -> Span {
        self.tokens[self.position.saturating_sub(1)].span
    }

    /// From `start` to the last token read. A construct that failed reaches the next token, so
    /// that its names are in scope where the user is typing.
    fn since(&self, start: Span) -> Span {
        let end = if self.has_failed { self.span().start } else { self.previous().end };
        Span { end: end.max(start.start), ..start }
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    fn bump(&mut self) {
        self.position += usize::from(*self.kind() != Kind::End);
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.word() == word;
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, word: &str, hint: &str) {
        if !self.eat(word) {
            self.expected(&format!("`{word}`"), hint);
        }
    }

    fn expected(&mut self, what: &str, hint: &str) {
        let error = match self.kind() {
            _ if self.has_failed => return,
            Kind::Invalid(error) => error.clone(),
            Kind::End => {
                let message = format!("expected {what}, but the text ends here");
                Diagnostic::syntax(self.previous(), message).hint(hint)
            }
            _ => {
                let found: String = self.source(self.span()).chars().take(30).collect();
                let message = format!("expected {what}, but found `{found}`");
                Diagnostic::syntax(self.span(), message).hint(hint)
            }
        };
        self.fail(error);
    }

    fn fail(&mut self, error: Diagnostic) {
        self.report(error);
        self.has_failed = true;
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_first_error =
            diagnostic.is_error() && !self.diagnostics.iter().any(Diagnostic::is_error);
        if !self.has_failed && (self.diagnostics.len() < MAX_ERRORS || is_first_error) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
            let error = Diagnostic::syntax(self.span(), message);
            self.fail(error.hint("give a part of it a name with `let` or `val`"));
        }
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn name(&mut self, what: &str) -> Name {
        let span = self.span();
        if let Kind::Name(text) = self.kind().clone() {
            self.bump();
            return Name { text, span };
        }
        let is_keyword = self.word().starts_with(char::is_alphabetic);
        let hint = if is_keyword { "this word is reserved" } else { "a name starts with a letter" };
        self.expected(what, hint);
        Name { text: String::new(), span: Span { end: span.start, ..span } }
    }

    /// `(item, ..., item)`.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        self.expect("(", "write `()` if there is nothing to list");
        if self.has_failed || self.eat(")") {
            return items;
        }
        loop {
            items.push(item(self));
            if !self.eat(",") {
                self.expect(")", "separate the items with `,` and close the list with `)`");
                return items;
            }
        }
    }

    /// A list that may be left out when it is empty.
    fn optional_list<T>(&mut self, item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        if self.word() == "(" { self.list(item) } else { Vec::new() }
    }

    /// Whether the next token is a `(` that can only open a process. Names and `chan` take a list
    /// in parentheses, but the body of a declaration may follow them too.
    fn process_opens(&self) -> bool {
        let inside = self.ahead(1).fixed();
        self.word() == "("
            && ["!", "?", "@", "do", "delay", "new", "val", "if", "match", "replicate"]
                .contains(&inside)
    }
}
