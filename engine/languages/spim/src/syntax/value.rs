//! Values, with SPiM's own order of operators.

use bindery_base::cursor::TokenParser;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Infix, Prefix, Value, ValueKind, look_up};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Add,
    Subtract,
    Multiply,
    Compare,
    Word,
    Cons,
    Divide,
}

const PREFIXES: [(&str, Prefix); 7] = [
    ("-", Prefix::Negate),
    ("show", Prefix::Show),
    ("sqrt", Prefix::Sqrt),
    ("float_of_int", Prefix::FloatOfInt),
    ("int_to_float", Prefix::FloatOfInt),
    ("int_of_float", Prefix::IntOfFloat),
    ("float_to_int", Prefix::IntOfFloat),
];

fn level(operator: Infix) -> Level {
    match operator {
        Infix::Add => Level::Add,
        Infix::Subtract => Level::Subtract,
        Infix::Multiply => Level::Multiply,
        Infix::Divide => Level::Divide,
        _ => Level::Compare,
    }
}

impl Parser<'_> {
    /// A whole value, with any operators.
    pub(super) fn value(&mut self) -> Value {
        self.operations(Level::Any)
    }

    /// A value without an operator outside parentheses.
    pub(super) fn operand(&mut self) -> Value {
        let start = self.span();
        Value { kind: self.atom(), span: self.since(start) }
    }

    /// A list of values in parentheses.
    pub(super) fn arguments(&mut self) -> Vec<Value> {
        self.list(Self::value)
    }

    /// A value whose operators all bind more tightly than `floor`.
    fn operations(&mut self, floor: Level) -> Value {
        self.nested_or_fail(|parser| {
            let start = parser.span();
            let mut left = parser.prefixed(floor);
            let mut steps = Vec::new();
            loop {
                let operator = look_up(&Infix::SPELLINGS, parser.spelling(0));
                if let Some(operator) = operator.filter(|&operator| level(operator) > floor) {
                    parser.bump();
                    steps.push((operator, parser.operations(level(operator))));
                    continue;
                }
                if !steps.is_empty() {
                    let kind = ValueKind::Chain(Box::new(left), std::mem::take(&mut steps));
                    left = Value { kind, span: parser.since(start) };
                }
                if !parser.at("::") || floor >= Level::Cons {
                    return left;
                }
                left = parser.list_from(left);
            }
        })
    }

    fn list_from(&mut self, first: Value) -> Value {
        let start = first.span;
        let (mut items, mut last) = (Vec::new(), first);
        while self.eat("::") {
            items.push(std::mem::replace(&mut last, self.operations(Level::Cons)));
        }
        Value { kind: ValueKind::List(items, Box::new(last)), span: self.since(start) }
    }

    fn prefixed(&mut self, floor: Level) -> Value {
        let start = self.span();
        let Some(operator) = look_up(&PREFIXES, self.spelling(0)) else { return self.operand() };
        self.bump();
        let kind = match (operator, &self.peek().kind) {
            (Prefix::Negate, &Kind::Int(value)) => self.literal(ValueKind::Int(-value)),
            (Prefix::Negate, &Kind::Float(value)) => self.literal(ValueKind::Float(-value)),
            _ => {
                let is_negation = operator == Prefix::Negate;
                let is_like_call = self.at("(");
                let own = if is_negation { Level::Subtract } else { Level::Word };
                let operand = self.operations(own.max(floor));
                // Parentheses around the whole operand show how far it extends.
                if let ValueKind::Chain(first, steps) = &operand.kind
                    && first.span.start == operand.span.start
                    && if is_negation { steps[0].0.is_comparison() } else { is_like_call }
                {
                    self.warn_of_wide_operand(start, operand.span);
                }
                ValueKind::Prefix(operator, Box::new(operand))
            }
        };
        Value { kind, span: self.since(start) }
    }

    fn warn_of_wide_operand(&mut self, operator: Span, operand: Span) {
        let (word, whole) = (&self.text[operator.range()], &self.text[operand.range()]);
        let message = format!("in SPiM this `{word}` applies to the whole of `{whole}`");
        let warning = Diagnostic::warning(operator.to(operand), message);
        self.report(warning.hint("add parentheses to say what you mean"));
    }

    fn literal(&mut self, kind: ValueKind) -> ValueKind {
        self.bump();
        kind
    }

    fn atom(&mut self) -> ValueKind {
        match self.peek().kind.clone() {
            Kind::Int(value) => self.literal(ValueKind::Int(value)),
            Kind::Float(value) => self.literal(ValueKind::Float(value)),
            Kind::Text(text) => self.literal(ValueKind::Text(text)),
            Kind::Char(character) => self.literal(ValueKind::Char(character)),
            Kind::Fixed(word @ ("true" | "false")) => self.literal(ValueKind::Bool(word == "true")),
            Kind::Fixed("_") => self.literal(ValueKind::Wildcard),
            Kind::Fixed("[") => {
                self.bump();
                self.require("]", "write a list as `1::2::[]`");
                ValueKind::EmptyList
            }
            Kind::Fixed("(") => {
                let mut parts = self.arguments();
                if parts.len() == 1 { parts.remove(0).kind } else { ValueKind::Tuple(parts) }
            }
            Kind::Name(_) => {
                let name = self.name("a value");
                if !self.at("(") || self.at_process_in_parentheses() {
                    return ValueKind::Name(name);
                }
                ValueKind::Constructor(name, self.arguments())
            }
            _ => {
                self.fail_expecting(
                    "a value",
                    "write a number, a string, a name or a tuple `(a, b)`",
                );
                ValueKind::Missing
            }
        }
    }
}
