//! The cells of a file, eight bytes each, before anything is known about their meaning.

use std::borrow::Cow;

use crate::error::{Error, ErrorKind};
use crate::number::{Readings, placeholder};
use crate::period::is_period;

pub(crate) const MAX_COLUMNS: usize = 16_384;

/// One cell: a plain decimal whose spelling can be restored exactly, or the index of a text.
///
/// The low 57 bits hold the digits or the index, the next one the sign, and the top six the form.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Slot(u64);

const SIGN: u64 = 1 << 57;
const FORM_SHIFT: u32 = 58;
/// Forms up to this count the digits after a point; as many again count those after a comma.
const MAX_SCALE: u64 = 22;
const FORM_EMPTY: u64 = 61;
/// A workbook's number cell, kept as text that no decimal mark of the file applies to.
const FORM_EXACT: u64 = 62;
const FORM_TEXT: u64 = 63;

/// The powers of ten that an `f64` holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];

impl Slot {
    pub(crate) const EMPTY: Self = Self(FORM_EMPTY << FORM_SHIFT);

    pub(crate) fn whole(number: u32) -> Self {
        Self(number.into())
    }

    /// The cell's value if it is digits alone, which is the common case and needs no conventions.
    #[inline]
    pub(crate) fn as_whole(self) -> Option<f64> {
        (self.0 < SIGN).then_some(self.0 as i64 as f64)
    }

    pub(crate) fn is_text(self) -> bool {
        self.form() == FORM_TEXT
    }

    pub(crate) fn low_byte(self) -> u8 {
        self.0 as u8
    }

    fn form(self) -> u64 {
        self.0 >> FORM_SHIFT
    }

    fn payload(self) -> u64 {
        self.0 & (SIGN - 1)
    }

    /// Packs `-?(0|[1-9][0-9]*)([.,][0-9]+)?` if its digits fit.
    fn pack(text: &[u8]) -> Option<Self> {
        let (sign, text) = text.strip_prefix(b"-").map_or((0, text), |rest| (SIGN, rest));
        if !text.first()?.is_ascii_digit() || matches!(text, [b'0', b'0'..=b'9', ..]) {
            return None;
        }
        let (mut digits, mut form) = (0, 0);
        for (at, &byte) in text.iter().enumerate() {
            let scale = (text.len() - at - 1) as u64;
            match byte {
                b'0'..=b'9' => digits = Some(digits * 10 + u64::from(byte - b'0')).filter(|&n| n < SIGN)?,
                b'.' | b',' if form == 0 && (1..=MAX_SCALE).contains(&scale) => {
                    form = scale + if byte == b',' { MAX_SCALE } else { 0 };
                }
                _ => return None,
            }
        }
        Some(Self(form << FORM_SHIFT | sign | digits))
    }

    /// Of a packed decimal: how many digits follow the mark, and whether the mark is a comma.
    fn scale(self) -> (usize, bool) {
        let has_comma = self.form() > MAX_SCALE;
        ((self.form() - if has_comma { MAX_SCALE } else { 0 }) as usize, has_comma)
    }

    fn spelling(self) -> String {
        let (scale, has_comma) = self.scale();
        let sign = if self.0 & SIGN == 0 { "" } else { "-" };
        let mut text = format!("{sign}{:0width$}", self.payload(), width = scale + 1);
        if scale > 0 {
            text.insert(text.len() - scale, if has_comma { ',' } else { '.' });
        }
        text
    }

    /// Of a packed decimal: whether it reads as a number with a decimal point, and with a comma.
    pub(crate) fn marks(self) -> Option<(bool, bool)> {
        if self.form() >= FORM_EMPTY {
            return None;
        }
        let (scale, has_comma) = self.scale();
        let either = scale == 0 || (scale == 3 && (1000..1_000_000).contains(&self.payload()));
        Some((either || !has_comma, either || has_comma))
    }

    /// Whether a packed decimal is spelled like the month `12.2019` or `2019.12`, which is written
    /// with a point in countries of either decimal mark.
    pub(crate) fn may_be_month(self) -> bool {
        let split = |at: u64| (self.payload() / at, self.payload() % at);
        match self.form() {
            2 => matches!(split(100), (1950..=2099, 1..=12)),
            4 => matches!(split(10_000), (1..=12, 1950..=2099)),
            _ => false,
        }
    }

    fn readings(self, (point, comma): (bool, bool)) -> Readings {
        let ((scale, has_comma), digits) = (self.scale(), self.payload());
        let signed = |size: f64| if self.0 & SIGN == 0 { size } else { 0.0 - size };
        // A quotient of two exact numbers is rounded once, as a parser would round it.
        let size =
            if digits <= 1 << 53 { digits as f64 / POWERS[scale] } else { long_decimal(digits, scale) };
        let (as_fraction, as_thousands) = (signed(size), signed(digits as f64));
        Readings {
            point: point.then_some(if has_comma { as_thousands } else { as_fraction }),
            comma: comma.then_some(if has_comma { as_fraction } else { as_thousands }),
        }
    }
}

/// `digits / 10^scale`, rounded once, for digits above 2⁵³.
fn long_decimal(digits: u64, scale: usize) -> f64 {
    // 10^s = 5^s · 2^s. The quotient keeps over 64 bits, and its last bit records any remainder.
    let (numerator, divisor) = (u128::from(digits) << 70, 5_u128.pow(scale as u32));
    let quotient = (numerator / divisor) | u128::from(numerator % divisor != 0);
    quotient as f64 / (1_u128 << (70 + scale)) as f64
}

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
                .unwrap_or_else(|| self.store(field, FORM_TEXT))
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

    fn store(&mut self, text: &[u8], form: u64) -> Slot {
        self.bytes.extend_from_slice(text);
        self.ends.push(self.bytes.len());
        self.bytes.push(b'\n');
        Slot(form << FORM_SHIFT | (self.ends.len() - 1) as u64)
    }

    /// Closes the open row. A blank one leaves nothing but a gap in the numbers.
    pub(crate) fn end_row(&mut self, number: u32) {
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
        let Self { slots, rows, bytes, mut ends, .. } = self;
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
        (Grid { slots, rows, texts, ends }, is_legacy)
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
        self.slots.iter().any(|slot| slot.marks().is_some() && slot.scale().1)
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
            _ => slot.spelling().into(),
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
