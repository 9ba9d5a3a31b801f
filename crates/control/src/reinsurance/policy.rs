use qmc_core::check::{self, InvalidParameter};

use super::Treaty;
use crate::Error;

/// A retention for each surplus.
///
/// ```
/// use control::{ReinsurancePolicy, Treaty};
///
/// let policy = ReinsurancePolicy::new(Treaty::Proportional, [(0.0, 1.0), (2.0, 0.5), (3.0, 0.48)])?;
/// assert_eq!([policy.retention(0.9)?, policy.retention(2.5)?, policy.retention(9.0)?], [1.0, 0.49, 0.48]);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ReinsurancePolicy {
    pub(super) treaty: Treaty,
    pub(super) points: Vec<(f64, f64)>,
    /// The retention above the last point.
    pub(super) beyond: f64,
}

impl ReinsurancePolicy {
    /// From points (surplus, retention). Between two whose retentions are within 10% of each other the policy is a
    /// straight line. Between others it jumps at the higher surplus, and outside them all it is constant.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are points, their surpluses rise from at least 0, and their retentions suit the
    /// treaty.
    pub fn new(treaty: Treaty, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let points: Vec<(f64, f64)> = points.into_iter().collect();
        for &(surplus, retention) in &points {
            check::at_least("surplus", surplus, 0.0)?;
            treaty.check(retention)?;
        }
        match points.last() {
            Some(&(_, beyond)) if points.is_sorted_by(|a, b| a.0 < b.0) => {
                Ok(Self { treaty, points, beyond })
            }
            _ => Err(InvalidParameter::new("points", "at least one, with rising surpluses", "not").into()),
        }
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
        self.points.chunk_by(|&low, &high| self.joins(low, high))
    }

    pub(super) fn at(&self, surplus: f64) -> f64 {
        let next = self.points.partition_point(|point| point.0 < surplus);
        let Some(&high) = self.points.get(next) else { return self.beyond };
        let low = self.points[next.saturating_sub(1)];
        match surplus == high.0 {
            true => high.1,
            // The lower point's retention is the safer across a jump: a claim that it survives is survived above it too.
            false if low.1 == high.1 || !self.joins(low, high) => low.1,
            false => low.1 + (surplus - low.0) / (high.0 - low.0) * (high.1 - low.1),
        }
    }

    fn joins(&self, low: (f64, f64), high: (f64, f64)) -> bool {
        let (least, most) = (low.1.min(high.1), low.1.max(high.1));
        match self.treaty {
            _ if least >= 0.9 * most => true,
            Treaty::Proportional => most - least <= 0.01,
            Treaty::ExcessOfLoss => low.1 == low.0 && high.1 == high.0,
        }
    }
}
