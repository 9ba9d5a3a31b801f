use std::fmt;

use faer::linalg::solvers::SolveCore;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut};
use ndarray::{Array1, ArrayRef1};

use super::checked::{Checked, Factored, singular};
use super::{check_finite, check_shape, unit_scale};
use crate::{Error, check};

const MAX_ORDER: usize = 1 << 20;
const MAX_ENTRIES: usize = 1 << 26;

/// The LU factors of a sparse square matrix, with its columns ordered to keep them sparse.
///
/// The [module](super) says which systems count as singular.
///
/// # Examples
/// ```
/// use {ndarray::array, qmc_core::linalg::SparseLu};
///
/// let factors = SparseLu::new(2, &[(0, 0, 2.0), (1, 0, 1.0), (1, 1, 4.0)])?;
/// assert_eq!(factors.solve(&array![2.0, 9.0])?, array![1.0, 2.0]);
/// let factors = factors.refactor(&[(0, 0, 1.0), (1, 0, 0.0), (1, 1, 3.0)])?;
/// assert_eq!(factors.solve(&array![2.0, 9.0])?, array![2.0, 3.0]);
/// # Ok::<(), qmc_core::Error>(())
/// ```
pub struct SparseLu {
    ordering: SymbolicLu<usize>,
    system: Sparse,
    checked: Checked,
}

impl SparseLu {
    /// Factors the matrix with `order` rows and these entries (row, column, value). Entries in one place add up.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2²⁰ rows and at most 2²⁶ entries, all finite and inside the matrix.
    /// [`Error::Singular`], and [`Error::OutOfMemory`] if the factors do not fit.
    pub fn new(order: usize, entries: &[(usize, usize, f64)]) -> Result<Self, Error> {
        Self::factor(check::within("order", order, 1, MAX_ORDER)?, entries, None)
    }

    /// Factors another matrix of the same order, after freeing these factors.
    ///
    /// If its entries are in the same places, zeros included, the ordering is used again. The result is the same as
    /// that of [`new`](Self::new).
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn refactor(self, entries: &[(usize, usize, f64)]) -> Result<Self, Error> {
        let Self { ordering, system: Sparse { matrix, factors }, checked } = self;
        drop(factors);
        Self::factor(checked.size(), entries, Some((matrix, ordering)))
    }

    fn factor(
        order: usize,
        entries: &[(usize, usize, f64)],
        earlier: Option<(SparseColMat<usize, f64>, SymbolicLu<usize>)>,
    ) -> Result<Self, Error> {
        let mut matrix = assemble(order, entries)?;
        let (scales, norm) = scale_rows(&mut matrix)?;
        let ordering = match earlier {
            Some((old, ordering))
                if old.col_ptr() == matrix.col_ptr() && old.row_idx() == matrix.row_idx() =>
            {
                ordering
            }
            _ => SymbolicLu::try_new(matrix.symbolic()).map_err(|_| out_of_memory())?,
        };
        let factors =
            Lu::try_new_with_symbolic(ordering.clone(), matrix.as_ref()).map_err(|error| match error {
                LuError::SymbolicSingular { .. } => singular(),
                LuError::Generic(_) => out_of_memory(),
            })?;
        let system = Sparse { matrix, factors };
        Ok(Self { checked: Checked::new(&system, scales, norm)?, ordering, system })
    }

    /// The x for which Ax = `right`.
    ///
    /// # Errors
    /// As [`Lu::solve`](super::Lu::solve).
    pub fn solve(&self, right: &ArrayRef1<f64>) -> Result<Array1<f64>, Error> {
        check_shape("right", right.shape(), &[self.checked.size()])?;
        check_finite("right", right)?;
        self.checked.solve(&self.system, right.to_vec()).map(Array1::from)
    }

    /// The estimated condition number. Rounding moves a solution by about this·2⁻⁵²·max|x|.
    pub fn condition(&self) -> f64 {
        self.checked.condition
    }
}

impl fmt::Debug for SparseLu {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SparseLu").field("condition", &self.condition()).finish_non_exhaustive()
    }
}

struct Sparse {
    matrix: SparseColMat<usize, f64>,
    factors: Lu<usize, f64>,
}

impl Factored for Sparse {
    fn solve(&self, values: &mut [f64], transposed: bool) {
        let column = MatMut::from_column_major_slice_mut(values, values.len(), 1);
        if transposed {
            self.factors.solve_transpose_in_place_with_conj(Conj::No, column);
        } else {
            self.factors.solve_in_place_with_conj(Conj::No, column);
        }
    }

    fn subtract_product(&self, x: &[f64], values: &mut [f64]) {
        let (rows, entries) = (self.matrix.row_idx(), self.matrix.val());
        for (column, x) in self.matrix.col_ptr().windows(2).zip(x) {
            for index in column[0]..column[1] {
                values[rows[index]] -= entries[index] * x;
            }
        }
    }
}

fn assemble(order: usize, entries: &[(usize, usize, f64)]) -> Result<SparseColMat<usize, f64>, Error> {
    check::within("entries", entries.len(), 0, MAX_ENTRIES)?;
    let mut triplets = Vec::with_capacity(entries.len());
    for &(row, column, value) in entries {
        let (row, column) =
            (check::within("row", row, 0, order - 1)?, check::within("column", column, 0, order - 1)?);
        triplets.push(Triplet::new(row, column, check::finite("value", value)?));
    }
    SparseColMat::try_new_from_triplets(order, order, &triplets).map_err(|_| out_of_memory())
}

/// Brings the largest entry of each row near 1, and returns the scales and the matrix's norm.
fn scale_rows(matrix: &mut SparseColMat<usize, f64>) -> Result<(Vec<f64>, f64), Error> {
    let (mut largest, mut sums) = (vec![0.0; matrix.nrows()], vec![0.0; matrix.nrows()]);
    let (pattern, values) = matrix.parts_mut();
    for (&row, &value) in pattern.row_idx().iter().zip(&*values) {
        largest[row] = check::finite("value", value)?.abs().max(largest[row]);
    }
    if largest.contains(&0.0) {
        return Err(singular());
    }
    let scales: Vec<f64> = largest.into_iter().map(unit_scale).collect();
    for (&row, value) in pattern.row_idx().iter().zip(values) {
        *value *= scales[row];
        sums[row] += value.abs();
    }
    Ok((scales, sums.into_iter().fold(0.0, f64::max)))
}

fn out_of_memory() -> Error {
    Error::OutOfMemory { what: "the factors of the sparse matrix" }
}
