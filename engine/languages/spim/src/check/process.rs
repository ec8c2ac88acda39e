//! Processes other than choices.

use bindery_base::diagnostic::Diagnostic;

use super::scope::Namespace;
use super::types::{Shape, TypeId};
use super::{BOOL, Checker, INT};
use crate::program::{Expr, Process, ProcessId};
use crate::syntax::tree::{self, Declaration, Name, ProcessKind};

impl Checker<'_> {
    /// Checks a process and adds it to the program.
    pub(super) fn process(&mut self, process: &tree::Process) -> ProcessId {
        let checked = match &process.kind {
            ProcessKind::Null => Process::Null,
            ProcessKind::Parallel(parts) => {
                Process::Parallel(parts.iter().map(|part| self.process(part)).collect())
            }
            ProcessKind::Choice { branches, is_replicated } => {
                Process::Choice(self.choice(process.span, branches, *is_replicated))
            }
            ProcessKind::Call { name, arguments } => {
                let (callee, expected) = self.callee_or_channel(name, Shape::Process);
                let arguments = self.arguments(name, arguments, expected);
                Process::Call { callee, arguments, span: process.span }
            }
            ProcessKind::If { condition, then, otherwise } => Process::If {
                condition: self.value_of_type(condition, BOOL, "a condition").expr,
                then: self.process(then),
                otherwise: self.process(otherwise),
            },
            ProcessKind::Match { subject, cases } => self.matching(subject, cases),
            ProcessKind::Repeat { count, body } => Process::Repeat {
                count: self.value_of_type(count, INT, "a number of copies"),
                body: self.process(body),
            },
            ProcessKind::Declare { declarations, body } => {
                self.local_declarations(declarations, body)
            }
        };
        self.add(checked)
    }

    /// The process or channel that a name stands for, with the types that it takes.
    pub(super) fn callee_or_channel(
        &mut self,
        name: &Name,
        shape: Shape,
    ) -> (Expr, Option<Vec<TypeId>>) {
        let text = &name.text;
        let (noun, hint) = match shape {
            Shape::Channel => ("channel", format!("declare it with `new {text}@1.0:chan`")),
            _ => ("process", format!("define it with `let {text}() = ...`")),
        };
        let Some((expr, type_id)) = self.lookup(name) else {
            self.undeclared(Namespace::Value, name, &format!("the {noun}"), hint);
            return (Expr::EmptyList, None);
        };
        let parts = self.types.parts(type_id, shape);
        if parts.is_none() && !self.types.is_unknown(type_id) {
            let message = format!("`{text}` is not a {noun}");
            let hint = format!("it is of type {}", self.types.describe(type_id));
            self.report(Diagnostic::error(name.span, message).hint(hint));
        }
        (expr, parts)
    }

    fn matching(
        &mut self,
        subject: &tree::Value,
        cases: &[(tree::Value, tree::Process)],
    ) -> Process {
        let (subject, type_id) = self.value(subject);
        let cases = cases.iter().map(|(pattern, then)| {
            let mark = self.scope.mark();
            let case = (self.case(pattern, type_id), self.process(then));
            self.scope.close(mark, then.span);
            case
        });
        Process::Match { subject, cases: cases.collect() }
    }

    fn local_declarations(
        &mut self,
        declarations: &[Declaration],
        body: &tree::Process,
    ) -> Process {
        let mark = self.scope.mark();
        let (mut bindings, mut parts) = (Vec::new(), Vec::new());
        for declaration in declarations {
            match declaration {
                Declaration::Run(process) => parts.push(self.process(process)),
                _ => bindings.extend(self.binding(declaration)),
            }
        }
        let mut inner = self.process(body);
        self.scope.close(mark, body.span);
        if !parts.is_empty() {
            parts.push(inner);
            inner = self.add(Process::Parallel(parts));
        } else if let Process::Bind(more, innermost) = &mut self.program.processes[inner.at()] {
            bindings.append(more);
            inner = *innermost;
        }
        if let Process::Choice(choice) = self.program.processes[inner.at()] {
            bindings = self.program.choices[choice.at()].defer_channels(bindings);
        }
        Process::Bind(bindings, inner)
    }
}
