//! Processes and actions. `or`, `else` and `case` attach to the innermost open construct.

use bindery_base::cursor::TokenParser;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Action, Branch, Declaration, Process, ProcessKind};

impl Parser<'_> {
    /// A process. One that has an error is the null process, or is cut short.
    pub(super) fn process(&mut self) -> Process {
        let start = self.span();
        let kind = self.nested_or_fail(Self::process_kind);
        Process { kind, span: self.since(start) }
    }

    fn process_kind(&mut self) -> ProcessKind {
        if self.at_repetition() {
            let count = self.operand();
            self.require("of", "write `10 of Name()`");
            return ProcessKind::Repeat { count, body: Box::new(self.process()) };
        }
        match self.spelling(0) {
            "(" => self.parenthesised(),
            "do" => self.choice(),
            "if" => self.conditional(),
            "match" => self.matching(),
            "replicate" | "delay" | "@" | "!" | "?" => {
                let is_replicated = self.eat("replicate");
                ProcessKind::Choice { branches: vec![self.branch()], is_replicated }
            }
            _ if matches!(self.peek().kind, Kind::Name(_)) => self.call(),
            word => {
                let hint = match word {
                    "new" | "val" | "type" => "put a declaration and its process in parentheses",
                    "let" => "a process can only be defined at the top level",
                    ")" => "write `()` for a process that does nothing",
                    _ => "write a call `Name()`, an action such as `delay@1.0`, or `()`",
                };
                self.fail_expecting("a process", hint);
                ProcessKind::Null
            }
        }
    }

    fn at_repetition(&self) -> bool {
        let length = match &self.peek().kind {
            Kind::Int(_) => return true,
            Kind::Name(_) | Kind::Float(_) => Some(1),
            Kind::Fixed("(") => {
                self.cursor.closing_bracket(self.position()).map(|end| end + 1 - self.position())
            }
            _ => None,
        };
        length.is_some_and(|length| self.spelling(length) == "of")
    }

    /// The process after `word`, or the null process if `word` does not come next.
    fn process_after(&mut self, word: &str) -> Process {
        if self.eat(word) {
            return self.process();
        }
        Process { kind: ProcessKind::Null, span: self.previous().span.after() }
    }

    fn parenthesised(&mut self) -> ProcessKind {
        let opening = self.bump();
        if self.eat(")") {
            return ProcessKind::Null;
        }
        let declarations: Vec<_> = std::iter::from_fn(|| self.declaration()).collect();
        let start = self.span();
        let mut parts = Vec::new();
        let ends_with_run = matches!(declarations.last(), Some(Declaration::Run(_)));
        if !(ends_with_run && self.at(")")) {
            if !declarations.is_empty() && self.at(")") {
                self.fail_expecting(
                    "a process",
                    "`chan (` opens a list of types: write `chan() (`",
                );
            }
            parts.push(self.process());
            while self.eat("|") {
                parts.push(self.process());
            }
        }
        let kind =
            if parts.len() == 1 { parts.remove(0).kind } else { ProcessKind::Parallel(parts) };
        let body = Process { kind, span: self.since(start) };
        self.close_process(opening);
        if declarations.is_empty() {
            return body.kind;
        }
        ProcessKind::Declare { declarations, body: Box::new(body) }
    }

    fn close_process(&mut self, opening: Span) {
        let reported = self.cursor.diagnostics.len();
        let hint = match self.spelling(0) {
            "or" => "a choice starts with `do`",
            _ => "separate parallel processes with `|`, and an action from its process with `;`",
        };
        self.require(")", hint);
        if let Some(error) = self.cursor.diagnostics.get_mut(reported) {
            error.related.push((opening, "the parenthesis opens here".into()));
        }
    }

    fn choice(&mut self) -> ProcessKind {
        let keyword = self.bump();
        let mut branches = vec![self.branch()];
        while self.eat("or") {
            branches.push(self.branch());
        }
        if branches.len() == 1 {
            let hint = "an `or` belongs to the innermost `do`, so put an inner choice in \
                        parentheses; a single action needs no `do`";
            self.fail(Diagnostic::syntax(keyword, "this choice has only one branch").hint(hint));
        }
        ProcessKind::Choice { branches, is_replicated: false }
    }

    fn branch(&mut self) -> Branch {
        let start = self.span();
        let action = self.action();
        Branch { action, span: self.since(start), then: self.process_after(";") }
    }

    fn action(&mut self) -> Action {
        if self.eat("!") {
            let (channel, message) = (self.name("a channel"), self.optional_list(Self::value));
            return Action::Output {
                channel,
                message,
                weight: self.eat("*").then(|| self.value()),
            };
        }
        if self.eat("?") {
            let (channel, patterns) = (self.name("a channel"), self.optional_list(Self::pattern));
            return Action::Input {
                channel,
                patterns,
                weight: self.eat("*").then(|| self.value()),
            };
        }
        if !self.eat("delay") && !self.at("@") {
            self.fail_expecting("an action", "write `delay@rate`, `!channel` or `?channel`");
        }
        self.require("@", "write `delay@1.0`");
        Action::Delay(self.value())
    }

    fn call(&mut self) -> ProcessKind {
        let name = self.name("a process");
        let start = name.span;
        let kind = ProcessKind::Call { name, arguments: self.arguments() };
        let span = self.since(start);
        if !self.eat(";") {
            return kind;
        }
        ProcessKind::Parallel(vec![Process { kind, span }, self.process()])
    }

    fn conditional(&mut self) -> ProcessKind {
        self.bump();
        let condition = self.value();
        let hint = match self.spelling(0) {
            "and" | "or" => "write `*` for \"and\" and `+` for \"or\"",
            _ => "write `if condition then P() else Q()`",
        };
        self.require("then", hint);
        let then = Box::new(self.process());
        ProcessKind::If { condition, then, otherwise: Box::new(self.process_after("else")) }
    }

    fn matching(&mut self) -> ProcessKind {
        const HINT: &str = "write `match value case pattern -> process`";
        self.bump();
        let subject = self.value();
        let mut cases = Vec::new();
        self.require("case", HINT);
        loop {
            let pattern = self.value();
            self.require("->", HINT);
            cases.push((pattern, self.process()));
            if !self.eat("case") {
                return ProcessKind::Match { subject, cases };
            }
        }
    }
}
