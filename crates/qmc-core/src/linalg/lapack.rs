//! The dense factorisations by LAPACK. A failed solve gives NaN, which the caller's checks catch.

use ndarray::{Array1, Array2, ArrayViewMut1, OwnedRepr, Zip};
use ndarray_linalg::{Eigh, Factorize, FactorizeInto, JobSvd, LUFactorized, SVDDC, Solve, UPLO, c64};

use super::checked::singular;
use crate::Error;

// LAPACK reads a row-major matrix as its transpose, and would pivot among columns. So it is given column-major copies.

pub(super) struct RealLu(LUFactorized<OwnedRepr<f64>>);

impl RealLu {
    pub(super) fn new(matrix: &Array2<f64>) -> Result<Self, Error> {
        on_large_stack(|| matrix.t().as_standard_layout().t().factorize().ok().map(Self))
    }

    pub(super) fn solve(&self, values: &mut [f64], transposed: bool) {
        let mut column = ArrayViewMut1::from(values);
        let outcome =
            if transposed { self.0.solve_t_inplace(&mut column) } else { self.0.solve_inplace(&mut column) };
        if outcome.is_err() {
            column.fill(f64::NAN);
        }
    }
}

pub(super) struct ComplexLu(LUFactorized<OwnedRepr<c64>>);

impl ComplexLu {
    pub(super) fn new([real, imaginary]: &[Array2<f64>; 2]) -> Result<Self, Error> {
        let transpose = Array2::from_shape_fn(real.dim(), |(i, j)| c64::new(real[[j, i]], imaginary[[j, i]]));
        on_large_stack(|| transpose.reversed_axes().factorize_into().ok().map(Self))
    }

    pub(super) fn solve(&self, real: &mut [f64], imaginary: &mut [f64], adjoint: bool) {
        let mut column = Zip::from(&*real).and(&*imaginary).map_collect(|&re, &im| c64::new(re, im));
        let outcome =
            if adjoint { self.0.solve_h_inplace(&mut column) } else { self.0.solve_inplace(&mut column) };
        if outcome.is_err() {
            column.fill(f64::NAN.into());
        }
        for (row, value) in column.iter().enumerate() {
            (real[row], imaginary[row]) = (value.re, value.im);
        }
    }
}

/// The eigenvalues, ascending, and a column for each.
pub(super) fn symmetric_eigen(matrix: &Array2<f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    matrix.eigh(UPLO::Lower).ok()
}

/// The thin U, the singular values, descending, and Vᵀ.
pub(super) fn singular_values(matrix: &Array2<f64>) -> Option<(Array2<f64>, Array1<f64>, Array2<f64>)> {
    let (left, values, right) = matrix.svddc(JobSvd::Some).ok()?;
    Some((left?, values, right?))
}

/// OpenBLAS's threaded LU takes half a MiB of stack at each level of its recursion, which overflows a Rust thread's
/// 2 MiB on a matrix of a few hundred rows.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Option<T> + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(32 << 20).spawn_scoped(scope, work);
        let thread = thread.map_err(|_| Error::OutOfMemory { what: "the stack of LAPACK's thread" })?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).ok_or_else(singular)
    })
}
