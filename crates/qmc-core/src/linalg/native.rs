//! The dense factorisations by faer. A singular matrix gives infinities, which the caller's checks catch.

use faer::linalg::solvers::{PartialPivLu, SelfAdjointEigen, SolveCore, Svd};
use faer::{Conj, Mat, MatMut, MatRef, Side, c64};
use ndarray::{Array1, Array2};

use super::product::borrow;
use crate::Error;

// Every matrix that comes here is in the standard layout. The constructors can fail only with the other backend.

pub(super) struct RealLu(PartialPivLu<f64>);

impl RealLu {
    pub(super) fn new(matrix: &Array2<f64>) -> Result<Self, Error> {
        let entries = matrix.as_slice().unwrap_or_default();
        Ok(Self(PartialPivLu::new(MatRef::from_row_major_slice(entries, matrix.nrows(), matrix.ncols()))))
    }

    pub(super) fn solve(&self, values: &mut [f64], transposed: bool) {
        let column = MatMut::from_column_major_slice_mut(values, values.len(), 1);
        if transposed {
            self.0.solve_transpose_in_place_with_conj(Conj::No, column);
        } else {
            self.0.solve_in_place_with_conj(Conj::No, column);
        }
    }
}

pub(super) struct ComplexLu(PartialPivLu<c64>);

impl ComplexLu {
    pub(super) fn new([real, imaginary]: &[Array2<f64>; 2]) -> Result<Self, Error> {
        let entries: Vec<c64> = real.iter().zip(imaginary).map(|(&re, &im)| c64::new(re, im)).collect();
        Ok(Self(PartialPivLu::new(MatRef::from_row_major_slice(&entries, real.nrows(), real.ncols()))))
    }

    pub(super) fn solve(&self, real: &mut [f64], imaginary: &mut [f64], adjoint: bool) {
        let mut column = Mat::from_fn(real.len(), 1, |row, _| c64::new(real[row], imaginary[row]));
        if adjoint {
            self.0.solve_transpose_in_place_with_conj(Conj::Yes, column.as_mut());
        } else {
            self.0.solve_in_place_with_conj(Conj::No, column.as_mut());
        }
        for (row, value) in column.col_as_slice(0).iter().enumerate() {
            (real[row], imaginary[row]) = (value.re, value.im);
        }
    }
}

/// The eigenvalues, ascending, and a column for each.
pub(super) fn symmetric_eigen(matrix: &Array2<f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    let eigen = SelfAdjointEigen::new(borrow(matrix)?, Side::Lower).ok()?;
    Some((eigen.S().column_vector().iter().copied().collect(), to_array(eigen.U())))
}

/// The thin U, the singular values, descending, and Vᵀ.
pub(super) fn singular_values(matrix: &Array2<f64>) -> Option<(Array2<f64>, Array1<f64>, Array2<f64>)> {
    let svd = Svd::new_thin(borrow(matrix)?).ok()?;
    Some((
        to_array(svd.U()),
        svd.S().column_vector().iter().copied().collect(),
        to_array(svd.V().transpose()),
    ))
}

fn to_array(matrix: MatRef<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index])
}
