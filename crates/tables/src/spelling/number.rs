//! The spellings of numbers and of missing values.

/// The mark between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What a cell of a numeric column holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A finite number.
    Number(f64),
    /// A dash alone. Accounting formats print zero this way, and people type it for "nothing here".
    Dash,
    /// An empty cell, `NA`, `N/A`, `#N/A`, `NaN` or `null`.
    Missing,
}

/// What a text means under each decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Readings {
    pub(crate) point: Option<f64>,
    pub(crate) comma: Option<f64>,
}

impl Readings {
    pub(crate) fn certain(value: f64) -> Self {
        Self { point: Some(value), comma: Some(value) }
    }

    pub(crate) fn any(self) -> Option<f64> {
        self.point.or(self.comma)
    }

    pub(crate) fn of(text: &str) -> Self {
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return Self::default();
        }
        let Some((digits, divisor)) = undress(text) else { return Self::default() };
        let read = |mark| unsigned(digits, mark).map(|value| value / divisor + 0.0);
        Self { point: read(b'.'), comma: read(b',') }
    }
}

const MINUS: [char; 4] = ['-', '−', '–', '—'];

/// Currencies written in letters. A fixed list, so that a code such as `AY 2019` or `B12` stays text.
const CURRENCIES: &[&str] = &[
    "AED", "ARS", "AUD", "BGN", "BHD", "BMD", "BRL", "CAD", "CHF", "CLP", "CNY", "COP", "CZK", "DKK", "EGP",
    "EUR", "GBP", "GHS", "HKD", "HRK", "HUF", "IDR", "ILS", "INR", "ISK", "JPY", "KES", "KRW", "KWD", "LKR",
    "MAD", "MXN", "MYR", "NGN", "NOK", "NZD", "OMR", "PEN", "PHP", "PKR", "PLN", "QAR", "RMB", "RON", "RSD",
    "RUB", "SAR", "SEK", "SGD", "THB", "TND", "TRY", "TWD", "UAH", "USD", "VND", "ZAR", "US$", "AU$", "CA$",
    "HK$", "NZ$", "NT$", "MX$", "A$", "C$", "R$", "S$", "SFr.", "Fr.", "kr.", "kr", "Kr", "Kč", "zł", "Ft",
    "lei", "Rs.", "Rs", "Rp", "RM", "TL", "руб.", "円", "元",
];

fn is_currency_sign(c: char) -> bool {
    matches!(c, '$' | '£' | '¥' | '¤' | '฿' | '￥' | '￡' | '＄' | '\u{20A0}'..='\u{20C0}')
}

fn without_currency(text: &str) -> Option<&str> {
    let named = |name: &&str| text.strip_prefix(name).or_else(|| text.strip_suffix(name));
    let shares_an_end = |name: &&&str| {
        name.bytes().next() == text.bytes().next() || name.bytes().next_back() == text.bytes().next_back()
    };
    CURRENCIES
        .iter()
        .filter(shares_an_end)
        .find_map(named)
        .or_else(|| text.strip_prefix(is_currency_sign))
        .or_else(|| text.strip_suffix(is_currency_sign))
}

/// Takes off at most one sign and one unit, in any order. Returns the rest and what to divide it by.
fn undress(mut text: &str) -> Option<(&str, f64)> {
    let (mut sign, mut unit) = (None, None);
    loop {
        text = text.trim();
        let starts = text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
        if starts && text.ends_with(|c: char| c.is_ascii_digit()) {
            return Some((text, sign.unwrap_or(1.0) * unit.unwrap_or(1.0)));
        }
        let negative = (text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')))
            .or_else(|| text.strip_prefix(MINUS))
            .or_else(|| text.strip_suffix(MINUS));
        let repeated;
        (text, repeated) = if let Some(rest) = negative {
            (rest, sign.replace(-1.0))
        } else if let Some(rest) = text.strip_prefix('+') {
            (rest, sign.replace(1.0))
        } else if let Some(rest) = text.strip_suffix('%') {
            (rest, unit.replace(100.0))
        } else {
            (without_currency(text)?, unit.replace(1.0))
        };
        // "100,-" and "100.-" mean a round amount, not a negative one, and end up refused here.
        if repeated.is_some() {
            return None;
        }
    }
}

/// Reads digits with grouping, a fraction after `mark` and an exponent.
fn unsigned(text: &str, mark: u8) -> Option<f64> {
    let find = |text: &str, wanted: u8| text.bytes().position(|byte| byte.to_ascii_lowercase() == wanted);
    let (mantissa, exponent) = text.split_at(find(text, b'e').unwrap_or(text.len()));
    let (whole, fraction) =
        find(mantissa, mark).map_or((mantissa, ""), |at| (&mantissa[..at], &mantissa[at + 1..]));
    if !all_digits(fraction) || !(all_digits(whole) || is_grouped(whole)) {
        return None;
    }
    let digits = whole.bytes().filter(u8::is_ascii_digit);
    let value: f64 = if exponent.is_empty() && (2..=15).contains(&mantissa.len()) {
        // A quotient of two exact numbers is rounded once, as a parser would round it.
        let number =
            digits.chain(fraction.bytes()).fold(0, |number, digit| 10 * number + i64::from(digit - b'0'));
        number as f64 / 10_i64.pow(fraction.len() as u32) as f64
    } else if mark == b'.' && all_digits(whole) {
        text.parse().ok()?
    } else {
        let (mut plain, mut length) = ([0; 96], 0);
        for byte in digits.chain([b'.']).chain(fraction.bytes()).chain(exponent.bytes()) {
            *plain.get_mut(length)? = byte;
            length += 1;
        }
        str::from_utf8(&plain[..length]).ok()?.parse().ok()?
    };
    value.is_finite().then_some(value)
}

pub(crate) fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether one separator cuts `whole` into thousands, or commas cut it into lakhs and crores.
fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return false };
    let known = matches!(separator, ',' | '.' | '\'' | '’' | ' ' | '\u{A0}' | '\u{2009}' | '\u{202F}');
    let cut_by = |size: usize| {
        // The digits since the last separator, and whether there was one.
        let (mut run, mut is_first) = (0, true);
        for c in whole.chars() {
            if c.is_ascii_digit() {
                run += 1;
            } else if c == separator && (run == size || (is_first && (1..size).contains(&run))) {
                (run, is_first) = (0, false);
            } else {
                return false;
            }
        }
        run == 3
    };
    known && !whole.starts_with('0') && (cut_by(3) || (separator == ',' && cut_by(2)))
}

/// The value of a text that stands for no number.
pub(crate) fn placeholder(text: &str) -> Option<Value> {
    if ["", "NA", "N/A", "#N/A", "NaN", "null"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Some(Value::Missing);
    }
    let is_dash = |text: &str| text.trim().strip_prefix(MINUS) == Some("");
    (text.contains(MINUS) && (is_dash(text) || without_currency(text).is_some_and(is_dash)))
        .then_some(Value::Dash)
}
