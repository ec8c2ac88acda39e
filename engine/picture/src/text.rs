//! Fonts, the size of text, and escaping.

use std::fmt;

use crate::geometry::{Pixels, Point, Rect};
use crate::style::Colour;

/// The size of the smallest labels in graphs and site graphs.
pub(crate) const LABEL_SIZE: f64 = 12.0;
/// The scale at which such labels are 10 pixels high, below which the page does not show them.
pub(crate) const LEAST_SCALE: f64 = 0.84;

/// The size, colour, weight and alignment of text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    pub(crate) size: f64,
    colour: Colour,
    anchor: Anchor,
    is_bold: bool,
    is_code: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Anchor {
    Start,
    Middle,
    End,
}

impl Font {
    /// The system's font at a size in pixels, in the colour of text and aligned to the left.
    pub const fn new(size: f64) -> Self {
        Self { size, colour: Colour::Ink, anchor: Anchor::Start, is_bold: false, is_code: false }
    }

    /// This font in another colour.
    pub const fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// This font, with the text centred on its position.
    pub const fn centred(self) -> Self {
        Self { anchor: Anchor::Middle, ..self }
    }

    /// This font, with the text ending at its position.
    pub const fn right(self) -> Self {
        Self { anchor: Anchor::End, ..self }
    }

    /// This font in bold.
    pub const fn bold(self) -> Self {
        Self { is_bold: true, ..self }
    }

    /// This font with letters of equal width.
    pub const fn code(self) -> Self {
        Self { is_code: true, ..self }
    }

    /// The distance from one line to the next.
    pub fn line_height(self) -> f64 {
        self.size * 1.25
    }

    /// The width of one line in the widest of the common system fonts.
    pub fn width(self, text: &str) -> f64 {
        text.chars().map(|character| self.advance(character)).sum()
    }

    /// The text, cut with an ellipsis if it is wider than `width`.
    pub fn shorten(self, text: &str, width: f64) -> String {
        if self.width(text) <= width {
            return text.to_owned();
        }
        let mut room = width - self.advance('…');
        let fitting = text.chars().take_while(|&character| {
            room -= self.advance(character);
            room >= 0.0
        });
        fitting.chain(['…']).collect()
    }

    /// The text in at most `max_lines` lines of about this width, broken after spaces and
    /// punctuation. A line that is much wider all the same is cut.
    pub fn wrap(self, text: &str, width: f64, max_lines: usize) -> Vec<String> {
        if self.width(text) <= 1.15 * width {
            return vec![text.to_owned()];
        }
        let mut lines = Vec::<String>::new();
        for word in text.split_inclusive([' ', ',', ';', '_', '-']) {
            let is_last = lines.len() >= max_lines;
            match lines.last_mut() {
                Some(line)
                    if is_last || self.width(line) + self.width(word.trim_end()) <= width =>
                {
                    line.push_str(word);
                }
                _ => lines.push(word.to_owned()),
            }
        }
        lines.iter().map(|line| self.shorten(line.trim_end(), 1.4 * width)).collect()
    }

    /// The area that a line covers when it is drawn at a point.
    pub fn bounds(self, at: Point, text: &str) -> Rect {
        let (width, height) = (self.width(text), self.line_height());
        let left = match self.anchor {
            Anchor::Start => at.x,
            Anchor::Middle => at.x - width / 2.0,
            Anchor::End => at.x - width,
        };
        Rect::new(left, at.y - height / 2.0, width, height)
    }

    /// An estimate of a character's width.
    fn advance(self, character: char) -> f64 {
        let ems = match character {
            '\u{2e80}'.. => 1.1,
            _ if self.is_code => 0.61,
            'i' | 'j' | 'l' | 'I' | 'J' | '\'' => 0.3,
            ' ' | '.' | ',' | ':' | ';' | '|' | '/' => 0.34,
            'f' | 't' | 'r' | '(' | ')' | '[' | ']' | '-' | '!' => 0.4,
            'c' | 's' | 'z' | '_' | 'L' => 0.55,
            'm' | 'W' | '@' | '%' | '…' => 1.0,
            'w' | 'M' | '+' | '=' | '<' | '>' | '#' | '~' | '^' | '&' => 0.85,
            'D' | 'G' | 'H' | 'N' | 'O' | 'Q' | 'U' => 0.78,
            'A'..='Z' => 0.68,
            '\0'..='\u{7ff}' => 0.64,
            _ => 0.85,
        };
        ems * self.size * if self.is_bold && !self.is_code { 1.13 } else { 1.0 }
    }
}

/// The attributes of an SVG element, each after a space.
impl fmt::Display for Font {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, r#" font-size="{}" fill="{}""#, Pixels(self.size), self.colour.hex())?;
        formatter.write_str(match self.anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        })?;
        if self.is_bold {
            formatter.write_str(r#" font-weight="600""#)?;
        }
        if self.is_code {
            formatter.write_str(r#" font-family="ui-monospace, Menlo, Consolas, monospace""#)?;
        }
        Ok(())
    }
}

/// The text with markup escaped, so that it is safe in the content and the attributes of XML and
/// HTML.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            _ if is_forbidden_in_xml(character) => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Whether a character must become a space in XML. These are the characters that XML cannot hold,
/// and tabs and carriage returns, which its readers would change.
pub(crate) fn is_forbidden_in_xml(character: char) -> bool {
    character != '\n' && matches!(character, '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}
