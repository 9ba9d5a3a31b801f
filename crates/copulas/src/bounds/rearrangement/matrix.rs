//! The rearrangement of a matrix that the user brings.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayRef2, ArrayView2};
use qmc_core::check;

use super::arrangement::settle;
use super::sort::Sorter;
use super::{Arrangement, Column, MOST_ENTRIES, Operation, Rearrangement};
use crate::bounds::objective::Function;
use crate::{Error, marginals};

/// How the entries of a row are aggregated into one value.
#[derive(Clone)]
pub struct RowFunction<'a>(Kind<'a>);

#[derive(Clone)]
enum Kind<'a> {
    Known(Operation),
    Custom(Function<'a, f64>),
}

impl<'a> RowFunction<'a> {
    /// Their sum. For a weighted one, scale the columns.
    pub fn sum() -> Self {
        Self(Kind::Known(Operation::Sum))
    }

    /// Their product. No entry may be negative.
    pub fn product() -> Self {
        Self(Kind::Known(Operation::Product))
    }

    /// A function of your own.
    ///
    /// It should be supermodular and rise strictly with each entry. And for each column, the order in which it puts the
    /// rest of the rows should not depend on the entry in that column, as with x₁·(x₂ + x₃) for the first. That order is
    /// found with the column's mean in the place of its entries.
    pub fn custom(function: impl Fn(&[f64]) -> f64 + Send + Sync + 'a) -> Self {
        Self(Kind::Custom(Arc::new(function)))
    }
}

impl fmt::Debug for RowFunction<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Known(operation) => operation.fmt(formatter),
            Kind::Custom(_) => formatter.write_str("Custom"),
        }
    }
}

/// A matrix whose columns have been reordered.
#[derive(Debug, Clone, PartialEq)]
pub struct Rearranged {
    matrix: Array2<f64>,
    rows: Vec<f64>,
    target: f64,
}

impl Rearranged {
    /// The matrix. Each column has the entries that it had.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.matrix.view()
    }

    /// The row function of each row.
    pub fn row_values(&self) -> &[f64] {
        &self.rows
    }

    /// The target of those values.
    pub fn target(&self) -> f64 {
        self.target
    }
}

impl Rearrangement {
    /// Reorders each column of a matrix of your own, to make the function of the rows as even as it can.
    ///
    /// `target` turns the rows' values into the figure that you are after, such as their least, their greatest or their
    /// variance. The sweeps stop when it has settled. The grid and the tolerance play no part. The
    /// target does not steer the sweeps, and the result is a local optimum that depends on the seed.
    ///
    /// ```
    /// use copulas::{Rearrangement, RowFunction};
    ///
    /// let matrix = ndarray::array![[1.0, 10.0], [2.0, 20.0], [3.0, 30.0]];
    /// let greatest = |rows: &[f64]| rows.iter().copied().fold(f64::MIN, f64::max);
    /// assert_eq!(Rearrangement::default().rearrange(&matrix, &RowFunction::sum(), greatest)?.target(), 31.0);
    /// # Ok::<(), copulas::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the matrix has a row, two or more columns and at most 2²⁷ entries, none over 1e300
    /// in size, and the function and the target are finite. A product takes no negative entries, and a function of your
    /// own no blocks.
    pub fn rearrange(
        &self,
        matrix: &ArrayRef2<f64>,
        function: &RowFunction<'_>,
        target: impl Fn(&[f64]) -> f64,
    ) -> Result<Rearranged, Error> {
        let (rows, columns) = matrix.dim();
        check::within("rows", rows, 1, MOST_ENTRIES / marginals::count("columns", columns)?)?;
        self.check_blocks()?;
        let is_product = matches!(function.0, Kind::Known(Operation::Product));
        for &entry in matrix {
            check::that("matrix", entry, entry.abs() <= 1e300, "finite and at most 1e300 in size")?;
            check::that("matrix", entry, entry >= 0.0 || !is_product, "at least 0 for a product")?;
        }
        let mut sorted: Vec<Vec<f64>> = matrix.columns().into_iter().map(|column| column.to_vec()).collect();
        sorted.iter_mut().for_each(|column| column.sort_unstable_by(f64::total_cmp));
        let sorted: Vec<Column<'_>> = sorted.iter().map(Vec::as_slice).collect();

        let mut arrangement = self.shuffled(rows, columns);
        let values = match &function.0 {
            Kind::Known(operation) => {
                operation.even_out(self, &mut arrangement, &sorted, &target);
                operation.rows(&arrangement, &sorted)
            }
            Kind::Custom(function) => {
                check::within("blocks", self.blocks, 0, 0)?;
                sweep(&mut arrangement, &sorted, &**function, &target)
            }
        };
        values.iter().try_for_each(|&value| check::finite("function", value).map(drop))?;
        let target = check::finite("target", target(&values))?;
        let entries = by_rows(&arrangement, &sorted);
        let matrix = Array2::from_shape_fn((rows, columns), |(row, column)| entries[row * columns + column]);
        Ok(Rearranged { matrix, rows: values, target })
    }
}

/// Sweeps under any function, and returns its value on each row.
fn sweep(
    arrangement: &mut Arrangement,
    columns: &[Column<'_>],
    function: &dyn Fn(&[f64]) -> f64,
    target: impl Fn(&[f64]) -> f64,
) -> Vec<f64> {
    let (width, mut entries, mut sorter) = (columns.len(), by_rows(arrangement, columns), Sorter::default());
    let values = |entries: &[f64]| entries.chunks_exact(width).map(function).collect::<Vec<f64>>();
    settle(target(&values(&entries)), || {
        for (j, (rows, column)) in arrangement.0.iter_mut().zip(columns).enumerate() {
            let mean = column.iter().map(|entry| entry / column.len() as f64).sum();
            entries[j..].iter_mut().step_by(width).for_each(|entry| *entry = mean);
            *rows = sorter.order(values(&entries));
            rows.iter().zip(*column).for_each(|(&row, &entry)| entries[row as usize * width + j] = entry);
        }
        target(&values(&entries))
    });
    values(&entries)
}

/// The entries of each row in turn.
fn by_rows(arrangement: &Arrangement, columns: &[Column<'_>]) -> Vec<f64> {
    let mut entries = vec![0.0; columns.len() * columns[0].len()];
    for (j, (rows, column)) in arrangement.0.iter().zip(columns).enumerate() {
        rows.iter().zip(*column).for_each(|(&row, &entry)| entries[row as usize * columns.len() + j] = entry);
    }
    entries
}
