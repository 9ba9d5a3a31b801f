use ndarray::{Array1, Array2, ArrayRef1, ArrayRef2, ArrayView1, ArrayView2, s};

use super::{MAX_ENTRIES, backend, check_finite, check_shape, check_square, unit_scale};
use crate::Error;
use crate::check::{self, InvalidParameter};

/// The eigenvalues and orthonormal eigenvectors of a symmetric matrix: A = V·diag(λ)·Vᵀ.
///
/// The largest eigenvalue comes first. Each vector's first sizeable component is positive, so that the backends agree
/// wherever the eigenvalues are distinct.
///
/// ```
/// let eigen = qmc_core::linalg::SymmetricEigen::new(&ndarray::array![[1.0, 0.5], [0.5, 1.0]])?;
/// assert!((eigen.values()[0] - 1.5).abs() < 1e-15 && eigen.vectors()[[1, 0]] > 0.7);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SymmetricEigen {
    values: Array1<f64>,
    vectors: Array2<f64>,
}

impl SymmetricEigen {
    /// Decomposes the matrix, which may be singular.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless it is finite, has 1 to 16,384 rows and is symmetric to 1e-12 of its largest entry.
    /// [`Error::NotFinite`] if an eigenvalue overflows, and [`Error::NotConverged`] if the iteration fails.
    pub fn new(matrix: &ArrayRef2<f64>) -> Result<Self, Error> {
        check_square(matrix)?;
        let (scaled, scale) = to_unit_size(matrix);
        if let Some(((i, j), _)) =
            scaled.indexed_iter().find(|&((i, j), x)| (x - scaled[[j, i]]).abs() > 2e-12)
        {
            let found = format_args!("{} at [{i}, {j}] and {} at [{j}, {i}]", matrix[[i, j]], matrix[[j, i]]);
            return Err(InvalidParameter::new("matrix", "symmetric", found).into());
        }
        let (values, vectors) =
            backend::symmetric_eigen(&scaled).ok_or_else(|| failure("the eigenvalues"))?;
        let values: Array1<f64> = values.iter().rev().map(|value| value / scale).collect();
        let mut vectors = vectors.slice(s![.., ..;-1]).as_standard_layout().into_owned();
        for mut vector in vectors.columns_mut() {
            let sign = vector.iter().find(|x| x.abs() > 1e-6).map_or(1.0, |x| x.signum());
            vector *= sign;
        }
        check_finite("values", &values).map_err(|_| Error::NotFinite { what: "an eigenvalue".into() })?;
        Ok(Self { values, vectors })
    }

    /// The eigenvalues, descending.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// The eigenvectors, a column for each eigenvalue.
    pub fn vectors(&self) -> ArrayView2<'_, f64> {
        self.vectors.view()
    }
}

/// The shortest x among those that minimise ‖Ax − b‖₂, for a matrix of any shape and rank.
///
/// With A = U·diag(σ)·Vᵀ, x = Σ vₖ·(uₖ·b)/σₖ over the singular values above cutoff·σ₁. Columns are not rescaled, since
/// that would change which x is shortest: bring them to like sizes first.
///
/// ```
/// use {ndarray::array, qmc_core::linalg::LeastSquares};
///
/// let collinear = LeastSquares::new(&array![[1.0, 1.0], [2.0, 2.0], [3.0, 3.0]])?;
/// let x = collinear.solve(&array![2.0, 4.0, 6.0])?;
/// assert!(collinear.rank() == 1 && (x[0] - 1.0).hypot(x[1] - 1.0) < 1e-14);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct LeastSquares {
    left: Array2<f64>,
    /// The singular values of the matrix times `scale`.
    values: Array1<f64>,
    right: Array2<f64>,
    scale: f64,
    cutoff: f64,
}

impl LeastSquares {
    /// Decomposes the matrix, once for any number of right-hand sides.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless it has 1 to 2²⁸ entries, all finite. [`Error::NotConverged`] if the iteration fails.
    pub fn new(matrix: &ArrayRef2<f64>) -> Result<Self, Error> {
        check::within("rows × columns", matrix.len(), 1, MAX_ENTRIES)?;
        check_finite("matrix", matrix)?;
        let (scaled, scale) = to_unit_size(matrix);
        let (left, values, right) =
            backend::singular_values(&scaled).ok_or_else(|| failure("the singular values"))?;
        let cutoff = matrix.nrows().max(matrix.ncols()).max(16) as f64 * f64::EPSILON;
        Ok(Self { left, values, right, scale, cutoff })
    }

    /// The share of the largest singular value up to which others count as 0: max(rows, columns, 16)·2⁻⁵² by default.
    #[must_use]
    pub fn with_cutoff(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// The number of singular values above the cutoff.
    pub fn rank(&self) -> usize {
        self.values.iter().take_while(|&&value| value > self.cutoff * self.values[0]).count()
    }

    /// The shortest x that brings Ax closest to `right`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `right` has a finite entry for each row and the cutoff is from 0 to 1.
    /// [`Error::NotFinite`] if x overflows.
    pub fn solve(&self, right: &ArrayRef1<f64>) -> Result<Array1<f64>, Error> {
        check::within("cutoff", self.cutoff, 0.0, 1.0)?;
        check_shape("right", right.shape(), &[self.left.nrows()])?;
        check_finite("right", right)?;
        let (mut projections, mut solution) =
            (Array1::zeros(self.values.len()), Array1::zeros(self.right.ncols()));
        for (row, &value) in self.left.rows().into_iter().zip(right) {
            projections.scaled_add(value, &row);
        }
        for k in 0..self.rank() {
            solution.scaled_add(projections[k] * self.scale / self.values[k], &self.right.row(k));
        }
        check_finite("solution", &solution)
            .map_err(|_| Error::NotFinite { what: "the least-squares solution".into() })?;
        Ok(solution)
    }
}

/// A row-major copy whose largest entry is near 1, and the factor that made it so.
fn to_unit_size(matrix: &ArrayRef2<f64>) -> (Array2<f64>, f64) {
    let scale = unit_scale(matrix.fold(0.0, |most, x| x.abs().max(most)));
    (Array2::from_shape_fn(matrix.dim(), |index| matrix[index] * scale), scale)
}

fn failure(what: &'static str) -> Error {
    Error::NotConverged { what, reason: "the iteration reached its limit".into() }
}
