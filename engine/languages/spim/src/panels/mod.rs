//! The panels of a SPiM model.

pub mod graph;
