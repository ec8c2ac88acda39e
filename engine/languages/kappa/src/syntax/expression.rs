//! The grammar of expressions.
//!
//! Tightest first: prefix operators, `^`, `[mod]`, `* /`, `+ -`, comparisons, `[not]`, `&&`, `||`,
//! and `[?] [:]`.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{Atom, Builtin, Expression};

/// The value that KaSim gives to `[pi]`.
#[expect(clippy::approx_constant, reason = "models must give the same numbers as in KaSim")]
const PI: f64 = 3.141_592_65;

const FUNCTIONS: [(&str, Unary); 7] = [
    ("log", Unary::Log),
    ("exp", Unary::Exp),
    ("sqrt", Unary::Sqrt),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("int", Unary::Truncate),
];

const KEYWORDS: [&str; 4] = ["do", "repeat", "until", "alarm"];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Modulo,
    Power,
}

type Tree = Expr<Atom>;

impl Parser<'_> {
    /// A whole expression, which may be a number or a condition.
    pub fn expression(&mut self) -> Parse<Expression> {
        self.with_span(Self::conditional)
    }

    /// An expression that ends at a comparison, since `>` may follow it with another meaning.
    pub fn arithmetic(&mut self) -> Parse<Expression> {
        self.with_span(|parser| parser.operations(Level::Sum))
    }

    fn with_span(&mut self, parse: impl FnOnce(&mut Self) -> Parse<Tree>) -> Parse<Expression> {
        let start = self.span();
        let value = parse(self)?;
        Ok(Expression { value, span: self.since(start) })
    }

    fn conditional(&mut self) -> Parse<Tree> {
        let condition = self.operations(Level::Or)?;
        if !self.eat_bracketed("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::conditional)?;
        if !self.eat_bracketed(":") {
            return Err(self.expected("`[:]` and the value for a false condition"));
        }
        let otherwise = self.term()?;
        if self.operator().is_some() || self.bracketed().is_some_and(|inside| inside == "?") {
            return Err(Diagnostic::syntax(self.span(), "only one term can follow `[:]`")
                .hint("put parentheses around the last branch, or around the whole choice"));
        }
        Ok(Expr::conditional(condition, then, otherwise))
    }

    /// The operator that comes next, its level, the level of its right side, and its number of
    /// tokens.
    fn operator(&self) -> Option<(Binary, Level, Level, usize)> {
        let compare = |operator, width| (operator, Level::Comparison, Level::Sum, width);
        let Kind::Mark(mark) = self.kind() else { return None };
        Some(match mark {
            '|' if self.at_pair('|', '|') => (Binary::Or, Level::Or, Level::And, 2),
            '&' if self.at_pair('&', '&') => (Binary::And, Level::And, Level::Comparison, 2),
            '<' if self.at_pair('<', '>') => compare(Binary::NotEqual, 2),
            '<' if self.at_pair('<', '=') => compare(Binary::LessOrEqual, 2),
            '>' if self.at_pair('>', '=') => compare(Binary::GreaterOrEqual, 2),
            '<' => compare(Binary::Less, 1),
            '>' => compare(Binary::Greater, 1),
            '=' => compare(Binary::Equal, 1),
            '+' => (Binary::Add, Level::Sum, Level::Product, 1),
            '-' => (Binary::Subtract, Level::Sum, Level::Product, 1),
            '*' => (Binary::Multiply, Level::Product, Level::Modulo, 1),
            '/' => (Binary::Divide, Level::Product, Level::Modulo, 1),
            '[' if self.bracketed()? == "mod" => (Binary::Modulo, Level::Modulo, Level::Power, 3),
            '^' => (Binary::Power, Level::Power, Level::Power, 1),
            _ => return None,
        })
    }

    fn operations(&mut self, loosest: Level) -> Parse<Tree> {
        let start = *self.peek();
        let mut left = self.term()?;
        let mut is_first = true;
        while let Some((operator, level, right_level, width)) = self.operator() {
            if level < loosest {
                break;
            }
            if is_first && operator == Binary::Power && start.kind == Kind::Mark('-') {
                let message = "in Kappa the minus binds before `^`, so `-2^2` is 4";
                let hint = "write `-(a^b)` or `(-a)^b` to say which is meant";
                self.report(Diagnostic::warning(self.since(start.span), message).hint(hint));
            }
            is_first = false;
            self.advance(width);
            let right = self.nested(|parser| parser.operations(right_level))?;
            left = Expr::binary(operator, left, right);
        }
        Ok(left)
    }

    fn term(&mut self) -> Parse<Tree> {
        let start = self.span();
        match self.kind() {
            Kind::Number => Ok(self.number()),
            Kind::Name if self.eat("inf") || self.eat("INF") => Ok(Expr::Constant(f64::INFINITY)),
            Kind::Name if self.at_any(&KEYWORDS) => Err(self.expected("a value")),
            Kind::Name | Kind::Label => Ok(Expr::Leaf(Atom::Variable(self.take_name()))),
            Kind::Mark('-') => {
                self.bump();
                Ok(Expr::unary(Unary::Negate, self.nested(Self::term)?))
            }
            Kind::Mark('(') => {
                let is_argument = self.previous().kind == Kind::Mark(']');
                self.bump();
                let inner = self.nested(Self::conditional)?;
                self.close(")", start).map_err(|mut error| {
                    // The parenthesis may have been meant to close earlier.
                    let operators = if let Expr::Chain(..) = inner {
                        self.text_of(self.since(start)).matches(['+', '-', '*', '/', '^']).count()
                    } else {
                        0
                    };
                    if operators + usize::from(is_argument) > 1 {
                        error.mark_as_guess();
                    }
                    error
                })?;
                Ok(inner)
            }
            Kind::Mark('|') => self.count(),
            Kind::Mark('[') if self.bracketed().is_some() => self.nested(Self::bracketed_term),
            _ => Err(self.expected("a value")),
        }
    }

    fn number(&mut self) -> Tree {
        let text = self.take_name().text;
        let value = text.parse().unwrap_or(f64::NAN);
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            Expr::Leaf(Atom::Integer(value))
        } else {
            Expr::Constant(value)
        }
    }

    fn count(&mut self) -> Parse<Tree> {
        let opening = self.bump();
        let atom = if self.kind() == Kind::Name && !self.at_agent() {
            Atom::Token(self.take_name())
        } else {
            Atom::Count(Box::new(self.pattern()?))
        };
        self.close("|", opening)?;
        Ok(Expr::Leaf(atom))
    }

    fn bracketed_term(&mut self) -> Parse<Tree> {
        let start = self.bump();
        let word = self.take_name();
        self.bump();
        if let Some(&(_, builtin)) = Builtin::ALL.iter().find(|(name, _)| *name == word.text) {
            return Ok(Expr::Leaf(Atom::Builtin(builtin, self.since(start))));
        }
        if let Some(&(_, function)) = FUNCTIONS.iter().find(|(name, _)| *name == word.text) {
            return Ok(Expr::unary(function, self.term()?));
        }
        Ok(match &*word.text {
            "E+" if self.is_kappa3() => {
                self.record_upgrade(word.span, "E");
                Expr::Leaf(Atom::Builtin(Builtin::Events, self.since(start)))
            }
            "pi" => Expr::Constant(PI),
            "inf" => Expr::Constant(f64::INFINITY),
            "true" | "false" => Expr::Leaf(Atom::Truth(word.text == "true")),
            "not" => Expr::unary(Unary::Not, self.operations(Level::Comparison)?),
            "max" => Expr::binary(Binary::Max, self.term()?, self.term()?),
            "min" => Expr::binary(Binary::Min, self.term()?, self.term()?),
            other => {
                let functions = FUNCTIONS.iter().map(|(name, _)| *name).chain(["max", "min"]);
                let listed: Vec<_> = functions.clone().map(|name| format!("[{name}]")).collect();
                let builtins = Builtin::ALL.iter().map(|(name, _)| *name);
                let known = functions.chain(builtins).chain(["pi", "true", "false", "not"]);
                return Err(Diagnostic::syntax(word.span, format!("unknown function `[{other}]`"))
                    .hint(format!("the functions are {}", listed.join(" ")))
                    .suggest(other, word.span, known));
            }
        })
    }
}
