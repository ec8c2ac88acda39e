//! Bindery's engine. The page and the command line use this crate and no other.

pub use bindery_base::{decode, diagnostic, editor, language, number, run, sampler, source, view};

#[cfg(feature = "languages")]
pub mod registry;
