//! A buffered stream of bytes with one byte of lookahead, and the errors of reading a trace.

use std::io::{ErrorKind, Read};

use bindery_base::diagnostic::Diagnostic;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// The limit on the size of a trace's header, and of any one text or list in it.
pub(crate) const MAX_PART_BYTES: usize = 1 << 30;

pub(crate) struct Input<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    next: usize,
    /// The number of bytes before those in the buffer.
    buffer_offset: u64,
}

impl<'a> Input<'a> {
    const BUFFER_BYTES: u64 = 1 << 16;

    pub fn new(source: impl Read + 'a) -> Self {
        Self { source: Box::new(source), buffer: Vec::new(), next: 0, buffer_offset: 0 }
    }

    pub fn offset(&self) -> u64 {
        self.buffer_offset + self.next as u64
    }

    /// Whether the stream starts with these bytes. Call it before anything has been read.
    pub fn starts_with(&mut self, prefix: &[u8]) -> Result<bool> {
        Ok(!self.is_at_end()? && self.buffer.starts_with(prefix))
    }

    /// Everything that has not been read.
    pub fn into_rest(mut self) -> impl Read + 'a {
        self.buffer.drain(..self.next);
        std::io::Cursor::new(self.buffer).chain(self.source)
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        if self.next == self.buffer.len() {
            self.refill()?;
        }
        Ok(self.buffer.is_empty())
    }

    #[inline(always)]
    pub fn peek(&mut self) -> Result<u8> {
        match self.buffer.get(self.next) {
            Some(&byte) => Ok(byte),
            None => self.peek_after_refill(),
        }
    }

    /// Moves past the byte that [`Input::peek`] gave.
    #[inline(always)]
    pub fn skip(&mut self) {
        self.next += 1;
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Result<u8> {
        let byte = self.peek()?;
        self.skip();
        Ok(byte)
    }

    #[cold]
    fn peek_after_refill(&mut self) -> Result<u8> {
        self.refill()?;
        self.buffer.first().copied().ok_or_else(|| self.truncated())
    }

    fn refill(&mut self) -> Result<()> {
        self.buffer_offset += self.buffer.len() as u64;
        self.buffer.clear();
        self.next = 0;
        match (&mut self.source).take(Self::BUFFER_BYTES).read_to_end(&mut self.buffer) {
            Ok(_) => Ok(()),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(self.truncated()),
            Err(error) => Err(Diagnostic::error(None, format!("cannot read the trace: {error}"))),
        }
    }

    fn truncated(&self) -> Diagnostic {
        let bytes = self.buffer_offset + self.buffer.len() as u64;
        Diagnostic::error(None, format!("the trace is cut short after {bytes} bytes"))
            .hint("the run that wrote it may have been killed, or the file not copied in full")
    }

    /// An error that says what is wrong at the current offset.
    #[cold]
    pub fn damaged(&self, what: &str) -> Diagnostic {
        Diagnostic::error(None, format!("the trace is damaged at byte {}: {what}", self.offset()))
    }
}
