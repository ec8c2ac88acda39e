//! Formulas, by precedence climbing. All operators group from the left, as they do in BioNetGen.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::Span;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Atom, Expression, Term};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Logic,
    Compare,
    Sum,
    Product,
    Power,
}

const OPERATORS: [(&str, Binary, Level); 14] = [
    ("+", Binary::Add, Level::Sum),
    ("-", Binary::Subtract, Level::Sum),
    ("*", Binary::Multiply, Level::Product),
    ("/", Binary::Divide, Level::Product),
    ("^", Binary::Power, Level::Power),
    ("**", Binary::Power, Level::Power),
    ("<", Binary::Less, Level::Compare),
    ("<=", Binary::LessOrEqual, Level::Compare),
    (">", Binary::Greater, Level::Compare),
    (">=", Binary::GreaterOrEqual, Level::Compare),
    ("==", Binary::Equal, Level::Compare),
    ("!=", Binary::NotEqual, Level::Compare),
    ("&&", Binary::And, Level::Logic),
    ("||", Binary::Or, Level::Logic),
];

const POWERS: [&str; 2] = ["^", "**"];

impl Parser<'_> {
    /// A whole formula with its span.
    pub(super) fn expression(&mut self) -> Parse<Expression> {
        let start = self.span();
        Ok(Expression { term: self.term(Level::Any)?, span: self.since(start) })
    }

    /// The formula that a statement needs next. `what` and `hint` are for a line that ends first.
    pub(super) fn value(&mut self, what: &str, hint: &str) -> Parse<Expression> {
        if self.at_end() { Err(self.expected(what).hint(hint)) } else { self.expression() }
    }

    /// A term whose operators all bind more tightly than `floor`.
    fn term(&mut self, floor: Level) -> Parse<Term> {
        self.nested(|parser| {
            let mut left = parser.signed(floor == Level::Power)?;
            while let Some(&(_, operator, level)) =
                OPERATORS.iter().find(|it| it.0 == parser.symbol(0) && it.2 > floor)
            {
                parser.advance(1);
                left = Expr::binary(operator, left, parser.term(level)?);
            }
            Ok(left)
        })
    }

    /// An operand with any signs before it. A minus binds more tightly than a power, unless it is
    /// that of a number: `-x^2` is the square of `-x`, but `-2^2` is -4.
    fn signed(&mut self, is_exponent: bool) -> Parse<Term> {
        let sign = self.span();
        if self.eat("+") {
            return self.nested(|parser| parser.signed(is_exponent));
        }
        let operator = match self.symbol(0) {
            "-" => Unary::Negate,
            "!" | "~" => Unary::Not,
            _ => return self.operand(),
        };
        self.advance(1);
        let is_number = matches!(self.kind(), Kind::Number(_));
        let mut operand = self.nested(|parser| parser.signed(true))?;
        if operator == Unary::Negate && !is_exponent && self.at_any(&POWERS) {
            if is_number {
                self.advance(1);
                operand = Expr::binary(Binary::Power, operand, self.term(Level::Power)?);
            } else {
                self.warn_of_negated_base(self.since(sign));
            }
        }
        Ok(Expr::unary(operator, operand))
    }

    /// The power's operator comes next. `base` includes the minus.
    fn warn_of_negated_base(&mut self, base: Span) {
        let written = self.written(base);
        let shown = if written.len() <= 30 && !written.contains('\n') { written } else { "-x" };
        let positive: String = shown.chars().skip(1).collect();
        let message = format!(
            "in BNGL the minus is applied before the power, so `{shown}^2` is `({shown})^2`"
        );
        let hint = format!("write `-({positive}^2)` or `({shown})^2` to say which is meant");
        let mut warning = Diagnostic::warning(base.to(self.span()), message).hint(hint);
        // The fix is offered where the exponent is one token.
        let is_simple = matches!(self.ahead(1).kind, Kind::Number(_) | Kind::Word)
            && !matches!(self.symbol(2), "(" | "^" | "**");
        if is_simple {
            let whole = base.to(self.ahead(1).span);
            let power: String = self.written(whole).chars().skip(1).collect();
            warning = warning.guess("Apply the power first", whole, format!("-({power})"));
        }
        self.report(warning);
    }

    fn operand(&mut self) -> Parse<Term> {
        let opening = self.span();
        if let Kind::Number(number) = self.kind() {
            self.advance(1);
            Ok(Expr::Constant(number))
        } else if self.eat("(") {
            let inside = self.term(Level::Any)?;
            self.close_parenthesis(opening).map(|()| inside)
        } else if self.at_name() {
            self.call()
        } else {
            Err(self.expected("a value").hint("write a number, a name or a formula"))
        }
    }

    fn call(&mut self) -> Parse<Term> {
        let name = self.take(if self.symbol(1) == "(" { Role::Function } else { Role::Variable });
        let (opening, mut arguments) = (self.span(), Vec::new());
        if self.eat("(") && !self.eat(")") {
            arguments = self.separated(",", |parser| match parser.kind() {
                Kind::Quoted => Ok(Expr::Leaf(Atom::Quoted(parser.quoted()))),
                _ => parser.term(Level::Any),
            })?;
            self.close_parenthesis(opening)?;
        }
        Ok(Expr::Leaf(Atom::Call(name, arguments)))
    }

    fn close_parenthesis(&mut self, opening: Span) -> Parse<()> {
        if self.at("=") {
            let error = Diagnostic::syntax(self.span(), "values are compared with `==`");
            return Err(error.hint("write `==`").fix("Change to ==", self.span(), "=="));
        }
        if !self.at_end() && !self.at(")") {
            return Err(self.unexpected("an operator or `)`"));
        }
        // The bracket could be meant to close earlier.
        self.close(")", opening).map_err(|mut error| {
            error.mark_as_guess();
            error
        })
    }
}
