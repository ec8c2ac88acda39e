//! KaTie's language of queries on Kappa traces.
//!
//! [`check`] turns text into [`Query`] plans for a trace's header, or says why it cannot, and an
//! [`Evaluation`] answers any number of them in at most two passes over the trace.
//!
//! The `bindery` crate re-exports every item, so they are public interface and may only grow.

#![warn(missing_docs)]

mod check;
mod highlight;
mod plan;
mod run;
mod syntax;
mod template;
mod value;

pub use check::{Checked, MAX_QUERY_PARTS, check, diagnostics};
pub use highlight::highlight;
pub use plan::Query;
pub use run::{Evaluation, MAX_HELD_MATCHES, Sink, snapshot_json, snapshot_kappa};
pub use syntax::syntax_errors;
pub use template::{Question, Template, templates};
pub use value::{Value, write_header, write_row};

/// The extension of a file of queries.
pub const EXTENSION: &str = "katie";

/// Whether a file's name ends in the [`EXTENSION`] of queries, in any case.
pub fn is_query_file(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case(EXTENSION))
}
