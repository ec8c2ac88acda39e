//! A cursor for lexers that sees through the typography of word processors and PDFs.
//!
//! The text itself is never rewritten, so spans point into what the user sees.

use std::borrow::Cow;

use crate::source::Span;

/// How deeply any parser lets brackets and operators nest.
pub const MAX_NESTING: usize = 200;

/// The keyboard character that a typographic one stands for.
pub fn plain(character: char) -> char {
    match character {
        '\0'..='\x7f' => character,
        '‘' | '’' | '‚' | '‛' | '′' | '´' | 'ʼ' => '\'',
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => '"',
        '−' | '‐'..='―' => '-',
        '×' | '∗' => '*',
        '∼' | '˜' => '~',
        'ˆ' => '^',
        '∣' => '|',
        '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '！'..='～' => char::from((u32::from(character) - 0xfee0) as u8),
        _ if character.is_whitespace() || is_invisible(character) => ' ',
        _ => character,
    }
}

fn is_invisible(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// A name with keyboard characters for typographic ones, and with ligatures spelt out.
pub fn plain_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return Cow::Borrowed(name);
    }
    let mut result = String::new();
    for character in name.chars().filter(|&character| !is_invisible(character)) {
        match character {
            'ﬀ' => result.push_str("ff"),
            'ﬁ' => result.push_str("fi"),
            'ﬂ' => result.push_str("fl"),
            'ﬃ' => result.push_str("ffi"),
            'ﬄ' => result.push_str("ffl"),
            _ if matches!(plain(character), '\'' | '"') => result.push(character),
            _ => result.push(plain(character)),
        }
    }
    Cow::Owned(result)
}

/// Walks over a file. Every character that it shows has been through [`plain`].
#[derive(Clone)]
pub struct Scanner<'a> {
    file: u32,
    text: &'a str,
    offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(file: u32, text: &'a str) -> Self {
        Self { file, text, offset: 0 }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub fn peek(&self) -> Option<char> {
        self.text[self.offset..].chars().next().map(plain)
    }

    /// The character `distance` places after the next one.
    pub fn peek_ahead(&self, distance: usize) -> Option<char> {
        self.text[self.offset..].chars().nth(distance).map(plain)
    }

    #[inline]
    pub fn bump(&mut self) -> Option<char> {
        let character = self.text[self.offset..].chars().next()?;
        self.offset += character.len_utf8();
        Some(plain(character))
    }

    /// Moves past `expected` if it comes next.
    #[inline]
    pub fn eat(&mut self, expected: &str) -> bool {
        let start = self.offset;
        let found = expected.chars().all(|character| self.bump() == Some(character));
        if !found {
            self.offset = start;
        }
        found
    }

    #[inline]
    pub fn eat_while(&mut self, accept: impl Fn(char) -> bool) {
        while self.peek().is_some_and(&accept) {
            self.bump();
        }
    }

    /// Moves past the digits, fraction and exponent of a number that comes next.
    pub fn eat_number(&mut self) {
        self.eat_while(|character| character.is_ascii_digit());
        if self.eat(".") {
            self.eat_while(|character| character.is_ascii_digit());
        }
        let mut exponent = self.clone();
        if exponent.eat("e") || exponent.eat("E") {
            let _signed = exponent.eat("-") || exponent.eat("+");
            if exponent.peek().is_some_and(|character| character.is_ascii_digit()) {
                exponent.eat_while(|character| character.is_ascii_digit());
                *self = exponent;
            }
        }
    }

    /// Moves past a quotation that opens at the next character, and gives what is inside. If the
    /// line ends first, stops there and gives nothing.
    ///
    /// Between keyboard quotes, a typographic one is part of the text, as in `'5′ end'`.
    pub fn eat_quoted(&mut self) -> Option<&'a str> {
        let opening = self.text[self.offset..].chars().next()?;
        let quote = plain(opening);
        let start = self.offset + opening.len_utf8();
        let rest = &self.text[start..];
        let line = || rest.char_indices().take_while(|&(_, character)| character != '\n');
        let exact = || line().find(|&(_, character)| character == quote);
        let typographic = || line().find(|&(_, character)| plain(character) == quote);
        let closing = if opening == quote { exact().or_else(typographic) } else { typographic() };
        let Some((length, closing)) = closing else {
            self.offset = start + rest.find('\n').unwrap_or(rest.len());
            return None;
        };
        self.offset = start + length + closing.len_utf8();
        Some(&rest[..length])
    }

    /// The text from `start` to the cursor, as it was written.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }

    pub fn span_since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotations_close_with_either_kind_of_quote() {
        let quoted = |text| Scanner::new(0, text).eat_quoted();
        assert_eq!(quoted("‘k on’ 1"), Some("k on"));
        assert_eq!(quoted("'5′ end' 1"), Some("5′ end"));
        assert_eq!(quoted("'open\n'"), None);
    }

    #[test]
    fn numbers_take_a_typographic_minus() {
        let mut scanner = Scanner::new(0, "1.5e−3else");
        scanner.eat_number();
        assert_eq!(plain_name(scanner.since(0)), "1.5e-3");
    }
}
