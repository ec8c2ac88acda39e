//! Definitions and their scopes. Each sort of thing has its own names.

use std::collections::HashMap;
use std::rc::Rc;

use bindery_base::editor::Role;
use bindery_base::source::{Position, Span};

use super::tree::{BindingId, Name, Parameter, Text};

/// The kinds of thing that can be defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Species,
    Compartment,
    Rate,
    Module,
}

impl Sort {
    /// Every sort.
    pub const ALL: [Self; 4] = [Self::Species, Self::Compartment, Self::Rate, Self::Module];

    /// What messages call it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Species => "species",
            Self::Compartment => "compartment",
            Self::Rate => "rate",
            Self::Module => "module",
        }
    }

    /// How the editor colours names of this sort.
    pub fn role(self) -> Role {
        match self {
            Self::Species => Role::Agent,
            Self::Compartment => Role::Bond,
            Self::Rate => Role::Variable,
            Self::Module => Role::Label,
        }
    }
}

/// How a name came to be bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Definition,
    Parameter,
    /// Bound by `as` or by an output argument.
    Inline,
    /// Used without a definition, in a program that has none.
    Implicit,
}

/// A name with what it stands for, and where it is in scope.
#[derive(Debug)]
pub struct Binding {
    pub name: Text,
    pub sort: Sort,
    pub origin: Origin,
    /// Where the name is introduced, unless it comes from outside the text.
    pub span: Option<Span>,
    /// The text that says what it is.
    pub definition: Option<Span>,
    pub parameters: Rc<[Parameter]>,
    /// The sites of a species, where its definition lists them.
    pub sites: Vec<Text>,
    /// The value of a rate that is known from the text alone.
    pub value: Option<f64>,
    pub is_used: bool,
    scope_start: FileOffset,
    /// Where its scope ends. A definition at the top level has no end.
    scope_end: Option<FileOffset>,
}

/// A file and an offset.
type FileOffset = (u32, u32);

impl Binding {
    /// Whether it stays in scope to the end of the program.
    pub fn is_top_level(&self) -> bool {
        self.scope_end.is_none()
    }

    /// Whether the cursor is in its scope.
    pub fn is_visible_at(&self, cursor: Position) -> bool {
        let cursor = (cursor.file, cursor.offset);
        self.origin == Origin::Implicit
            || (self.scope_start <= cursor && self.scope_end.is_none_or(|end| cursor <= end))
    }
}

/// All the bindings of a program, and those that are in scope where the parser is.
#[derive(Default)]
pub struct Names {
    pub bindings: Vec<Binding>,
    /// Every mention of a name, its definition included.
    pub mentions: Vec<(Span, BindingId)>,
    /// The bindings in scope under each name, the innermost last.
    visible: HashMap<(Text, Sort), Vec<BindingId>>,
    /// The bindings in scope, in the order of their definitions.
    open: Vec<BindingId>,
    /// The empty list, which most bindings share.
    no_parameters: Rc<[Parameter]>,
}

impl std::ops::Index<BindingId> for Names {
    type Output = Binding;

    fn index(&self, id: BindingId) -> &Binding {
        &self.bindings[id.at()]
    }
}

impl std::ops::IndexMut<BindingId> for Names {
    fn index_mut(&mut self, id: BindingId) -> &mut Binding {
        &mut self.bindings[id.at()]
    }
}

impl Names {
    /// Adds a binding that is not in scope yet.
    pub fn create(
        &mut self,
        name: Text,
        span: Option<Span>,
        sort: Sort,
        origin: Origin,
    ) -> BindingId {
        let id = BindingId::new(self.bindings.len());
        self.mentions.extend(span.map(|span| (span, id)));
        self.bindings.push(Binding {
            name,
            sort,
            origin,
            span,
            definition: None,
            parameters: self.no_parameters.clone(),
            sites: Vec::new(),
            value: None,
            is_used: false,
            scope_start: (u32::MAX, 0),
            scope_end: Some((0, 0)),
        });
        id
    }

    /// Brings a binding into scope from the end of `after`.
    pub fn enter(&mut self, id: BindingId, after: Span) {
        (self[id].scope_start, self[id].scope_end) = ((after.file, after.end), None);
        self.visible.entry((self[id].name.clone(), self[id].sort)).or_default().push(id);
        self.open.push(id);
    }

    /// Adds a name that is in scope everywhere, unless a definition hides it.
    pub fn declare_implicitly(&mut self, word: &Name, sort: Sort) -> BindingId {
        let id = self.create(word.text.clone(), Some(word.span), sort, Origin::Implicit);
        self[id].scope_end = None;
        self.visible.entry((word.text.clone(), sort)).or_default().insert(0, id);
        id
    }

    /// The present depth of the scope, for [`Names::leave`].
    pub fn mark(&self) -> usize {
        self.open.len()
    }

    /// Ends the scope of all that entered since the mark, at the start of `before`.
    pub fn leave(&mut self, mark: usize, before: Span) {
        for id in self.open.split_off(mark) {
            self[id].scope_end = Some((before.file, before.start));
            self.visible.entry((self[id].name.clone(), self[id].sort)).or_default().pop();
        }
    }

    /// The innermost binding of a name that is in scope.
    pub fn find(&self, name: &Text, sort: Sort) -> Option<BindingId> {
        self.visible.get(&(name.clone(), sort))?.last().copied()
    }

    /// Frees what only the parser and the editor need.
    pub fn keep_only_bindings(&mut self) {
        *self = Self { bindings: std::mem::take(&mut self.bindings), ..Self::default() };
        self.bindings.shrink_to_fit();
    }

    /// The bindings that are in scope, hidden ones included.
    pub fn in_scope(&self) -> impl Iterator<Item = &Binding> {
        let implicit = self.bindings.iter().filter(|binding| binding.origin == Origin::Implicit);
        self.open.iter().map(|&id| &self[id]).chain(implicit)
    }
}
