//! Bindery's engine. The page and the command line use this crate and no other.

pub use bindery_base::{decode, diagnostic, editor, language, number, run, sampler, source, view};
#[cfg(feature = "languages")]
pub use bindery_query as query;

pub mod experiment;
pub mod plot_file;
pub mod protocol;
#[cfg(feature = "languages")]
pub mod registry;
#[cfg(feature = "languages")]
pub mod session;
#[cfg(feature = "languages")]
pub mod trace;

/// The version of Bindery, as result files state it.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
