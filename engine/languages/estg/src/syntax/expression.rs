//! Expressions, by precedence climbing.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Atom, Expression, INFINITE_RATE, Name, RESERVED, Summary, Term};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Or,
    And,
    Compare,
    Sum,
    Product,
    Power,
}

fn operator(word: &str) -> Option<(Binary, Level)> {
    Some(match word {
        "or" => (Binary::Or, Level::Or),
        "and" => (Binary::And, Level::And),
        "<" => (Binary::Less, Level::Compare),
        "<=" => (Binary::LessOrEqual, Level::Compare),
        ">" => (Binary::Greater, Level::Compare),
        ">=" => (Binary::GreaterOrEqual, Level::Compare),
        "==" => (Binary::Equal, Level::Compare),
        "!=" => (Binary::NotEqual, Level::Compare),
        "+" => (Binary::Add, Level::Sum),
        "-" => (Binary::Subtract, Level::Sum),
        "*" => (Binary::Multiply, Level::Product),
        "/" => (Binary::Divide, Level::Product),
        "^" => (Binary::Power, Level::Power),
        _ => return None,
    })
}

impl Parser {
    /// A whole expression with its span.
    pub(super) fn expression(&mut self) -> Parse<Expression> {
        let start = self.span();
        Ok(Expression { term: self.term(Level::Any)?, span: self.since(start) })
    }

    /// A number, a name or an expression in parentheses.
    pub(super) fn atom(&mut self, what: &str) -> Parse<Expression> {
        let start = self.span();
        let term = match self.peek().kind {
            Kind::Name(_) => named(self.name(what)?),
            Kind::Number(_) | Kind::Symbol("(") => self.operand()?,
            _ => return Err(self.expected(what).hint("write a number, a name or `(a formula)`")),
        };
        Ok(Expression { term, span: self.since(start) })
    }

    /// A term whose operators all bind more tightly than `floor`.
    fn term(&mut self, floor: Level) -> Parse<Term> {
        self.nested(|parser| parser.operations(floor))
    }

    fn operations(&mut self, floor: Level) -> Parse<Term> {
        let mut left = self.operand()?;
        let mut last = Level::Any;
        while let Some((binary, level)) = operator(self.spelling(0)).filter(|it| it.1 > floor) {
            if (last, level) == (Level::Compare, Level::Compare) {
                let error = Diagnostic::syntax(self.span(), "comparisons cannot be chained");
                return Err(error.hint("write `a < b and b < c`"));
            }
            self.advance(1);
            // Powers group to the right.
            left = Expr::binary(binary, left, self.term(level.min(Level::Product))?);
            last = level;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parse<Term> {
        if let Kind::Number(number) = self.peek().kind {
            self.advance(1);
            Ok(Expr::Constant(number))
        } else if self.eat("-") {
            Ok(Expr::unary(Unary::Negate, self.term(Level::Product)?))
        } else if self.eat("+") {
            self.term(Level::Product)
        } else if self.eat("not") {
            Ok(Expr::unary(Unary::Not, self.term(Level::And)?))
        } else if self.eat("if") {
            self.conditional()
        } else if self.eat("(") {
            let inside = self.term(Level::Any)?;
            self.close_parenthesis().map(|()| inside)
        } else if self.eat("|") {
            let species = self.name("a species")?;
            self.expect("|", "`|A|` is the population of `A`; an absolute value is `abs(x)`")?;
            Ok(Expr::Leaf(Atom::Population(species)))
        } else {
            self.reference()
        }
    }

    fn close_parenthesis(&mut self) -> Parse<()> {
        let is_equals = self.at("=");
        self.expect(")", if is_equals { "compare with `==`" } else { "close the parenthesis" })
    }

    fn conditional(&mut self) -> Parse<Term> {
        const HINT: &str = "write `if condition then value else value`, and compare with `==`";
        let condition = self.term(Level::Any)?;
        self.expect("then", HINT)?;
        let then = self.term(Level::Any)?;
        self.expect("else", HINT)?;
        Ok(Expr::conditional(condition, then, self.term(Level::Any)?))
    }

    fn reference(&mut self) -> Parse<Term> {
        let word = self.spelling(0);
        let is_keyword = RESERVED.contains(&word) && !matches!(word, "time" | "inf");
        if is_keyword || !matches!(self.peek().kind, Kind::Name(_)) {
            return Err(self
                .expected("a value")
                .hint("write a number, a name or a population `|A|`"));
        }
        let name = self.name("a value")?;
        if let Some(index) = self.subscript()? {
            return Ok(Expr::Leaf(Atom::Element(name, index)));
        }
        if !self.eat("(") {
            return Ok(named(name));
        }
        let atom = if name.text == "choose" {
            Atom::Choose(self.separated(",", Self::outcome)?, name.span)
        } else if self.spelling(if self.spelling(1) == "[" { 4 } else { 1 }) == "of" {
            let (state, element) = (self.name("a state")?, self.subscript()?);
            self.advance(1);
            let species = self.name("a species")?;
            Atom::Summary(Box::new(Summary { function: name, state, element, species }))
        } else {
            Atom::Call(name, self.separated(",", |parser| parser.term(Level::Any))?)
        };
        self.close_parenthesis().map(|()| Expr::Leaf(atom))
    }

    fn outcome(&mut self) -> Parse<(Term, Option<Term>)> {
        let value = self.term(Level::Any)?;
        self.expect(":", "write `choose(value: probability, value: ow)`")?;
        Ok((value, (!self.eat("ow")).then(|| self.term(Level::Any)).transpose()?))
    }
}

fn named(name: Name) -> Term {
    if name.text == "inf" { Expr::Constant(INFINITE_RATE) } else { Expr::Leaf(Atom::Name(name)) }
}
