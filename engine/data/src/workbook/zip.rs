//! Reads the parts of a zip archive, which is what an `.xlsx` file is.

use std::io::Read;

use flate2::Crc;
use flate2::read::DeflateDecoder;

/// The most that is unpacked from one workbook.
const MAX_UNPACKED_BYTES: usize = 128 << 20;

pub(super) const DAMAGED: &str = "the workbook is damaged";

pub(super) struct Archive<'a> {
    bytes: &'a [u8],
    /// The name of each part, and the offset of its entry in the central directory.
    entries: Vec<(&'a [u8], usize)>,
    unpacked: usize,
}

/// The little-endian number of `length` bytes at an offset.
fn field(bytes: &[u8], offset: usize, length: usize) -> Option<usize> {
    let bytes = bytes.get(offset..)?.get(..length)?;
    Some(bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)))
}

impl<'a> Archive<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Option<Self> {
        let end = bytes.windows(4).rposition(|window| window == b"PK\x05\x06")?;
        let (mut at, mut entries) = (field(bytes, end + 16, 4)?, Vec::new());
        while bytes.get(at..)?.starts_with(b"PK\x01\x02") {
            let name_length = field(bytes, at + 28, 2)?;
            entries.push((bytes.get(at + 46..at + 46 + name_length)?, at));
            at += 46 + name_length + field(bytes, at + 30, 2)? + field(bytes, at + 32, 2)?;
        }
        Some(Self { bytes, entries, unpacked: 0 })
    }

    /// The text of a part, which is empty if there is no such part.
    pub(super) fn text(&mut self, name: &str) -> Result<String, String> {
        let found = self.entries.iter().find(|it| it.0.eq_ignore_ascii_case(name.as_bytes()));
        let Some(&(_, entry)) = found else { return Ok(String::new()) };
        let size = field(self.bytes, entry + 24, 4).ok_or(DAMAGED)?;
        self.unpacked = self.unpacked.saturating_add(size);
        if self.unpacked > MAX_UNPACKED_BYTES {
            let limit = MAX_UNPACKED_BYTES >> 20;
            return Err(format!("the workbook unpacks to more than the limit of {limit} MiB"));
        }
        self.unpack(entry, size).ok_or_else(|| DAMAGED.to_owned())
    }

    fn unpack(&self, entry: usize, size: usize) -> Option<String> {
        let header = self.bytes.get(field(self.bytes, entry + 42, 4)?..)?;
        let packed = header.get(30 + field(header, 26, 2)? + field(header, 28, 2)?..)?;
        let mut content = Vec::new();
        match field(self.bytes, entry + 10, 2)? {
            0 => packed.take(size as u64).read_to_end(&mut content).ok()?,
            _ => DeflateDecoder::new(packed).take(size as u64).read_to_end(&mut content).ok()?,
        };
        let mut checksum = Crc::new();
        checksum.update(&content);
        let is_whole = checksum.sum() as usize == field(self.bytes, entry + 16, 4)?;
        String::from_utf8(content).ok().filter(|_| is_whole)
    }
}
