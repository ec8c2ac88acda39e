//! Reaction networks, for every language that expands to one.
//!
//! A language fills in a [`Network`] and wraps it in a [`NetworkModel`], which runs, draws and
//! exports it. [`Sbml`] is the simplest such language.

pub mod coloured;
mod export;
pub mod formula;
mod model;
mod network;
pub mod ode;
mod panels;
mod run;
mod sbml;
mod solve;

pub use model::{Method, NetworkModel, Variation};
pub use network::{
    Compartment, CompartmentId, Constant, ConstantId, Event, Law, Network, Observable, Reaction,
    Side, Species, SpeciesId, SpeciesKind,
};
pub use sbml::Sbml;

/// Reading and colouring XML, for other formats than SBML.
pub mod xml {
    pub use crate::sbml::document::{parse, prepare};
    pub use crate::sbml::highlight::highlight;
}
