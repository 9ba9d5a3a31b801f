//! The cells of a file, eight bytes each, before anything is known about their meaning.

mod slot;

use std::borrow::Cow;

use crate::error::{Error, ErrorKind};
use crate::spelling::number::{Readings, placeholder};
use crate::spelling::period::is_period;
use crate::spelling::scientific;
pub(crate) use slot::Slot;
use slot::{FORM_EMPTY, FORM_EXACT, FORM_TEXT};

pub(crate) const MAX_COLUMNS: usize = 16_384;
/// A file with fewer texts than this is not worth a table of hashes.
const SHARED_FROM: usize = 1024;
const HASH_BITS: u32 = 15;

/// A row that holds something.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Row {
    start: usize,
    /// The row's number as the user sees it, from 1.
    pub(crate) number: u32,
    /// The cells up to the last that is not empty.
    length: u16,
    /// The fields that the line had, empty ones too.
    pub(crate) fields: u16,
}

impl Row {
    pub(crate) fn len(self) -> usize {
        self.length.into()
    }
}

/// Collects cells row by row. Texts stay bytes until the whole file has shown its encoding.
#[derive(Debug, Default)]
pub(crate) struct GridBuilder {
    slots: Vec<Slot>,
    rows: Vec<Row>,
    /// Every text, each followed by a line feed so that no character can span two.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    row_start: usize,
    texts_before_row: usize,
    /// The decimals of the first number in scientific notation. Any with more or fewer stay text.
    decimals: Option<usize>,
    /// By a hash of a text, the index of the last that was stored with that hash.
    recent: Vec<usize>,
}

/// Grows a long list by a quarter at a time. Doubling would claim up to twice the memory that a table needs.
fn make_room<T>(list: &mut Vec<T>, more: usize) {
    if list.capacity() - list.len() < more && list.len() >= 4096 {
        list.reserve_exact(more + list.len() / 4);
    }
}

impl GridBuilder {
    /// How many cells the open row has.
    pub(crate) fn width(&self) -> usize {
        self.slots.len() - self.row_start
    }

    #[inline]
    pub(crate) fn push(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    pub(crate) fn push_field(&mut self, field: &[u8]) {
        let field = field.trim_ascii();
        let slot = if field.is_empty() {
            Slot::EMPTY
        } else {
            Slot::pack(field)
                .or_else(|| self.same_above(field))
                .or_else(|| self.scientific(field))
                .unwrap_or_else(|| self.share(field))
        };
        self.push(slot);
    }

    pub(crate) fn push_number(&mut self, number: f64) {
        let text = (number + 0.0).to_string();
        let whole = Slot::pack(text.as_bytes()).filter(|slot| slot.form() == 0);
        let form = if number.is_finite() { FORM_EXACT } else { FORM_TEXT };
        let slot = whole.unwrap_or_else(|| self.store(text.as_bytes(), form));
        self.push(slot);
    }

    /// The cell one row up, if it has this text: keys come in runs.
    fn same_above(&self, field: &[u8]) -> Option<Slot> {
        let above = self.rows.last().filter(|row| self.width() < row.len())?;
        let slot = self.slots[above.start + self.width()];
        (slot.is_text() && &self.bytes[span(&self.ends, slot.payload() as usize)] == field).then_some(slot)
    }

    fn scientific(&mut self, field: &[u8]) -> Option<Slot> {
        let (number, decimals) = scientific::parse(field)?;
        Slot::scientific(number).filter(|_| *self.decimals.get_or_insert(decimals) == decimals)
    }

    /// Stores a text unless it is found among the recent ones, so that a factor's levels are kept about once each.
    fn share(&mut self, field: &[u8]) -> Slot {
        if self.ends.len() < SHARED_FROM {
            return self.store(field, FORM_TEXT);
        }
        self.recent.resize(1 << HASH_BITS, 0);
        let hash = field
            .iter()
            .fold(0, |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let index = &mut self.recent[(hash >> (64 - HASH_BITS)) as usize];
        if *index < self.ends.len() && &self.bytes[span(&self.ends, *index)] == field {
            return Slot::stored(*index, FORM_TEXT);
        }
        *index = self.ends.len();
        self.store(field, FORM_TEXT)
    }

    fn store(&mut self, text: &[u8], form: u64) -> Slot {
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
        self.bytes.push(b'\n');
        Slot::stored(self.ends.len() - 1, form)
    }

    /// Closes the open row. A blank one leaves nothing but a gap in the numbers.
    pub(crate) fn end_row(&mut self, number: u32) {
        make_room(&mut self.rows, 1);
        let width = self.width();
        make_room(&mut self.slots, 2 * width);
        let fields = self.width() as u16;
        while self.width() > 0 && self.slots.last() == Some(&Slot::EMPTY) {
            self.slots.pop();
        }
        if self.width() > 0 {
            self.rows.push(Row { start: self.row_start, number, length: self.width() as u16, fields });
        }
        (self.row_start, self.texts_before_row) = (self.slots.len(), self.ends.len());
    }

    pub(crate) fn abandon_row(&mut self) {
        self.slots.truncate(self.row_start);
        self.ends.truncate(self.texts_before_row);
        self.bytes.truncate(self.ends.last().map_or(0, |end| end + 1));
    }

    /// The grid, and whether its texts had to be read as Windows-1252 because they are not UTF-8.
    pub(crate) fn finish(self) -> (Grid, bool) {
        let Self { mut slots, mut rows, bytes, mut ends, decimals, .. } = self;
        slots.shrink_to_fit();
        rows.shrink_to_fit();
        let (texts, is_legacy) = match String::from_utf8(bytes) {
            Ok(texts) => (texts, false),
            Err(invalid) => {
                let (mut texts, mut start) = (String::new(), 0);
                for end in &mut ends {
                    let bytes = &invalid.as_bytes()[start..*end];
                    texts += &encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
                    (start, *end) = (*end + 1, texts.len());
                    texts.push('\n');
                }
                (texts, true)
            }
        };
        (Grid { slots, rows, texts, ends, decimals: decimals.unwrap_or(0) }, is_legacy)
    }
}

fn span(ends: &[usize], index: usize) -> std::ops::Range<usize> {
    index.checked_sub(1).map_or(0, |before| ends[before] + 1)..ends[index]
}

pub(crate) fn too_wide(file: &str, row: u32) -> Error {
    let problem = "the row has more than the limit of 16,384 columns; check --separator and the line ends";
    Error::new(ErrorKind::Limit, format_args!("{file}, row {row}"), problem)
}

/// What a cell looks like, as far as finding the table needs to know.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Look {
    /// Empty, missing or a dash.
    Blank,
    /// A number or a period.
    Figure,
    Words,
}

/// The rows of a file that hold something, each as long as it needs to be.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    slots: Vec<Slot>,
    pub(crate) rows: Vec<Row>,
    texts: String,
    ends: Vec<usize>,
    /// Those of the numbers in scientific notation.
    decimals: usize,
}

impl Grid {
    #[inline]
    pub(crate) fn slots(&self, row: Row) -> &[Slot] {
        &self.slots[row.start..row.start + row.len()]
    }

    #[inline]
    pub(crate) fn slot(&self, row: Row, column: usize) -> Slot {
        if column < row.len() { self.slots[row.start + column] } else { Slot::EMPTY }
    }

    /// The cells of a row that are not empty, with their columns.
    pub(crate) fn filled(&self, row: Row) -> impl Iterator<Item = (usize, Slot)> {
        self.slots(row).iter().copied().enumerate().filter(|(_, slot)| *slot != Slot::EMPTY)
    }

    /// Adds a row that repeats `row` one column further right.
    pub(crate) fn shifted(&mut self, row: Row) -> Row {
        let start = self.slots.len();
        self.slots.push(Slot::EMPTY);
        self.slots.extend_from_within(row.start..row.start + row.len());
        Row { start, length: row.length + 1, fields: row.fields + 1, ..row }
    }

    /// Whether any cell that could be a number has a comma in it.
    pub(crate) fn has_comma(&self) -> bool {
        self.slots.iter().any(|slot| slot.has_comma())
            || self.texts().any(|text| text.contains(',') && Readings::of(text).any().is_some())
    }

    /// Every stored text. Plain numbers are not among them.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.texts[span(&self.ends, index)].trim())
    }

    pub(crate) fn text(&self, slot: Slot) -> Cow<'_, str> {
        match slot.form() {
            FORM_EMPTY => "".into(),
            FORM_EXACT | FORM_TEXT => self.texts[span(&self.ends, slot.payload() as usize)].trim().into(),
            _ => slot.spelling(self.decimals).into(),
        }
    }

    pub(crate) fn readings(&self, slot: Slot) -> Readings {
        match slot.marks() {
            Some(marks) => slot.readings(marks),
            None if slot.form() == FORM_EXACT => {
                self.text(slot).parse().map(Readings::certain).unwrap_or_default()
            }
            None => Readings::of(&self.text(slot)),
        }
    }

    pub(crate) fn look(&self, slot: Slot) -> Look {
        if !slot.is_text() {
            return if slot == Slot::EMPTY { Look::Blank } else { Look::Figure };
        }
        let text = self.text(slot);
        if placeholder(&text).is_some() {
            Look::Blank
        } else if Readings::of(&text).any().is_some() || is_period(&text) {
            Look::Figure
        } else {
            Look::Words
        }
    }

    /// How many cells of a row have this look.
    pub(crate) fn count(&self, row: Row, look: Look) -> usize {
        self.filled(row).filter(|&(_, slot)| self.look(slot) == look).count()
    }
}
