use rand::{Rng, RngExt};

use crate::{Count, Distribution, Error};

/// The total S = X₁ + … + X_N of a random number of independent claims.
///
/// It knows its moments, and draws from any [`rand::Rng`]. `Aggregation` finds its quantiles and stop-loss premiums.
///
/// ```
/// use claims::{Compound, Count, Distribution};
///
/// let total = Compound::new(Count::poisson(10.0)?, Distribution::gamma(2.0, 1.0)?)?;
/// assert_eq!((total.mean(), total.variance()), (20.0, 60.0));
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Compound {
    count: Count,
    severity: Distribution,
}

impl Compound {
    /// From the number of claims and the size of each.
    ///
    /// # Errors
    /// [`Error::Parameter`] if a claim can be negative.
    pub fn new(count: Count, severity: Distribution) -> Result<Self, Error> {
        severity.never_negative("severity")?;
        Ok(Self { count, severity })
    }

    /// The total of what a [layer](Distribution::layer) pays on each claim. The count is still that of all claims.
    ///
    /// # Errors
    /// As [`Distribution::layer`].
    pub fn layer(&self, attachment: f64, limit: f64) -> Result<Self, Error> {
        Ok(Self { count: self.count.clone(), severity: self.severity.layer(attachment, limit)? })
    }

    /// The law of N.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The law of X.
    pub fn severity(&self) -> &Distribution {
        &self.severity
    }

    /// E S = E N·E X.
    pub fn mean(&self) -> f64 {
        product(self.count.mean(), self.severity.mean())
    }

    /// var S = E N·var X + var N·(E X)².
    pub fn variance(&self) -> f64 {
        product(self.count.mean(), self.severity.variance())
            + product(self.count.variance(), self.severity.mean().powi(2))
    }
}

/// Gamma, exponential and discrete claims are summed in a few draws, however many there are. Others are drawn one by
/// one.
impl rand::distr::Distribution<f64> for Compound {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.severity.sample_sum(rng.sample(&self.count), rng)
    }
}

/// A product in which 0 outweighs ∞: what never happens costs nothing.
pub(crate) fn product(left: f64, right: f64) -> f64 {
    if left == 0.0 || right == 0.0 { 0.0 } else { left * right }
}
