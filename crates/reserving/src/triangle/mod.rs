//! Claims by origin and age, and the ways to build them.

mod frame;
mod layout;
mod month;

use std::sync::Arc;

use ndarray::{Array2, ArrayRef2};
use qmc_core::check::{self, InvalidParameter};

#[cfg(feature = "tables")]
pub(crate) use frame::{Frame, Shape, gcd};
pub use layout::{Cell, Layout};
pub use month::Month;

use crate::{Error, Warning};

/// The cumulative claims of each origin period at each age, as known at a valuation date.
///
/// Ages are months since the origin's start, and rise by a fixed step. The shape is free: there may be more
/// origins than ages or fewer, origins may be absent, and cells may be missing. Zero and negative amounts are
/// amounts like any other, and a missing cell is never read as zero. The limit is 2,400 origins and 2,400 ages.
///
/// The constructors here take yearly, cumulative data. [`Layout`] takes any other. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Triangle {
    /// Oldest first, each with at least one known cell.
    origins: Arc<[Origin]>,
    /// A row of `age_count` cells for each origin, with NaN for a missing one.
    cells: Arc<[f64]>,
    age_count: usize,
    first_age: u32,
    step: u32,
    valuation_date: Month,
    had_padding: bool,
}

/// One origin period of a [`Triangle`]: an accident, underwriting or reporting year, or a part of one.
#[derive(Debug, Clone, PartialEq)]
pub struct Origin {
    label: Arc<str>,
    start: Month,
    exposure: Option<f64>,
}

impl Origin {
    pub(crate) fn new(label: impl Into<Arc<str>>, start: Month, exposure: Option<f64>) -> Self {
        Self { label: label.into(), start, exposure }
    }

    /// Its name, such as `2019` or `2019Q3`; as in the file, if it was read from one.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Its first month.
    pub fn start(&self) -> Month {
        self.start
    }

    /// Its premium or other volume, if one was given.
    pub fn exposure(&self) -> Option<f64> {
        self.exposure
    }
}

impl Triangle {
    /// From one row for each origin year, oldest first. Rows may be short, and NaN marks a missing cell.
    ///
    /// # Errors
    /// As [`Layout::cells`].
    pub fn from_rows(rows: impl IntoIterator<Item: AsRef<[f64]>>) -> Result<Self, Error> {
        Layout::default().rows(rows)
    }

    /// From an array of origin years by development years, with NaN for a missing cell.
    ///
    /// # Errors
    /// As [`Layout::cells`].
    pub fn from_array(array: &ArrayRef2<f64>) -> Result<Self, Error> {
        Layout::default().array(array)
    }

    /// From cells of origin years, in any order.
    ///
    /// # Errors
    /// As [`Layout::cells`].
    pub fn from_cells(cells: impl IntoIterator<Item = Cell>) -> Result<Self, Error> {
        Layout::default().cells(cells)
    }

    /// The same triangle with a premium or other volume for each origin, oldest first.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there is one finite exposure for each origin.
    pub fn with_exposures(self, exposures: impl AsRef<[f64]>) -> Result<Self, Error> {
        let (exposures, count) = (exposures.as_ref(), self.origins.len());
        if exposures.len() != count {
            let requirement = format_args!("one for each of the {count} origins");
            return Err(
                InvalidParameter::new("exposures", requirement, format!("{} long", exposures.len())).into()
            );
        }
        let exposed = |(origin, &exposure): (&Origin, &f64)| {
            Ok(Origin { exposure: Some(check::finite("exposures", exposure)?), ..origin.clone() })
        };
        Ok(Self {
            origins: self.origins.iter().zip(exposures).map(exposed).collect::<Result<_, Error>>()?,
            ..self
        })
    }

    /// The triangle as it stood at the end of an earlier month. Origins keep their labels and exposures.
    ///
    /// # Errors
    /// [`Error::NoCells`] if no amount was known by then.
    pub fn cut(&self, as_of: Month) -> Result<Self, Error> {
        let mut cells = Vec::with_capacity(self.cells.len());
        for (origin, row) in self.origins.iter().zip(self.rows()) {
            cells.extend(
                row.iter().enumerate().map(|(age, &amount)| Cell::new(origin.start, self.age(age), amount)),
            );
        }
        let frame = frame::Frame::new(
            &Layout::default().with_step_months(self.step).with_as_of(as_of),
            cells.iter().copied(),
        )?;
        let describe =
            |start| self.origins[self.origins.partition_point(|origin| origin.start < start)].clone();
        frame.triangle(frame.shape(&cells)?, &cells, describe)
    }

    /// The origins, oldest first.
    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    /// The ages in months, from the least known one to the greatest.
    pub fn ages(&self) -> Vec<u32> {
        (0..self.age_count).map(|index| self.age(index)).collect()
    }

    /// The months from one age to the next.
    pub fn step_months(&self) -> u32 {
        self.step
    }

    /// The month at whose end the triangle stands.
    pub fn valuation_date(&self) -> Month {
        self.valuation_date
    }

    /// The cumulative amount at these places in [`origins`](Self::origins) and [`ages`](Self::ages), if known.
    pub fn get(&self, origin: usize, age: usize) -> Option<f64> {
        self.rows().nth(origin)?.get(age).copied().filter(|amount| !amount.is_nan())
    }

    /// Whether the origin that starts in this month is known both at `age` months and one step later.
    pub fn has_pair(&self, origin: Month, age: u32) -> bool {
        self.locate(origin, age)
            .is_some_and(|(row, column)| self.get(row, column).and(self.get(row, column + 1)).is_some())
    }

    /// The cumulative amounts by origin and age, with NaN for a missing cell.
    pub fn to_array(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.origins.len(), self.age_count), |(origin, age)| self.row(origin)[age])
    }

    pub(crate) fn age_count(&self) -> usize {
        self.age_count
    }

    pub(crate) fn age(&self, index: usize) -> u32 {
        self.first_age + index as u32 * self.step
    }

    pub(crate) fn row(&self, origin: usize) -> &[f64] {
        &self.cells[origin * self.age_count..][..self.age_count]
    }

    pub(crate) fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.cells.chunks_exact(self.age_count)
    }

    /// The index and amount of the origin's last known cell.
    pub(crate) fn latest(&self, origin: usize) -> (usize, f64) {
        let row = self.row(origin);
        let index = row.iter().rposition(|amount| !amount.is_nan()).unwrap_or(0);
        (index, row[index])
    }

    /// The index of the age that the origin has at the valuation date, which may be past the last age.
    pub(crate) fn current_age_index(&self, origin: usize) -> usize {
        let first_date = self.origins[origin].start.at_age(self.first_age);
        (self.valuation_date.index() - first_date.index()) as usize / self.step as usize
    }

    /// The indices of an origin and of an age, which may be past the last.
    pub(crate) fn locate(&self, origin: Month, age: u32) -> Option<(usize, usize)> {
        let row = self.origins.binary_search_by_key(&origin, Origin::start).ok()?;
        let elapsed = age.checked_sub(self.first_age).filter(|months| months.is_multiple_of(self.step))?;
        Some((row, (elapsed / self.step) as usize))
    }

    /// Whether a cell is missing between known ones, or an unfinished origin stops before the valuation date.
    pub(crate) fn has_hole(&self) -> bool {
        self.rows().enumerate().any(|(origin, row)| {
            let due = &row[..=self.current_age_index(origin).min(self.age_count - 1)];
            due.iter().skip_while(|amount| amount.is_nan()).any(|amount| amount.is_nan())
        })
    }

    /// What the data alone give cause to say.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        [
            self.had_padding.then_some(Warning::ZeroPadding),
            self.cells.iter().any(|&amount| amount < 0.0).then_some(Warning::NegativeAmount),
            self.has_hole().then_some(Warning::Hole),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
