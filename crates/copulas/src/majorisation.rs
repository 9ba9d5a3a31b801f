//! The orders that say when one vector is less spread out than another.
//!
//! ```
//! use copulas::majorisation;
//!
//! assert!(majorisation::is_majorised([2.0, 2.0, 2.0], [0.0, 5.0, 1.0], 0.0)?);
//! assert!(!majorisation::is_majorised([0.0, 5.0, 1.0], [2.0, 2.0, 2.0], 0.0)?);
//! # Ok::<(), copulas::Error>(())
//! ```
//!
//! Each function compares partial sums, and lets one be out by the absolute `tolerance`. The definitions are those of
//! Preischl (2019), *Progress in risk theory and dependence modeling*, doctoral thesis, TU Graz, 6.2.2.
//!
//! # Errors
//! [`Error::Parameter`] unless the vectors are finite and of one length, and the tolerance is at least 0.
#![expect(clippy::missing_errors_doc, reason = "stated once, for all of them")]

use qmc_core::check;

use crate::Error;

/// x ≺ y: both weak orders hold, so the totals are equal. Then Σ f(xᵢ) ≤ Σ f(yᵢ) for every convex f.
pub fn is_majorised(x: impl AsRef<[f64]>, y: impl AsRef<[f64]>, tolerance: f64) -> Result<bool, Error> {
    Ok(is_submajorised(&x, &y, tolerance)? && is_supermajorised(&x, &y, tolerance)?)
}

/// For every k, the k largest of x add up to no more than those of y. Then Σ f(xᵢ) ≤ Σ f(yᵢ) for every increasing
/// convex f.
pub fn is_submajorised(x: impl AsRef<[f64]>, y: impl AsRef<[f64]>, tolerance: f64) -> Result<bool, Error> {
    largest_stay_below(x.as_ref(), y.as_ref(), 1.0, tolerance)
}

/// For every k, the k smallest of x add up to no less than those of y. Then Σ f(xᵢ) ≤ Σ f(yᵢ) for every decreasing
/// convex f.
pub fn is_supermajorised(x: impl AsRef<[f64]>, y: impl AsRef<[f64]>, tolerance: f64) -> Result<bool, Error> {
    largest_stay_below(x.as_ref(), y.as_ref(), -1.0, tolerance)
}

fn largest_stay_below(x: &[f64], y: &[f64], sign: f64, tolerance: f64) -> Result<bool, Error> {
    check::length("y", y.len(), x.len())?;
    check::at_least("tolerance", tolerance, 0.0)?;
    let falling = |name, values: &[f64]| -> Result<Vec<f64>, Error> {
        let signed = values.iter().map(|&value| Ok(sign * check::finite(name, value)?));
        let mut values = signed.collect::<Result<Vec<_>, Error>>()?;
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        Ok(values)
    };
    let mut excess = 0.0;
    Ok(falling("x", x)?.iter().zip(falling("y", y)?).all(|(x, y)| {
        excess += x - y;
        excess <= tolerance
    }))
}
