//! A line of words, with the ways to test them and to edit them.
//!
//! An index past the end of the line is allowed everywhere, and holds no word.

use std::ops::Range;

use super::words::{Kind, Text, Word};
use super::{Notation, Slip};
use crate::diagnostic::Diagnostic;
use crate::source::{Edit, Span};

/// A longer line is not searched for slips.
const MAX_WORDS: usize = 300;

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

/// The words of a line that is not empty, and the error that is being explained.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub words: &'a [Word<'a>],
    pub(super) file: &'a Text<'a>,
    /// The index of the first word among those of the file.
    first: usize,
    error: Option<&'a Diagnostic>,
}

impl<'a> Line<'a> {
    /// The line of the word with this index.
    fn around(file: &'a Text<'a>, index: usize, error: Option<&'a Diagnostic>) -> Option<Self> {
        let first = file.words.get(..=index)?.iter().rposition(|word| word.starts_line)?;
        let count = file.words[index + 1..].iter().take_while(|word| !word.starts_line).count();
        Some(Self { words: &file.words[first..=index + count], file, first, error })
    }

    pub(super) fn of_error(file: &'a Text<'a>, error: &'a Diagnostic) -> Option<Self> {
        let start = error.span?.start;
        let index = file.words.partition_point(|word| word.span.end <= start);
        Self::around(file, index.min(file.words.len().checked_sub(1)?), Some(error))
    }

    pub(super) fn all(file: &'a Text<'a>) -> impl Iterator<Item = Self> {
        std::iter::successors(Self::around(file, 0, None), Self::next)
    }

    pub(super) fn is_short(&self) -> bool {
        self.words.len() <= MAX_WORDS
    }

    pub(super) fn notation(&self) -> &'static Notation {
        self.file.notation
    }

    /// Every line of the file.
    pub fn all_lines(&self) -> impl Iterator<Item = Self> + use<'a> {
        Self::all(self.file)
    }

    /// The nearest line above that has words.
    pub fn previous(&self) -> Option<Self> {
        Self::around(self.file, self.first.checked_sub(1)?, self.error)
    }

    /// The nearest line below that has words.
    pub fn next(&self) -> Option<Self> {
        Self::around(self.file, self.first + self.words.len(), self.error)
    }

    /// This line and a later one, as one line, unless that would be too long.
    pub fn through(&self, last: &Self) -> Option<Self> {
        let words = &self.file.words[self.first..last.first + last.words.len()];
        Some(Self { words, ..*self }).filter(Self::is_short)
    }

    /// The index of each word.
    pub fn indices(&self) -> Range<usize> {
        0..self.words.len()
    }

    /// The index of the last word.
    pub fn last(&self) -> usize {
        self.words.len() - 1
    }

    /// The text of a word, in keyboard characters.
    pub fn text(&self, at: usize) -> &'a str {
        self.words.get(at).map_or("", |word| &word.text)
    }

    /// The text of a word without any quotes.
    pub fn name(&self, at: usize) -> &'a str {
        let is_quoted = self.has_kind(at, Kind::Label) || self.has_kind(at, Kind::Text);
        if is_quoted { inside(self.text(at)) } else { self.text(at) }
    }

    /// Whether there is a word of this kind.
    pub fn has_kind(&self, at: usize, kind: Kind) -> bool {
        self.words.get(at).is_some_and(|word| word.kind == kind)
    }

    /// Whether there is a word with no space between it and the one before.
    pub fn is_attached(&self, at: usize) -> bool {
        (1..self.words.len()).contains(&at)
            && self.words[at - 1].span.end == self.words[at].span.start
    }

    /// Where `spelling` ends, if the words from `at` on spell it with no space between them.
    pub fn after(&self, at: usize, spelling: &str) -> Option<usize> {
        let (mut rest, mut end) = (spelling, at);
        while !rest.is_empty() {
            let word = self.words.get(end).filter(|_| end == at || self.is_attached(end))?;
            (rest, end) = (rest.strip_prefix(&*word.text)?, end + 1);
        }
        Some(end)
    }

    /// Whether one of the `spellings`, which have spaces between them, starts at a word.
    pub fn is(&self, at: usize, spellings: &str) -> bool {
        spellings.split(' ').any(|spelling| self.after(at, spelling).is_some())
    }

    /// Whether the word before this one is one of the `spellings`.
    pub fn follows(&self, at: usize, spellings: &str) -> bool {
        at > 0 && self.is(at - 1, spellings)
    }

    /// The first place at which one of the `spellings` starts.
    pub fn find(&self, spellings: &str) -> Option<usize> {
        self.indices().find(|&at| self.is(at, spellings))
    }

    /// The index after the bracket that closes the one at `at`.
    pub fn after_brackets(&self, at: usize) -> Option<usize> {
        let mut awaited = Vec::new();
        for index in at..self.words.len() {
            let text = self.text(index);
            if let Some((_, closing)) = BRACKETS.iter().find(|(opening, _)| *opening == text) {
                awaited.push(*closing);
            } else if awaited.is_empty() || (self.is(index, ") ] }") && awaited.pop()? != text) {
                return None;
            } else if awaited.is_empty() {
                return Some(index + 1);
            }
        }
        None
    }

    /// The innermost bracket that is open at a word.
    pub fn opening_bracket(&self, at: usize) -> Option<usize> {
        let mut depth = 0;
        (0..at).rev().find(|&index| {
            match self.text(index) {
                ")" | "]" | "}" => depth += 1,
                "(" | "[" | "{" => depth -= 1,
                _ => {}
            }
            depth < 0
        })
    }

    /// Whether the file uses the name at `at` for an agent, a species or a process.
    pub fn is_species(&self, at: usize) -> bool {
        self.has_kind(at, Kind::Name) && self.file.is_species(self.text(at))
    }

    /// Whether the file gives a value to the name at `at`, which may be in quotes.
    pub fn is_value(&self, at: usize) -> bool {
        self.file.is_value(self.name(at))
    }

    /// Whether there is a name that is neither a species nor a value.
    pub fn is_unknown(&self, at: usize) -> bool {
        self.has_kind(at, Kind::Name) && !self.is_species(at) && !self.is_value(at)
    }

    /// The error that is being explained.
    pub fn error(&self) -> Option<&'a Diagnostic> {
        self.error
    }

    /// Whether that error is one of syntax.
    pub fn is_syntax_error(&self) -> bool {
        self.error.is_some_and(|error| error.is_syntax)
    }

    pub(super) fn error_span(&self) -> Span {
        self.error.and_then(|error| error.span).unwrap_or_default()
    }

    /// Whether the error starts at a word, or in it.
    pub fn is_error_at(&self, at: usize) -> bool {
        let start = self.error_span().start as usize;
        self.words.get(at).is_some_and(|word| word.span.range().contains(&start))
    }

    /// Whether the error is among these words. A syntax error may also be at the word after them,
    /// even if that is on a later line.
    pub fn is_error_near(&self, words: Range<usize>) -> bool {
        let (span, error) = (self.span(words.clone()), self.error_span());
        let next = self.file.words.get(self.first + words.end).map_or(u32::MAX, |it| it.span.end);
        let end = if self.is_syntax_error() { next } else { span.end };
        error.start < end && span.start < error.end.max(error.start + 1)
    }

    /// The span of some words. Without any, it is the end of the word before.
    pub fn span(&self, words: Range<usize>) -> Span {
        let words = words.start.min(self.words.len())..words.end.min(self.words.len());
        match (words.is_empty(), words.start) {
            (false, start) => self.words[start].span.to(self.words[words.end - 1].span),
            (true, 0) => Span { end: self.words[0].span.start, ..self.words[0].span },
            (true, start) => self.words[start - 1].span.after(),
        }
    }

    /// Some words as they are written.
    pub fn source(&self, words: Range<usize>) -> &'a str {
        &self.file.source[self.span(words).range()]
    }

    /// Puts `text` in the place of some words, and keeps the spaces around them tidy. A space at
    /// either end of `text` is written only if there is none yet.
    pub fn edit(&self, words: Range<usize>, text: &str) -> Edit {
        let mut span = self.span(words.clone());
        let source = self.file.source;
        let (before, after) = (&source[..span.start as usize], &source[span.end as usize..]);
        let blank = [' ', '\t'];
        let spaces_before = (before.len() - before.trim_end_matches(blank).len()) as u32;
        let spaces_after = (after.len() - after.trim_start_matches(blank).len()) as u32;
        let is_first = words.start == 0 || before.trim_end_matches(blank).ends_with('\n');
        let ends = after.chars().next().is_none_or(|it| it.is_whitespace() || ")]},;".contains(it));
        let mut text = text;
        if spaces_before > 0 || is_first {
            text = text.trim_start_matches(' ');
        }
        if ends {
            text = text.trim_end_matches(' ');
        }
        if text.is_empty() && is_first {
            span.end += spaces_after;
        } else if (text.is_empty() && ends) || (text.starts_with([',', ';']) && !is_first) {
            span.start -= spaces_before;
        } else if text.ends_with('\n') {
            span.end += spaces_after;
        }
        Edit { span, text: text.to_owned() }
    }

    /// The slip that is corrected by putting `text` in the place of some words.
    pub fn slip(&self, words: Range<usize>, text: &str, message: impl Into<String>) -> Slip {
        let shown = if words.is_empty() {
            words.start.max(1) - 1..words.start.max(1)
        } else {
            words.clone()
        };
        Slip::new(self.span(shown), message, vec![self.edit(words, text)])
    }

    /// A slip in some words that has a hint and no correction.
    pub fn advice(&self, words: Range<usize>, message: &str, hint: impl Into<String>) -> Slip {
        Slip::new(self.span(words), message, Vec::new()).unsure(hint)
    }
}

/// A text without its first and its last character, which are quotes or brackets.
pub(super) fn inside(text: &str) -> &str {
    let mut characters = text.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}
