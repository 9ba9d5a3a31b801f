//! The spellings of years, halves, quarters, months and dates.

use crate::spelling::number::all_digits;

/// Which of the first two numbers of a date such as `03/04/2021` is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 3 April
    DayFirst,
    /// 4 March
    MonthFirst,
}

/// A calendar year, half, quarter, month or day.
///
/// ```
/// let quarter = tables::Period::parse("Q3 2019", None).unwrap();
/// assert_eq!((quarter.year(), quarter.first_month(), quarter.last_month()), (2019, 7, 9));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Period {
    year: u16,
    first_month: u8,
    months: u8,
    day: Option<u8>,
}

impl Period {
    /// Reads `2019`, `AY 2019`, `2019H2`, `Q3 2019`, `2019-07`, `201907`, `Jul-19` or a date.
    ///
    /// A time of day after a date is ignored, and a year of two digits lies in 1969 to 2068. Returns
    /// `None` for any other text, and for a date that depends on `order` when none is given.
    pub fn parse(text: &str, order: Option<DateOrder>) -> Option<Self> {
        let read = |order| read(text, order);
        match order {
            Some(order) => read(order),
            None => match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
                (Some(one), Some(other)) if one != other => None,
                (one, other) => one.or(other),
            },
        }
    }

    /// The year, from 1000 to 9999.
    pub fn year(self) -> i32 {
        self.year.into()
    }

    /// The month in which the period starts, from 1 to 12.
    pub fn first_month(self) -> u32 {
        self.first_month.into()
    }

    /// The month in which the period ends, from 1 to 12.
    pub fn last_month(self) -> u32 {
        self.first_month() + self.months() - 1
    }

    /// How many months the period touches: 12, 6, 3, or 1 for a month or a date.
    pub fn months(self) -> u32 {
        self.months.into()
    }

    /// The day of the month, if the period is a date.
    pub fn day(self) -> Option<u32> {
        self.day.map(u32::from)
    }

    /// Whether the period is a date, and the last of its month.
    pub fn is_month_end(self) -> bool {
        self.day == Some(self.days_in_month())
    }

    fn days_in_month(self) -> u8 {
        let divides = |n| self.year.is_multiple_of(n);
        match self.first_month {
            2 => 28 + u8::from(divides(4) && (!divides(100) || divides(400))),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    /// The `index`-th stretch of `months` months in a year, counted from 1.
    fn part(year: u16, months: u8, index: u8) -> Option<Self> {
        (1..=12 / months).contains(&index).then(|| Self {
            year,
            first_month: (index - 1) * months + 1,
            months,
            day: None,
        })
    }

    fn date(year: u16, month: u8, day: &str) -> Option<Self> {
        let (month, day) = (Self::part(year, 1, month)?, small(day)?);
        (1..=month.days_in_month()).contains(&day).then_some(Self { day: Some(day), ..month })
    }
}

/// Whether the text is a period under either order of day and month.
pub(crate) fn is_period(text: &str) -> bool {
    read(text, DateOrder::DayFirst).or_else(|| read(text, DateOrder::MonthFirst)).is_some()
}

/// Words that say what kind of period follows, without changing it.
const PREFIXES: &[&str] = &[
    "ay",
    "uy",
    "uwy",
    "uw",
    "py",
    "cy",
    "fy",
    "ry",
    "dy",
    "aq",
    "yoa",
    "year",
    "accident",
    "underwriting",
    "policy",
    "calendar",
    "origin",
];

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Short names of months in German, French, Spanish, Italian, Dutch and the Nordic languages.
const OTHER_MONTHS: [&[&str]; 12] = [
    &["jän", "janv", "ene", "gen"],
    &["févr", "fév"],
    &["mär", "mrz", "märz", "mars", "mrt"],
    &["avr", "abr"],
    &["mai", "mag", "mei", "maj"],
    &["juin", "juni", "giu"],
    &["juil", "juli", "lug"],
    &["août", "ago"],
    &["set"],
    &["okt", "ott"],
    &[],
    &["dez", "déc", "dic", "des"],
];

fn month_named(word: &str) -> Option<u8> {
    if all_digits(word) {
        return None;
    }
    let word = word.to_lowercase();
    let is_named = |index: &usize| {
        (word.len() >= 3 && MONTHS[*index].starts_with(&word)) || OTHER_MONTHS[*index].contains(&&*word)
    };
    (0..12).find(is_named).map(|index| index as u8 + 1)
}

fn small(word: &str) -> Option<u8> {
    if word.len() <= 2 { word.parse().ok() } else { None }
}

fn full_year(word: &str) -> Option<u16> {
    word.parse().ok().filter(|year| word.len() == 4 && *year >= 1000)
}

fn any_year(word: &str) -> Option<u16> {
    let short = || small(word).filter(|_| word.len() == 2).map(u16::from);
    full_year(word).or_else(|| short().map(|year| year + if year < 69 { 2000 } else { 1900 }))
}

/// The length in months of the period that a letter stands for.
fn unit(word: &str) -> Option<u8> {
    match word {
        "H" | "h" | "S" => Some(6),
        "Q" | "q" | "Qtr" | "T" => Some(3),
        "M" | "m" => Some(1),
        _ => None,
    }
}

fn without_time(text: &str) -> Option<&str> {
    let Some((head, time)) = text.split_once(':') else { return Some(text) };
    let is_time = time.starts_with(|c: char| c.is_ascii_digit())
        && time.chars().all(|c| c.is_ascii_digit() || ":.,+- ZAPMUTCGapm".contains(c));
    head.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix([' ', 'T']).filter(|_| is_time)
}

/// Cuts a text into runs of digits and runs of letters. Fails on more than fit, or on a stray sign.
fn words<'a, 'b>(mut text: &'a str, found: &'b mut [&'a str; 6]) -> Option<&'b [&'a str]> {
    let mut count = 0;
    while let Some(first) = text.chars().next() {
        let is_alike = |c: char| if first.is_ascii_digit() { c.is_ascii_digit() } else { c.is_alphabetic() };
        let (word, rest) = text.split_at(text.find(|c| !is_alike(c)).unwrap_or(text.len()));
        *found.get_mut(count).filter(|_| !word.is_empty())? = word;
        count += 1;
        text = rest.trim_start_matches(|c: char| c.is_whitespace() || "-/.,_'".contains(c));
    }
    Some(&found[..count])
}

fn read(text: &str, order: DateOrder) -> Option<Period> {
    if text.len() > 48 || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let text = without_time(text.trim())?;
    let mut found = [""; 6];
    let mut words = words(text, &mut found)?;
    while let [first, rest @ ..] = words
        && PREFIXES.iter().any(|prefix| first.eq_ignore_ascii_case(prefix))
    {
        words = rest;
    }
    match *words {
        [digits] => compact(digits),
        [digits, zeros] if zeros.bytes().all(|byte| byte == b'0') && text.contains(['.', ',']) => {
            compact(digits)
        }
        [first, second] => {
            if let Some(month) = month_named(first) {
                Period::part(any_year(second)?, 1, month)
            } else if let Some(year) = full_year(first) {
                // 2019.1 may be January, October without its zero, or a first quarter or half.
                let is_decimal = second.len() == 1 && text.contains(['.', ',']);
                Period::part(year, 1, month_named(second).or(small(second)).filter(|_| !is_decimal)?)
            } else {
                Period::part(full_year(second)?, 1, small(first)?)
            }
        }
        [first, second, third] => three_words(first, second, third, order),
        _ => None,
    }
}

/// `2019`, `201907` or `20190731`.
fn compact(digits: &str) -> Option<Period> {
    let (year, rest) = digits.split_at_checked(4).filter(|_| all_digits(digits))?;
    let year = full_year(year)?;
    match rest.len() {
        0 => Period::part(year, 12, 1),
        2 => Period::part(year, 1, small(rest)?),
        4 => Period::date(year, small(&rest[..2])?, &rest[2..]),
        _ => None,
    }
}

fn three_words(first: &str, second: &str, third: &str, order: DateOrder) -> Option<Period> {
    if let Some(months) = unit(first) {
        Period::part(any_year(third)?, months, small(second)?)
    } else if let Some(months) = unit(second) {
        let (year, index) = if first.len() == 1 { (third, first) } else { (first, third) };
        Period::part(any_year(year)?, months, small(index)?)
    } else if let Some(year) = full_year(first) {
        Period::date(year, month_named(second).or(small(second))?, third)
    } else if let Some(month) = month_named(first) {
        Period::date(any_year(third)?, month, second)
    } else if let Some(month) = month_named(second) {
        Period::date(any_year(third)?, month, first)
    } else {
        let (day, month) = if order == DateOrder::DayFirst { (first, second) } else { (second, first) };
        Period::date(any_year(third)?, small(month)?, day)
    }
}
