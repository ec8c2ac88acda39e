//! Programs, declarations and patterns.

use bindery_base::cursor::TokenParser;
use bindery_base::diagnostic::Diagnostic;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Declaration, Definition, Pattern, PatternKind, Tree};

/// The keywords that start a declaration.
pub const DECLARATIONS: [&str; 6] = ["directive", "new", "type", "val", "let", "run"];

impl Parser<'_> {
    /// Adds the directives and declarations of the file to the tree.
    pub(super) fn program(&mut self, tree: &mut Tree) {
        while !self.at_end() {
            let start = self.position();
            if self.eat("directive") {
                self.directive(tree);
            } else if self.eat("let") {
                tree.declarations.push(Declaration::Let(self.definitions()));
            } else if let Some(declaration) = self.declaration() {
                tree.declarations.push(declaration);
            } else {
                self.last_process(tree);
            }
            self.recover_if_failed(start);
        }
    }

    /// Skips to the next declaration if there was an error since the token `start`.
    fn recover_if_failed(&mut self, start: usize) {
        if self.resume() {
            self.recover(start, Self::at_declaration);
        }
    }

    /// Whether a declaration at the top level most likely starts at the next token.
    fn at_declaration(&self) -> bool {
        // An indented `new` or `val` is most likely inside the broken definition.
        let is_at_margin = self.text[..self.span().start as usize].ends_with('\n');
        match self.spelling(0) {
            "let" | "directive" => true,
            "and" => self.spelling(2) == "(",
            word => is_at_margin && DECLARATIONS.contains(&word),
        }
    }

    /// The last process of a program needs no `run`.
    fn last_process(&mut self, tree: &mut Tree) {
        let start = self.span();
        let hint = "a declaration starts with `new`, `val`, `type`, `let` or `run`";
        match (&self.peek().kind, self.spelling(1)) {
            (Kind::Name(word), next) if next != "(" && next != "of" => {
                let error = Diagnostic::syntax(start, format!("`{word}` starts no declaration"));
                return self.fail(error.hint(hint).suggest(word, start, DECLARATIONS));
            }
            (Kind::Fixed("or"), _) => {
                return self.fail_expecting("a declaration", "a choice starts with `do`");
            }
            (Kind::Fixed("|"), _) => {
                return self.fail_expecting("a declaration", "put `P | Q` in parentheses");
            }
            (Kind::Fixed(")" | "and" | "else" | ";" | "," | "case"), _) => {
                return self.fail_expecting("a declaration", hint);
            }
            _ => {}
        }
        tree.declarations.push(Declaration::Run(self.process()));
        if self.at("=") {
            let error = Diagnostic::syntax(start, "a definition must start with `let` or `and`");
            self.fail(error.hint("write `let Name() = ...`"));
        } else if !self.at_end() {
            let error = Diagnostic::syntax(start, "only the last process may be without `run`");
            self.fail(error.hint("write `run` before it, or `;` if it continues an action"));
        }
    }

    /// Any declaration that may be nested.
    pub(super) fn declaration(&mut self) -> Option<Declaration> {
        if self.eat("new") {
            let name = self.name("the name of a channel");
            let rate = self.eat("@").then(|| self.value());
            self.require(":", "a channel needs a type, as in `new c@1.0:chan`");
            Some(Declaration::New { name, rate, annotation: self.type_expression() })
        } else if self.eat("type") {
            let name = self.name("the name of a type");
            self.require("=", "write `type name = chan(int)`");
            Some(Declaration::Type { name, meaning: self.type_expression() })
        } else if self.eat("val") {
            let pattern = self.pattern();
            self.require("=", "write `val name = 1.0`");
            Some(Declaration::Val { pattern, value: self.value() })
        } else {
            self.eat("run").then(|| Declaration::Run(self.process()))
        }
    }

    fn definitions(&mut self) -> Vec<Definition> {
        let mut definitions = Vec::new();
        loop {
            let start = self.position() - 1;
            let name = self.name("the name of a process");
            let parameters = self.list(Self::pattern);
            let head = self.since(name.span);
            self.require("=", "write `let Name() = process`");
            definitions.push(Definition { name, parameters, head, body: self.process() });
            self.recover_if_failed(start);
            if !self.eat("and") {
                return definitions;
            }
        }
    }

    /// A name or `_` with an optional type, or a tuple of patterns.
    pub(super) fn pattern(&mut self) -> Pattern {
        let start = self.span();
        let kind = if self.at("(") {
            let mut parts = self.nested_or_fail(|parser| parser.list(Self::pattern));
            if parts.len() == 1 { parts.remove(0).kind } else { PatternKind::Tuple(parts) }
        } else {
            let name = (!self.eat("_")).then(|| self.name("a name"));
            PatternKind::Single { name, annotation: self.eat(":").then(|| self.type_expression()) }
        };
        Pattern { kind, span: self.since(start) }
    }
}
