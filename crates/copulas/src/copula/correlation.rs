use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayRef2, ArrayView2, Axis};
use qmc_core::{check, linalg::SymmetricEigen};

use crate::Error;

/// The most rows of a correlation matrix.
const MOST_ROWS: usize = 2048;
/// An entry or an eigenvalue may be out by this much.
const ROUNDING: f64 = 1e-10;

/// A correlation matrix, of 2 to 2,048 rows. It may be singular.
///
/// ```
/// use copulas::Correlation;
///
/// assert!(Correlation::new(&ndarray::array![[1.0, 0.5], [0.5, 1.0]]).is_ok());
/// // Three variables cannot all be this strongly opposed.
/// assert!(Correlation::common(3, -0.6).is_err());
/// ```
#[derive(Debug, Clone)]
pub struct Correlation(Arc<Decomposed>);

#[derive(Debug)]
struct Decomposed {
    matrix: Array2<f64>,
    /// The eigenvalues, falling. Those that are 0 but for rounding are 0.
    variances: Array1<f64>,
    /// The eigenvectors as columns, each times the root of its eigenvalue.
    loadings: Array2<f64>,
}

/// # Errors
/// Each constructor gives [`Error::Parameter`] unless the matrix is square and symmetric, has entries from −1 to 1 with
/// 1 on the diagonal, and has no eigenvalue below −1e-10.
#[expect(clippy::missing_errors_doc, reason = "stated once, for all of them")]
impl Correlation {
    /// These correlations.
    pub fn new(matrix: &ArrayRef2<f64>) -> Result<Self, Error> {
        Self::decomposed("correlation", checked("correlation", matrix)?, "positive semi-definite")
    }

    /// One correlation for all pairs. It can be as low as −1/(d − 1).
    pub fn common(dimensions: usize, correlation: f64) -> Result<Self, Error> {
        Self::new(&filled("correlation", dimensions, correlation)?)
    }

    /// The correlations sin(πτ/2), at which a Gaussian or t copula has these values of Kendall's τ.
    pub fn from_tau(tau: &ArrayRef2<f64>) -> Result<Self, Error> {
        let matrix = checked("tau", tau)?.mapv(|tau| (FRAC_PI_2 * tau).sin());
        Self::decomposed("tau", matrix, "such that the correlations sin(πτ/2) are positive semi-definite")
    }

    /// The same, with one τ for all pairs.
    pub fn from_common_tau(dimensions: usize, tau: f64) -> Result<Self, Error> {
        Self::from_tau(&filled("tau", dimensions, tau)?)
    }

    /// The matrix.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.0.matrix.view()
    }

    /// Raises the eigenvalues of a symmetric matrix to 1e-8 and restores its unit diagonal. Says whether any was lower.
    pub(crate) fn repaired(matrix: &ArrayRef2<f64>) -> Result<(Self, bool), Error> {
        const FLOOR: f64 = 1e-8;
        let eigen = SymmetricEigen::new(matrix)?;
        if eigen.values().iter().all(|&value| value >= FLOOR) {
            return Ok((Self::new(matrix)?, false));
        }
        let mut loadings = &eigen.vectors() * &eigen.values().mapv(|value| value.max(FLOOR).sqrt());
        for mut row in loadings.rows_mut() {
            row /= row.dot(&row).sqrt();
        }
        Ok((Self::new(&loadings.dot(&loadings.t()))?, true))
    }

    pub(crate) fn check_size(name: &'static str, rows: usize) -> Result<usize, Error> {
        if (2..=MOST_ROWS).contains(&rows) {
            return Ok(rows);
        }
        Err(Error::invalid(name, "for 2 to 2,048 marginals", format_args!("for {rows}")))
    }

    /// L with L·Lᵀ equal to the matrix, whose first columns matter most.
    pub(super) fn loadings(&self) -> ArrayView2<'_, f64> {
        self.0.loadings.view()
    }

    /// ln det R and xᵀR⁻¹x, unless the matrix R is singular.
    pub(super) fn ln_determinant_and_form(&self, x: &[f64]) -> Option<(f64, f64)> {
        let components = self.0.loadings.axis_iter(Axis(1)).zip(&self.0.variances);
        components.into_iter().try_fold((0.0, 0.0), |(ln_determinant, form), (loading, &variance)| {
            let along = loading.iter().zip(x).map(|(loading, x)| loading * x).sum::<f64>() / variance;
            (variance > 0.0).then(|| (ln_determinant + variance.ln(), form + along * along))
        })
    }

    fn decomposed(name: &'static str, matrix: Array2<f64>, requirement: &str) -> Result<Self, Error> {
        let eigen = SymmetricEigen::new(&matrix)?;
        let least = eigen.values()[matrix.nrows() - 1];
        if least < -ROUNDING {
            let found = format_args!("a matrix with the eigenvalue {least:.3e}, which no variables can have");
            return Err(Error::invalid(name, requirement, found));
        }
        let noise = 8.0 * f64::EPSILON * matrix.nrows() as f64 * eigen.values()[0];
        let variances = eigen.values().mapv(|value| if value > noise.min(ROUNDING) { value } else { 0.0 });
        let loadings = &eigen.vectors() * &variances.mapv(f64::sqrt);
        Ok(Self(Arc::new(Decomposed { matrix, variances, loadings })))
    }
}

fn filled(name: &'static str, dimensions: usize, value: f64) -> Result<Array2<f64>, Error> {
    let rows = Correlation::check_size(name, dimensions)?;
    Ok(Array2::from_shape_fn((rows, rows), |(row, column)| if row == column { 1.0 } else { value }))
}

/// A copy that is cleared of rounding, once the shape, range, diagonal and symmetry are found right.
fn checked(name: &'static str, matrix: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
    let (rows, columns) = matrix.dim();
    if Correlation::check_size(name, rows)? != columns {
        return Err(Error::invalid(name, "a square matrix", format_args!("{rows} by {columns}")));
    }
    for &entry in matrix {
        check::that(name, entry, entry.abs() <= 1.0 + ROUNDING, "from -1 to 1")?;
    }
    for ((row, column), &entry) in matrix.indexed_iter() {
        let place = format_args!("{entry} in row {} and column {}", row + 1, column + 1);
        let mirror = matrix[[column, row]];
        if row == column && (entry - 1.0).abs() > ROUNDING {
            return Err(Error::invalid(name, "1 on the diagonal", place));
        } else if (entry - mirror).abs() > ROUNDING {
            return Err(Error::invalid(name, "symmetric", format_args!("{place}, and {mirror} opposite")));
        }
    }
    let entry = |(row, column)| f64::midpoint(matrix[[row, column]], matrix[[column, row]]).clamp(-1.0, 1.0);
    Ok(Array2::from_shape_fn((rows, rows), |place| if place.0 == place.1 { 1.0 } else { entry(place) }))
}
