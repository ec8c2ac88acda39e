//! Turns the bytes of a file, as people really save it, into text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Diagnostic;
use crate::source::SourceFile;

/// The largest model file that is read.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// A file's text, with a note if its encoding had to be assumed.
#[derive(Clone, Debug)]
pub struct Decoded {
    pub file: SourceFile,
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
    if let Some(kind) = document_kind(bytes) {
        return Err(refuse(kind));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // Old DOS editors end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    if is_binary(text) {
        return Err(refuse("a binary file, not the text of a model"));
    }
    if malformed {
        return Err(refuse(&format!("marked as {} but holds other bytes", encoding.name())));
    }
    let note = (encoding == WINDOWS_1252).then(|| {
        Diagnostic::note(None, format!("{name} is not UTF-8, so it was read as Windows-1252"))
            .hint("if accented letters look wrong, save the file as UTF-8")
    });
    Ok(Decoded { file: SourceFile::new(name, text), note })
}

/// Recognises the files that are most often opened in place of plain text.
fn document_kind(bytes: &[u8]) -> Option<&'static str> {
    const KINDS: [(&[u8], &str); 6] = [
        (b"%PDF-", "a PDF document, not plain text"),
        (b"{\\rtf", "a rich text (RTF) document, not plain text"),
        (b"PK\x03\x04", "a binary file: a zip archive or a word processor's document"),
        (b"\x1f\x8b", "a binary file: it is compressed with gzip"),
        (b"\xff\xfe\0\0", "encoded as UTF-32"),
        (b"\0\0\xfe\xff", "encoded as UTF-32"),
    ];
    KINDS.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, kind)| kind)
}

/// Models are mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let most = head.len() / 4;
    match (zeros(0) > most, zeros(1) > most) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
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
    fn other_files_are_refused_with_their_kind() {
        let message = |bytes: &[u8]| decode("m.ka", bytes).unwrap_err().message.clone();
        assert!(message(b"\x7fELF\x02\x01\x01\0\0\0\0\0").contains("binary"));
        assert!(message(b"%PDF-1.7").contains("PDF"));
    }
}
