//! Takes JSON values from a stream, one at a time.
//!
//! `serde_json` parses a whole document in one call, but a trace is read one step at a time. So the
//! steps, which are nested lists of numbers, are parsed here. Everything else goes to serde.

use crate::input::{Input, MAX_PART_BYTES, Result};

impl Input<'_> {
    /// The next byte that is not white space.
    #[inline(always)]
    pub(super) fn peek_non_blank(&mut self) -> Result<u8> {
        loop {
            match self.peek()? {
                b' ' | b'\n' | b'\r' | b'\t' => self.skip(),
                byte => return Ok(byte),
            }
        }
    }

    /// Moves past `symbol` if it comes next, and returns whether it did.
    #[inline(always)]
    pub(super) fn eat(&mut self, symbol: u8) -> Result<bool> {
        let is_next = self.peek_non_blank()? == symbol;
        if is_next {
            self.skip();
        }
        Ok(is_next)
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, symbol: u8) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.missing(symbol)) }
    }

    #[cold]
    fn missing(&self, symbol: u8) -> bindery_base::diagnostic::Diagnostic {
        self.damaged(&format!("expected `{}`", char::from(symbol)))
    }

    /// Reads a list, with `item` reading each of its items.
    #[inline]
    pub(super) fn each(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect(b'[')?;
        if self.eat(b']')? {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(b',')? {
                return self.expect(b']');
            }
        }
    }

    /// Moves past the remaining items of a list and its end.
    #[inline]
    pub(super) fn close_list(&mut self) -> Result<()> {
        while self.eat(b',')? {
            self.skip_value()?;
        }
        self.expect(b']')
    }

    #[inline]
    pub(super) fn integer<T: TryFrom<i64>>(&mut self) -> Result<T> {
        let is_negative = self.eat(b'-')?;
        let (mut value, mut digits) = (0_i64, 0);
        while let digit @ b'0'..=b'9' = self.peek()? {
            if digits == 18 {
                return Err(self.damaged("a number is too large"));
            }
            (value, digits) = (value * 10 + i64::from(digit - b'0'), digits + 1);
            self.skip();
        }
        let value = T::try_from(if is_negative { -value } else { value }).ok();
        value.filter(|_| digits > 0).ok_or_else(|| self.damaged("expected an index"))
    }

    pub(super) fn float(&mut self) -> Result<f64> {
        let (mut text, mut length) = ([0; 64], 0);
        self.peek_non_blank()?;
        while let byte @ (b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E') = self.peek()? {
            let Some(place) = text.get_mut(length) else { break };
            (*place, length) = (byte, length + 1);
            self.skip();
        }
        let value = str::from_utf8(&text[..length]).ok().and_then(|text| text.parse().ok());
        value.ok_or_else(|| self.damaged("expected a time"))
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let text = self.raw_value()?;
        serde_json::from_slice(&text).map_err(|_| self.damaged("expected a text in quotes"))
    }

    /// The text of the next value.
    pub(super) fn raw_value(&mut self) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        self.scan_value(|byte| {
            if text.len() <= MAX_PART_BYTES {
                text.push(byte);
            }
        })?;
        if text.len() > MAX_PART_BYTES {
            return Err(self.damaged("a part is longer than the limit of 1 GiB"));
        }
        Ok(text)
    }

    #[inline]
    pub(super) fn skip_value(&mut self) -> Result<()> {
        self.scan_value(|_| ())
    }

    /// Calls `visit` with each byte of the next value, up to the comma, colon or bracket after it.
    #[inline]
    fn scan_value(&mut self, mut visit: impl FnMut(u8)) -> Result<()> {
        let (mut depth, mut is_quoted, mut is_escaped) = (0_u64, false, false);
        loop {
            let byte = self.peek()?;
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' => is_escaped = is_quoted,
                b'"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b',' | b':' | b']' | b'}' if depth == 0 => return Ok(()),
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth -= 1,
                _ => {}
            }
            visit(byte);
            self.skip();
        }
    }
}
