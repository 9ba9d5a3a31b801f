use std::fmt;
use std::sync::Arc;

use claims::Distribution;
use qmc_core::check::{self, InvalidParameter};

use crate::Error;
use crate::checks::{self, positive};

/// An insurer that may change its reinsurance at any moment, to lower the expected penalty at ruin.
///
/// Claims Y arrive at a Poisson rate λ. Under a retention u the insurer pays the part r of each that the [`Treaty`]
/// leaves to it, and its surplus moves at the net premium rate
///
/// ```text
/// c(u) = P(η, Y) − P(θ, Y − r)
/// ```
///
/// where P is the [`Principle`], η the insurer's loading and θ > η the reinsurer's. So c is negative if too much is
/// ceded. Ruin is a surplus below 0, at a time τ, and the aim is the least
///
/// ```text
/// V(x) = E[exp(−δτ)·w(surplus just before ruin, deficit); τ < ∞]
/// ```
///
/// Drifting through 0 costs w(0, 0), and may be the cheapest way out. By default δ = 0 and w = 1, and V is the
/// probability of ruin.
///
/// # References
/// Preischl (2019), *Progress in risk theory and dependence modeling*, doctoral thesis, TU Graz, chapter 3. There a claim
/// equal to the surplus ruins. Here it does not, which matters because the best excess-of-loss retention is often
/// exactly the surplus.
///
/// # Examples
/// ```
/// use control::{Distribution, ReinsuranceModel, Treaty};
///
/// let claim = Distribution::exponential(1.0)?;
/// let model = ReinsuranceModel::new(1.0, claim, Treaty::Proportional, 0.5, 0.7)?.with_discount(0.05);
/// assert!((model.premium(0.5)? - 0.65).abs() < 1e-15);
/// assert!(model.asymptote()?.is_some_and(|far| (far.retention - 0.3275).abs() < 5e-5));
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Clone)]
pub struct ReinsuranceModel<'a> {
    pub(super) claim_rate: f64,
    pub(super) severity: Distribution,
    pub(super) treaty: Treaty,
    pub(super) loading: f64,
    pub(super) reinsurer_loading: f64,
    pub(super) principle: Principle,
    pub(super) discount: f64,
    pub(super) penalty: Option<Arc<dyn Fn(f64, f64) -> f64 + Send + Sync + 'a>>,
}

/// What the insurer keeps of a claim Y under a retention u.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Treaty {
    /// The share u·Y, for u from 0 to 1.
    Proportional,
    /// min(Y, u), for u from 0 to ∞.
    ExcessOfLoss,
}

/// The premium rate P(θ, Z) for claims Z at the rate λ, with the loading θ.
///
/// By the expected value θ is a pure number. By the other two it is per unit of money: with claims in thousands instead
/// of units, the same premium takes a θ that is a thousand times as large.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Principle {
    /// λ(1 + θ)·E Z.
    #[default]
    ExpectedValue,
    /// λ(E Z + θ·E Z²).
    Variance,
    /// λ(E exp(θZ) − 1)/θ.
    Exponential,
}

impl Treaty {
    /// The retention that cedes nothing: 1, or ∞.
    pub fn full_retention(self) -> f64 {
        match self {
            Self::Proportional => 1.0,
            Self::ExcessOfLoss => f64::INFINITY,
        }
    }

    /// The factor s and the cap m for which the insurer keeps s·min(Y, m).
    pub(super) fn share_and_cap(self, retention: f64) -> (f64, f64) {
        match self {
            Self::Proportional => (retention, f64::INFINITY),
            Self::ExcessOfLoss => (1.0, retention),
        }
    }

    pub(super) fn check(self, retention: f64) -> Result<f64, InvalidParameter> {
        check::within("retention", retention, 0.0, self.full_retention())
    }
}

impl<'a> ReinsuranceModel<'a> {
    /// From λ, the law of Y, the kind of treaty, η and θ.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless λ > 0 and 0 < η < θ, and claims are never negative and have a positive, finite mean.
    pub fn new(
        claim_rate: f64,
        severity: Distribution,
        treaty: Treaty,
        loading: f64,
        reinsurer_loading: f64,
    ) -> Result<Self, Error> {
        let claim_rate = positive("claim_rate", claim_rate)?;
        let loading = positive("loading", loading)?;
        let is_dearer = positive("reinsurer_loading", reinsurer_loading)? > loading;
        let requirement =
            format_args!("above the `loading` of {loading}, or ceding everything would remove all risk");
        check::that("reinsurer_loading", reinsurer_loading, is_dearer, requirement)?;
        checks::claim_size("severity", &severity)?;
        let principle = Principle::default();
        Ok(Self {
            claim_rate,
            severity,
            treaty,
            loading,
            reinsurer_loading,
            principle,
            discount: 0.0,
            penalty: None,
        })
    }

    /// How both premiums are set: by the expected value unless set. The moment that it needs must be finite.
    #[must_use]
    pub fn with_principle(self, principle: Principle) -> Self {
        Self { principle, ..self }
    }

    /// The rate δ ≥ 0 at which the penalty is discounted: 0 unless set.
    #[must_use]
    pub fn with_discount(self, discount: f64) -> Self {
        Self { discount, ..self }
    }

    /// The penalty w(surplus, deficit), which must be finite and not negative: 1 unless set.
    ///
    /// It may have kinks and steps, within the solver's [limits](crate::ReinsuranceSolver#limits).
    #[must_use]
    pub fn with_penalty(self, penalty: impl Fn(f64, f64) -> f64 + Send + Sync + 'a) -> Self {
        Self { penalty: Some(Arc::new(penalty)), ..self }
    }

    /// The kind of treaty.
    pub fn treaty(&self) -> Treaty {
        self.treaty
    }

    /// The net premium rate c(u).
    ///
    /// # Errors
    /// [`Error::Parameter`] for a retention or an option out of its range.
    pub fn premium(&self, retention: f64) -> Result<f64, Error> {
        self.check()?;
        Ok(self.claim_rate * (self.gross()? - self.ceded(self.treaty.check(retention)?)?))
    }

    /// Checks what the setters could not.
    pub(super) fn check(&self) -> Result<(), Error> {
        check::at_least("discount", self.discount, 0.0)?;
        let found = match self.principle {
            Principle::Variance if self.severity.variance().is_infinite() => {
                "`variance`, and the second moment is infinite"
            }
            Principle::Exponential
                if !self.severity.cumulant(self.reinsurer_loading).is_ok_and(|ln| ln < 200.0) =>
            {
                "`exponential`, and the exponential moment at the `reinsurer_loading` is infinite or vast"
            }
            _ => return Ok(()),
        };
        Err(InvalidParameter::new("principle", "one whose moment the claims have", found).into())
    }

    /// The insurer's premium for one claim.
    pub(super) fn gross(&self) -> Result<f64, Error> {
        self.price(self.loading, 1.0, &self.severity)
    }

    /// The reinsurer's premium for one claim.
    pub(super) fn ceded(&self, retention: f64) -> Result<f64, Error> {
        match self.treaty {
            _ if retention == self.treaty.full_retention() => Ok(0.0),
            Treaty::Proportional => self.price(self.reinsurer_loading, 1.0 - retention, &self.severity),
            Treaty::ExcessOfLoss if self.principle == Principle::ExpectedValue => {
                Ok((1.0 + self.reinsurer_loading) * self.severity.stop_loss(retention))
            }
            Treaty::ExcessOfLoss if self.severity.survival(retention) < 1e-200 => Ok(0.0),
            Treaty::ExcessOfLoss => {
                self.price(self.reinsurer_loading, 1.0, &self.severity.layer(retention, f64::INFINITY)?)
            }
        }
    }

    fn price(&self, loading: f64, share: f64, claim: &Distribution) -> Result<f64, Error> {
        let mean = share * claim.mean();
        Ok(match self.principle {
            Principle::ExpectedValue => (1.0 + loading) * mean,
            Principle::Variance => mean + loading * (mean * mean + share * share * claim.variance()),
            Principle::Exponential => claim.cumulant(loading * share)?.exp_m1() / loading,
        })
    }

    /// w, which is refused where it is negative or not finite.
    #[inline]
    pub(super) fn penalty_at(&self, surplus: f64, deficit: f64) -> Result<f64, InvalidParameter> {
        match self.penalty.as_ref().map_or(1.0, |penalty| penalty(surplus, deficit)) {
            value if (0.0..f64::INFINITY).contains(&value) => Ok(value),
            value => {
                let found = format_args!("{value} at a surplus of {surplus} and a deficit of {deficit}");
                Err(InvalidParameter::new("penalty", "finite and not negative", found))
            }
        }
    }
}

impl fmt::Debug for ReinsuranceModel<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("ReinsuranceModel"))
            .field("claim_rate", &self.claim_rate)
            .field("severity", &self.severity)
            .field("treaty", &self.treaty)
            .field("loading", &self.loading)
            .field("reinsurer_loading", &self.reinsurer_loading)
            .field("principle", &self.principle)
            .field("discount", &self.discount)
            .finish_non_exhaustive()
    }
}
