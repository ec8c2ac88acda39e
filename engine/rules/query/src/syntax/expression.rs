//! The expressions after `when` and `return`.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{Call, Expression, ExpressionKind, Moment, Name, Operator};
use crate::Value;

const COMPARISON: u8 = 3;
const SIGN: u8 = 6;

/// Each with its precedence. Of two that begin alike, the longer is first.
const OPERATORS: [(&str, Operator, u8); 14] = [
    ("||", Operator::Or, 1),
    ("&&", Operator::And, 2),
    ("==", Operator::Equal, COMPARISON),
    ("=", Operator::Equal, COMPARISON),
    ("!=", Operator::Unequal, COMPARISON),
    ("<>", Operator::Unequal, COMPARISON),
    ("<=", Operator::AtMost, COMPARISON),
    ("<", Operator::Less, COMPARISON),
    (">=", Operator::AtLeast, COMPARISON),
    (">", Operator::Greater, COMPARISON),
    ("+", Operator::Add, 4),
    ("-", Operator::Subtract, 4),
    ("*", Operator::Multiply, 5),
    ("/", Operator::Divide, 5),
];

impl Parser<'_> {
    /// Expressions with commas between them.
    pub(super) fn tuple(&mut self) -> Parse<Expression> {
        let start = self.span();
        let items = self.separated(",", Self::expression)?;
        Ok(match <[Expression; 1]>::try_from(items) {
            Ok([only]) => only,
            Err(items) => {
                Expression { kind: ExpressionKind::Tuple(items), span: self.since(start) }
            }
        })
    }

    /// One expression, which ends at a comma.
    pub(super) fn expression(&mut self) -> Parse<Expression> {
        self.operations(0)
    }

    /// An expression whose operators all have at least this precedence.
    fn operations(&mut self, loosest: u8) -> Parse<Expression> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while let Some((marks, operator, precedence)) = parser.operator()
                && precedence >= loosest
            {
                parser.advance(marks.len());
                parser.descend()?;
                let right = parser.operations(precedence + 1)?;
                let span = left.span.to(right.span);
                let kind = ExpressionKind::Binary(operator, Box::new([left, right]));
                left = Expression { kind, span };
            }
            Ok(left)
        })
    }

    /// The entry of [`OPERATORS`] that comes next. Each of its marks is a token.
    fn operator(&self) -> Option<(&'static str, Operator, u8)> {
        let is_ahead = |(distance, mark)| self.ahead(distance).kind == Kind::Mark(mark);
        OPERATORS.into_iter().find(|(marks, ..)| marks.chars().enumerate().all(is_ahead))
    }

    fn operand(&mut self) -> Parse<Expression> {
        let start = self.span();
        let kind = if self.eat("(") {
            let inner = self.tuple()?;
            self.expect(")", None)?;
            inner.kind
        } else if self.eat("-") {
            ExpressionKind::Negate(Box::new(self.operations(SIGN)?))
        } else if self.eat("not") {
            ExpressionKind::Not(Box::new(self.operations(COMPARISON)?))
        } else if let Some(value) = self.constant() {
            ExpressionKind::Constant(value)
        } else {
            self.call_or_variable()?
        };
        Ok(Expression { kind, span: self.since(start) })
    }

    fn constant(&mut self) -> Option<Value> {
        if self.at_quotation() {
            return Some(Value::from(&self.take_name().text[..]));
        }
        let words =
            [("null", Value::Null), ("true", Value::Truth(true)), ("false", Value::Truth(false))];
        words.into_iter().find(|it| self.eat(it.0)).map(|it| it.1).or_else(|| self.number())
    }

    fn call_or_variable(&mut self) -> Parse<ExpressionKind> {
        if self.at("query") {
            return Err(self.expected("a value"));
        }
        let name = self.name("a value, such as `time[e]`")?;
        if !self.at("[") && !self.at("{") {
            let site = self.optional(".", |parser| parser.name("a site"))?;
            return Ok(ExpressionKind::Variable(name, site));
        }
        let event = self.optional("[", Self::event_or_state)?;
        let mut arguments = Vec::new();
        while self.eat("{") {
            arguments.push(self.tuple()?);
            self.expect("}", None)?;
        }
        Ok(ExpressionKind::Call(Box::new(Call { function: name, event, arguments })))
    }

    /// `e]`, `.e]` or `e.]`
    fn event_or_state(&mut self) -> Parse<(Name, Option<Moment>)> {
        let before = self.eat(".").then_some(Moment::Before);
        let event = self.name("the name of an event")?;
        let moment = before.or_else(|| self.eat(".").then_some(Moment::After));
        self.expect("]", None)?;
        Ok((event, moment))
    }
}
