//! The lines of a model without what cannot change its meaning, so that two models can be compared.

use bindery_base::editor::Role;
use bindery_base::language::Language;
use bindery_base::source::{SourceFile, Span};

/// A line that holds more than blanks and comments.
pub struct Line {
    pub span: Span,
    /// Its text without blanks and comments. A value that may change is one `?`.
    pub key: String,
}

/// The lines of all the files, in order. `values` are the places of the numbers that may change.
pub fn of(language: &dyn Language, files: &[SourceFile], values: &[Span]) -> Vec<Line> {
    let mut lines = Vec::new();
    for (file, index) in files.iter().zip(0..) {
        let mut bytes = file.text.clone().into_bytes();
        for comment in language.highlight(&file.text).iter().filter(|it| it.role == Role::Comment) {
            bytes
                .get_mut(comment.start as usize..comment.end as usize)
                .unwrap_or_default()
                .fill(b' ');
        }
        for value in values.iter().filter(|value| value.file == index) {
            if let Some([first, rest @ ..]) = bytes.get_mut(value.range()) {
                *first = b'?';
                rest.fill(b' ');
            }
        }
        let mut start = 0;
        for line in file.text.split('\n') {
            let range = start..start + line.len();
            start = range.end + 1;
            let content = &bytes[range.clone()];
            let key: String = String::from_utf8_lossy(content).split_whitespace().collect();
            if !key.is_empty() {
                let first = range.end - content.trim_ascii_start().len();
                lines.push(Line { span: Span::new(index, first..range.end), key });
            }
        }
    }
    lines
}

/// The positions of the lines that a span overlaps.
pub fn under(lines: &[Line], span: Span) -> std::ops::Range<usize> {
    let first = lines.partition_point(|it| (it.span.file, it.span.end) <= (span.file, span.start));
    let end = lines.partition_point(|it| (it.span.file, it.span.start) < (span.file, span.end));
    first..end.max(first)
}
