//! Reaction networks, for every language that expands to one.
//!
//! A language fills in a [`Network`] and wraps it in a [`NetworkModel`], which runs, draws and
//! exports it.

pub mod coloured;
mod export;
pub mod formula;
pub mod mathml;
mod model;
mod network;
pub mod ode;
mod panels;
mod run;
mod solve;
pub mod xml;

pub use bindery_base::run::Method;
pub use model::{NetworkModel, Variation};
pub use network::{
    Compartment, CompartmentId, Constant, ConstantId, Constraint, Event, Law, Network, Observable,
    Reaction, Side, Species, SpeciesId, SpeciesKind,
};
pub use solve::counts_molecules;
