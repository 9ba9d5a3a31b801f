//! Cutting a stream of text into rows and fields.

use crate::error::{Error, ErrorKind};
use crate::grid::{Grid, GridBuilder, MAX_COLUMNS, Slot, too_wide};
use crate::source::encoding::{Source, legacy_warning};
use crate::source::separator::{self, Separator};
use crate::source::spaced;

/// Reads a whole text file. Returns its cells, the separator that was used and any warning.
pub(crate) fn read(
    mut source: Source<'_>,
    chosen: Option<char>,
) -> Result<(Grid, Separator, Option<String>), Error> {
    let file = source.file;
    let mut text = Vec::new();
    let mut more = fill_lines(&mut source, &mut text)?;
    if more {
        more = source.fill(&mut text)?;
    }
    let declared = separator::declared(&mut text);
    let sample = &text[..if more { whole_lines(&text) } else { text.len() }];
    let separator = match chosen.or(declared) {
        Some(character) => Separator::chosen(file, character, sample)?,
        None => separator::detect(sample),
    };
    let mut splitter = Splitter::new(file, &separator);
    while more {
        let used = splitter.split(&text[..whole_lines(&text)], false)?;
        text.drain(..used);
        // What is left is scanned again, so it must at least double for the work to stay linear.
        let wanted = 2 * text.len();
        while more && text.len() <= wanted {
            more = source.fill(&mut text)?;
        }
    }
    if text.last() == Some(&0x1A) {
        text.pop(); // the end-of-file mark of DOS
    }
    splitter.split(&text, true)?;
    let (grid, is_legacy) = splitter.grid.finish();
    Ok((grid, separator, is_legacy.then(|| legacy_warning(file))))
}

/// Reads until there are two line ends, so that a header and a row can be seen however long they are.
fn fill_lines(source: &mut Source<'_>, text: &mut Vec<u8>) -> Result<bool, Error> {
    let mut ends = 0;
    while ends < 2 {
        let start = text.len();
        if !source.fill(text)? {
            return Ok(false);
        }
        ends += text[start..].iter().filter(|&&byte| is_line_end(byte)).take(2).count();
    }
    Ok(true)
}

pub(crate) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The length of the complete lines. A last carriage return may yet be followed by a line feed.
fn whole_lines(text: &[u8]) -> usize {
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    text.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |at| at + 1)
}

/// Fills a grid from consecutive pieces of one file.
pub(crate) struct Splitter<'a> {
    file: &'a str,
    separator: &'a Separator,
    pub(crate) grid: GridBuilder,
    /// The number of the next row. A line end inside quotes starts no new row, as in a spreadsheet.
    row: u32,
    unquoted: Vec<u8>,
}

impl<'a> Splitter<'a> {
    pub(crate) fn new(file: &'a str, separator: &'a Separator) -> Self {
        Self { file, separator, grid: GridBuilder::default(), row: 1, unquoted: Vec::new() }
    }

    /// Adds the complete rows of `text`, which ends at a line end or the file's, and returns their length.
    pub(crate) fn split(&mut self, text: &[u8], is_last: bool) -> Result<usize, Error> {
        let mut at = 0;
        while at < text.len() {
            let end = match self.separator {
                Separator::Byte(separator) => self.fields(text, at, *separator)?,
                Separator::None => self.fields(text, at, b'\n')?,
                Separator::Spaces(spacing) => {
                    let end = field_end(text, at, b'\n');
                    spaced::push_line(&mut self.grid, &text[at..end], spacing);
                    Some(end)
                }
            };
            if self.grid.width() > MAX_COLUMNS {
                return Err(too_wide(self.file, self.row));
            }
            let Some(end) = end else {
                if is_last {
                    return Err(self.open_quote());
                }
                self.grid.abandon_row();
                return Ok(at);
            };
            self.grid.end_row(self.row);
            self.row = self.row.saturating_add(1);
            at = end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 };
        }
        Ok(text.len())
    }

    /// Pushes the fields of the row at `at` and returns where it ends, or `None` inside a quote.
    fn fields(&mut self, text: &[u8], mut at: usize, separator: u8) -> Result<Option<usize>, Error> {
        loop {
            if let Some((slot, length, next)) = leading_whole(&text[at..])
                && (next == separator || is_line_end(next))
            {
                self.grid.push(slot);
                at += length;
            } else if let Some(end) = self.field(text, at, separator)? {
                at = end;
            } else {
                return Ok(None);
            }
            if text.get(at).is_none_or(|&byte| is_line_end(byte)) || self.grid.width() > MAX_COLUMNS {
                return Ok(Some(at));
            }
            at += 1;
        }
    }

    fn field(&mut self, text: &[u8], start: usize, separator: u8) -> Result<Option<usize>, Error> {
        let mut at = start + text[start..].iter().take_while(|&&byte| byte == b' ').count();
        if text.get(at) != Some(&b'"') {
            let end = field_end(text, at, separator);
            self.grid.push_field(&text[at..end]);
            return Ok(Some(end));
        }
        self.unquoted.clear();
        loop {
            let Some(length) = text[at + 1..].iter().position(|&byte| byte == b'"') else { return Ok(None) };
            self.unquoted.extend_from_slice(&text[at + 1..at + 1 + length]);
            at += length + 2;
            if text.get(at) != Some(&b'"') {
                break;
            }
            self.unquoted.push(b'"');
        }
        let end = field_end(text, at, separator);
        if text[at..end].trim_ascii().is_empty() {
            self.grid.push_field(&self.unquoted);
        } else if self.unquoted.iter().any(|&byte| is_line_end(byte)) {
            return Err(self.open_quote());
        } else {
            self.grid.push_field(&text[start..end]); // the quotes are part of the text
        }
        Ok(Some(end))
    }

    fn open_quote(&self) -> Error {
        let column = crate::error::letters(self.grid.width());
        let place = format!("{}, row {}, column {column}", self.file, self.row);
        Error::new(ErrorKind::Format, place, "a quote (\") opens here and is not closed; close or remove it")
    }
}

fn field_end(text: &[u8], start: usize, separator: u8) -> usize {
    let length = text[start..].iter().position(|&byte| byte == separator || is_line_end(byte));
    length.map_or(text.len(), |length| start + length)
}

/// Reads one to seven leading digits at once. Returns their cell, their count and the byte after them.
#[inline]
fn leading_whole(text: &[u8]) -> Option<(Slot, usize, u8)> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let bytes = text.first_chunk::<8>()?;
    let digits = u64::from_le_bytes(*bytes) ^ (ONES * 0x30);
    // Adding 0x76 sets the top bit of a byte above 9. A carry only reaches bytes after such a one.
    let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
    let length = (others.trailing_zeros() / 8) as usize;
    if length == 0 || length == 8 || (bytes[0] == b'0') & (length > 1) {
        return None;
    }
    // Pad with leading zeros, then join neighbours: digits into pairs, pairs into fours, fours into one.
    let digits = digits << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((Slot::whole((fours.wrapping_mul(10_000) + (fours >> 32)) as u32), length, bytes[length]))
}
