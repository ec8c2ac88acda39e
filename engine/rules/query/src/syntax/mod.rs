//! Reads a file of queries. The tokens are Kappa's, and an error affects only its own query.

mod expression;
mod parser;
mod pattern;
pub mod slips;
pub mod tree;

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::lexer::Kind;

use parser::Parser;
use tree::{Clause, Expression, ExpressionKind, Name, Order, Query};

/// One query of a file.
pub struct Entry {
    pub name: Option<Name>,
    pub span: Span,
    pub query: Parse<Query>,
}

/// The queries of the file with this index, each with its tree or its first error.
pub fn parse(file: u32, text: &str) -> Vec<Entry> {
    let mut parser = Parser::new(file, text);
    let mut entries = Vec::new();
    while !parser.at_end() {
        let (start, first) = (parser.span(), parser.position());
        let mut name = None;
        let query = parser.query(&mut name);
        if query.is_err() {
            parser.skip_query(first);
        }
        entries.push(Entry { name, span: parser.since(start), query });
    }
    entries
}

/// The errors that can be found without a model.
pub fn syntax_errors(file: u32, text: &str) -> Vec<Diagnostic> {
    parse(file, text).into_iter().filter_map(|entry| entry.query.err()).collect()
}

impl Parser<'_> {
    fn query(&mut self, name: &mut Option<Name>) -> Parse<Query> {
        let mut columns = None;
        if self.eat("query") {
            *name = Some(self.quoted("the name of the query's result file, in quotes")?);
            if self.eat("{") {
                columns =
                    Some(self.separated(",", |parser| parser.quoted("a column's name in quotes"))?);
                self.expect("}", None)?;
            }
        }
        let hint = "a query looks like `query 'times.csv' match e:{ A(x{u/p}) } return time[e]`";
        self.expect("match", hint)?;
        let clauses = self.separated("and", Self::clause)?;
        let every = self.optional("every", Self::period)?;
        let when = self.optional("when", Self::tuple)?;
        let hint = "clauses are joined by `and`, then come `every`, `when` and `return`";
        self.expect("return", hint)?;
        let result = if self.at("{") { self.named_results(&mut columns)? } else { self.tuple()? };
        if !(self.at_end() || self.at_any(&["query", "match"])) {
            return Err(self.expected("a comma, an operator or the next query"));
        }
        Ok(Query { columns, clauses, every, when, result })
    }

    /// Moves to the query after the faulty one that began at the token `start`.
    fn skip_query(&mut self, start: usize) {
        self.seek(start);
        // The first `match` after a header belongs to the same query.
        let mut awaits_match = self.at("query");
        self.recover(start, |parser| {
            let is_header =
                parser.at("query") && matches!(parser.ahead(1).kind, Kind::Label | Kind::Text);
            is_header || (parser.at("match") && !std::mem::take(&mut awaits_match))
        });
    }

    fn clause(&mut self) -> Parse<Clause> {
        let start = self.span();
        let order = if self.eat("first") {
            Some((Order::FirstAfter, "after"))
        } else {
            self.eat("last").then_some((Order::LastBefore, "before"))
        };
        let mut clause =
            Clause { event: None, order: None, rules: Vec::new(), agents: Vec::new(), span: start };
        if !self.at("{") {
            clause.event = Some(self.name("an event, such as `e:{ A(x{u/p}) }`")?);
        }
        if self.eat(":") || self.at("{") {
            self.event_pattern(&mut clause)?;
        }
        if let Some((order, word)) = order {
            self.expect(word, "write `first ... after e` or `last ... before e`")?;
            clause.order = Some((order, self.name("the name of an event")?));
        }
        clause.span = self.since(start);
        Ok(clause)
    }

    fn period(&mut self) -> Parse<(f64, Span)> {
        let start = self.span();
        let sign = if self.eat("-") { -1.0 } else { 1.0 };
        let period = self.number().ok_or_else(|| self.expected("a number of seconds"))?;
        let span = self.since(start);
        self.expect("seconds", None)?;
        Ok((sign * period.as_number().unwrap_or(0.0), span))
    }

    /// `{ 'name': value, ... }`
    fn named_results(&mut self, columns: &mut Option<Vec<Name>>) -> Parse<Expression> {
        let start = self.span();
        self.expect("{", None)?;
        let pairs = self.separated(",", |parser| {
            let name = parser.quoted("a column's name in quotes")?;
            parser.expect(":", None)?;
            Ok((name, parser.expression()?))
        })?;
        self.expect("}", None)?;
        let (names, values) = pairs.into_iter().unzip();
        columns.get_or_insert(names);
        Ok(Expression { kind: ExpressionKind::Tuple(values), span: self.since(start) })
    }
}
