//! Files that are edited in several steps, and the way back to their original text.

use crate::diagnostic::Diagnostic;
use crate::source::{Edit, SourceFile, Span, apply_edits};

/// Some files as they are after edits.
pub struct Revision {
    /// The present text.
    pub files: Vec<SourceFile>,
    /// In the order of the text. No two touch.
    changes: Vec<Change>,
}

/// A stretch of the original text, and the stretch that has taken its place.
#[derive(Clone, Copy)]
struct Change {
    original: Span,
    present: Span,
}

impl Revision {
    /// The files without any edit.
    pub fn new(files: &[SourceFile]) -> Self {
        Self { files: files.to_vec(), changes: Vec::new() }
    }

    /// Applies edits to the present text. They must not overlap.
    pub fn apply(&mut self, edits: &[Edit]) {
        let length = |span: Span| span.range().len() as i64;
        // Each stretch of the present text, with how much it has grown and how much it will grow.
        let old =
            self.changes.iter().map(|it| (it.present, length(it.present) - length(it.original), 0));
        let new = edits.iter().map(|it| (it.span, 0, it.text.len() as i64 - length(it.span)));
        let mut stretches: Vec<(Span, i64, i64)> = old.chain(new).collect();
        stretches.sort_by_key(|stretch| stretch.0);

        self.changes.clear();
        let moved = |offset: u32, distance: i64| (i64::from(offset) + distance) as u32;
        for of_file in stretches.chunk_by(|left, right| left.0.file == right.0.file) {
            let (mut grown, mut growth, mut end) = (0, 0, None);
            for &(span, old_growth, new_growth) in of_file {
                if end.is_none_or(|end| end < span.start) {
                    self.changes.push(Change {
                        original: Span { start: moved(span.start, -grown), ..span },
                        present: Span { start: moved(span.start, growth), ..span },
                    });
                }
                (grown, growth) = (grown + old_growth, growth + new_growth);
                end = end.max(Some(span.end));
                if let Some((change, end)) = self.changes.last_mut().zip(end) {
                    change.original.end = moved(end, -grown);
                    change.present.end = moved(end, growth);
                }
            }
        }
        for (file, index) in self.files.iter_mut().zip(0..) {
            let own: Vec<Edit> = edits.iter().filter(|it| it.span.file == index).cloned().collect();
            if !own.is_empty() {
                file.text = apply_edits(&file.text, &own);
            }
        }
    }

    /// The edits that turn the original text into the present one.
    pub fn edits(&self) -> impl Iterator<Item = Edit> {
        let text = |change: &Change| change.present.text(&self.files).to_owned();
        self.changes.iter().map(move |change| Edit { span: change.original, text: text(change) })
    }

    /// Where a span of the present text was. New text stands for all that it replaced.
    pub fn original_span(&self, span: Span) -> Span {
        let offset = |offset: u32, is_end: bool| {
            let count = self.changes.partition_point(|Change { present, .. }| {
                (present.file, present.start + u32::from(is_end)) <= (span.file, offset)
            });
            match self.changes[..count].last().filter(|it| it.present.file == span.file) {
                None => offset,
                Some(it) if offset >= it.present.end => it.original.end + offset - it.present.end,
                Some(it) if is_end => it.original.end,
                Some(it) => it.original.start,
            }
        };
        let start = offset(span.start, false);
        Span { start, end: offset(span.end, true).max(start), ..span }
    }

    /// A diagnostic of the present text, as one of the original text. A fix that touches new text
    /// is left out.
    pub fn original_diagnostic(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.span = diagnostic.span.map(|span| self.original_span(span));
        for (span, _) in &mut diagnostic.related {
            *span = self.original_span(*span);
        }
        let is_new = |edit: &Edit| self.changes.iter().any(|it| touch(it.present, edit.span));
        diagnostic.fix.take_if(|fix| fix.edits.iter().any(is_new));
        for edit in diagnostic.fix.iter_mut().flat_map(|fix| &mut fix.edits) {
            edit.span = self.original_span(edit.span);
        }
        diagnostic
    }
}

/// Whether two spans overlap, or one ends where the other starts.
pub fn touch(first: Span, second: Span) -> bool {
    first.file == second.file && first.start <= second.end && second.start <= first.end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_add_up_to_edits_of_the_original() {
        let edit = |range, text: &str| Edit { span: Span::new(0, range), text: text.into() };
        let mut revision = Revision::new(&[SourceFile::new("m", "A => B; C")]);
        revision.apply(&[edit(1..1, "()"), edit(6..7, "")]);
        revision.apply(&[edit(2..2, "x"), edit(4..6, "-->")]);
        assert_eq!(revision.files[0].text, "A(x) --> B C");
        let edits: Vec<Edit> = revision.edits().collect();
        assert_eq!(edits, [edit(1..1, "(x)"), edit(2..4, "-->"), edit(6..7, "")]);
        assert_eq!(revision.original_span(Span::new(0, 11..12)), Span::new(0, 8..9));
        assert_eq!(revision.original_span(Span::new(0, 6..7)), Span::new(0, 2..4));
    }
}
