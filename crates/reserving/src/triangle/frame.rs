use qmc_core::check;

use super::{Cell, Layout, Month, Origin, Triangle};
use crate::Error;

/// The most origins, and the most ages, that a triangle may have.
pub(super) const MAX_PERIODS: usize = 2400;

/// What all the triangles of one data set share: the step between ages and the valuation date.
///
/// A cell whose amount is NaN is missing. Its age still counts towards the step and, in incremental data, its
/// origin still appears.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    step: u32,
    valuation_date: Month,
    had_padding: bool,
    /// The least and the greatest age with an amount, at any date, if the data are incremental.
    filled_ages: Option<(u32, u32)>,
}

/// The origins and ages of one triangle, which are known before its memory is taken.
#[derive(Debug, Clone)]
pub(crate) struct Shape {
    starts: Vec<Month>,
    first_age: u32,
    age_count: usize,
}

impl Shape {
    pub(crate) fn cell_count(&self) -> usize {
        self.starts.len() * self.age_count
    }
}

impl Frame {
    /// Settles the frame from the cells of every segment.
    pub(crate) fn new(layout: &Layout, cells: impl IntoIterator<Item = Cell>) -> Result<Self, Error> {
        let mut step = layout.checked_step()?;
        let mut first = None;
        let (mut least_age, mut greatest_age) = (u32::MAX, 0);
        let (mut last_date, mut last_nonzero_date) = (None, None);
        for cell in cells {
            check::within("age", cell.age, 1, 12 * 10_000)?;
            let first: &Cell = first.get_or_insert(cell);
            step = gcd(cell.age.abs_diff(first.age), step);
            step = gcd(cell.origin.index().abs_diff(first.origin.index()), step);
            if cell.amount.is_nan() {
                continue;
            }
            (least_age, greatest_age) = (least_age.min(cell.age), greatest_age.max(cell.age));
            if layout.as_of.is_none_or(|as_of| cell.date() <= as_of) {
                last_date = last_date.max(Some(cell.date()));
                if cell.amount != 0.0 {
                    last_nonzero_date = last_nonzero_date.max(Some(cell.date()));
                }
            }
        }
        let valuation_date =
            last_nonzero_date.filter(|_| !layout.keeps_zeros).or(last_date).ok_or(Error::NoCells)?;
        Ok(Self {
            step,
            valuation_date,
            had_padding: last_date > Some(valuation_date),
            filled_ages: layout.incremental.then_some((least_age, greatest_age)),
        })
    }

    /// The latest date, not after the layout's cut, with an amount other than 0; with any, if all are 0.
    pub(crate) fn valuation_date(&self) -> Month {
        self.valuation_date
    }

    /// Whether zeros stand between the valuation date and the layout's cut.
    pub(crate) fn had_padding(&self) -> bool {
        self.had_padding
    }

    /// Measures one segment, whose cells must be among those that settled the frame.
    pub(crate) fn shape(&self, cells: &[Cell]) -> Result<Shape, Error> {
        let known = || self.known(cells);
        let starts = match self.filled_ages {
            None => distinct_origins(known()),
            Some((least, _)) => {
                distinct_origins(cells.iter().filter(|cell| cell.origin.at_age(least) <= self.valuation_date))
            }
        };
        let oldest = *starts.first().ok_or(Error::NoCells)?;
        let (first_age, last_age) = match self.filled_ages {
            None => known().fold((u32::MAX, 0), |(low, high), cell| (low.min(cell.age), high.max(cell.age))),
            Some((least, greatest)) => (least, greatest.min(self.current_age(oldest))),
        };
        let age_count = ((last_age - first_age) / self.step) as usize + 1;
        Self::check_size("origins", starts.len())?;
        Self::check_size("development periods", age_count)?;
        Ok(Shape { starts, first_age, age_count })
    }

    /// Builds the segment whose cells have this shape.
    ///
    /// `describe` gives the label and exposure of the origin that starts in a month.
    pub(crate) fn triangle(
        &self,
        shape: Shape,
        cells: &[Cell],
        describe: impl FnMut(Month) -> Origin,
    ) -> Result<Triangle, Error> {
        let size = shape.cell_count();
        let Shape { starts, first_age, age_count } = shape;
        let origins: std::sync::Arc<[Origin]> = starts.iter().copied().map(describe).collect();
        let blank = if self.filled_ages.is_some() { 0.0 } else { f64::NAN };
        let mut grid = vec![blank; size];
        for &Cell { origin, age, amount } in self.known(cells) {
            let row = starts.partition_point(|&start| start < origin);
            let label = || origins[row].label().to_owned();
            if amount != 0.0 && !(1e-60..=1e60).contains(&amount.abs()) {
                return Err(Error::AmountOutOfRange { origin: label(), age, amount });
            }
            let slot = &mut grid[row * age_count + ((age - first_age) / self.step) as usize];
            match self.filled_ages {
                Some(_) => *slot += amount,
                None if slot.is_nan() => *slot = amount + 0.0, // the sum turns −0 into 0
                None => return Err(Error::RepeatedCell { origin: label(), age }),
            }
        }
        if self.filled_ages.is_some() {
            for (row, &start) in grid.chunks_exact_mut(age_count).zip(&starts) {
                cumulate(row, ((self.current_age(start) - first_age) / self.step) as usize + 1);
            }
        }
        Ok(Triangle {
            origins,
            cells: grid.into(),
            age_count,
            first_age,
            step: self.step,
            valuation_date: self.valuation_date(),
            had_padding: false,
        })
    }

    fn known<'a>(&self, cells: &'a [Cell]) -> impl Iterator<Item = &'a Cell> {
        cells.iter().filter(|cell| !cell.amount.is_nan() && cell.date() <= self.valuation_date)
    }

    pub(crate) fn check_size(what: &'static str, count: usize) -> Result<(), Error> {
        if count <= MAX_PERIODS { Ok(()) } else { Err(Error::TooLarge { what, count }) }
    }

    /// The age in months, at the valuation date, of an origin that has started by then.
    fn current_age(&self, start: Month) -> u32 {
        self.valuation_date.index().abs_diff(start.index()) + 1
    }
}

fn distinct_origins<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<Month> {
    let mut starts = Vec::new();
    for cell in cells {
        if starts.last() != Some(&cell.origin) {
            starts.push(cell.origin);
        }
    }
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// Turns the first `known` increments into running totals, and marks the rest as missing.
fn cumulate(row: &mut [f64], known: usize) {
    let (past, future) = row.split_at_mut(known.min(row.len()));
    let (mut total, mut turnover) = (0.0, 0.0);
    for amount in past {
        total += *amount;
        turnover += amount.abs();
        // Payments that were recovered in full leave 0, not a rounding error to divide by.
        if total.abs() <= 4.0 * f64::EPSILON * turnover {
            total = 0.0;
        }
        *amount = total;
    }
    future.fill(f64::NAN);
}

pub(crate) fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
