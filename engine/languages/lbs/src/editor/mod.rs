//! What the editor is told about LBS text: colours, completions, hovers and definitions.
//!
//! They need only the parser, so they also work on text with errors.

mod complete;
mod highlight;
mod outline;
mod symbol;

pub use complete::complete;
pub use highlight::highlight;
pub use outline::outline;
pub use symbol::symbol;
