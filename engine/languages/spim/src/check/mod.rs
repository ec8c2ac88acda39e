//! Resolves names and checks types, turning a syntax tree into a [`Program`].

mod choice;
mod declaration;
mod parameter;
mod pattern;
mod plot;
mod process;
pub mod scope;
mod types;
mod unnamed;
mod value;

use std::collections::BTreeMap;

use bindery_base::cursor::MAX_NESTING;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::DiagnosticList;
use bindery_base::editor::Role;
use bindery_base::source::{SourceFile, Span};

use self::scope::{Entry, EntryId, Meaning, Namespace, Scope};
use self::types::{Shape, TypeId, Types};
pub use self::unnamed::set_numbers;
use crate::program::{Callee, ChannelName, GlobalId, Process, ProcessId, Program, Slot, Variable};
use crate::syntax::tree::{self, Basic, Name, Tree};

const STRING: TypeId = Types::basic(Basic::String);
const INT: TypeId = Types::basic(Basic::Int);
const FLOAT: TypeId = Types::basic(Basic::Float);
const BOOL: TypeId = Types::basic(Basic::Bool);

/// A program with its diagnostics, and its names for the editor.
pub struct Checked {
    /// Only fit to run if no diagnostic is an error.
    pub program: Program,
    pub scope: Scope,
    pub diagnostics: Vec<Diagnostic>,
}

/// Checks a program. `variables` replace top-level numbers, or are declared as floats.
pub fn check(tree: &Tree, files: &[SourceFile], variables: &[(String, f64)]) -> Checked {
    let mut checker = Checker {
        tree,
        files,
        variables,
        program: Program::default(),
        types: Types::new(),
        scope: Scope::default(),
        diagnostics: DiagnosticList::default(),
        channel_names: BTreeMap::new(),
        definition_counts: BTreeMap::new(),
        included_constructors: 0,
        frame: None,
    };
    checker.declare_built_ins();
    checker.declare_variables();
    for declaration in &tree.declarations {
        checker.top_level(declaration);
    }
    checker.plot();
    let Checker { program, scope, diagnostics, .. } = checker;
    Checked { program, scope, diagnostics: diagnostics.into_sorted() }
}

struct Checker<'a> {
    tree: &'a Tree,
    files: &'a [SourceFile],
    variables: &'a [(String, f64)],
    program: Program,
    types: Types,
    scope: Scope,
    diagnostics: DiagnosticList,
    channel_names: BTreeMap<String, ChannelName>,
    /// How often each name has been given a number or a rate at the top level.
    definition_counts: BTreeMap<String, usize>,
    /// The constructors that data types have taken over from others.
    included_constructors: usize,
    /// The local variables. There is no frame at the top level, where names are global.
    frame: Option<Frame>,
}

/// The definition or `run` that is being checked.
#[derive(Default)]
struct Frame {
    size: usize,
    /// Every slot that has been read, in order of the text.
    reads: Vec<Slot>,
}

impl Checker<'_> {
    fn declare_built_ins(&mut self) {
        for (name, callee, parameters, detail) in [
            ("print", Callee::Print, vec![STRING], "Prints a string."),
            ("println", Callee::PrintLine, vec![STRING], "Prints a string and ends the line."),
            ("break", Callee::Break, vec![], "Pauses the run until you resume it."),
        ] {
            let signature = format!("{name}({})", "string".repeat(parameters.len()));
            self.scope.declare(Entry {
                name: name.into(),
                meaning: Meaning::Process(callee),
                type_id: self.types.shape(Shape::Process, parameters),
                role: Role::Function,
                span: None,
                end: None,
                signature,
                detail: detail.into(),
            });
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn source(&self, span: Span) -> String {
        crate::text::excerpt(span, self.files)
    }

    fn add(&mut self, process: Process) -> ProcessId {
        self.program.processes.push(process);
        ProcessId::new(self.program.processes.len() - 1)
    }

    fn fresh_variable(&mut self) -> Variable {
        let count = self.frame.as_mut().map_or(&mut self.program.global_count, |it| &mut it.size);
        let index = std::mem::replace(count, *count + 1);
        match self.frame {
            Some(_) => Variable::Local(Slot::new(index)),
            None => Variable::Global(GlobalId::new(index)),
        }
    }

    fn declare(&mut self, name: &Name, meaning: Meaning, type_id: TypeId) -> EntryId {
        let role = match meaning {
            Meaning::Type => Role::Label,
            Meaning::Constructor => Role::State,
            _ if self.types.parts(type_id, Shape::Process).is_some() => Role::Agent,
            _ if self.types.parts(type_id, Shape::Channel).is_some() => Role::Site,
            _ => Role::Variable,
        };
        self.scope.declare(Entry {
            name: name.text.clone(),
            meaning,
            type_id,
            role,
            span: Some(name.span),
            end: None,
            signature: format!("{}: {}", name.text, self.types.describe(type_id)),
            detail: String::new(),
        })
    }

    /// Reports that nothing in scope has this name.
    fn undeclared(&mut self, namespace: Namespace, name: &Name, what: &str, hint: String) {
        if self.diagnostics.is_full() {
            return;
        }
        let error = Diagnostic::error(name.span, format!("{what} `{}` is not declared", name.text));
        let error = match self.later_declaration(namespace, name) {
            Some(later) => error
                .hint("declare it before this line, or join definitions with `and`")
                .related(later, "it is declared later, here"),
            None => error.hint(hint).suggest(&name.text, name.span, self.scope.names(namespace)),
        };
        self.report(error);
    }

    fn later_declaration(&self, namespace: Namespace, wanted: &Name) -> Option<Span> {
        let names = self.tree.declarations.iter().flat_map(|it| declared_names(it, namespace));
        let mut later = names.filter(|name| name.span > wanted.span);
        later.find(|name| name.text == wanted.text).map(|name| name.span)
    }

    /// Reports a value of the wrong type. `what` names it in the message, such as "a rate".
    fn require_type(&mut self, value: &tree::Value, actual: TypeId, expected: TypeId, what: &str) {
        if self.types.fits(actual, expected) {
            return;
        }
        let text = self.source(value.span);
        let (found, wanted) = (self.types.describe(actual), self.types.describe(expected));
        let message = format!("{what} must be of type {wanted}, but `{text}` is of type {found}");
        let error = Diagnostic::error(value.span, message);
        let error = if std::mem::take(&mut self.types.was_too_deep) {
            error.hint(format!("types are compared to a limit of {} levels", 2 * MAX_NESTING))
        } else {
            self.with_conversion(error, value, actual, expected)
        };
        self.report(error);
    }

    /// Adds the advice that turns `value` into the expected type, if there is any.
    fn with_conversion(
        &self,
        error: Diagnostic,
        value: &tree::Value,
        actual: TypeId,
        expected: TypeId,
    ) -> Diagnostic {
        let is = |id, wanted| matches!(self.types.get(id), types::Type::Basic(it) if *it == wanted);
        let text = self.source(value.span);
        match &value.kind {
            tree::ValueKind::Int(number) if is(expected, Basic::Float) => error
                .hint(format!("write `{number}.0`"))
                .fix(format!("Change to {number}.0"), value.span, format!("{number}.0")),
            _ if is(actual, Basic::Int) && is(expected, Basic::Float) => {
                error.hint(format!("write `(float_of_int ({text}))`"))
            }
            _ if is(actual, Basic::Float) && is(expected, Basic::Int) => {
                error.hint(format!("write `(int_of_float ({text}))`"))
            }
            _ if is(expected, Basic::String) => error.hint(format!("write `show ({text})`")),
            tree::ValueKind::Constructor(name, _) => match self.types.get(expected) {
                types::Type::Data { constructors, .. } => error
                    .hint("use one of the type's constructors, with values of its types")
                    .suggest(&name.text, name.span, constructors.keys().map(String::as_str)),
                _ => error.hint(format!("SPiM has no function `{}`: this builds data", name.text)),
            },
            _ => error.hint("change the value, or the type that it is declared to have"),
        }
    }
}

/// The names that a top-level declaration gives.
fn declared_names(declaration: &tree::Declaration, namespace: Namespace) -> Vec<&Name> {
    use tree::Declaration::{Let, New, Type, Val};
    match (declaration, namespace) {
        (Type { name, .. }, Namespace::Type) | (New { name, .. }, Namespace::Value) => vec![name],
        (Let(group), Namespace::Value) => group.iter().map(|it| &it.name).collect(),
        (Val { pattern, .. }, Namespace::Value) => pattern.names(),
        _ => Vec::new(),
    }
}
