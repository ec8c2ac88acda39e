//! Reads a file of queries. The tokens are Kappa's, and an error spoils only its own query.

mod expression;
mod parser;
mod pattern;
pub mod tree;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use parser::{Parser, Result};
use tree::{Clause, Expression, ExpressionKind, Name, Order, Query};

/// One query of a file.
pub struct Entry {
    pub name: Option<Name>,
    pub span: Span,
    pub query: Result<Query>,
}

pub fn parse(file: u32, text: &str) -> Vec<Entry> {
    let mut parser = Parser::new(file, text);
    let mut entries = Vec::new();
    while !parser.is_at_end() {
        let (start, first) = (parser.span(), parser.position());
        let mut name = None;
        let query = parser.query(&mut name);
        if query.is_err() {
            parser.recover(first);
        }
        entries.push(Entry { name, span: start.to(parser.last_span()), query });
    }
    entries
}

/// The errors that can be found without a model.
pub fn syntax_errors(file: u32, text: &str) -> Vec<Diagnostic> {
    parse(file, text).into_iter().filter_map(|entry| entry.query.err()).collect()
}

impl Parser<'_> {
    fn query(&mut self, name: &mut Option<Name>) -> Result<Query> {
        let mut columns = None;
        if self.eat_word("query") {
            *name = Some(self.quoted("the name of the query's result file, in quotes")?);
            if self.eat("{") {
                columns =
                    Some(self.separated(|parser| parser.quoted("a column's name in quotes"))?);
                self.expect("}")?;
            }
        }
        self.expect_word("match").map_err(|error| {
            error
                .hint("a query looks like `query 'times.csv' match e:{ A(x{u/p}) } return time[e]`")
        })?;
        let mut clauses = vec![self.clause()?];
        while self.eat_word("and") {
            clauses.push(self.clause()?);
        }
        let every = if self.eat_word("every") { Some(self.period()?) } else { None };
        let when = if self.eat_word("when") { Some(self.tuple()?) } else { None };
        self.expect_word("return").map_err(|error| {
            error.hint("clauses are joined by `and`, then come `every`, `when` and `return`")
        })?;
        let result =
            if self.is_at("{") { self.named_results(&mut columns)? } else { self.tuple()? };
        if !(self.is_at_end() || self.is_at_word("query") || self.is_at_word("match")) {
            return Err(self.expected("a comma, an operator or the next query"));
        }
        Ok(Query { columns, clauses, every, when, result })
    }

    fn clause(&mut self) -> Result<Clause> {
        let start = self.span();
        let order = if self.eat_word("first") {
            Some((Order::FirstAfter, "after"))
        } else {
            self.eat_word("last").then_some((Order::LastBefore, "before"))
        };
        let mut clause =
            Clause { event: None, order: None, rules: Vec::new(), agents: Vec::new(), span: start };
        if !self.is_at("{") {
            clause.event = Some(self.name("an event, such as `e:{ A(x{u/p}) }`")?);
        }
        if self.eat(":") || self.is_at("{") {
            self.event_pattern(&mut clause)?;
        }
        if let Some((order, word)) = order {
            self.expect_word(word)
                .map_err(|error| error.hint("write `first ... after e` or `last ... before e`"))?;
            clause.order = Some((order, self.name("the name of an event")?));
        }
        clause.span = start.to(self.last_span());
        Ok(clause)
    }

    fn period(&mut self) -> Result<(f64, Span)> {
        let start = self.span();
        let sign = if self.eat("-") { -1.0 } else { 1.0 };
        let period = self.number().ok_or_else(|| self.expected("a number of seconds"))?;
        let span = start.to(self.last_span());
        self.expect_word("seconds")?;
        Ok((sign * period.as_number().unwrap_or(0.0), span))
    }

    /// `{ 'name': value, ... }`
    fn named_results(&mut self, columns: &mut Option<Vec<Name>>) -> Result<Expression> {
        let start = self.span();
        self.expect("{")?;
        let pairs = self.separated(|parser| {
            let name = parser.quoted("a column's name in quotes")?;
            parser.expect(":")?;
            Ok((name, parser.expression()?))
        })?;
        self.expect("}")?;
        let (names, values) = pairs.into_iter().unzip();
        columns.get_or_insert(names);
        Ok(Expression { kind: ExpressionKind::Tuple(values), span: start.to(self.last_span()) })
    }
}
