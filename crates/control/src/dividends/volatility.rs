use qmc_core::check::{self, InvalidParameter};

use crate::Error;
use crate::checks::positive;

/// A volatility σ that wanders about a level θ:
///
/// ```text
/// dσ/σ = δ·(1 − σ/θ) dt + κ dB
/// ```
///
/// The Brownian motion B has the correlation r with the one that drives the surplus. In the long run σ has a gamma
/// distribution, with the shape 2δ/κ² − 1 and the scale θκ²/2δ.
///
/// ```
/// use control::{DividendModel, DividendSolver, StochasticVolatility};
///
/// let model = DividendModel::new(1.0, 2.0, 0.1)?.with_stochastic_volatility(StochasticVolatility::new(2.0, 1.0, 0.5)?);
/// let solution = DividendSolver::default().solve_evenly(&model)?;
/// let barrier = |volatility| solution.policy().at_volatility(volatility).pay_regions()[0].start();
/// assert!(barrier(1.0) < barrier(3.0)); // in calm times less is held back
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StochasticVolatility {
    pub(super) level: f64,
    pub(super) speed: f64,
    pub(super) volatility: f64,
    pub(super) correlation: f64,
}

impl StochasticVolatility {
    /// From the level θ, the speed δ of the return to it, and the volatility κ of the volatility.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless all are positive and δ > κ²/2. At a lower speed the volatility dies out.
    pub fn new(level: f64, speed: f64, volatility: f64) -> Result<Self, Error> {
        positive("stochastic_volatility.level", level)?;
        let least = 0.5 * positive("stochastic_volatility.volatility", volatility)?.powi(2);
        let requirement =
            format_args!("above half the square of its `volatility`, {least}, lest the volatility die out");
        check::that("stochastic_volatility.speed", speed, speed > least, requirement)?;
        positive("stochastic_volatility.speed", speed)?;
        Ok(Self { level, speed, volatility, correlation: 0.0 })
    }

    /// The correlation r, strictly between −1 and 1; 0 unless set.
    #[must_use]
    pub fn with_correlation(self, correlation: f64) -> Self {
        Self { correlation, ..self }
    }

    pub(super) fn check(self) -> Result<(), InvalidParameter> {
        check::between("stochastic_volatility.correlation", self.correlation, -1.0, 1.0).map(drop)
    }
}
