//! Recognises the documents and binary files that are most often opened in place of a model.

const COPY_TEXT: &str = "copy the text of the model from it into a plain text file";
const NO_TABLES: &str =
    "open the model's own file, and then add measurements to it as CSV or .xlsx";
const SAVE_AS_TEXT: &str = "save the model as plain text in UTF-8";

/// How a file starts, what else its bytes hold, what it then is, and what to do instead.
#[rustfmt::skip]
const KINDS: &[(&[u8], &[u8], &str, &str)] = &[
    (b"%PDF-", b"", "a PDF document, not plain text", COPY_TEXT),
    (b"{\\rtf", b"", "a rich text (RTF) document, not plain text", COPY_TEXT),
    (b"PK\x03\x04", b"word/document", "a Word document, not plain text", COPY_TEXT),
    (b"PK\x03\x04", b"xl/workbook", "an Excel table, not a model", NO_TABLES),
    (b"PK\x03\x04", b"ppt/presentation", "a PowerPoint presentation, not plain text", COPY_TEXT),
    (b"PK\x03\x04", b"opendocument.spreadsheet", "an OpenDocument table, not a model", NO_TABLES),
    (b"PK\x03\x04", b"opendocument.", "an OpenDocument file, not plain text", COPY_TEXT),
    (b"PK\x03\x04", b"manifest.xml", "a COMBINE archive", "unzip it, and open the SBML file that it holds"),
    (b"PK\x03\x04", b"", "a binary file: a zip archive", "unzip it, and open the model that it holds"),
    (b"\xd0\xcf\x11\xe0", b"W\0o\0r\0k\0b\0o\0o\0k", "an Excel table, not a model", NO_TABLES),
    (b"\xd0\xcf\x11\xe0", b"", "a Word or other Office document, not plain text", COPY_TEXT),
    (b"MATLAB ", b"MAT-file", "a binary file of MATLAB's data", NO_TABLES),
    (b"\x89HDF", b"", "a binary file of HDF5 data", NO_TABLES),
    (b"\x89PNG", b"", "a binary file: a PNG picture", "open the text of the model"),
    (b"\xff\xd8\xff", b"", "a binary file: a JPEG picture", "open the text of the model"),
    (b"Bindery trace\n", b"", "a trace of a run, not a model", "give it to `bindery query` or `bindery stories` with `-t`"),
    (b"\x1f\x8b", b"", "a binary file: it is compressed with gzip", "decompress it first"),
    (b"\xff\xfe\0\0", b"", "encoded as UTF-32", SAVE_AS_TEXT),
    (b"\0\0\xfe\xff", b"", "encoded as UTF-32", SAVE_AS_TEXT),
];

/// What a file is and what to do instead, if it is no plain text.
pub(super) fn kind(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    let holds = |part: &[u8]| part.is_empty() || bytes.windows(part.len()).any(|it| it == part);
    let found = KINDS.iter().find(|(start, part, ..)| bytes.starts_with(start) && holds(part));
    found.map(|&(_, _, what, advice)| (what, advice))
}
