use qmc_core::check::{self, InvalidParameter};

use crate::{Error, checks};

/// An insurer that may hold a risky asset, pays for each trade, and wants to survive.
///
/// The surplus x includes a position A ≥ 0 in the asset, which may be bought with borrowed money. With independent
/// Brownian motions and no interest,
///
/// ```text
/// dA = A·(a·dt + b·dW₂)        dx = μ·dt + σ·dW₁ + dA
/// ```
///
/// Moving the position to A′ takes K + k·|A′ − A| from the surplus. The aim is the greatest probability that x stays
/// above 0.
///
/// # References
/// Thonhauser (2013), *Optimal investment under transaction costs for an insurer*, European Actuarial Journal 3,
/// 359–383. We differ from it in two findings. The region without trades does not close in on the frictionless position
/// as the surplus grows, but tends to a [`NoTradeBand`](crate::NoTradeBand). And survival changes so slowly with a large
/// position that a small box of surpluses and positions is no approximation.
///
/// # Examples
/// ```
/// let model = control::InvestmentModel::new(0.1, 0.4, 0.15, 0.25, 0.1)?.with_proportional_cost(0.02);
/// assert!((model.frictionless().position - 16.0 / 15.0).abs() < 1e-14);
/// assert!(model.band()?.is_some_and(|band| (band.sell_above - 2.428).abs() < 1e-3));
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct InvestmentModel {
    pub(super) drift: f64,
    pub(super) volatility: f64,
    pub(super) asset_drift: f64,
    pub(super) asset_volatility: f64,
    pub(super) fixed_cost: f64,
    pub(super) proportional_cost: f64,
}

/// Browne's solution for trades that are free, which no policy under costs can beat.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Frictionless {
    /// The best position, A* = a/(b²R), whatever the surplus.
    pub position: f64,
    /// R = (μ + √(μ² + a²σ²/b²))/σ².
    pub exponent: f64,
}

impl Frictionless {
    /// The probability of survival, 1 − exp(−Rx).
    pub fn survival(&self, surplus: f64) -> f64 {
        -(-self.exponent * surplus.max(0.0)).exp_m1()
    }
}

impl InvestmentModel {
    /// From μ and σ of the insurance business, a and b of the asset, and the fixed cost K of a trade.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the first four are from 1e-30 to 1e30, and the cost is finite and above 0. With no
    /// cost the solution is the [`frictionless`](Self::frictionless) one, which a model with any cost gives too.
    pub fn new(
        drift: f64,
        volatility: f64,
        asset_drift: f64,
        asset_volatility: f64,
        fixed_cost: f64,
    ) -> Result<Self, Error> {
        let positive = |name, value| checks::sized(name, check::above(name, value, 0.0)?, 1e-30, 1e30);
        let model = Self {
            drift: positive("drift", drift)?,
            volatility: positive("volatility", volatility)?,
            asset_drift: positive("asset_drift", asset_drift)?,
            asset_volatility: positive("asset_volatility", asset_volatility)?,
            fixed_cost,
            proportional_cost: 0.0,
        };
        if fixed_cost == 0.0 {
            let Frictionless { position, exponent } = model.frictionless();
            let found = format_args!(
                "0; the frictionless solution holds {position:.6} and survives with probability 1 − exp(−{exponent:.6} × surplus)"
            );
            return Err(InvalidParameter::new("fixed_cost", "above 0", found).into());
        }
        check::above("fixed_cost", fixed_cost, 0.0)?;
        Ok(model)
    }

    /// The share k of its size that a trade also costs, from 0 to below 1: 0 unless set.
    #[must_use]
    pub fn with_proportional_cost(self, proportional_cost: f64) -> Self {
        Self { proportional_cost, ..self }
    }

    /// The solution if trades were free.
    pub fn frictionless(&self) -> Frictionless {
        let premium = self.asset_drift * self.volatility / self.asset_volatility;
        let exponent = (self.drift + self.drift.hypot(premium)) / self.volatility.powi(2);
        Frictionless { position: self.asset_drift / (self.asset_volatility.powi(2) * exponent), exponent }
    }

    /// What it costs to move the position.
    pub(super) fn cost(&self, from: f64, to: f64) -> f64 {
        self.fixed_cost + self.proportional_cost * (to - from).abs()
    }

    /// Checks what the setter could not.
    pub(super) fn check(&self) -> Result<(), InvalidParameter> {
        let share = self.proportional_cost;
        check::that("proportional_cost", share, (0.0..1.0).contains(&share), "at least 0 and below 1")
            .map(drop)
    }

    /// The surplus σ²/(2μ) over which the probability of ruin falls by a factor e, with no position.
    pub(super) fn length(&self) -> f64 {
        self.volatility.powi(2) / (2.0 * self.drift)
    }
}
