//! Turns the bytes of a file, as people really save it, into text.
//!
//! The standard library does nearly all of it. A general encoding crate would add its East Asian
//! tables to the page's download.

mod documents;

use crate::diagnostic::Diagnostic;
use crate::source::{Edit, SourceFile, Span, apply_edits};

/// The largest model file that is read.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// A file's text, with a note if there is none or its encoding had to be assumed.
#[derive(Clone, Debug)]
pub struct Decoded {
    /// The file, with its text in UTF-8 and its lines ending in `\n`.
    pub file: SourceFile,
    /// What the person should know about how it was read.
    pub note: Option<Diagnostic>,
}

/// Refuses a file that is too large, so that a caller need not read it first.
pub fn check_size(name: &str, bytes: u64) -> Result<(), Diagnostic> {
    if bytes <= MAX_FILE_BYTES as u64 {
        return Ok(());
    }
    let limit = MAX_FILE_BYTES >> 20;
    Err(Diagnostic::error(None, format!("{name} is larger than the limit of {limit} MiB")))
}

/// Reads UTF-8 and UTF-16, with or without a byte-order mark, and Windows-1252.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    check_size(name, bytes.len() as u64)?;
    let refuse = |what: &str| {
        Diagnostic::error(None, format!("{name} is {what}"))
            .hint("save the model as plain text in UTF-8")
    };
    if let Some((what, advice)) = documents::kind(bytes) {
        return Err(refuse(what).hint(advice));
    }
    let (encoding, bytes) = Encoding::of(bytes);
    let (text, malformed) = encoding.decode(bytes);
    // Old DOS editors end a file with Ctrl-Z.
    let text = without_colour_codes(text.trim_end_matches('\x1a'));
    if is_binary(&text) {
        return Err(refuse("a binary file, not the text of a model"));
    }
    if malformed {
        return Err(refuse(&format!("marked as {} but holds other bytes", encoding.name())));
    }
    let note = (encoding == Encoding::Windows1252).then(|| {
        Diagnostic::note(None, format!("{name} is not UTF-8, so it was read as Windows-1252"))
            .hint("if accented letters look wrong, save the file as UTF-8")
    });
    let empty = || bytes.is_empty().then(|| Diagnostic::note(None, format!("{name} is empty")));
    Ok(Decoded { file: SourceFile::new(name, &text), note: note.or_else(empty) })
}

/// The bytes of a file after edits to the text that [`decode`] gives for it. The file keeps its
/// encoding, its byte-order mark and its line ends.
pub fn edit_bytes(bytes: &[u8], edits: &[Edit]) -> Vec<u8> {
    if edits.is_empty() {
        return bytes.to_vec();
    }
    let (encoding, content) = Encoding::of(bytes);
    let text = without_colour_codes(&encoding.decode(content).0);
    // Each line end, with its offset in the decoded text and the number of bytes lost before it.
    let (mut line_ends, mut lost, mut at) = (Vec::new(), 0, 0);
    while let Some(start) = text[at..].find(['\r', '\n']).map(|distance| at + distance) {
        let is_here = |end: &&str| text[start..].starts_with(end);
        let end = ["\r\r\n", "\r\n", "\r"].into_iter().find(is_here).unwrap_or("\n");
        line_ends.push((start - lost, lost, end));
        (lost, at) = (lost + end.len() - 1, start + end.len());
    }
    let moved = |offset: u32| {
        let next = line_ends.partition_point(|&(start, ..)| start < offset as usize);
        offset + line_ends.get(next).map_or(lost, |&(_, lost, _)| lost) as u32
    };
    let usual_end = line_ends.first().map_or("\n", |&(.., end)| end);
    let edit = |Edit { span, text }: &Edit| Edit {
        span: Span { start: moved(span.start), end: moved(span.end), ..*span },
        text: text.replace('\n', usual_end),
    };
    let edited = apply_edits(&text, &edits.iter().map(edit).collect::<Vec<_>>());
    [&bytes[..bytes.len() - content.len()], &encoding.encode(&edited)].concat()
}

/// A text that was saved from a terminal may hold codes such as `ESC[1;32m`.
fn without_colour_codes(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let end = piece.trim_start_matches(|mark: char| mark.is_ascii_digit() || mark == ';');
        match end.strip_prefix(['m', 'K']) {
            Some(rest) => plain += rest,
            None => plain.extend(["\x1b[", piece]),
        }
    }
    plain
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

impl Encoding {
    /// Gives the bytes after the byte-order mark too. Models are mostly ASCII, so in UTF-16 without
    /// a mark every other byte is zero.
    fn of(bytes: &[u8]) -> (Self, &[u8]) {
        let head = &bytes[..bytes.len().min(4096)];
        let has_zeros = |parity| {
            head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count() > head.len() / 4
        };
        match bytes {
            [0xef, 0xbb, 0xbf, rest @ ..] => (Self::Utf8, rest),
            [0xff, 0xfe, rest @ ..] => (Self::Utf16Little, rest),
            [0xfe, 0xff, rest @ ..] => (Self::Utf16Big, rest),
            _ if has_zeros(1) && !has_zeros(0) => (Self::Utf16Little, bytes),
            _ if has_zeros(0) && !has_zeros(1) => (Self::Utf16Big, bytes),
            _ if std::str::from_utf8(bytes).is_ok() => (Self::Utf8, bytes),
            _ => (Self::Windows1252, bytes),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Little | Self::Utf16Big => "UTF-16",
            Self::Windows1252 => "Windows-1252",
        }
    }

    /// A character that Windows-1252 lacks becomes `?`.
    fn encode(self, text: &str) -> Vec<u8> {
        let byte = |character: char| {
            let own = u8::try_from(character).into_iter();
            own.chain(0x80..0xa0).find(|&byte| windows_1252(byte) == character).unwrap_or(b'?')
        };
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Self::Windows1252 => text.chars().map(byte).collect(),
        }
    }

    /// The text, and whether some bytes made no sense.
    fn decode(self, bytes: &[u8]) -> (String, bool) {
        match self {
            Self::Utf8 => {
                (String::from_utf8_lossy(bytes).into_owned(), std::str::from_utf8(bytes).is_err())
            }
            Self::Utf16Little | Self::Utf16Big => {
                let (pairs, odd) = bytes.as_chunks();
                let unit =
                    if self == Self::Utf16Big { u16::from_be_bytes } else { u16::from_le_bytes };
                let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
                (
                    String::from_utf16_lossy(&units),
                    !odd.is_empty() || String::from_utf16(&units).is_err(),
                )
            }
            Self::Windows1252 => (bytes.iter().copied().map(windows_1252).collect(), false),
        }
    }
}

/// It differs from Unicode's first 256 characters only from 0x80 to 0x9f.
fn windows_1252(byte: u8) -> char {
    const DIFFERENT: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let different = byte.checked_sub(0x80).and_then(|index| DIFFERENT.chars().nth(index.into()));
    different.unwrap_or(byte.into())
}

fn is_binary(text: &str) -> bool {
    let head = &text.as_bytes()[..text.len().min(4096)];
    let controls = head.iter().filter(|&&byte| byte < 9 || (14..32).contains(&byte)).count();
    text.contains('\0') || controls * 25 > head.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "%var: 'é' 1\n%plot: 'é'\n";

    #[test]
    fn every_encoding_gives_the_clean_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        let marked = format!("\u{feff}{CLEAN}");
        for bytes in [
            marked.clone().into_bytes(),
            CLEAN.replace("%var:", "\x1b[1;32m%var:\x1b[m\x1b[K").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            b"%var: '\xe9' 1\r%plot: '\xe9'\r\n\x1a".to_vec(),
        ] {
            assert_eq!(decode("m.ka", &bytes).unwrap().file.text, CLEAN);
        }
    }

    #[test]
    fn windows_quotes_and_dashes_keep_their_shape() {
        assert_eq!(
            decode("m.ka", b"\x80 \x91a\x92 \x93\x96\x94 \x9f\xa0").unwrap().file.text,
            "€ ‘a’ “–” Ÿ\u{a0}"
        );
    }

    #[test]
    fn other_files_are_refused_with_their_kind() {
        let message = |bytes: &[u8]| decode("m.ka", bytes).unwrap_err().message.clone();
        assert!(message(b"\x7fELF\x02\x01\x01\0\0\0\0\0").contains("binary"));
        assert!(message(b"%PDF-1.7").contains("PDF"));
        assert!(message(b"PK\x03\x04..xl/workbook.xml").contains("Excel"));
        assert!(message(b"PK\x03\x04..word/document.xml").contains("Word"));
        assert!(message(b"PK\x03\x04..manifest.xml").contains("COMBINE"));
    }

    #[test]
    fn an_edited_file_keeps_its_encoding_and_its_line_ends() {
        let edit = |range, text: &str| Edit { span: Span::new(0, range), text: text.into() };
        let edits = [edit(3..4, ""), edit(7..7, "\nc")];
        assert_eq!(edit_bytes(b"\x80;\r\na\nb\r", &edits), b"\x80\r\na\n\r\ncb\r");
        assert_eq!(edit_bytes(b"\xff\xfea\0;\0", &[edit(1..2, "!")]), b"\xff\xfea\0!\0");
    }
}
