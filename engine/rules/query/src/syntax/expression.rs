//! The expressions after `when` and `return`.

use super::parser::{Parser, Result};
use super::tree::{Call, Expression, ExpressionKind, Moment, Name, Operator};
use crate::Value;

const COMPARISON: u8 = 3;
const SIGN: u8 = 6;

/// With how tightly each binds. Of two that begin alike, the longer is first.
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
    pub(super) fn tuple(&mut self) -> Result<Expression> {
        let start = self.span();
        let items = self.separated(Self::expression)?;
        Ok(match <[Expression; 1]>::try_from(items) {
            Ok([only]) => only,
            Err(items) => {
                Expression { kind: ExpressionKind::Tuple(items), span: start.to(self.last_span()) }
            }
        })
    }

    pub(super) fn expression(&mut self) -> Result<Expression> {
        self.binding_at_least(0)
    }

    fn binding_at_least(&mut self, least: u8) -> Result<Expression> {
        let depth = self.depth;
        self.descend()?;
        let mut left = self.operand()?;
        while let Some(&(marks, operator, power)) = OPERATORS.iter().find(|it| self.is_at(it.0))
            && power >= least
        {
            self.eat(marks);
            self.descend()?;
            let right = self.binding_at_least(power + 1)?;
            let span = left.span.to(right.span);
            left = Expression {
                kind: ExpressionKind::Binary(operator, Box::new([left, right])),
                span,
            };
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression> {
        let start = self.span();
        let kind = if self.eat("(") {
            let inner = self.tuple()?;
            self.expect(")")?;
            inner.kind
        } else if self.eat("-") {
            ExpressionKind::Negate(Box::new(self.binding_at_least(SIGN)?))
        } else if self.eat_word("not") {
            ExpressionKind::Not(Box::new(self.binding_at_least(COMPARISON)?))
        } else if let Some(value) = self.constant() {
            ExpressionKind::Constant(value)
        } else {
            self.call_or_variable()?
        };
        Ok(Expression { kind, span: start.to(self.last_span()) })
    }

    fn constant(&mut self) -> Option<Value> {
        if self.is_at_quote() {
            return Some(Value::from(&self.quoted("a text").ok()?.text[..]));
        }
        let words =
            [("null", Value::Null), ("true", Value::Truth(true)), ("false", Value::Truth(false))];
        words.into_iter().find(|it| self.eat_word(it.0)).map(|it| it.1).or_else(|| self.number())
    }

    fn call_or_variable(&mut self) -> Result<ExpressionKind> {
        if self.is_at_word("query") {
            return Err(self.expected("a value"));
        }
        let name = self.name("a value, such as `time[e]`")?;
        if !self.is_at("[") && !self.is_at("{") {
            let site = if self.eat(".") { Some(self.name("a site")?) } else { None };
            return Ok(ExpressionKind::Variable(name, site));
        }
        let event = if self.eat("[") { Some(self.event_or_state()?) } else { None };
        let mut arguments = Vec::new();
        while self.eat("{") {
            arguments.push(self.tuple()?);
            self.expect("}")?;
        }
        Ok(ExpressionKind::Call(Box::new(Call { function: name, event, arguments })))
    }

    /// `e]`, `.e]` or `e.]`
    fn event_or_state(&mut self) -> Result<(Name, Option<Moment>)> {
        let before = self.eat(".").then_some(Moment::Before);
        let event = self.name("the name of an event")?;
        let moment = before.or_else(|| self.eat(".").then_some(Moment::After));
        self.expect("]")?;
        Ok((event, moment))
    }
}
