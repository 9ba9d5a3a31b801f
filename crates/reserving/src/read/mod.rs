//! From a table to triangles.
//!
//! The steps are to choose the rows, find the columns, place their labels in time and collect each segment's
//! cells. None of them depends on a date, so the `Records` that they end in can be cut at any number of dates.

mod columns;
mod error;
mod label;
mod portfolio;
mod records;
mod rows;
mod time;

use tables::Table;

pub use error::ReadError;
pub use portfolio::{Portfolio, Segment};
use records::Records;

/// Finds the triangles in a [`Table`]. What no option sets is found from the table.
///
/// ```
/// let file = "line,origin,12,24\nmotor,2022,100,160\nmotor,2023,110\nfire,2022,50,ask\n";
/// let table = tables::Reader::default().read("paid.csv", file.as_bytes())?;
/// let portfolio = reserving::TriangleReader::default().with_by(["line"]).read(&table)?;
///
/// let [motor, fire] = portfolio.segments() else { panic!("there are two lines") };
/// assert_eq!(motor.triangle().map(|triangle| triangle.ages()), Ok(vec![12, 24]));
/// assert!(fire.triangle().is_err()); // a bad segment does not sink the others
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Layouts
/// A table is *wide* if some headers are whole numbers or periods: it has a row for each origin, and other
/// columns are ignored unless an option names them. Otherwise it is *long*, with a row for each cell.
///
/// # Time
/// - An origin is a year (also 1, 2, 3), a half or a quarter. Months and dates stand for periods as long as the
///   greatest common divisor of 12 and their gaps. They name the first month, or the last if all are month ends.
/// - A development that is a period, a date or a number from 1000 up is a valuation at the end of its last month.
/// - Smaller numbers are lags: months if all are multiples of 3, and otherwise origin lengths. If the least is 0,
///   it stands for the end of the first step.
/// - The valuation date is one for the whole table: the latest date with an amount other than 0.
#[derive(Debug, Clone, Default)]
pub struct TriangleReader {
    origin: Option<String>,
    development: Option<String>,
    values: Option<String>,
    exposure: Option<String>,
    by: Vec<String>,
    filters: Vec<(String, String)>,
    incremental: bool,
    lag: Option<Lag>,
    as_of: Option<String>,
}

/// What one unit of a numbered development counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lag {
    /// One month.
    Month,
    /// Three months.
    Quarter,
    /// Six months.
    Half,
    /// Twelve months.
    Year,
}

impl Lag {
    fn months(self) -> u32 {
        match self {
            Self::Month => 1,
            Self::Quarter => 3,
            Self::Half => 6,
            Self::Year => 12,
        }
    }
}

impl TriangleReader {
    /// The column of origins. By default it has a name such as `origin` or `accident year`, or is the first
    /// column of a wide table.
    #[must_use]
    pub fn with_origin(self, column: impl Into<String>) -> Self {
        Self { origin: Some(column.into()), ..self }
    }

    /// The column of lags or valuations, which makes the table long. By default it has a name such as
    /// `development`, `lag` or `valuation date`.
    #[must_use]
    pub fn with_development(self, column: impl Into<String>) -> Self {
        Self { development: Some(column.into()), ..self }
    }

    /// The column of amounts in a long table. By default it is the only numeric column left.
    #[must_use]
    pub fn with_values(self, column: impl Into<String>) -> Self {
        Self { values: Some(column.into()), ..self }
    }

    /// The column of premiums or other volumes. An origin takes the last one given up to the valuation date.
    #[must_use]
    pub fn with_exposure(self, column: impl Into<String>) -> Self {
        Self { exposure: Some(column.into()), ..self }
    }

    /// Makes one segment for each combination of these columns, in order of first appearance.
    #[must_use]
    pub fn with_by(self, columns: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { by: columns.into_iter().map(|column| column.as_ref().to_owned()).collect(), ..self }
    }

    /// Keeps only the rows with this value, before all else. A row must pass every filter.
    ///
    /// If no row has the very text, another letter case or another spelling of the same number will do.
    #[must_use]
    pub fn with_filter(mut self, column: impl Into<String>, value: impl Into<String>) -> Self {
        self.filters.push((column.into(), value.into()));
        self
    }

    /// Whether amounts are for one step each. Then rows of one cell add up, and a missing cell means 0.
    #[must_use]
    pub fn with_incremental(self, incremental: bool) -> Self {
        Self { incremental, ..self }
    }

    /// What one unit of a numbered development counts.
    #[must_use]
    pub fn with_lag(self, lag: Lag) -> Self {
        Self { lag: Some(lag), ..self }
    }

    /// Ignores the cells after the last month of this period, such as `2023` or `2023Q3`.
    #[must_use]
    pub fn with_as_of(self, period: impl Into<String>) -> Self {
        Self { as_of: Some(period.into()), ..self }
    }

    /// Reads every segment. One with text for an amount, a repeated cell or no cells keeps its place and holds
    /// the reason.
    ///
    /// # Errors
    /// If a column is unknown or cannot be found, an origin or development is unreadable, a number or date has
    /// two readings, an amount other than 0 is dated before its origin, or no row or cell is left.
    pub fn read(&self, table: &Table) -> Result<Portfolio, ReadError> {
        let as_of = self.as_of.as_deref().map(|period| label::cut_off(period, table)).transpose()?;
        Portfolio::cut(&Records::new(self, table)?, as_of)
    }

    /// Reads completed triangles twice: as they stood at a date, and whole. Both have the same segments, for
    /// [`Score::new`](crate::Score::new).
    ///
    /// Unless [`with_as_of`](Self::with_as_of) sets the date, it is that of the youngest origin's first age.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_for_backtest(&self, table: &Table) -> Result<(Portfolio, Portfolio), ReadError> {
        let as_of = self.as_of.as_deref().map(|period| label::cut_off(period, table)).transpose()?;
        let mut records = Records::new(self, table)?;
        let known = || {
            records.segments.iter().flat_map(|segment| &segment.cells).filter(|cell| !cell.amount.is_nan())
        };
        let (youngest, least_age) =
            (known().map(|cell| cell.origin).max(), known().map(|cell| cell.age).min());
        let first_date = youngest.zip(least_age).map(|(origin, age)| origin.at_age(age));
        let (cut, mut whole) =
            (Portfolio::cut(&records, as_of.or(first_date))?, Portfolio::cut(&records, None)?);
        // The last cells of a square may well be zeros: no more payments, or an origin that never had any.
        let is_square = Some(whole.valuation_date()) > first_date;
        if is_square && !whole.warnings().is_empty() && (self.incremental || whole.is_open_only_at_zero()) {
            records.layout.keeps_zeros = true;
            whole = Portfolio::cut(&records, None)?;
        }
        Ok((cut, whole))
    }
}
