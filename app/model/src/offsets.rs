//! Converts between the engine's offsets, in bytes of UTF-8, and the editor's, in units of UTF-16.

/// Converts offsets in one text. Each conversion takes logarithmic time.
pub struct Offsets {
    /// The offset after each character that is not ASCII, in bytes and in units.
    non_ascii: Vec<(u32, u32)>,
    newlines: Vec<u32>,
}

impl Offsets {
    pub fn new(text: &str) -> Self {
        let (mut non_ascii, mut surplus) = (Vec::new(), 0);
        if !text.is_ascii() {
            for (start, letter) in text.char_indices().filter(|(_, letter)| !letter.is_ascii()) {
                surplus += letter.len_utf8() - letter.len_utf16();
                let end = start + letter.len_utf8();
                non_ascii.push((end as u32, (end - surplus) as u32));
            }
        }
        Self { non_ascii, newlines: text.match_indices('\n').map(|(at, _)| at as u32).collect() }
    }

    pub fn to_units(&self, bytes: u32) -> u32 {
        let before = &self.non_ascii[..self.non_ascii.partition_point(|&(end, _)| end <= bytes)];
        before.last().map_or(bytes, |&(end, units)| units + (bytes - end))
    }

    pub fn to_bytes(&self, units: u32) -> u32 {
        let before = &self.non_ascii[..self.non_ascii.partition_point(|&(_, end)| end <= units)];
        before.last().map_or(units, |&(bytes, end)| bytes + (units - end))
    }

    /// The number of the line that holds a byte offset, counted from 1.
    pub fn line(&self, bytes: u32) -> usize {
        self.newlines.partition_point(|&newline| newline < bytes) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_boundary_agrees_with_counting() {
        let text = "a é\n→ 🧬x\n";
        let offsets = Offsets::new(text);
        for bytes in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            let units = text[..bytes].encode_utf16().count() as u32;
            assert_eq!(offsets.to_units(bytes as u32), units);
            assert_eq!(offsets.to_bytes(units), bytes as u32);
            assert_eq!(offsets.line(bytes as u32), text[..bytes].split('\n').count());
        }
    }
}
