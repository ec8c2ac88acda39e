//! What the editor is told about Kappa text.

mod highlight;

pub use highlight::highlight;
