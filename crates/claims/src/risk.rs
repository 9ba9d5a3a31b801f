use qmc_core::check;

use crate::{Distribution, Error};

/// Value at risk or expected shortfall, at a level. Losses are positive, so levels are near 1.
///
/// ```
/// use claims::{Distribution, RiskMeasure};
///
/// let losses = Distribution::empirical([1.0, 2.0, 3.0, 4.0, 10.0])?;
/// assert_eq!(RiskMeasure::value_at_risk(0.6)?.of(&losses), 3.0);
/// assert!((RiskMeasure::expected_shortfall(0.6)?.of(&losses) - 7.0).abs() < 1e-14);
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RiskMeasure {
    measure: Measure,
    level: f64,
}

/// The kinds of [`RiskMeasure`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The lower quantile q at the level α: the least amount that suffices with probability α. It says nothing of what
    /// lies beyond, and that of a sum can exceed the sum of the parts'.
    ValueAtRisk,
    /// The mean of the quantiles above the level: q + E max(Y − q, 0)/(1 − α). This form is right with atoms too,
    /// where the mean loss beyond q is not.
    ExpectedShortfall,
}

impl RiskMeasure {
    /// [`Measure::ValueAtRisk`] at this level.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the level is above 0 and below 1.
    pub fn value_at_risk(level: f64) -> Result<Self, Error> {
        Ok(Self { measure: Measure::ValueAtRisk, level: check::between("level", level, 0.0, 1.0)? })
    }

    /// [`Measure::ExpectedShortfall`] at this level.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the level is above 0 and below 1.
    pub fn expected_shortfall(level: f64) -> Result<Self, Error> {
        Ok(Self { measure: Measure::ExpectedShortfall, ..Self::value_at_risk(level)? })
    }

    /// Which measure it is.
    pub fn measure(&self) -> Measure {
        self.measure
    }

    /// Its level α.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The measure of a loss. An expected shortfall is ∞ if the mean is.
    pub fn of(&self, loss: &Distribution) -> f64 {
        let quantile = loss.quantile(self.level);
        match self.measure {
            Measure::ValueAtRisk => quantile,
            Measure::ExpectedShortfall => quantile + loss.stop_loss(quantile) / (1.0 - self.level),
        }
    }
}
