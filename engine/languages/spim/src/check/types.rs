//! Structural types, which may be recursive and polymorphic.
//!
//! A constructed value has a data type with that one constructor, and fits any data type that
//! includes it. Recursive types are compared coinductively: a pair met again is assumed to fit.

use std::collections::{BTreeMap, BTreeSet};

use bindery_base::cursor::MAX_NESTING;
use bindery_base::index_type;

use crate::syntax::tree::Basic;

index_type! {
    /// A type among [`Types`].
    pub struct TypeId;
}

/// A type, whose parts are other entries of [`Types`].
#[derive(Clone, Debug)]
pub enum Type {
    Basic(Basic),
    /// The elements of `[]`, and whatever already has an error. It fits every type.
    Unknown,
    /// `'a` inside its definition.
    Variable(String),
    /// `'a` at a call, which is a hole to be filled by inference, with its type so far.
    Hole(Option<TypeId>),
    Named(String, TypeId),
    Shape(Shape, Vec<TypeId>),
    /// Constructors, each with a tuple of fields. `is_declared` is false for a literal's type.
    Data {
        constructors: BTreeMap<String, TypeId>,
        is_declared: bool,
    },
}

/// The kinds of type that are made of a list of others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Channel,
    Process,
    Tuple,
    List,
}

/// All the types of a program. Equal types may have different ids.
pub struct Types {
    types: Vec<Type>,
    /// Whether the type in a filled hole may still be widened, as from `A()` to `A() | B()`.
    can_widen_holes: bool,
    /// Set when two types were too deep to compare.
    pub was_too_deep: bool,
}

type Assumed = BTreeSet<(TypeId, TypeId)>;

impl Types {
    /// The id of [`Type::Unknown`].
    pub const UNKNOWN: TypeId = TypeId(Basic::SPELLINGS.len() as u32);

    /// A table that has the basic types and the unknown one.
    pub fn new() -> Self {
        let basics = Basic::SPELLINGS.iter().map(|&(_, basic)| Type::Basic(basic));
        let types = basics.chain([Type::Unknown]).collect();
        Self { types, can_widen_holes: false, was_too_deep: false }
    }

    /// The id of a basic type.
    pub const fn basic(basic: Basic) -> TypeId {
        TypeId(basic as u32)
    }

    /// Adds a type.
    pub fn add(&mut self, new: Type) -> TypeId {
        self.types.push(new);
        TypeId::new(self.types.len() - 1)
    }

    /// Adds the type with this shape and these parts.
    pub fn shape(&mut self, shape: Shape, parts: Vec<TypeId>) -> TypeId {
        self.add(Type::Shape(shape, parts))
    }

    /// Gives a named type its meaning. Fails if that is nothing but the name itself.
    pub fn define(&mut self, named: TypeId, meaning: TypeId) -> bool {
        let is_defined = meaning != named;
        let resolved = self.resolve(meaning);
        if let Type::Named(_, target) = &mut self.types[named.at()] {
            *target = resolved;
        }
        is_defined
    }

    fn resolve(&self, mut id: TypeId) -> TypeId {
        while let Type::Named(_, next) | Type::Hole(Some(next)) = self.types[id.at()] {
            id = next;
        }
        id
    }

    /// The type behind any names.
    pub fn get(&self, id: TypeId) -> &Type {
        &self.types[self.resolve(id).at()]
    }

    /// Whether it is [`Type::Unknown`] behind any names.
    pub fn is_unknown(&self, id: TypeId) -> bool {
        matches!(self.get(id), Type::Unknown)
    }

    /// The parts of a type that has this shape.
    pub fn parts(&self, id: TypeId, shape: Shape) -> Option<Vec<TypeId>> {
        match self.get(id) {
            Type::Shape(own, parts) if *own == shape => Some(parts.clone()),
            _ => None,
        }
    }

    /// A copy with a fresh hole for each type variable.
    pub fn instantiate(&mut self, root: TypeId) -> TypeId {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(children(&mut self.types[id.at()]).into_iter().map(|id| *id));
            }
        }
        if !reached.iter().any(|id| matches!(self.types[id.at()], Type::Variable(_))) {
            return root;
        }
        let mut holes = BTreeMap::new();
        let mut copy = |id: TypeId| match self.types[id.at()].clone() {
            Type::Variable(name) => {
                *holes.entry(name).or_insert_with(|| self.add(Type::Hole(None)))
            }
            Type::Basic(_) | Type::Unknown => id,
            other => self.add(other),
        };
        let copies: BTreeMap<_, _> = reached.into_iter().map(|id| (id, copy(id))).collect();
        for copy in copies.values() {
            children(&mut self.types[copy.at()]).into_iter().for_each(|id| *id = copies[id]);
        }
        copies[&root]
    }

    /// Lets the holes in `expected` grow to hold all of `actual`, before these are checked.
    pub fn fill_holes(&mut self, actual: &[TypeId], expected: &[TypeId]) {
        self.can_widen_holes = true;
        for (&actual, &expected) in actual.iter().zip(expected) {
            self.fits(actual, expected);
        }
        self.can_widen_holes = false;
    }

    /// Whether a value of type `actual` can stand where `expected` is needed.
    pub fn fits(&mut self, actual: TypeId, expected: TypeId) -> bool {
        self.fits_assuming(actual, expected, &mut Assumed::new(), 0)
    }

    fn fits_assuming(
        &mut self,
        actual: TypeId,
        written: TypeId,
        assumed: &mut Assumed,
        depth: usize,
    ) -> bool {
        let (actual, expected) = (self.resolve(actual), self.resolve(written));
        if actual == expected || !assumed.insert((actual, expected)) {
            return true;
        }
        if depth > 2 * MAX_NESTING {
            self.was_too_deep = true;
            return false;
        }
        if let (true, Type::Hole(Some(_))) = (self.can_widen_holes, &self.types[written.at()]) {
            self.can_widen_holes = false;
            if let Some(wider) = self.join_within(actual, expected, depth, &mut 1000) {
                self.types[written.at()] = Type::Hole(Some(wider));
            }
            self.can_widen_holes = true;
            return true;
        }
        let pairs = match (self.types[actual.at()].clone(), self.types[expected.at()].clone()) {
            (Type::Unknown, _) | (_, Type::Unknown) => return true,
            (_, Type::Hole(_)) => return self.fill(expected, actual),
            (Type::Hole(_), _) => return self.fill(actual, expected),
            (Type::Variable(left), Type::Variable(right)) => return left == right,
            (Type::Shape(shape, left), Type::Shape(other, right))
                if shape == other && left.len() == right.len() =>
            {
                let forward = left.into_iter().zip(right);
                let backward = forward.clone().map(|(left, right)| (right, left));
                match shape {
                    Shape::Tuple | Shape::List => forward.collect(),
                    Shape::Process => backward.collect(),
                    Shape::Channel => forward.chain(backward).collect(),
                }
            }
            (Type::Data { constructors: own, .. }, Type::Data { constructors: all, .. }) => {
                let paired = own.iter().map(|(name, &fields)| Some((fields, *all.get(name)?)));
                let Some(pairs) = paired.collect::<Option<Vec<_>>>() else { return false };
                pairs
            }
            _ => return false,
        };
        pairs.into_iter().all(|(left, right)| self.fits_assuming(left, right, assumed, depth + 1))
    }

    fn fill(&mut self, hole: TypeId, content: TypeId) -> bool {
        self.types[hole.at()] = Type::Hole(Some(content));
        true
    }

    /// The smallest type that both fit.
    pub fn join(&mut self, left: TypeId, right: TypeId) -> Option<TypeId> {
        self.join_within(left, right, 0, &mut 1000)
    }

    fn join_within(
        &mut self,
        left: TypeId,
        right: TypeId,
        depth: usize,
        steps_left: &mut u32,
    ) -> Option<TypeId> {
        if left == right || self.is_unknown(right) {
            return Some(left);
        }
        *steps_left = steps_left.checked_sub(1).filter(|_| depth < MAX_NESTING)?;
        let mut join = |types: &mut Self, a, b| types.join_within(a, b, depth + 1, steps_left);
        match (self.get(left).clone(), self.get(right).clone()) {
            (Type::Shape(shape @ (Shape::Tuple | Shape::List), own), Type::Shape(other, parts))
                if shape == other && own.len() == parts.len() =>
            {
                let parts = own.into_iter().zip(parts).map(|(a, b)| join(self, a, b));
                let parts = parts.collect::<Option<_>>()?;
                Some(self.shape(shape, parts))
            }
            (
                Type::Data { mut constructors, is_declared: false },
                Type::Data { constructors: more, is_declared: false },
            ) => {
                for (name, fields) in more {
                    let known = constructors.get(&name).copied().unwrap_or(fields);
                    constructors.insert(name, join(self, known, fields)?);
                }
                Some(self.add(Type::Data { constructors, is_declared: false }))
            }
            _ if self.fits(left, right) => Some(right),
            _ => self.fits(right, left).then_some(left),
        }
    }

    /// The type as it would be written, cut short if it is long.
    pub fn describe(&self, id: TypeId) -> String {
        self.describe_within(id, &mut 30)
    }

    fn describe_within(&self, id: TypeId, parts_left: &mut usize) -> String {
        if *parts_left == 0 {
            return "…".into();
        }
        *parts_left -= 1;
        match &self.types[id.at()] {
            Type::Basic(basic) => Basic::SPELLINGS[*basic as usize].0.into(),
            Type::Unknown | Type::Hole(None) => "'_".into(),
            Type::Variable(name) => format!("'{name}"),
            Type::Hole(Some(content)) => self.describe_within(*content, parts_left),
            Type::Named(name, _) => name.clone(),
            Type::Shape(Shape::Channel, parts) if parts.is_empty() => "chan".into(),
            Type::Shape(shape, parts) => {
                let word = ["chan", "proc", "", "list"][*shape as usize];
                let shown = parts.iter().take(*parts_left + 1);
                let parts: Vec<_> =
                    shown.map(|&part| self.describe_within(part, parts_left)).collect();
                format!("{word}({})", parts.join(", "))
            }
            Type::Data { constructors, .. } => {
                let shown = constructors.iter().take(*parts_left + 1);
                let each = shown.map(|(name, &fields)| {
                    name.clone() + &self.describe_within(fields, parts_left)
                });
                each.collect::<Vec<_>>().join(" | ")
            }
        }
    }
}

fn children(parent: &mut Type) -> Vec<&mut TypeId> {
    match parent {
        Type::Named(_, child) | Type::Hole(Some(child)) => vec![child],
        Type::Shape(_, parts) => parts.iter_mut().collect(),
        Type::Data { constructors, .. } => constructors.values_mut().collect(),
        Type::Basic(_) | Type::Unknown | Type::Variable(_) | Type::Hole(None) => Vec::new(),
    }
}
