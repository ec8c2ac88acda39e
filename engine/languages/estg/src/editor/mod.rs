//! What the editor is told about eSTG text: colours, completions, hovers and definitions.
//!
//! They use the checker's names for the statements that parse, and the tokens for the others.

mod complete;
mod highlight;
mod outline;
mod symbol;

use bindery_base::source::SourceFile;

use crate::check::{Checked, check};
use crate::syntax::parse;
pub use complete::complete;
pub use highlight::highlight;
pub use outline::outline;
pub use symbol::symbol;

fn checked(files: &[SourceFile]) -> Checked {
    check(&parse(files).0, &[])
}
