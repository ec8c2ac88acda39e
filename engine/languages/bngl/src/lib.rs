//! BNGL, the language of BioNetGen.
//!
//! [`syntax`] reads the text into a tree, whatever errors it has. [`check`] resolves its names and
//! gives the actions, and the rule model that the crates in `engine/rules` expand, simulate and
//! analyse.

pub mod check;
pub mod editor;
pub mod syntax;
