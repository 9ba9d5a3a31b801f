use qmc_core::check::{self, InvalidParameter};

use super::Treaty;
use crate::{Error, interpolate};

/// A retention for each surplus.
///
/// ```
/// use control::{ReinsurancePolicy, Treaty};
///
/// // Keep everything below a surplus of 2. There drop to a half, and ease on to a quarter.
/// let policy = ReinsurancePolicy::new(Treaty::Proportional, [(2.0, 1.0), (2.0, 0.5), (4.0, 0.25)])?;
/// assert_eq!([policy.retention(1.0)?, policy.retention(2.0)?, policy.retention(3.0)?], [1.0, 0.5, 0.375]);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ReinsurancePolicy {
    treaty: Treaty,
    points: Vec<(f64, f64)>,
}

impl ReinsurancePolicy {
    /// From points (surplus, retention). The policy is a straight line between them, and constant beyond. A surplus that
    /// is repeated makes a jump, and the later retention holds at it.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are points, their surpluses start from at least 0 and never fall, and their
    /// retentions suit the treaty. Only a jump can lead to a retention of ∞, or from one.
    pub fn new(treaty: Treaty, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let points: Vec<(f64, f64)> = points.into_iter().collect();
        points.iter().try_fold(0.0, |last, &(surplus, retention)| {
            treaty.check(retention)?;
            check::at_least("surplus", surplus, last)
        })?;
        if points.is_empty() {
            return Err(InvalidParameter::new("points", "a list of at least 1", "empty").into());
        }
        if !points.is_sorted_by(|low, high| low.0 == high.0 || low.1.is_finite() == high.1.is_finite()) {
            return Err(InvalidParameter::new(
                "points",
                "a jump between a finite retention and ∞",
                "a slope",
            )
            .into());
        }
        Ok(Self { treaty, points })
    }

    /// The same retention at every surplus.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the retention suits the treaty.
    pub fn constant(treaty: Treaty, retention: f64) -> Result<Self, Error> {
        Self::new(treaty, [(0.0, retention)])
    }

    /// The kind of treaty.
    pub fn treaty(&self) -> Treaty {
        self.treaty
    }

    /// The retention at a surplus. Under excess of loss, ∞ cedes nothing.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the surplus is finite and not negative.
    pub fn retention(&self, surplus: f64) -> Result<f64, Error> {
        Ok(self.at(check::at_least("surplus", surplus, 0.0)?))
    }

    /// The points (surplus, retention) in runs, between which the retention jumps.
    pub fn stretches(&self) -> impl Iterator<Item = &[(f64, f64)]> {
        self.points.chunk_by(|low, high| low.0 < high.0)
    }

    pub(super) fn at(&self, surplus: f64) -> f64 {
        interpolate::linear(&self.points, surplus).unwrap_or(self.treaty.full_retention())
    }
}
