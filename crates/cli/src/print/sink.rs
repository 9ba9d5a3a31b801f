//! The buffer between a printer and its destination.

use std::io::{self, Write};

const BLOCK: usize = 1 << 16;

/// Collects text without failing, and passes it on in blocks at the ends of lines.
pub(super) struct Sink<'a> {
    buffer: Vec<u8>,
    out: &'a mut dyn Write,
}

impl<'a> Sink<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Self {
        Self { buffer: Vec::with_capacity(2 * BLOCK), out }
    }

    #[inline]
    pub(super) fn push(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    pub(super) fn pad(&mut self, spaces: usize) {
        self.buffer.resize(self.buffer.len() + spaces, b' ');
    }

    /// The shortest digits that read back as `value`.
    pub(super) fn real(&mut self, value: f64) -> io::Result<()> {
        // Whole amounts are common, and an integer's digits take less finding.
        let whole = value as i32;
        if f64::from(whole) == value {
            serde_json::to_writer(&mut self.buffer, &whole)?;
            self.push(".0");
            return Ok(());
        }
        Ok(serde_json::to_writer(&mut self.buffer, &value)?)
    }

    pub(super) fn count(&mut self, count: u64) -> io::Result<()> {
        Ok(serde_json::to_writer(&mut self.buffer, &count)?)
    }

    pub(super) fn end_line(&mut self) -> io::Result<()> {
        self.buffer.push(b'\n');
        if self.buffer.len() >= BLOCK {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    pub(super) fn finish(self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.out.flush()
    }
}
