use qmc_core::check;

use super::Fit;
use crate::Error;

/// Reserving that leans on premiums or another exposure E, where an origin's own claims are too few to project.
///
/// The chain ladder gives each origin's share p that is already paid: 1 over the product of the factors that it has
/// still to take, tail included. With a prior ultimate U, the reserve is (1 − p)·U. It falls due as the chain ladder
/// would pay out a latest amount of p·U. The methods differ in U, through a loss ratio L:
///
/// | Method | U | L |
/// |---|---|---|
/// | Bornhuetter-Ferguson | L·E | given |
/// | Cape Cod | L·E | Σ latest / Σ p·E |
/// | Benktander | latest + (1 − p)·L·E | given, or Cape Cod's |
///
/// # Limits
/// One loss ratio serves all origins, so exposures must be on one level of rates and prices. Mack's errors belong to
/// the chain ladder's reserves, not to these, so the result has none.
///
/// # Examples
/// ```
/// use reserving::{ChainLadder, ExposureMethod, Triangle};
///
/// let triangle = Triangle::from_rows([vec![40.0, 160.0], vec![10.0]])?.with_exposures([200.0, 200.0])?;
/// let fit = ExposureMethod::bornhuetter_ferguson(0.8).apply(&ChainLadder::default().fit(&triangle)?)?;
/// assert!((fit.total().reserve() - 0.75 * 0.8 * 200.0).abs() < 1e-12);
/// # Ok::<(), reserving::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ExposureMethod {
    loss_ratio: Option<f64>,
    is_iterated: bool,
}

impl ExposureMethod {
    /// Bornhuetter and Ferguson's method, with the expected claims per unit of exposure.
    pub fn bornhuetter_ferguson(loss_ratio: f64) -> Self {
        Self { loss_ratio: Some(loss_ratio), is_iterated: false }
    }

    /// The Cape Cod method, which takes the loss ratio from the triangle.
    pub fn cape_cod() -> Self {
        Self { loss_ratio: None, is_iterated: false }
    }

    /// Benktander's method, from this loss ratio or else from Cape Cod's.
    pub fn benktander(loss_ratio: Option<f64>) -> Self {
        Self { loss_ratio, is_iterated: true }
    }

    /// Checks the options, as [`apply`](Self::apply) does, without a fit.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the loss ratio is negative or not finite.
    pub fn check(&self) -> Result<(), Error> {
        Ok(check::at_least("loss_ratio", self.loss_ratio.unwrap_or(0.0), 0.0).map(drop)?)
    }

    /// The fit with the same factors, and with this method's reserves and run-off.
    ///
    /// # Errors
    /// - [`Error::NoExposure`] if an origin has none.
    /// - [`Error::NoShare`] if the product of an origin's remaining factors is not positive.
    /// - [`Error::NoLossRatio`] if the loss ratio is to be estimated and Σ p·E is not positive.
    /// - [`Error::Parameter`] as in [`check`](Self::check), and [`Error::Overflow`].
    pub fn apply(&self, fit: &Fit) -> Result<Fit, Error> {
        self.check()?;
        let mut origins = Vec::with_capacity(fit.origins().len());
        for (index, origin) in fit.triangle().origins().iter().enumerate() {
            let exposure =
                origin.exposure().ok_or_else(|| Error::NoExposure { origin: origin.label().into() })?;
            let (age, latest) = fit.triangle().latest(index);
            let product = fit.factors()[age..].iter().product::<f64>() * fit.tail().factor();
            if product <= 0.0 {
                return Err(Error::NoShare { origin: origin.label().into() });
            }
            origins.push((latest, exposure, 1.0 / product));
        }
        let used_up: f64 = origins.iter().map(|(_, exposure, share)| share * exposure).sum();
        let loss_ratio = match self.loss_ratio {
            Some(given) => given,
            None if used_up > 0.0 => fit.total().latest() / used_up,
            None => return Err(Error::NoLossRatio),
        };
        let start = |&(latest, exposure, share): &(f64, f64, f64)| {
            let expected = loss_ratio * exposure;
            share * if self.is_iterated { latest + (1.0 - share) * expected } else { expected }
        };
        fit.restarted(origins.iter().map(start).collect(), loss_ratio)
    }
}
