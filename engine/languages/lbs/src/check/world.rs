//! What `new` has made: kinds of species and compartments, and the locations that those nest into.

use std::collections::HashMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::index_type;
use bindery_base::source::Span;
use bindery_network::formula::Formula;

use crate::syntax::tree::Text;

const MAX_NESTED_COMPARTMENTS: usize = 50;

index_type! {
    pub struct KindId;
    pub struct SpaceId;
    pub struct LocationId;
}

/// An atomic species.
pub struct Kind {
    pub name: Text,
    pub sites: Vec<Text>,
    /// It was never defined, so it has whatever sites it is given.
    pub is_open: bool,
    pub span: Option<Span>,
}

/// A compartment.
pub struct Space {
    pub name: Text,
    pub volume: Formula,
    pub parent: Parent,
    /// The nil compartment adds no level.
    pub is_nil: bool,
    pub span: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parent {
    World,
    Space(SpaceId),
    Any,
}

/// A compartment where it is used. The world is no location.
pub struct Location {
    pub space: SpaceId,
    pub outer: Option<LocationId>,
}

#[derive(Default)]
pub struct World {
    pub kinds: Vec<Kind>,
    pub spaces: Vec<Space>,
    pub locations: Vec<Location>,
    location_ids: HashMap<(Option<LocationId>, SpaceId), LocationId>,
}

impl World {
    pub fn add_space(&mut self, space: Space) -> SpaceId {
        self.spaces.push(space);
        SpaceId::new(self.spaces.len() - 1)
    }

    pub fn implicit_space(&mut self, name: Text) -> SpaceId {
        self.add_space(Space {
            name,
            volume: Expr::Constant(1.0),
            parent: Parent::Any,
            is_nil: false,
            span: None,
        })
    }

    /// The parent of what is defined inside this compartment.
    pub fn as_parent(&self, id: SpaceId) -> Parent {
        let space = &self.spaces[id.at()];
        if space.is_nil { space.parent } else { Parent::Space(id) }
    }

    /// A location and those around it, the outermost first.
    pub fn path(&self, location: Option<LocationId>) -> Vec<LocationId> {
        let mut path: Vec<_> =
            std::iter::successors(location, |it| self.locations[it.at()].outer).collect();
        path.reverse();
        path
    }

    /// Steps into a compartment, which must have been defined inside the present one.
    pub fn enter(
        &mut self,
        outer: Option<LocationId>,
        id: SpaceId,
        span: Span,
    ) -> Result<Option<LocationId>, Diagnostic> {
        let space = &self.spaces[id.at()];
        let here = outer.map_or(Parent::World, |it| Parent::Space(self.locations[it.at()].space));
        if space.parent != Parent::Any && space.parent != here {
            return Err(self.misplaced(space, here, span));
        }
        if space.is_nil {
            return Ok(outer);
        }
        if let Some(&location) = self.location_ids.get(&(outer, id)) {
            return Ok(Some(location));
        }
        if self.path(outer).len() == MAX_NESTED_COMPARTMENTS {
            let message = format!("compartments nest past the limit of {MAX_NESTED_COMPARTMENTS}");
            return Err(Diagnostic::error(span, message).hint("use fewer levels"));
        }
        let location = LocationId::new(self.locations.len());
        self.locations.push(Location { space: id, outer });
        self.location_ids.insert((outer, id), location);
        Ok(Some(location))
    }

    fn misplaced(&self, space: &Space, here: Parent, span: Span) -> Diagnostic {
        let describe = |parent| match parent {
            Parent::Space(id) => format!("inside `{}`", self.spaces[id.at()].name),
            _ => "at the top level".to_owned(),
        };
        let (name, belongs, is) = (&space.name, describe(space.parent), describe(here));
        let mut error =
            Diagnostic::error(span, format!("`{name}` belongs {belongs}, but is used {is}"));
        error.related.extend(space.span.map(|span| (span, format!("`{name}` is defined here"))));
        error.hint("use a compartment directly within the one that its `inside` names")
    }
}
