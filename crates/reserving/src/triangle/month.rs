use std::fmt;

use qmc_core::check;

use crate::Error;

/// A calendar month, the unit in which triangles count time. It prints as `2019-07`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(i32);

impl Month {
    /// The `month`, from 1 to 12, of `year`.
    ///
    /// # Errors
    /// [`Error::Parameter`] if there is no such month, or the year is not from 0 to 9999.
    pub fn new(year: i32, month: u32) -> Result<Self, Error> {
        let year = check::within("year", year, 0, 9999)?;
        Ok(Self(12 * year + check::within("month", month, 1, 12)? as i32 - 1))
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.0.div_euclid(12)
    }

    /// The month of the year, from 1 to 12.
    pub fn month(self) -> u32 {
        self.0.rem_euclid(12) as u32 + 1
    }

    /// The month that is `index` months after January of year 0.
    pub(crate) const fn from_index(index: i32) -> Self {
        Self(index)
    }

    /// The number of months since January of year 0.
    pub(crate) const fn index(self) -> i32 {
        self.0
    }

    /// The month at whose end an origin that starts in this one is `age` months old.
    pub(crate) const fn at_age(self, age: u32) -> Self {
        Self(self.0.saturating_add_unsigned(age) - 1)
    }

    /// The usual name of the period of `months` that starts in this month.
    pub(crate) fn period_label(self, months: u32) -> String {
        let (year, elapsed) = (self.year(), self.month() - 1);
        match months {
            12 if elapsed == 0 => year.to_string(),
            6 if elapsed.is_multiple_of(6) => format!("{year}H{}", elapsed / 6 + 1),
            3 if elapsed.is_multiple_of(3) => format!("{year}Q{}", elapsed / 3 + 1),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Month {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:04}-{:02}", self.year(), self.month())
    }
}
