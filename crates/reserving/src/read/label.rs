//! What the text of an origin or a development says, before the others show what it means.

use tables::{Cell, DateOrder, ErrorKind, Period, Table, Value};

use super::error::{ReadError, quoted};
use crate::Month;

/// Numbers from here up are calendar years.
pub(super) const FIRST_YEAR: u32 = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    /// A lag, an origin's number or a year, up to 9999.
    Number(u32),
    /// A period shorter than a year.
    Part(Period),
}

impl Label {
    /// `None` if the cell is neither a whole number nor a period, and an error if it has two readings.
    pub(super) fn of(cell: Cell<'_>) -> Result<Option<Self>, ReadError> {
        if let Some(number) = Self::digits(&cell.text()) {
            return Ok(Some(number));
        }
        match cell.period() {
            Ok(period) => return Ok(Some(period.into())),
            Err(error) if is_date(&cell.text()) => return Err(error.into()),
            Err(_) => {}
        }
        match cell.value() {
            Ok(Value::Number(number)) if number.fract() == 0.0 && (0.0..1e4).contains(&number) => {
                Ok(Some(Self::Number(number as u32)))
            }
            Err(error) if error.kind() == ErrorKind::Ambiguous => Err(error.into()),
            _ => Ok(None),
        }
    }

    /// Reads the text of an option.
    pub(super) fn parse(text: &str, order: Option<DateOrder>) -> Option<Self> {
        Self::digits(text.trim()).or_else(|| Period::parse(text, order).map(Self::from))
    }

    fn digits(text: &str) -> Option<Self> {
        let is_short_number = text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_digit());
        text.parse().ok().filter(|_| is_short_number).map(Self::Number)
    }

    /// The number, if it is too small for a calendar year.
    pub(super) fn small(self) -> Option<u32> {
        match self {
            Self::Number(number) if number < FIRST_YEAR => Some(number),
            _ => None,
        }
    }

    /// The length in months, where a number is a year.
    pub(super) fn months(self) -> u32 {
        match self {
            Self::Number(_) => 12,
            Self::Part(period) => period.months(),
        }
    }

    pub(super) fn first_month(self) -> Month {
        Month::from_index(match self {
            Self::Number(year) => 12 * year as i32,
            Self::Part(period) => 12 * period.year() + period.first_month() as i32 - 1,
        })
    }

    pub(super) fn last_month(self) -> Month {
        self.first_month().at_age(self.months())
    }
}

impl From<Period> for Label {
    fn from(period: Period) -> Self {
        if period.months() == 12 { Self::Number(period.year().unsigned_abs()) } else { Self::Part(period) }
    }
}

fn is_date(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .iter()
        .any(|&order| Period::parse(text, Some(order)).is_some())
}

/// The last month of the period after which cells are ignored.
pub(super) fn cut_off(text: &str, table: &Table) -> Result<Month, ReadError> {
    let label = Label::parse(text, table.date_order()).ok_or_else(|| {
        let problem = match is_date(text) {
            true => "leaves the order of day and month in doubt; write it like 2019-07-31, or set --dates",
            false => "is not a period; write it like 2019, 2019Q3, 2019-07 or 2019-07-31",
        };
        ReadError::new(table.name(), format_args!("--as-of {} {problem}", quoted(text)))
    });
    Ok(label?.last_month())
}
