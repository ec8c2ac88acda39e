//! What the editor is told about Kappa text: colours, completions, hovers and definitions.
//!
//! These work from tokens and not from the syntax tree, because the statement that is being
//! typed is never in the tree.

mod complete;
mod excerpt;
mod highlight;
mod names;
mod outline;
mod parts;
mod symbol;
mod vocabulary;
mod walk;

pub use complete::complete;
pub use highlight::highlight;
pub use outline::outline;
pub use parts::{Part, model_of};
pub use symbol::symbol;
