//! Linear algebra on `ndarray` types, with every answer checked. Needs the feature `linalg`.
//!
//! ```
//! use {ndarray::array, qmc_core::linalg::Lu};
//!
//! assert_eq!(Lu::new(&array![[2.0, 1.0], [1.0, 1.0]])?.solve(&array![3.0, 2.0])?, array![1.0, 1.0]);
//! assert!(Lu::new(&array![[1.0, 2.0], [2.0, 4.0]]).is_err());
//! # Ok::<(), qmc_core::Error>(())
//! ```
//!
//! | Task | Item |
//! |---|---|
//! | Square systems | [`Lu`], [`ComplexLu`], [`SparseLu`] |
//! | Products | [`product`], [`complex_product`] |
//! | Eigenvectors | [`SymmetricEigen`] |
//! | Regression | [`LeastSquares`] |
//!
//! A complex array is a pair of real ones: `[real, imaginary]`.
//!
//! # Singular systems
//! Each row is first scaled by a power of two to about unit size, so the units of an equation do not matter. The
//! system is [`Error::Singular`] if its condition number ‖A‖·‖A⁻¹‖, in the maximum norm, is then estimated above 10¹⁴.
//! Each solution's residual is checked, and refined if need be. Its error is about condition·2⁻⁵²·max|x|.
//!
//! # Backends
//! The work is done by faer, on the calling thread. With the feature `lapack`, the dense factorisations go to the
//! system's OpenBLAS. No result depends on the size of the rayon pool. OpenBLAS has threads of its own, which can
//! change the rounding: set `OPENBLAS_NUM_THREADS=1` to fix them.

#[cfg_attr(feature = "lapack", path = "lapack.rs")]
#[cfg_attr(not(feature = "lapack"), path = "native.rs")]
mod backend;
mod checked;
mod dense;
mod product;
mod sparse;
mod spectral;

use ndarray::{ArrayRef, ArrayRef2, Dimension};

pub(crate) use checked::MAX_CONDITION;
pub use dense::{ComplexLu, Lu};
pub use product::{complex_product, product};
pub use sparse::SparseLu;
pub use spectral::{LeastSquares, SymmetricEigen};

use crate::Error;
use crate::check::{self, InvalidParameter};

/// The most rows of a dense square matrix.
const MAX_ORDER: usize = 16_384;

/// The most entries of any matrix: 2 GiB.
const MAX_ENTRIES: usize = MAX_ORDER * MAX_ORDER;

fn check_finite<D: Dimension>(name: &'static str, array: &ArrayRef<f64, D>) -> Result<(), Error> {
    if array.fold(true, |all, entry| all & entry.is_finite()) {
        return Ok(());
    }
    let entry = array.iter().copied().find(|entry| !entry.is_finite()).unwrap_or(f64::NAN);
    Err(InvalidParameter::new(name, "finite in every entry", format_args!("{entry} in one")).into())
}

fn check_shape(name: &'static str, shape: &[usize], expected: &[usize]) -> Result<(), Error> {
    if shape == expected {
        return Ok(());
    }
    Err(InvalidParameter::new(
        name,
        format_args!("of shape {expected:?}"),
        format_args!("of shape {shape:?}"),
    )
    .into())
}

/// The order of a square matrix of finite numbers.
fn check_square(matrix: &ArrayRef2<f64>) -> Result<usize, Error> {
    let order = check::within("rows", matrix.nrows(), 1, MAX_ORDER)?;
    check_shape("matrix", matrix.shape(), &[order, order])?;
    check_finite("matrix", matrix)?;
    Ok(order)
}

/// The power of two that brings a positive `size` to between 1 and 2. Scaling by it rounds nothing.
fn unit_scale(size: f64) -> f64 {
    libm::scalbn(1.0, -libm::ilogb(size).clamp(-1022, 1022))
}
