//! The names in scope, and a record of all names for the editor.

use std::collections::BTreeMap;

use bindery_base::editor::Role;
use bindery_base::index_type;
use bindery_base::source::{Position, Span};

use super::types::TypeId;
use crate::program::{Callee, Variable};

index_type! {
    /// An index into [`Scope::entries`].
    pub struct EntryId;
}

/// Types, constructors and values have separate names. Processes are values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Namespace {
    Value,
    Type,
    Constructor,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Variable(Variable),
    Process(Callee),
    Type,
    Constructor,
}

/// A declared name.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub meaning: Meaning,
    pub type_id: TypeId,
    pub role: Role,
    /// Where it is declared, unless it is built in.
    pub span: Option<Span>,
    /// Where a local name goes out of scope.
    pub end: Option<u32>,
    pub signature: String,
    pub detail: String,
}

impl Entry {
    /// The names among which it is looked up.
    pub fn namespace(&self) -> Namespace {
        match self.meaning {
            Meaning::Variable(_) | Meaning::Process(_) => Namespace::Value,
            Meaning::Type => Namespace::Type,
            Meaning::Constructor => Namespace::Constructor,
        }
    }

    /// Whether to offer it at the cursor. Top-level names are offered everywhere, because
    /// directives and groups of definitions look ahead.
    pub fn is_offered_at(&self, cursor: Position) -> bool {
        match (self.span, self.end) {
            (Some(span), Some(end)) => Span { start: span.end + 1, end, ..span }.contains(cursor),
            _ => true,
        }
    }
}

/// All the names of a program, and those that are in scope where the checker is.
#[derive(Debug, Default)]
pub struct Scope {
    pub entries: Vec<Entry>,
    /// Every occurrence of a name, declarations included.
    pub references: Vec<(Span, EntryId)>,
    /// By namespace and name, the entries in scope with the innermost last.
    visible: [BTreeMap<String, Vec<EntryId>>; 3],
    open: Vec<EntryId>,
}

impl Scope {
    /// Brings a name into scope. It hides any earlier one that is spelt alike.
    pub fn declare(&mut self, entry: Entry) -> EntryId {
        let id = EntryId::new(self.entries.len());
        self.visible[entry.namespace() as usize].entry(entry.name.clone()).or_default().push(id);
        self.references.extend(entry.span.map(|span| (span, id)));
        self.entries.push(entry);
        self.open.push(id);
        id
    }

    /// The innermost declaration of a name that is in scope.
    pub fn find(&self, namespace: Namespace, name: &str) -> Option<EntryId> {
        self.visible[namespace as usize].get(name)?.last().copied()
    }

    /// Finds a name and records that it occurs at `span`.
    pub fn refer(&mut self, namespace: Namespace, name: &str, span: Span) -> Option<&Entry> {
        let id = self.find(namespace, name)?;
        self.references.push((span, id));
        Some(&self.entries[id.at()])
    }

    /// The names that are in scope.
    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = &str> {
        let all = self.visible[namespace as usize].iter();
        all.filter(|(_, entries)| !entries.is_empty()).map(|(name, _)| name.as_str())
    }

    /// The present depth of the scope, for [`Scope::close`].
    pub fn mark(&self) -> usize {
        self.open.len()
    }

    /// Ends the scope of all that was declared since `mark`, at the end of `span`.
    pub fn close(&mut self, mark: usize, span: Span) {
        for id in self.open.drain(mark..) {
            let entry = &mut self.entries[id.at()];
            entry.end = Some(span.end);
            self.visible[entry.namespace() as usize].get_mut(&entry.name).and_then(Vec::pop);
        }
    }
}
