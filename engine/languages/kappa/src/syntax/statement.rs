//! The grammar of statements, and recovery between them.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;
use bindery_rules::lexer::{Kind, unquoted};

use super::parser::Parser;
use super::tree::{Atom, Expression, Initial, Statement, StatementKind};

const DIRECTIVES: [&str; 12] = [
    "%agent:",
    "%token:",
    "%var:",
    "%obs:",
    "%plot:",
    "%init:",
    "%mod:",
    "%def:",
    "%guard_param:",
    "%working_set:",
    "%conflict:",
    "%sequential_bond:",
];

impl Parser<'_> {
    /// All the statements of the file that have no syntax error.
    pub fn statements(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        // A working set only groups rules, for tools that switch them on and off.
        let mut working_set: Option<Span> = None;
        self.each_statement(Self::at_statement, |parser| {
            let (start, first) = (parser.position(), parser.span());
            if working_set.is_some() && parser.eat("]") {
                working_set = None;
            } else if parser.text_of(first) == "%working_set:" {
                parser.bump();
                working_set = Some(parser.span());
                if !parser.eat("[") {
                    return Err(parser.expected("`[` to open the working set"));
                }
            } else {
                let kind = parser.statement().inspect_err(|_| parser.note_unparsed_name(start))?;
                let statement = Statement { kind, span: parser.since(first) };
                if !parser.skip_display_setting(&statement) {
                    statements.push(statement);
                }
            }
            Ok(())
        });
        if let Some(Err(mut error)) = working_set.map(|opening| self.close("]", opening)) {
            error.mark_as_guess();
            self.report(error);
        }
        statements
    }

    /// Records the name that the faulty statement at the token `start` would have declared.
    fn note_unparsed_name(&mut self, start: usize) {
        let declares = ["%agent:", "%token:", "%var:", "%obs:", "%guard_param:"]
            .contains(&&*self.text_of(self.token_at(start).span));
        let name = self.token_at(start + usize::from(declares));
        if name.kind == Kind::Label || (declares && name.kind == Kind::Name) {
            self.unparsed_names.push(unquoted(name, self.text));
        }
    }

    /// Whether a statement most likely starts at the next token.
    fn at_statement(&self) -> bool {
        let continues = matches!(
            self.previous().kind,
            Kind::Arrow | Kind::TwoWayArrow | Kind::Mark(',' | '@' | '(' | '*' | '/')
        );
        let could_start = self.kind() == Kind::Label || self.at_agent() || self.at(".");
        self.kind() == Kind::Directive || (self.peek().starts_line && could_start && !continues)
    }

    fn statement(&mut self) -> Parse<StatementKind> {
        match (self.kind(), self.ahead(1).kind) {
            (Kind::Directive, _) => self.directive(),
            (Kind::Label, Kind::Mark('=')) => {
                let name = self.take_name();
                self.bump();
                Ok(StatementKind::Variable { name, value: self.expression()?, is_plotted: false })
            }
            (Kind::Mark('#'), next) if next != Kind::Mark('[') => {
                let span = self.span();
                Err(Diagnostic::syntax(span, "`#` starts a comment only in Kappa 3")
                    .hint("start a comment with `//`")
                    .fix("Change to //", span, "//"))
            }
            (Kind::Effect, _) => {
                Err(self.unexpected("a statement").hint("an effect belongs after `%mod: ... do`"))
            }
            (
                Kind::Label
                | Kind::Name
                | Kind::Arrow
                | Kind::TwoWayArrow
                | Kind::Mark('.' | '|' | '#'),
                _,
            ) => Ok(StatementKind::Rule(Box::new(self.rule()?))),
            _ => Err(self.unexpected("a rule or a directive such as `%init:`")),
        }
    }

    fn directive(&mut self) -> Parse<StatementKind> {
        let directive = self.take_name();
        Ok(match &*directive.text {
            "%agent:" => StatementKind::Signature(self.signature()?),
            "%token:" => StatementKind::Token(self.name("the name of a token")?),
            "%var:" | "%obs:" => {
                let name = self.label_or_name("a name in single quotes")?;
                let value = self.variable_value()?;
                StatementKind::Variable { name, value, is_plotted: directive.text == "%obs:" }
            }
            "%plot:" => StatementKind::Plot(self.expression()?),
            "%init:" => self.init()?,
            "%mod:" => StatementKind::Intervention(Box::new(self.intervention()?)),
            "%def:" => self.setting()?,
            "%guard_param:" => {
                let name = self.label_or_name("the name of a guard parameter")?;
                StatementKind::GuardParameter { name, value: self.truth_value()? }
            }
            "%conflict:" | "%sequential_bond:" => {
                let agent = self.name("the name of an agent")?;
                let sites = [self.name("the name of a site")?, self.name("a second site")?];
                StatementKind::SiteRelation { agent, sites }
            }
            other => {
                return Err(Diagnostic::syntax(
                    directive.span,
                    format!("unknown directive `{other}`"),
                )
                .hint(format!("the directives are {}", DIRECTIVES[..8].join(" ")))
                .suggest(other, directive.span, DIRECTIVES));
            }
        })
    }

    /// The value of a variable. In Kappa 3 it may be a pattern without bars around it.
    fn variable_value(&mut self) -> Parse<Expression> {
        if !self.at_agent() {
            return self.expression();
        }
        let pattern = self.pattern()?;
        let span = pattern.span;
        if !self.is_kappa3() {
            return Err(Diagnostic::syntax(span, "a pattern is counted between bars")
                .hint("write `|A(x[.])|` for the number of matches")
                .fix("Add the bars", span, format!("|{}|", &self.text[span.range()])));
        }
        self.record_upgrade(Span { end: span.start, ..span }, "|");
        self.record_upgrade(span.after(), "|");
        Ok(Expression { value: Expr::Leaf(Atom::Count(Box::new(pattern))), span })
    }

    fn init(&mut self) -> Parse<StatementKind> {
        let guard = self.guard()?;
        if self.at_token_assignment() {
            let (token, amount) = self.token_assignment()?;
            return Ok(StatementKind::Init { guard, amount, what: Initial::Tokens(vec![token]) });
        }
        let inside = (self.ahead(2).kind, self.ahead(3).kind);
        if self.at_agent() && inside != (Kind::Name, Kind::Mark('(')) {
            return Err(self.unexpected("an amount").hint("write `%init: 100 A()`"));
        }
        self.with_amount(|parser| {
            let amount = parser.expression()?;
            let what = if parser.kind() == Kind::Name && !parser.at_agent() {
                Initial::Tokens(parser.separated(",", |it| it.name("the name of a token"))?)
            } else {
                Initial::Agents(parser.pattern()?)
            };
            Ok(StatementKind::Init { guard, amount, what })
        })
    }

    /// Parses an amount and its agents. If that fails at a `*` between the two, as the oldest Kappa
    /// has, the error says so.
    pub fn with_amount<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        let start = self.position();
        parse(self).map_err(|error| {
            let is_agent = |at: usize| {
                [at, at + 1].map(|it| self.token_at(it).kind) == [Kind::Name, Kind::Mark('(')]
            };
            let star = (start..self.position()).find(|&at| {
                let agent = at + 1 + usize::from(self.token_at(at + 1).kind == Kind::Mark('('));
                // In `2 * n (A())`, the name is a variable.
                self.token_at(at).kind == Kind::Mark('*') && is_agent(agent) && !is_agent(agent + 2)
            });
            star.map_or(error, |at| {
                let span = self.token_at(at).span;
                let is_tight = span.end == self.token_at(at + 1).span.start;
                Diagnostic::syntax(span, "there is no `*` between an amount and its agents")
                    .hint("drop the `*`, as in `10 A()`; it is syntax from before KaSim 3.5")
                    .fix("Remove *", span, if is_tight { " " } else { "" })
            })
        })
    }

    fn setting(&mut self) -> Parse<StatementKind> {
        let hint = "write `%def: \"seed\" \"42\"`, with double quotes around the value too";
        if self.kind() != Kind::Text {
            return Err(self.expected("a key in double quotes").hint(hint));
        }
        let key = self.take_name();
        let mut values = Vec::new();
        while self.kind() == Kind::Text {
            values.push(self.take_name());
        }
        if values.is_empty() {
            return Err(self.expected("a value in double quotes").hint(hint));
        }
        Ok(StatementKind::Setting { key, values })
    }

    /// `#[condition]`, if it comes next.
    pub fn guard(&mut self) -> Parse<Option<Expression>> {
        if !self.at_pair('#', '[') {
            return Ok(None);
        }
        self.bump();
        let opening = self.bump();
        let condition = self.expression()?;
        self.close("]", opening)?;
        Ok(Some(condition))
    }
}
