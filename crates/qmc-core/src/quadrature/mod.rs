//! Integrals in one dimension: Gauss rules, and adaptive quadrature with an error estimate.
//!
//! ```
//! use qmc_core::quadrature;
//!
//! // The stop-loss premium of a unit exponential claim above 2. The kink needs no mention.
//! let premium = quadrature::integrate(|x| (x - 2.0).max(0.0) * (-x).exp(), 0.0, f64::INFINITY)?;
//! assert!((premium.value - (-2.0_f64).exp()).abs() <= premium.error && premium.error < 1e-10);
//! # Ok::<(), qmc_core::Error>(())
//! ```

mod adaptive;
mod piece;
mod rule;

pub use adaptive::Adaptive;
pub use rule::Rule;
pub(crate) use rule::legendre_polynomials;

use crate::{Error, Estimate};

/// The integral from `low` to `high`, either of which may be infinite, to a relative error of 1e-10.
///
/// # Errors
/// As [`Adaptive::integrate`], which also takes tolerances and break points.
pub fn integrate(integrand: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Estimate, Error> {
    Adaptive::default().integrate(integrand, low, high)
}

/// The pieces into which an ascending `mesh` cuts the range from `low` to `high`. None of them is empty.
///
/// ```
/// let pieces: Vec<_> = qmc_core::quadrature::cut(0.5, 2.0, &[0.0, 1.0, 1.0, 3.0]).collect();
/// assert_eq!(pieces, [(0.5, 1.0), (1.0, 2.0)]);
/// ```
pub fn cut(low: f64, high: f64, mesh: &[f64]) -> impl Iterator<Item = (f64, f64)> + '_ {
    let inner = mesh[mesh.partition_point(|&x| x <= low)..].iter().copied().take_while(move |&x| x < high);
    let pieces = inner.chain([high]).scan(low, |start, end| Some((std::mem::replace(start, end), end)));
    pieces.filter(|(start, end)| start < end)
}
