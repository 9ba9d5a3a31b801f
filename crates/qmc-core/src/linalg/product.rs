use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use ndarray::{Array2, ArrayRef2};

use super::{MAX_ENTRIES, check_finite, check_shape};
use crate::{Error, check};

/// The matrix product `left`·`right`.
///
/// # Errors
/// [`Error::Parameter`] unless the entries are finite, the shapes fit and the product has at most 2²⁸ entries.
/// [`Error::NotFinite`] if it overflows.
pub fn product(left: &ArrayRef2<f64>, right: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
    sum_of_products(&[(1.0, left, right)])
}

/// The product of two complex matrices, each given as its real and imaginary parts.
///
/// # Errors
/// As [`product`], and [`Error::Parameter`] if the parts of a matrix differ in shape.
pub fn complex_product(
    left: [&ArrayRef2<f64>; 2],
    right: [&ArrayRef2<f64>; 2],
) -> Result<[Array2<f64>; 2], Error> {
    let ([a, b], [c, d]) = (left, right);
    check_shape("left", b.shape(), a.shape())?;
    check_shape("right", d.shape(), c.shape())?;
    Ok([sum_of_products(&[(1.0, a, c), (-1.0, b, d)])?, sum_of_products(&[(1.0, a, d), (1.0, b, c)])?])
}

/// Σ sign·left·right, over terms that all have the shapes of the first.
fn sum_of_products(terms: &[(f64, &ArrayRef2<f64>, &ArrayRef2<f64>)]) -> Result<Array2<f64>, Error> {
    let ((rows, inner), columns) = (terms[0].1.dim(), terms[0].2.ncols());
    check_shape("right", terms[0].2.shape(), &[inner, columns])?;
    check::within("rows × columns", rows.saturating_mul(columns), 0, MAX_ENTRIES)?;
    let mut sum = Array2::zeros((rows, columns));
    for &(sign, left, right) in terms {
        check_finite("left", left)?;
        check_finite("right", right)?;
        let (left, right) = (left.as_standard_layout(), right.as_standard_layout());
        if let (Some(sum), Some(left), Some(right)) = (sum.as_slice_mut(), borrow(&left), borrow(&right)) {
            matmul(
                MatMut::from_row_major_slice_mut(sum, rows, columns),
                Accum::Add,
                left,
                right,
                sign,
                Par::Seq,
            );
        }
    }
    check_finite("product", &sum).map_err(|_| Error::NotFinite { what: "the matrix product".into() })?;
    Ok(sum)
}

/// faer's view of a matrix, if it is in the standard layout.
pub(super) fn borrow(matrix: &ArrayRef2<f64>) -> Option<MatRef<'_, f64>> {
    Some(MatRef::from_row_major_slice(matrix.as_slice()?, matrix.nrows(), matrix.ncols()))
}
