//! Converts between the engine's byte offsets and the protocol's lines and columns.

use lsp_types::Position;

/// What the editor counts in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first of the editor's choices that is known. Every editor can count in UTF-16.
    pub fn choose(offered: &[String]) -> Self {
        let all = [Self::Utf8, Self::Utf16, Self::Utf32];
        let known = |name: &String| all.into_iter().find(|encoding| encoding.name() == name);
        offered.iter().find_map(known).unwrap_or(Self::Utf16)
    }

    /// Its name in the protocol.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn width(self, letter: char) -> usize {
        match self {
            Self::Utf8 => letter.len_utf8(),
            Self::Utf16 => letter.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// An index of a text whose lines end in `\n`. It finds a position quickly however long its line is.
pub struct Lines {
    encoding: Encoding,
    /// The offset at which each line starts.
    starts: Vec<usize>,
    /// After each letter that is not ASCII: its end, and how many more bytes than columns lie before.
    surplus: Vec<(usize, usize)>,
    /// The columns of a byte-order mark that the editor has and the text lacks.
    mark_width: usize,
}

impl Lines {
    /// `has_mark` tells that the editor's text starts with a byte-order mark.
    pub fn new(text: &str, encoding: Encoding, has_mark: bool) -> Self {
        let (mut starts, mut surplus, mut total) = (vec![0], Vec::new(), 0);
        for (offset, letter) in text.char_indices() {
            if letter == '\n' {
                starts.push(offset + 1);
            } else if !letter.is_ascii() {
                total += letter.len_utf8() - encoding.width(letter);
                surplus.push((offset + letter.len_utf8(), total));
            }
        }
        let mark_width = if has_mark { encoding.width('\u{feff}') } else { 0 };
        Self { encoding, starts, surplus, mark_width }
    }

    /// The position of an offset into the text.
    pub fn position(&self, text: &str, offset: u32) -> Position {
        let offset = text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.columns_before(offset) - self.columns_before(self.starts[line]);
        Position { line: line as u32, character: (self.first_column(line) + column) as u32 }
    }

    /// The offset of a position. One past the end of a line or of the text stands for that end.
    pub fn offset(&self, text: &str, Position { line, character }: Position) -> u32 {
        let Some(&start) = self.starts.get(line as usize) else { return text.len() as u32 };
        let mut column = self.first_column(line as usize);
        let is_reached = |letter: char| {
            column += self.encoding.width(letter);
            letter == '\n' || column > character as usize
        };
        text[start..].find(is_reached).map_or(text.len(), |length| start + length) as u32
    }

    fn first_column(&self, line: usize) -> usize {
        if line == 0 { self.mark_width } else { 0 }
    }

    fn columns_before(&self, offset: usize) -> usize {
        let count = self.surplus.partition_point(|&(end, _)| end <= offset);
        offset - self.surplus[..count].last().map_or(0, |&(_, total)| total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_units_of_each_encoding() {
        let text = "é\né€🧬x\n";
        let offset = text.find('x').unwrap() as u32;
        for (encoding, character) in
            [(Encoding::Utf8, 9), (Encoding::Utf16, 4), (Encoding::Utf32, 3)]
        {
            let (lines, position) =
                (Lines::new(text, encoding, false), Position::new(1, character));
            assert_eq!(lines.position(text, offset), position);
            assert_eq!(lines.offset(text, position), offset);
        }
    }

    #[test]
    fn a_position_outside_the_text_or_inside_a_letter_is_moved_back() {
        let text = "🧬a\nb";
        let lines = Lines::new(text, Encoding::Utf16, false);
        let offset = |line, character| lines.offset(text, Position::new(line, character));
        assert_eq!([offset(0, 1), offset(0, 99), offset(1, 99), offset(7, 0)], [0, 5, 7, 7]);
    }

    #[test]
    fn a_byte_order_mark_takes_columns_of_the_first_line_only() {
        let text = "ab\ncd";
        let lines = Lines::new(text, Encoding::Utf16, true);
        assert_eq!(lines.position(text, 1), Position::new(0, 2));
        assert_eq!(lines.position(text, 4), Position::new(1, 1));
        assert_eq!(lines.offset(text, Position::new(0, 2)), 1);
    }
}
