//! The types of values.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::scope::{Meaning, Namespace};
use super::types::{Shape, Type, TypeId, Types};
use super::{BOOL, Checker, FLOAT, INT, STRING};
use crate::program::{Expr, Located, Operation, Tag, Variable};
use crate::syntax::tree::{Basic, Infix, Name, Prefix, Value, ValueKind};
use crate::text;

/// Stands in for a value that has an error.
const INVALID: (Expr, TypeId) = (Expr::EmptyList, Types::UNKNOWN);

impl Checker<'_> {
    /// Checks a value that must have a type. `what` names it in the message.
    pub(super) fn value_of_type(&mut self, value: &Value, expected: TypeId, what: &str) -> Located {
        let (expr, actual) = self.value(value);
        self.require_type(value, actual, expected, what);
        Located { expr, span: value.span }
    }

    /// Checks the arguments of a call or the message of an output.
    pub(super) fn arguments(
        &mut self,
        receiver: &Name,
        values: &[Value],
        expected: Option<Vec<TypeId>>,
    ) -> Vec<Expr> {
        let (exprs, actual) = self.values(values);
        if let Some(expected) = expected.filter(|it| self.has_arity(receiver, it, values.len())) {
            self.types.fill_holes(&actual, &expected);
            for (index, value) in values.iter().enumerate() {
                let what = format!("value {} of `{}`", index + 1, receiver.text);
                self.require_type(value, actual[index], expected[index], &what);
            }
        }
        exprs
    }

    /// Whether a process or channel is given as many values as it takes. If not, that is reported.
    pub(super) fn has_arity(&mut self, name: &Name, expected: &[TypeId], given: usize) -> bool {
        if expected.len() != given {
            let takes = text::values(expected.len());
            let message = format!("`{}` takes {takes}, but here it has {given}", name.text);
            let tuple = self.types.shape(Shape::Tuple, expected.to_vec());
            let hint = format!("it is declared with the types {}", self.types.describe(tuple));
            self.report(Diagnostic::error(name.span, message).hint(hint));
        }
        expected.len() == given
    }

    fn values(&mut self, values: &[Value]) -> (Vec<Expr>, Vec<TypeId>) {
        values.iter().map(|value| self.value(value)).unzip()
    }

    /// The value of a name, if it is declared. A polymorphic process gets a fresh type.
    pub(super) fn lookup(&mut self, name: &Name) -> Option<(Expr, TypeId)> {
        let entry = self.scope.refer(Namespace::Value, &name.text, name.span)?;
        let type_id = entry.type_id;
        match entry.meaning {
            Meaning::Process(callee) => {
                Some((Expr::Process(callee), self.types.instantiate(type_id)))
            }
            Meaning::Variable(variable) => {
                if let (Variable::Local(slot), Some(frame)) = (variable, &mut self.frame) {
                    frame.reads.push(slot);
                }
                Some((Expr::Variable(variable), type_id))
            }
            Meaning::Type | Meaning::Constructor => None,
        }
    }

    /// Checks a value and infers its type.
    pub(super) fn value(&mut self, value: &Value) -> (Expr, TypeId) {
        let (operation, type_id) = match &value.kind {
            ValueKind::Int(number) => return (Expr::Int(*number), INT),
            ValueKind::Float(number) => return (Expr::Float(*number), FLOAT),
            ValueKind::Bool(truth) => return (Expr::Bool(*truth), BOOL),
            ValueKind::Char(letter) => return (Expr::Char(*letter), Types::basic(Basic::Char)),
            ValueKind::Text(text) => return (Expr::Text(Arc::new(text.clone())), STRING),
            ValueKind::EmptyList => {
                return (Expr::EmptyList, self.types.shape(Shape::List, vec![Types::UNKNOWN]));
            }
            ValueKind::Missing => return INVALID,
            ValueKind::Wildcard => {
                let error = Diagnostic::error(value.span, "`_` is not a value");
                self.report(error.hint("it can only stand in a pattern"));
                return INVALID;
            }
            ValueKind::Name(name) => return self.variable(name),
            ValueKind::Prefix(operator, operand) => self.prefix(*operator, operand),
            ValueKind::Chain(first, steps) => self.chain(first, steps),
            ValueKind::List(items, rest) => self.list(items, rest),
            ValueKind::Constructor(name, fields) => self.constructor(name, fields),
            ValueKind::Tuple(parts) => {
                let (parts, types) = self.values(parts);
                (Operation::Compound(Tag::Tuple, parts), self.types.shape(Shape::Tuple, types))
            }
        };
        (Expr::Operation(Box::new(operation), value.span), type_id)
    }

    fn variable(&mut self, name: &Name) -> (Expr, TypeId) {
        self.lookup(name).unwrap_or_else(|| {
            let hint = match self.scope.find(Namespace::Constructor, &name.text) {
                Some(_) => format!("a constructor needs parentheses: `{}()`", name.text),
                None => format!("declare it with `val {} = ...`", name.text),
            };
            self.undeclared(Namespace::Value, name, "the name", hint);
            INVALID
        })
    }

    fn constructor(&mut self, name: &Name, fields: &[Value]) -> (Operation, TypeId) {
        self.scope.refer(Namespace::Constructor, &name.text, name.span);
        let (fields, types) = self.values(fields);
        let tuple = self.types.shape(Shape::Tuple, types);
        let constructors = BTreeMap::from([(name.text.clone(), tuple)]);
        let operation = Operation::Compound(Tag::Constructor(Arc::new(name.text.clone())), fields);
        (operation, self.types.add(Type::Data { constructors, is_declared: false }))
    }

    fn prefix(&mut self, operator: Prefix, operand: &Value) -> (Operation, TypeId) {
        let (expr, actual) = self.value(operand);
        let (expected, result) = match operator {
            Prefix::Negate => (actual, actual),
            Prefix::Show => (actual, STRING),
            Prefix::Sqrt => (FLOAT, FLOAT),
            Prefix::FloatOfInt => (INT, FLOAT),
            Prefix::IntOfFloat => (FLOAT, INT),
        };
        self.require_type(operand, actual, expected, "this operand");
        (Operation::Prefix(operator, expr), result)
    }

    fn list(&mut self, items: &[Value], rest: &Value) -> (Operation, TypeId) {
        let (exprs, types) = self.values(items);
        let mut element = Types::UNKNOWN;
        for (item, type_id) in items.iter().zip(types) {
            match self.types.join(element, type_id) {
                Some(joined) => element = joined,
                None => self.require_type(item, type_id, element, "an item of this list"),
            }
        }
        let list = self.types.shape(Shape::List, vec![element]);
        let (tail, tail_type) = self.value(rest);
        let joined = self.types.join(list, tail_type).unwrap_or_else(|| {
            self.require_type(rest, tail_type, list, "what follows the last `::`");
            list
        });
        (Operation::List(exprs, tail), joined)
    }

    fn chain(&mut self, first: &Value, steps: &[(Infix, Value)]) -> (Operation, TypeId) {
        let (start, mut left) = self.value(first);
        let mut checked = Vec::new();
        for (index, (operator, operand)) in steps.iter().enumerate() {
            let (expr, right) = self.value(operand);
            let span = first.span.to(operand.span);
            let common = self.types.join(left, right).unwrap_or_else(|| {
                let only = (index == 0).then_some(first);
                let error = self.operand_mismatch(span, *operator, (only, left), (operand, right));
                self.report(error);
                Types::UNKNOWN
            });
            self.warn_if_undefined(span, *operator, common);
            left = if operator.is_comparison() { BOOL } else { common };
            checked.push((*operator, expr));
        }
        (Operation::Chain(start, checked), left)
    }

    fn operand_mismatch(
        &mut self,
        span: Span,
        operator: Infix,
        (first, left): (Option<&Value>, TypeId),
        (operand, right): (&Value, TypeId),
    ) -> Diagnostic {
        let message = format!(
            "`{}` needs two values of one type, but has {} and {}",
            operator.spelling(),
            self.types.describe(left),
            self.types.describe(right)
        );
        let error = Diagnostic::error(span, message);
        let advice = "comparisons bind more tightly than arithmetic";
        if let ValueKind::Chain(inner, steps) = &operand.kind
            && inner.span.start == operand.span.start
            && steps.iter().any(|(operator, _)| operator.is_comparison())
        {
            let before = steps.iter().take_while(|(operator, _)| !operator.is_comparison());
            let end = before.last().map_or(inner.span, |(_, operand)| operand.span).end;
            let (sum, rest) = (Span { end, ..span }, Span { start: end, ..span });
            let meant = format!("({}) {}", self.source(sum), self.source(rest));
            let error = error.hint(format!("{advice}: write `{meant}`"));
            return error.fix("Add parentheses", sum, format!("({})", sum.text(self.files)));
        }
        if !operator.is_comparison() && self.types.fits(left, BOOL) {
            return error.hint(format!("{advice}: put the arithmetic in parentheses"));
        }
        match first {
            Some(first) if self.types.fits(left, INT) && self.types.fits(right, FLOAT) => {
                self.with_conversion(error, first, left, right)
            }
            _ => self.with_conversion(error, operand, right, left),
        }
    }

    fn warn_if_undefined(&mut self, span: Span, operator: Infix, operands: TypeId) {
        let is_defined = match self.types.get(operands) {
            _ if operator.is_comparison() => true,
            Type::Basic(Basic::Int | Basic::Float) | Type::Unknown | Type::Variable(_) => true,
            Type::Basic(Basic::Bool) => matches!(operator, Infix::Add | Infix::Multiply),
            Type::Basic(Basic::String) | Type::Shape(Shape::List, _) => operator == Infix::Add,
            _ => false,
        };
        if !is_defined {
            let (symbol, name) = (operator.spelling(), self.types.describe(operands));
            let message = format!("`{symbol}` means nothing for values of type {name}");
            self.report(Diagnostic::warning(span, message).hint("the result is the left value"));
        }
    }
}
