use qmc_core::check::{self, InvalidParameter};

use crate::{Error, Valuation};

/// A rule for the Solvency II risk margin, which charges a rate on the requirement SCRₜ of each year t = 0, 1, …:
///
/// ```text
/// rate · Σ max(factorᵗ, floor) · SCRₜ · dₜ₊₁
/// ```
///
/// SCRₜ is in the money of time t, and dₜ₊₁ is the discount factor of that year's end. The default is the rule of
/// Regulation (EU) 2015/35, Articles 37 and 39: a rate of 6% and a factor of 1.
///
/// ```
/// let margin = valuation::RiskMargin::from_2027().of([100.0, 50.0], [1.0, 1.0])?;
/// assert!((margin - 0.0475 * (100.0 + 0.96 * 50.0)).abs() < 1e-12);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct RiskMargin {
    rate: f64,
    factor: f64,
    floor: f64,
}

impl Default for RiskMargin {
    fn default() -> Self {
        Self { rate: 0.06, factor: 1.0, floor: 0.0 }
    }
}

impl RiskMargin {
    /// The rule from 30 January 2027, under Regulation (EU) 2026/269: a rate of 4.75%, a factor of 0.96 and a floor of
    /// 50%.
    ///
    /// The date and these three figures have not been checked against the text of that regulation. Check them before you
    /// report with them; the setters change each figure.
    pub fn from_2027() -> Self {
        Self { rate: 0.0475, factor: 0.96, floor: 0.5 }
    }

    /// The cost of capital, from 0 to 1.
    #[must_use]
    pub fn with_rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// The factor, from 0 to 1, by which each year counts less than the one before.
    #[must_use]
    pub fn with_factor(self, factor: f64) -> Self {
        Self { factor, ..self }
    }

    /// The least that a year counts, from 0 to 1.
    #[must_use]
    pub fn with_floor(self, floor: f64) -> Self {
        Self { floor, ..self }
    }

    /// The margin on any series of requirements from today's on, given the discount factor of each year's end.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range, a negative requirement, or discount factors that are too
    /// few or not positive, and [`Error::Overflow`].
    pub fn of(
        &self,
        requirements: impl AsRef<[f64]>,
        discount_factors: impl AsRef<[f64]>,
    ) -> Result<f64, Error> {
        let (requirements, discounts) = (requirements.as_ref(), discount_factors.as_ref());
        for (name, share) in [("rate", self.rate), ("factor", self.factor), ("floor", self.floor)] {
            check::within(name, share, 0.0, 1.0)?;
        }
        if discounts.len() < requirements.len() {
            let (least, found) =
                (format!("a list of at least {}", requirements.len()), format!("{} long", discounts.len()));
            return Err(InvalidParameter::new("discount_factors", least, found).into());
        }
        let (mut sum, mut weight) = (0.0, 1.0_f64);
        for (&requirement, &discount) in requirements.iter().zip(discounts) {
            let today = check::at_least("requirements", requirement, 0.0)?
                * check::above("discount_factors", discount, 0.0)?;
            sum += weight.max(self.floor) * today;
            weight *= self.factor;
        }
        if sum.is_finite() { Ok(self.rate * sum) } else { Err(Error::Overflow { what: "the risk margin" }) }
    }

    /// The margin if later requirements shrink with the best estimate: SCRₜ = `scr`·(Bₜ/dₜ)/B₀, with Bₜ in today's money.
    ///
    /// There is none unless B₀ is positive and no Bₜ is negative.
    ///
    /// # Errors
    /// As [`of`](Self::of).
    pub fn proportional(&self, scr: f64, valuation: &Valuation) -> Result<Option<f64>, Error> {
        check::at_least("scr", scr, 0.0)?;
        let (periods, discounts) = (valuation.periods(), valuation.discount_factors());
        let (today, rounding) = (valuation.best_estimate(), valuation.rounding());
        if today <= rounding || periods.iter().any(|period| period.best_estimate() < -rounding) {
            return Ok(None);
        }
        let starts = std::iter::once(&1.0).chain(discounts);
        let shares = periods
            .iter()
            .zip(starts)
            .map(|(period, discount)| period.best_estimate().max(0.0) / today / discount);
        let margin = scr * self.of(shares.collect::<Vec<_>>(), discounts)?;
        if margin.is_finite() { Ok(Some(margin)) } else { Err(Error::Overflow { what: "the risk margin" }) }
    }
}
