//! Reaction networks, for every language that expands to one.
//!
//! A language fills in a [`Network`] and wraps it in a [`NetworkModel`], which runs, draws and
//! exports it.

pub mod coloured;
mod columns;
mod derivative;
mod export;
pub mod formula;
pub mod jump;
pub mod mathml;
mod model;
mod network;
pub mod ode;
mod panels;
mod petri;
mod run;
mod solve;
mod stoichiometry;
mod trajectory;
mod watch;
pub mod xml;

pub use bindery_base::run::Method;
pub use derivative::derivative;
pub use model::{MethodReason, NetworkModel, Variation};
pub use network::{
    Compartment, CompartmentId, Constant, ConstantId, Constraint, Event, Label, Law, Network,
    Observable, Quantity, Reaction, Side, Species, SpeciesId, SpeciesKind,
};
pub use solve::reason_for_odes;
pub use stoichiometry::ComputedTerm;
pub use trajectory::Trajectory;
