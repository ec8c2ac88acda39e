//! What lexers share: tokens, and the scanning of names, numbers, quotations and comments.
//!
//! Text pasted from a word processor or a PDF has typographic quotes, dashes and ligatures, which
//! are read as their keyboard characters. The text itself is never rewritten, so spans point into
//! what the user sees.

use std::borrow::Cow;

use crate::source::Span;

/// A word, number or symbol of a text.
#[derive(Clone, Copy, Debug)]
pub struct Token<Kind> {
    /// What it is, in the language's own terms.
    pub kind: Kind,
    /// Where it is written.
    pub span: Span,
    /// No token comes before it on its line.
    pub starts_line: bool,
}

/// Splits a file into tokens, the last of which is an empty one of the kind `end`.
///
/// White space is skipped. `read` is given the first character of each token, and must move the
/// scanner past that token.
pub fn tokens<'a, Kind>(
    file: u32,
    text: &'a str,
    end: Kind,
    mut read: impl FnMut(&mut Scanner<'a>, char) -> Kind,
) -> Vec<Token<Kind>> {
    let mut scanner = Scanner::new(file, text);
    let (mut tokens, mut starts_line) = (Vec::new(), true);
    while let Some(first) = scanner.peek() {
        if first.is_whitespace() {
            starts_line |= scanner.bump() == Some('\n');
            continue;
        }
        let start = scanner.offset();
        let kind = read(&mut scanner, first);
        tokens.push(Token { kind, span: scanner.span_since(start), starts_line });
        starts_line = false;
    }
    tokens.push(Token { kind: end, span: scanner.span_since(text.len()), starts_line: true });
    tokens
}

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

/// A place in the text of a file. Every character that it gives has been through [`plain`].
#[derive(Clone)]
pub struct Scanner<'a> {
    file: u32,
    text: &'a str,
    offset: usize,
}

impl<'a> Scanner<'a> {
    /// A scanner at the start of the file with this index.
    pub fn new(file: u32, text: &'a str) -> Self {
        Self { file, text, offset: 0 }
    }

    /// The number of bytes that have been passed.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The next character.
    #[inline]
    pub fn peek(&self) -> Option<char> {
        self.text[self.offset..].chars().next().map(plain)
    }

    /// The character `distance` places after the next one.
    pub fn peek_ahead(&self, distance: usize) -> Option<char> {
        self.text[self.offset..].chars().nth(distance).map(plain)
    }

    /// Moves past the next character, and gives it.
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

    /// Moves past all the characters that are accepted.
    #[inline]
    pub fn eat_while(&mut self, accept: impl Fn(char) -> bool) {
        while self.peek().is_some_and(&accept) {
            self.bump();
        }
    }

    /// Moves past the characters of a name, and gives the name through [`plain_name`].
    pub fn eat_name(&mut self, is_part: impl Fn(char) -> bool) -> Cow<'a, str> {
        let start = self.offset;
        self.eat_while(is_part);
        plain_name(self.since(start))
    }

    /// Moves to the end of the line.
    pub fn eat_line(&mut self) {
        self.eat_while(|character| character != '\n');
    }

    /// Moves past the rest of a comment that has been opened, and says whether it is closed before
    /// the text ends. If such comments nest, `inner_opening` is what opens one.
    pub fn eat_comment(&mut self, inner_opening: Option<&str>, closing: &str) -> bool {
        let mut depth = 1_usize;
        while depth > 0 {
            if inner_opening.is_some_and(|opening| self.eat(opening)) {
                depth += 1;
            } else if self.eat(closing) {
                depth -= 1;
            } else if self.bump().is_none() {
                return false;
            }
        }
        true
    }

    /// Whether a digit comes next, or a point and a digit.
    pub fn at_number(&self) -> bool {
        let first_digit = self.peek_ahead(usize::from(self.peek() == Some('.')));
        first_digit.is_some_and(|character| character.is_ascii_digit())
    }

    /// Moves past the digits, fraction and exponent of a number that comes next, and gives them in
    /// keyboard characters.
    pub fn eat_number(&mut self) -> Cow<'a, str> {
        let start = self.offset;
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
        plain_name(self.since(start))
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

    /// The text from `start` to the scanner, as it was written.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }

    /// The span from `start` to the scanner.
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
        assert_eq!(Scanner::new(0, "1.5e−3else").eat_number(), "1.5e-3");
    }

    #[test]
    fn comments_nest_only_if_asked_to() {
        let end = |text, inner_opening| {
            let mut scanner = Scanner::new(0, text);
            scanner.eat_comment(inner_opening, "*/").then(|| scanner.offset())
        };
        assert_eq!(end("/* */ */ a", None), Some(5));
        assert_eq!(end("/* */ */ a", Some("/*")), Some(8));
        assert_eq!(end("/* */ a", Some("/*")), None);
    }
}
