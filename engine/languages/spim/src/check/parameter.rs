//! The top-level numbers that can be set from outside.

use bindery_base::language::Parameter;
use bindery_base::parameters;
use bindery_base::source::Span;

use super::scope::{Meaning, Namespace};
use super::types::TypeId;
use super::{Checker, FLOAT, INT, declared_names};
use crate::program::{Binding, Expr, ParameterId, Pattern};
use crate::syntax::tree::{self, Name, ValueKind};

impl Checker<'_> {
    /// Declares the variables from outside that the program does not declare itself.
    pub(super) fn declare_variables(&mut self) {
        let declarations = self.tree.declarations.iter();
        let declared: Vec<_> =
            declarations.flat_map(|it| declared_names(it, Namespace::Value)).collect();
        for (text, _) in self.variables {
            let unnumbered = text.split_once('#').map_or(text.as_str(), |(name, _)| name);
            if declared.iter().all(|name| name.text != unnumbered) {
                let name = Name { text: text.clone(), span: Span::default() };
                let zero = tree::Value { kind: ValueKind::Float(0.0), span: name.span };
                let value = self.as_parameter(&name, &zero, Expr::Float(0.0), FLOAT);
                let target = self.fresh_variable();
                self.declare(&name, Meaning::Variable(target), FLOAT);
                self.program.globals.push(Binding::Val { pattern: Pattern::Bind(target), value });
            }
        }
    }

    /// Makes a parameter of a top-level number. The second of a name is called `name#2`.
    pub(super) fn as_parameter(
        &mut self,
        name: &Name,
        written: &tree::Value,
        expr: Expr,
        type_id: TypeId,
    ) -> Expr {
        let is_integer = self.types.fits(type_id, INT);
        if self.frame.is_some() || !(is_integer || self.types.fits(type_id, FLOAT)) {
            return expr;
        }
        let name = self.parameter_name(name);
        let given = self.variables.iter().rfind(|(variable, _)| *variable == name);
        let value = match (given, &expr) {
            (Some(&(_, value)), _) | (None, &Expr::Float(value)) => value,
            (None, &Expr::Int(value)) if value.unsigned_abs() <= 1 << 53 => value as f64,
            _ => return expr,
        };
        let mut parameter = Parameter { name, value, span: written.span, is_integer };
        match parameters::accepted(&parameter, value) {
            Ok(value) => parameter.value = value,
            Err(error) => self.report(error),
        }
        self.program.parameters.push(parameter);
        Expr::Parameter(ParameterId::new(self.program.parameters.len() - 1))
    }

    /// Counts a definition of a name, and gives what it is called as a parameter.
    fn parameter_name(&mut self, Name { text, span }: &Name) -> String {
        let count = self.definition_counts.entry(text.clone()).or_default();
        *count += 1;
        let count = *count;
        if count == 1 {
            return text.clone();
        }
        if count == 2 && self.variables.iter().any(|(variable, _)| variable == text) {
            self.report(parameters::hidden_note(text, *span));
        }
        format!("{text}#{count}")
    }
}
