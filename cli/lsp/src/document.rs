//! One version of one file, from the editor or from the disk.

use std::path::{Path, PathBuf};

use bindery::folder::Entry;
use bindery::source::{SourceFile, Span, extension};
use bindery::{query, registry};
use lsp_types::{Location, Position, Range, TextEdit, Uri};

use crate::lines::{Encoding, Lines};
use crate::uri;

/// A file's text, with what the editor knows it by.
pub struct Document {
    pub uri: Uri,
    /// A buffer that has never been saved has none.
    pub path: Option<PathBuf>,
    /// The editor's number for this text, if the file is open.
    pub version: Option<i32>,
    /// The text as the engine reads it.
    pub entry: Entry,
    lines: Lines,
    /// The editor's text ends its lines with `\r\n`.
    has_returns: bool,
}

impl Document {
    /// A text from the editor. The extension of `name` decides its language.
    pub fn open(uri: Uri, name: &str, version: i32, text: &str, encoding: Encoding) -> Self {
        let (has_mark, has_returns) = (text.starts_with('\u{feff}'), text.contains("\r\n"));
        // Old DOS editors end a file with Ctrl-Z.
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).trim_end_matches('\x1a');
        // The protocol counts `\r\r\n` as two line ends, and `SourceFile` would count one.
        let file = SourceFile::new(name, text.replace("\r\n", "\n").replace('\r', "\n"));
        let lines = Lines::new(&file.text, encoding, has_mark);
        let (path, version) = (uri::to_path(&uri), Some(version));
        Self { uri, path, version, entry: Entry::new(file), lines, has_returns }
    }

    /// A file that is not open.
    pub fn saved(path: &Path, file: SourceFile, has_returns: bool, encoding: Encoding) -> Self {
        let (uri, lines) = (uri::from_path(path), Lines::new(&file.text, encoding, false));
        let path = Some(path.to_owned());
        Self { uri, path, version: None, entry: Entry::new(file), lines, has_returns }
    }

    pub fn file(&self) -> &SourceFile {
        self.entry.file()
    }

    /// The position of a byte of the text.
    pub fn position(&self, offset: u32) -> Position {
        self.lines.position(&self.file().text, offset)
    }

    /// The byte of the text at a position.
    pub fn offset(&self, position: Position) -> u32 {
        self.lines.offset(&self.file().text, position)
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.range(span) }
    }

    /// An edit whose new lines end as the file's own do.
    pub fn edit(&self, span: Span, text: &str) -> TextEdit {
        let new_text = if self.has_returns { text.replace('\n', "\r\n") } else { text.to_owned() };
        TextEdit { range: self.range(span), new_text }
    }
}

/// The name under which the engine reads a buffer. If its own extension names no language, that of
/// the editor's language is added.
pub fn name_of(uri: &Uri, language_id: &str) -> String {
    let name = uri::file_name(uri);
    let languages = registry::LANGUAGES.iter().map(|language| language.info());
    let mut known = languages.flat_map(|info| info.extensions).chain(&["xml", query::EXTENSION]);
    if extension(&name).is_some_and(|own| known.any(|it| it.eq_ignore_ascii_case(own))) {
        return name;
    }
    match registry::by_id(language_id) {
        Some(language) => format!("{name}.{}", language.info().extensions[0]),
        None if language_id == query::EXTENSION => format!("{name}.{language_id}"),
        None => name,
    }
}
