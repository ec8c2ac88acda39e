//! What the name under the cursor is, and where it is declared.

use bindery_base::editor::Symbol;
use bindery_base::editor_help::reference_at;
use bindery_base::source::{Position, SourceFile};

use super::scope;

/// The name under the cursor, if it is known.
pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let scope = scope(files);
    let (span, id) = reference_at(&scope.references, cursor)?;
    let entry = &scope.entries[id.at()];
    let (code, detail) = (entry.signature.clone(), entry.detail.clone());
    Some(Symbol { span, code, detail, definition: entry.span })
}
