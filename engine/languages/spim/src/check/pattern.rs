//! The patterns of parameters, inputs and `val`, and the cases of `match`.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::Checker;
use super::scope::{Meaning, Namespace};
use super::types::{Shape, Type, TypeId, Types};
use crate::program::{Binding, Expr, Pattern, Tag};
use crate::syntax::tree::{self, Name, PatternKind, ValueKind};

impl Checker<'_> {
    /// The declared type of a parameter. A name without one is reported.
    pub(super) fn parameter_type(&mut self, pattern: &tree::Pattern) -> TypeId {
        match &pattern.kind {
            PatternKind::Single { annotation: Some(written), .. } => self.written_type(written),
            PatternKind::Single { name: None, .. } => Types::UNKNOWN,
            PatternKind::Single { name: Some(Name { text, span }), .. } => {
                let message = format!("the parameter `{text}` needs a type");
                let hint = format!("write `{text}:chan`, `{text}:int` or `{text}:float`");
                self.report(Diagnostic::error(*span, message).hint(hint));
                Types::UNKNOWN
            }
            PatternKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.parameter_type(part)).collect();
                self.types.shape(Shape::Tuple, parts)
            }
        }
    }

    /// Gives each argument a slot. The result unpacks those that are tuples.
    pub(super) fn parameters(
        &mut self,
        patterns: &[tree::Pattern],
        types: &[TypeId],
    ) -> Vec<Binding> {
        let slots: Vec<_> = patterns.iter().map(|_| self.fresh_variable()).collect();
        let mut unpacking = Vec::new();
        for ((pattern, &type_id), slot) in patterns.iter().zip(types).zip(slots) {
            if let Some(name) = pattern.name() {
                self.declare(name, Meaning::Variable(slot), type_id);
            } else if let PatternKind::Tuple(_) = pattern.kind {
                let pattern = self.pattern(pattern, type_id);
                unpacking.push(Binding::Val { pattern, value: Expr::Variable(slot) });
            }
        }
        unpacking
    }

    /// Declares the names of a pattern that receives a value of type `given`.
    pub(super) fn pattern(&mut self, pattern: &tree::Pattern, given: TypeId) -> Pattern {
        match &pattern.kind {
            PatternKind::Single { name, annotation } => {
                let declared = annotation.as_ref().map_or(given, |it| self.written_type(it));
                if !self.types.fits(given, declared) {
                    self.mismatch(pattern.span, given);
                }
                name.as_ref().map_or(Pattern::Any, |name| self.binder(name, declared))
            }
            PatternKind::Tuple(parts) => {
                let types = self.expect_parts(pattern.span, given, Shape::Tuple, parts.len());
                let parts = parts.iter().zip(types).map(|(part, it)| self.pattern(part, it));
                Pattern::Compound(Tag::Tuple, parts.collect())
            }
        }
    }

    fn binder(&mut self, name: &Name, type_id: TypeId) -> Pattern {
        let variable = self.fresh_variable();
        self.declare(name, Meaning::Variable(variable), type_id);
        Pattern::Bind(variable)
    }

    /// A case of `match`, which is written as a value. Its names bind afresh.
    pub(super) fn case(&mut self, case: &tree::Value, given: TypeId) -> Pattern {
        match &case.kind {
            ValueKind::Wildcard => Pattern::Any,
            ValueKind::Name(name) => self.binder(name, given),
            ValueKind::Tuple(parts) => self.compound_case(Tag::Tuple, case.span, parts, given),
            ValueKind::Constructor(name, parts) => {
                let fields = self.fields(name, given);
                let tag = Tag::Constructor(Arc::new(name.text.clone()));
                self.compound_case(tag, case.span, parts, fields)
            }
            ValueKind::List(items, rest) => {
                let element = self.expect_parts(case.span, given, Shape::List, 1)[0];
                let items = items.iter().map(|item| self.case(item, element)).collect();
                Pattern::List(items, Box::new(self.case(rest, given)))
            }
            _ => {
                let (expr, type_id) = self.value(case);
                if self.types.join(type_id, given).is_none() {
                    self.mismatch(case.span, given);
                }
                Pattern::Equal(expr)
            }
        }
    }

    fn compound_case(
        &mut self,
        tag: Tag,
        span: Span,
        parts: &[tree::Value],
        tuple: TypeId,
    ) -> Pattern {
        let types = self.expect_parts(span, tuple, Shape::Tuple, parts.len());
        Pattern::Compound(tag, parts.iter().zip(types).map(|(it, id)| self.case(it, id)).collect())
    }

    /// The tuple of fields that a constructor has in the type `given`.
    fn fields(&mut self, name: &Name, given: TypeId) -> TypeId {
        self.scope.refer(Namespace::Constructor, &name.text, name.span);
        match self.types.get(given) {
            Type::Data { constructors, is_declared } => match constructors.get(&name.text) {
                Some(&fields) => return fields,
                None if *is_declared => {
                    let owner = self.types.describe(given);
                    let message = format!("the type {owner} has no constructor `{}`", name.text);
                    let error = Diagnostic::error(name.span, message)
                        .hint("add it to the type, or remove the case")
                        .suggest(&name.text, name.span, constructors.keys().map(String::as_str));
                    self.report(error);
                }
                None => {}
            },
            Type::Unknown => {}
            _ => self.mismatch(name.span, given),
        }
        Types::UNKNOWN
    }

    /// The `count` parts of the type `given`, which a pattern needs to have this shape.
    fn expect_parts(
        &mut self,
        span: Span,
        given: TypeId,
        shape: Shape,
        count: usize,
    ) -> Vec<TypeId> {
        self.types.parts(given, shape).filter(|parts| parts.len() == count).unwrap_or_else(|| {
            if !self.types.is_unknown(given) {
                self.mismatch(span, given);
            }
            vec![Types::UNKNOWN; count]
        })
    }

    fn mismatch(&mut self, pattern: Span, given: TypeId) {
        let (text, given) = (self.source(pattern), self.types.describe(given));
        let message = format!("`{text}` cannot match a value of type {given}");
        self.report(Diagnostic::error(pattern, message).hint("give the pattern the value's type"));
    }
}
