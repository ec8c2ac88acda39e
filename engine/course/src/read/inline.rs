//! The styles within a paragraph. Whatever is not one of them stays as it was written.

use crate::exercise::{Style, Text};

/// A mark is only closed within this many bytes, so that reading takes linear time.
const MAX_REACH: usize = 1000;

impl Text {
    /// Reads Markdown's bold, italics and code. A link becomes its words with its address in
    /// brackets, and a picture becomes its description.
    pub fn parse(source: &str) -> Self {
        let mut text = Self::default();
        text.read(source, Style::Plain);
        text
    }

    fn read(&mut self, source: &str, style: Style) {
        let (mut rest, mut previous) = (source, ' ');
        while let Some(first) = rest.chars().next() {
            let near = &rest[..rest.floor_char_boundary(MAX_REACH)];
            let length = match first {
                '\\' => self.escape(near, style),
                '`' => self.code(near),
                '*' | '_' if !previous.is_alphanumeric() => self.emphasis(near, first, style),
                '[' | '!' => self.link(near, style),
                _ => None,
            };
            let length = length.unwrap_or_else(|| {
                self.push(style, &rest[..first.len_utf8()]);
                first.len_utf8()
            });
            previous = rest[..length].chars().next_back().unwrap_or(first);
            rest = &rest[length..];
        }
    }

    // Each of these reads what `source` starts with and returns its length, or does nothing.

    fn escape(&mut self, source: &str, style: Style) -> Option<usize> {
        let mark = source.get(1..2).filter(|it| it.as_bytes()[0].is_ascii_punctuation())?;
        self.push(style, mark);
        Some(2)
    }

    fn code(&mut self, source: &str) -> Option<usize> {
        let (mark, rest) = source.split_at(source.len() - source.trim_start_matches('`').len());
        let (code, _) = rest.split_once(mark)?;
        self.push(Style::Code, code.trim());
        Some(code.len() + 2 * mark.len())
    }

    fn emphasis(&mut self, source: &str, sign: char, outer: Style) -> Option<usize> {
        let (mark, rest) = source.split_at(source.len() - source.trim_start_matches(sign).len());
        let closes = |&(end, _): &(usize, &str)| {
            !rest[..end].ends_with(char::is_whitespace)
                && !rest[end + mark.len()..].starts_with(char::is_alphanumeric)
                && rest[..end].matches('`').count() % 2 == 0
        };
        if mark.len() > 3 || rest.starts_with(char::is_whitespace) {
            return None;
        }
        let (end, _) = rest.match_indices(mark).take(8).find(closes)?;
        let is_bold = mark.len() > 1 || outer == Style::Bold;
        self.read(&rest[..end], if is_bold { Style::Bold } else { Style::Italic });
        Some(end + 2 * mark.len())
    }

    fn link(&mut self, source: &str, style: Style) -> Option<usize> {
        let picture = source.strip_prefix('!');
        let (words, rest) = picture.unwrap_or(source).strip_prefix('[')?.split_once(']')?;
        let (address, rest) = rest.strip_prefix('(')?.split_once(')')?;
        self.read(words, style);
        if picture.is_none() && words != address {
            self.push(style, &format!(" ({address})"));
        }
        Some(source.len() - rest.len())
    }

    fn push(&mut self, style: Style, words: &str) {
        match self.0.last_mut() {
            Some((last, known)) if *last == style => known.push_str(words),
            _ => self.0.push((style, words.to_owned())),
        }
    }
}
