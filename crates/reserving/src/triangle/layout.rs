use ndarray::ArrayRef2;
use qmc_core::check;

use super::frame::{Frame, MAX_PERIODS};
use super::{Month, Origin, Triangle};
use crate::Error;

/// How raw amounts are to be read as a [`Triangle`]. The default is yearly and cumulative, from year 1.
///
/// The valuation date is the latest date with an amount other than 0. Later cells are dropped, so a square
/// whose future is padded with zeros reads as the triangle that it is.
///
/// ```
/// use reserving::{Layout, Month};
///
/// // Origin years 2022 and 2023, paid by quarter, up to June 2023.
/// let layout = Layout::default().with_first_origin(Month::new(2022, 1)?).with_step_months(3);
/// let triangle = layout.with_incremental(true).rows([vec![5.0, 20.0, 30.0, 25.0, 10.0, 4.0], vec![6.0, 22.0]])?;
/// assert_eq!((triangle.valuation_date(), triangle.get(1, 1)), (Month::new(2023, 6)?, Some(28.0)));
/// # Ok::<(), reserving::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Layout {
    pub(super) origin_months: u32,
    pub(super) step_months: Option<u32>,
    pub(super) incremental: bool,
    pub(super) as_of: Option<Month>,
    /// Whether zeros after the last other amount are amounts too, not padding.
    pub(crate) keeps_zeros: bool,
    first_origin: Month,
    first_age: Option<u32>,
}

/// One amount, with the origin it belongs to and its age.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cell {
    pub(crate) origin: Month,
    pub(crate) age: u32,
    pub(crate) amount: f64,
}

impl Cell {
    /// The `amount` of the origin that starts in the month `origin`, at `age` months from that start.
    ///
    /// An origin year is 12 months old at its own end. NaN marks a missing amount.
    pub fn new(origin: Month, age: u32, amount: f64) -> Self {
        Self { origin, age, amount }
    }

    /// The month at whose end the amount stands.
    pub(crate) fn date(&self) -> Month {
        self.origin.at_age(self.age)
    }
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            origin_months: 12,
            step_months: None,
            incremental: false,
            as_of: None,
            keeps_zeros: false,
            first_origin: Month::from_index(12),
            first_age: None,
        }
    }
}

impl Layout {
    /// The length of an origin period in months, which must divide 12.
    #[must_use]
    pub fn with_origin_months(self, origin_months: u32) -> Self {
        Self { origin_months, ..self }
    }

    /// The months from one column to the next, which must divide the origin's length. By default it is that
    /// length; for cells, the greatest step that reaches them all.
    #[must_use]
    pub fn with_step_months(self, step_months: u32) -> Self {
        Self { step_months: Some(step_months), ..self }
    }

    /// The first month of the first row's origin.
    #[must_use]
    pub fn with_first_origin(self, first_origin: Month) -> Self {
        Self { first_origin, ..self }
    }

    /// The age of the first column in months; one step by default.
    #[must_use]
    pub fn with_first_age(self, first_age: u32) -> Self {
        Self { first_age: Some(first_age), ..self }
    }

    /// Whether amounts are for one step each. Then amounts of one cell add up, and a missing one means 0.
    #[must_use]
    pub fn with_incremental(self, incremental: bool) -> Self {
        Self { incremental, ..self }
    }

    /// Ignores the cells after the end of this month.
    #[must_use]
    pub fn with_as_of(self, as_of: Month) -> Self {
        Self { as_of: Some(as_of), ..self }
    }

    /// Reads one row for each origin, oldest first. Rows may be short, and NaN marks a missing cell.
    ///
    /// # Errors
    /// As [`cells`](Self::cells).
    pub fn rows(&self, rows: impl IntoIterator<Item: AsRef<[f64]>>) -> Result<Triangle, Error> {
        let step = self.checked_step()?;
        let first_age =
            check::within("first_age", self.first_age.unwrap_or(step), 1, 12 * MAX_PERIODS as u32)?;
        let mut cells = Vec::new();
        for (index, row) in rows.into_iter().enumerate() {
            Frame::check_size("origins", index + 1)?;
            Frame::check_size("development periods", row.as_ref().len())?;
            let origin =
                Month::from_index(self.first_origin.index() + index as i32 * self.origin_months as i32);
            let cell = |(&amount, column)| Cell::new(origin, first_age + column * step, amount);
            cells.extend(row.as_ref().iter().zip(0u32..).map(cell));
        }
        self.cells(cells)
    }

    /// Reads an array of origins by ages, with NaN for a missing cell.
    ///
    /// # Errors
    /// As [`cells`](Self::cells).
    pub fn array(&self, array: &ArrayRef2<f64>) -> Result<Triangle, Error> {
        self.rows(array.rows().into_iter().map(|row| row.to_vec()))
    }

    /// Reads cells in any order.
    ///
    /// # Errors
    /// - [`Error::NoCells`], [`Error::RepeatedCell`], [`Error::AmountOutOfRange`] or [`Error::TooLarge`].
    /// - [`Error::Parameter`] for an age of 0, or a length of origin or step that is not allowed.
    pub fn cells(&self, cells: impl IntoIterator<Item = Cell>) -> Result<Triangle, Error> {
        let cells: Vec<Cell> = cells.into_iter().collect();
        let frame = Frame::new(self, cells.iter().copied())?;
        let describe = |start: Month| Origin::new(start.period_label(self.origin_months), start, None);
        Ok(Triangle {
            had_padding: frame.had_padding(),
            ..frame.triangle(frame.shape(&cells)?, &cells, describe)?
        })
    }

    pub(super) fn checked_step(&self) -> Result<u32, Error> {
        let (length, step) = (self.origin_months, self.step_months.unwrap_or(self.origin_months));
        check::that("origin_months", length.into(), 12u32.is_multiple_of(length), "a divisor of 12")?;
        check::that("step_months", step.into(), length.is_multiple_of(step), "a divisor of `origin_months`")?;
        Ok(step)
    }
}
