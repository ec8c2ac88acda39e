//! What the name under the cursor is, and where it is defined.

use bindery_base::editor::Symbol;
use bindery_base::editor_help::reference_at;
use bindery_base::source::{Position, SourceFile};

use super::checked;
use crate::check::{Checked, FUNCTIONS};
use crate::syntax::{lexer, xml};

/// The name under the cursor, if it is known.
pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let text = &files.get(cursor.file as usize).filter(|file| !xml::is_xml(&file.text))?.text;
    let Checked { symbols, references, .. } = checked(files);
    if let Some((span, index)) = reference_at(&references, cursor) {
        let declared = &symbols[index];
        let (code, detail) = (declared.source.text(files).to_owned(), declared.detail.clone());
        return Some(Symbol { span, code, detail, definition: Some(declared.name.span) });
    }
    let tokens = lexer::tokens(cursor.file, text);
    let call = tokens
        .windows(2)
        .find(|pair| pair[0].span.contains(cursor) && pair[1].kind.spelling() == "(")?;
    let (name, arguments, detail) =
        FUNCTIONS.into_iter().find(|it| it.0 == call[0].kind.spelling())?;
    let code = format!("{name}({arguments})");
    Some(Symbol { span: call[0].span, code, detail: detail.into(), definition: None })
}
