//! What the project's own cases and those of the corpus share.

pub mod actions;
pub mod analysis;
pub mod files;
pub mod queries;
pub mod reference;
pub mod runs;
pub mod statistics;
mod tests;
