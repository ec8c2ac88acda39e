//! Reads a trace of any format, one step at a time.

use std::io::Read;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use flate2::read::MultiGzDecoder;

use crate::compact::{self, CompactDecoder};
use crate::input::Input;
use crate::kasim::JsonDecoder;
use crate::{Header, Step};

/// Reads a trace. It holds one step at a time, however long the trace is.
pub struct Reader<'a> {
    header: Arc<Header>,
    decoder: Decoder<'a>,
    is_finished: bool,
}

enum Decoder<'a> {
    Compact(CompactDecoder<'a>),
    Json(Box<JsonDecoder<'a>>),
}

impl<'a> Reader<'a> {
    /// Reads the header. The format, and any gzip compression, are recognised from the content.
    pub fn open(source: impl Read + 'a) -> Result<Self, Diagnostic> {
        let mut input = Input::new(source);
        if input.starts_with(b"\x1f\x8b")? {
            input = Input::new(MultiGzDecoder::new(input.into_rest()));
        }
        if input.is_at_end()? {
            return Err(Diagnostic::error(None, "the trace is an empty file"));
        }
        let (header, decoder) = if input.starts_with(compact::MAGIC)? {
            let (header, decoder) = CompactDecoder::open(input)?;
            (header, Decoder::Compact(decoder))
        } else {
            let (header, decoder) = JsonDecoder::open(input)?;
            (header, Decoder::Json(Box::new(decoder)))
        };
        Ok(Self { header: Arc::new(header), decoder, is_finished: false })
    }

    /// The names of the trace's agents, tokens and rules.
    pub fn header(&self) -> &Arc<Header> {
        &self.header
    }

    /// Whether the trace records the amounts of tokens, which KaSim's format does not.
    pub fn has_token_amounts(&self) -> bool {
        matches!(self.decoder, Decoder::Compact(_))
    }

    /// The next step, or `None` at the end. A truncated trace is an error.
    pub fn next_step(&mut self) -> Result<Option<Step<'_>>, Diagnostic> {
        if self.is_finished {
            return Ok(None);
        }
        let step = match &mut self.decoder {
            Decoder::Compact(decoder) => decoder.next_step(&self.header)?,
            Decoder::Json(decoder) => decoder.next_step(&self.header)?,
        };
        self.is_finished = step.is_none();
        Ok(step)
    }
}
