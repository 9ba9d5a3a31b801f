//! A cell in eight bytes.

use crate::spelling::number::Readings;
use crate::spelling::scientific;

/// One cell: a number whose spelling can be restored exactly, or the index of a text.
///
/// The low 57 bits hold the digits or the index, the next one the sign, and the top six the form.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Slot(u64);

const SIGN: u64 = 1 << 57;
const FORM_SHIFT: u32 = 58;
/// Forms up to this count the digits after a point; as many again count those after a comma.
const MAX_SCALE: u64 = 22;
/// These forms lend their bits to the `f64` of a number in scientific notation, which has 62 left for it.
const FORMS_SCIENTIFIC: std::ops::Range<u64> = 45..61;
/// The bits of 2⁻²⁵⁶, the least size that can be kept so.
const LEAST_SCIENTIFIC: u64 = (1023 - 256) << 52;
pub(crate) const FORM_EMPTY: u64 = 61;
/// A workbook's number cell, kept as text that no decimal mark of the file applies to.
pub(crate) const FORM_EXACT: u64 = 62;
pub(crate) const FORM_TEXT: u64 = 63;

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

    pub(crate) fn stored(index: usize, form: u64) -> Self {
        Self(form << FORM_SHIFT | index as u64)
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

    pub(crate) fn form(self) -> u64 {
        self.0 >> FORM_SHIFT
    }

    pub(crate) fn payload(self) -> u64 {
        self.0 & (SIGN - 1)
    }

    /// Packs `-?(0|[1-9][0-9]*)([.,][0-9]+)?` if its digits fit.
    pub(crate) fn pack(text: &[u8]) -> Option<Self> {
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

    pub(crate) fn scientific(number: f64) -> Option<Self> {
        let size = number.abs().to_bits().checked_sub(LEAST_SCIENTIFIC).filter(|&size| size < 1 << 61)?;
        Some(Self((FORMS_SCIENTIFIC.start << FORM_SHIFT) + (size << 1 | u64::from(number < 0.0))))
    }

    fn as_scientific(self) -> Option<f64> {
        let bits = FORMS_SCIENTIFIC
            .contains(&self.form())
            .then(|| self.0 - (FORMS_SCIENTIFIC.start << FORM_SHIFT))?;
        Some(f64::from_bits(bits << 63 | ((bits >> 1) + LEAST_SCIENTIFIC)))
    }

    /// Of a packed decimal: how many digits follow the mark, and whether the mark is a comma.
    fn scale(self) -> (usize, bool) {
        let has_comma = self.form() > MAX_SCALE;
        ((self.form() - if has_comma { MAX_SCALE } else { 0 }) as usize, has_comma)
    }

    pub(crate) fn has_comma(self) -> bool {
        self.form() < FORMS_SCIENTIFIC.start && self.scale().1
    }

    /// `decimals` are those of the file's numbers in scientific notation.
    pub(crate) fn spelling(self, decimals: usize) -> String {
        if let Some(number) = self.as_scientific() {
            return scientific::spelling(number, decimals);
        }
        let (scale, has_comma) = self.scale();
        let sign = if self.0 & SIGN == 0 { "" } else { "-" };
        let mut text = format!("{sign}{:0width$}", self.payload(), width = scale + 1);
        if scale > 0 {
            text.insert(text.len() - scale, if has_comma { ',' } else { '.' });
        }
        text
    }

    /// Of a packed number: whether it reads as a number with a decimal point, and with a comma.
    pub(crate) fn marks(self) -> Option<(bool, bool)> {
        if self.form() >= FORMS_SCIENTIFIC.start {
            return (self.form() < FORM_EMPTY).then_some((true, false));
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

    pub(crate) fn readings(self, (point, comma): (bool, bool)) -> Readings {
        if let point @ Some(_) = self.as_scientific() {
            return Readings { point, comma: None };
        }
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
