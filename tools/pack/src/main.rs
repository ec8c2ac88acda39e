//! Compresses a WebAssembly module in the XZ format. Node.js has no such encoder, and not every
//! system has the `xz` program.

use std::io::{self, Write};
use std::{env, fs};

use lzma_rust2::{CheckType, XzOptions, XzWriter};

fn main() -> io::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [module, packed] = arguments.as_slice() else {
        return Err(io::Error::other("expected two arguments: MODULE.wasm PACKED.xz"));
    };
    let mut options = XzOptions::with_preset(6);
    options.check_type = CheckType::Crc32;
    let lzma = &mut options.lzma_options;
    // Instructions are not aligned, so a byte is best predicted from the one before it alone.
    (lzma.lc, lzma.lp, lzma.pb) = (4, 0, 0);
    lzma.nice_len = 273;
    let mut writer = XzWriter::new(Vec::new(), options)?;
    writer.write_all(&fs::read(module)?)?;
    fs::write(packed, writer.finish()?)
}
