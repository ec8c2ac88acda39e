//! What the editor is told about SPiM text: colours, completions, hovers and definitions.
//!
//! They use the checker's names, which it also finds in the partial tree of a text with errors.

mod complete;
mod highlight;
mod outline;
mod symbol;
mod vocabulary;

use bindery_base::source::SourceFile;

use crate::check::{check, scope::Scope};
use crate::syntax::parse;
pub use complete::complete;
pub use highlight::highlight;
pub use outline::outline;
pub use symbol::symbol;

fn scope(files: &[SourceFile]) -> Scope {
    check(&parse(files).0, files, &[]).scope
}
