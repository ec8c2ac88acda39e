//! Source files and places in them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// One file of a model. Its lines end in `\n`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    /// The name that messages show. Its extension picks the language.
    pub name: String,
    /// The whole text.
    pub text: String,
}

impl SourceFile {
    /// Takes text with any kind of line end.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.into(), text }
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset as usize)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// The last part of a path, whose folders may be separated by `/` or by `\`.
pub fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A file name without its last dot and what follows it.
pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// What follows the last dot of a file name, if it has a dot.
pub fn extension(name: &str) -> Option<&str> {
    name.rsplit_once('.').map(|(_, extension)| extension)
}

/// A stretch of a file, in bytes. `file` indexes the files that were compiled together.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Span {
    /// The position of the file in that list.
    pub file: u32,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// These bytes of the file at this position.
    pub fn new(file: u32, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end), ..self }
    }

    /// The empty span where this one ends.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    /// The bytes, for slicing the file's text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor is inside the span or touches it.
    pub fn contains(self, position: Position) -> bool {
        self.file == position.file && (self.start..=self.end).contains(&position.offset)
    }

    /// The text under the span, or nothing if the span is not of these files.
    pub fn text(self, files: &[SourceFile]) -> &str {
        files.get(self.file as usize).and_then(|file| file.text.get(self.range())).unwrap_or("")
    }
}

/// Where a cursor is, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// The position of the file among those that are compiled together.
    pub file: u32,
    /// The number of bytes before the cursor.
    pub offset: u32,
}

/// A replacement of some text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    /// The text that goes. An empty span inserts.
    pub span: Span,
    /// The text that takes its place.
    pub text: String,
}

/// Applies edits that do not overlap to the text of their file.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut ordered: Vec<&Edit> = edits.iter().collect();
    ordered.sort_by_key(|edit| edit.span);
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in ordered {
        result.push_str(text.get(copied..edit.span.start as usize).unwrap_or(""));
        result.push_str(&edit.text);
        copied = edit.span.end as usize;
    }
    result + text.get(copied..).unwrap_or("")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_after_any_line_end() {
        let file = SourceFile::new("m", "a\r\nb\réc");
        assert_eq!(file.text, "a\nb\néc");
        assert_eq!(file.line_and_column(6), (3, 2));
    }

    #[test]
    fn edits_apply_in_any_order() {
        let edit = |range, text: &str| Edit { span: Span::new(0, range), text: text.into() };
        assert_eq!(apply_edits("abcd", &[edit(3..4, "!"), edit(1..1, "--")]), "a--bc!");
    }
}
