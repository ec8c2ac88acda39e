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
    /// An index into [`Entities::kinds`].
    pub struct KindId;
    /// An index into [`Entities::compartments`].
    pub struct CompartmentId;
    /// An index into [`Entities::locations`].
    pub struct LocationId;
}

/// An atomic species.
pub struct Kind {
    pub name: Text,
    pub sites: Vec<Text>,
    /// It was never defined, so it has whatever sites it is given.
    pub takes_any_site: bool,
    pub span: Option<Span>,
}

/// A compartment.
pub struct CompartmentValue {
    pub name: Text,
    pub volume: Formula,
    pub parent: Parent,
    /// The nil compartment adds no level.
    pub is_nil: bool,
    pub span: Option<Span>,
}

/// Where a compartment may be used: at the top level, directly inside one other, or anywhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parent {
    TopLevel,
    Inside(CompartmentId),
    Any,
}

/// A compartment inside the locations around it. The top level is not a location.
pub struct Location {
    pub compartment: CompartmentId,
    pub outer: Option<LocationId>,
}

/// The atomic species, compartments and locations of one variation.
#[derive(Default)]
pub struct Entities {
    pub kinds: Vec<Kind>,
    pub compartments: Vec<CompartmentValue>,
    pub locations: Vec<Location>,
    location_ids: HashMap<(Option<LocationId>, CompartmentId), LocationId>,
}

impl Entities {
    /// Adds a compartment that differs from all others.
    pub fn add_compartment(&mut self, compartment: CompartmentValue) -> CompartmentId {
        self.compartments.push(compartment);
        CompartmentId::new(self.compartments.len() - 1)
    }

    /// Adds a compartment that has no definition. It has volume 1 and may be used anywhere.
    pub fn implicit_compartment(&mut self, name: Text) -> CompartmentId {
        self.add_compartment(CompartmentValue {
            name,
            volume: Expr::Constant(1.0),
            parent: Parent::Any,
            is_nil: false,
            span: None,
        })
    }

    /// The parent of what is defined inside this compartment.
    pub fn as_parent(&self, id: CompartmentId) -> Parent {
        let compartment = &self.compartments[id.at()];
        if compartment.is_nil { compartment.parent } else { Parent::Inside(id) }
    }

    /// A location and those around it, the outermost first.
    pub fn path(&self, location: Option<LocationId>) -> Vec<LocationId> {
        let mut path: Vec<_> =
            std::iter::successors(location, |it| self.locations[it.at()].outer).collect();
        path.reverse();
        path
    }

    /// The location inside a compartment, which must have been defined inside the present one.
    pub fn enter(
        &mut self,
        outer: Option<LocationId>,
        id: CompartmentId,
        span: Span,
    ) -> Result<Option<LocationId>, Diagnostic> {
        let compartment = &self.compartments[id.at()];
        let here = outer
            .map_or(Parent::TopLevel, |it| Parent::Inside(self.locations[it.at()].compartment));
        if compartment.parent != Parent::Any && compartment.parent != here {
            return Err(self.misplaced(compartment, here, span));
        }
        if compartment.is_nil {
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
        self.locations.push(Location { compartment: id, outer });
        self.location_ids.insert((outer, id), location);
        Ok(Some(location))
    }

    fn misplaced(&self, compartment: &CompartmentValue, here: Parent, span: Span) -> Diagnostic {
        let describe = |parent| match parent {
            Parent::Inside(id) => format!("inside `{}`", self.compartments[id.at()].name),
            _ => "at the top level".to_owned(),
        };
        let (name, belongs, is) = (&compartment.name, describe(compartment.parent), describe(here));
        let mut error =
            Diagnostic::error(span, format!("`{name}` belongs {belongs}, but is used {is}"));
        error
            .related
            .extend(compartment.span.map(|span| (span, format!("`{name}` is defined here"))));
        error.hint("use a compartment directly within the one that its `inside` names")
    }
}
