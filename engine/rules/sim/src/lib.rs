//! The network-free simulator of rule-based models.
//!
//! A [`Program`] is a model compiled once: the layout of agents in memory, the connected components
//! of all patterns, and what each rule does to the bits of an agent. A [`State`] is a mixture with
//! its matches and activities, kept up to date from event to event. A [`Simulation`] moves a state
//! through time and carries out the interventions.

mod observer;
mod program;
mod run;
mod scene;
pub mod snapshot;
mod state;

pub use observer::{Application, Observer, Request};
pub use program::Program;
pub use run::{
    CheckTyped, DEADLOCK_FILE, Simulation, TypedIntervention, abandoned_test, append,
    deadlock_warning, directly_after,
};
pub use scene::{rule_event, species_scene};
pub use state::{ActivityTracker, AgentId, Rewrite, State};
