//! Kappa, from text to a checked model.
//!
//! [`syntax`] reads Kappa 4 and Kappa 3 into one tree, whatever errors the text has. [`check`]
//! resolves its names and gives a [`model::Model`], which is all that the simulator, the analyses
//! and the pictures need.

pub mod check;
pub mod limits;
pub mod model;
pub mod syntax;
