//! What the editor is told about BNGL text: colours, completions, hovers and the outline.
//!
//! They use the roles that the parser gives to words, so they work on a line with an error too.

mod complete;
mod highlight;
mod outline;
mod symbol;

use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;

use crate::check::{Checked, check};
pub use complete::complete;
pub use highlight::highlight;
pub use outline::outline;
pub use symbol::symbol;

fn checked(files: &[SourceFile]) -> Checked {
    check(files, &CompileOptions::default())
}
