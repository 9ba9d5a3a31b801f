use claims::{Compound, Count, Distribution, RiskMeasure};
use qmc_core::{Estimate, check};

use super::Years;
use crate::cash_flow::{Discounted, Model, Sealed, lacks};
use crate::models::discounted;
use crate::step::{Requirement, Rule, Terms};
use crate::{CashFlow, Error, Lsm, Method, OneYear, Regulatory, Valuation, Yearly, checks};

/// Compound Poisson claims Z that arrive at the rate λ a year, with the books reviewed at any interval δ.
///
/// Each review holds assets to the level αᵟ and pays (1 + η)ᵟ − 1 on the capital, which keeps the yearly terms. All of
/// a year's claims are discounted from its end. A [`Period`](crate::Period) is a whole year, with the capital of one
/// review. The exact value is good to about 1e-5 of the margin.
///
/// The formula is the limit δ → 0, in which one claim at a time matters. With h = −ln α, let q be the quantile of Z at
/// 1 − h/λ, or 0 if λ ≤ h. The requirement and the capital are R = q for value at risk, and
/// R = q + λ·E max(Z − q, 0)/h for expected shortfall. A year is then worth
///
/// ```text
/// λ·E min(Z, R) + R·ln(1 + η)
/// ```
///
/// with E Z for E min(Z, R) if liability is unlimited. Spectral measures, utilities and [`Lsm`] need yearly reviews.
///
/// ```
/// use valuation::{CostOfCapital, Distribution, ReviewedClaims};
///
/// let monthly = ReviewedClaims::new(1, 3.0, Distribution::exponential(1.0)?)?.with_steps_per_year(12);
/// assert!((CostOfCapital::default().exact(&monthly)?.value() - 3.38824).abs() < 1e-5);
/// assert!((CostOfCapital::default().formula(&monthly)?.value() - 3.36758).abs() < 1e-5);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ReviewedClaims {
    rates: Vec<f64>,
    severity: [Distribution; 1],
    steps_per_year: u32,
}

impl ReviewedClaims {
    /// So many years of claims at this rate and of this size.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 years, the rate is from 0 to 10¹² and given
    /// once or for each year, and a claim is never negative and has a finite mean.
    pub fn new(years: usize, rate: impl Into<Yearly>, severity: Distribution) -> Result<Self, Error> {
        let rates = rate.into().exactly("rate", checks::years(years)?, checks::expected_count)?;
        checks::finite_mean(
            "severity",
            Compound::new(Count::poisson(rates[0])?, severity.clone())?.severity(),
        )?;
        Ok(Self { rates, severity: [severity], steps_per_year: 1 })
    }

    /// The reviews in each year, from 1 to 10⁷: one unless set.
    #[must_use]
    pub fn with_steps_per_year(self, steps_per_year: u32) -> Self {
        Self { steps_per_year, ..self }
    }
}

impl CashFlow for ReviewedClaims {}

impl Sealed for ReviewedClaims {
    fn term(&self) -> usize {
        self.rates.len()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let steps = f64::from(check::within("steps_per_year", self.steps_per_year, 1, 10_000_000)?);
        let payments = discounted(self.rates.iter().map(|rate| rate * self.severity[0].mean()), discounts);
        let years = Years { counts: self.rates.clone(), payments, severities: &self.severity, discounts };
        Ok(Discounted::new(Reviewed { years, steps }))
    }
}

struct Reviewed<'a> {
    years: Years<'a>,
    steps: f64,
}

impl Reviewed<'_> {
    /// The rule of one review.
    fn rule(&self, yearly: &Rule) -> Result<Rule, Error> {
        let steps = self.steps;
        check::that(
            "steps_per_year",
            steps,
            steps == 1.0 || !yearly.needs_whole_law(),
            "1 for a spectral measure or a utility",
        )?;
        let Some(level) = yearly.requirement.level().filter(|_| steps > 1.0) else {
            return Ok(yearly.clone());
        };
        let level = level.powf(1.0 / steps);
        let is_resolved = 1.0 - level >= 1e-12;
        check::that("steps_per_year", steps, is_resolved, "few enough to leave each step a tail of 1e-12")?;
        let measure = match yearly.requirement.quantile_level() {
            Some(_) => RiskMeasure::value_at_risk(level)?,
            None => RiskMeasure::expected_shortfall(level)?,
        };
        Ok(Rule { requirement: Requirement::Measure(measure), ..yearly.clone() })
    }
}

impl Model for Reviewed<'_> {
    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let reviews = self.years.steps(1.0 / self.steps, &self.rule(terms.rule)?, terms)?;
        let year = |review: &OneYear| {
            OneYear::new(self.steps * review.margin(), review.capital())
                .with_error(self.steps * review.error())
        };
        Ok(Valuation::new(Method::Exact, &self.years.payments, &reviews.iter().map(year).collect::<Vec<_>>()))
    }

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let (rule, claim) = (terms.rule, self.years.severity(0));
        let Some(level) = rule.requirement.level().filter(|_| !rule.needs_whole_law()) else {
            return Err(lacks("formula", "`exact` or `lsm` for a spectral measure or a utility"));
        };
        let hazard = -level.ln();
        let step = |(year, &rate): (usize, &f64)| {
            let mut requirement = if rate > hazard { claim.inverse_survival(hazard / rate) } else { 0.0 };
            if rule.requirement.quantile_level().is_none() {
                requirement += rate * claim.stop_loss(requirement) / hazard;
            }
            let unpaid = if rule.is_limited { rate * claim.stop_loss(requirement) } else { 0.0 };
            OneYear::new(requirement * terms.rates[year].ln_1p() - unpaid, requirement)
                .times(self.years.discounts[year])
        };
        let steps: Vec<OneYear> = self.years.counts.iter().enumerate().map(step).collect();
        Ok(Valuation::new(Method::Formula, &self.years.payments, &steps))
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        check::that("steps_per_year", self.steps, self.steps == 1.0, "1 for the `method` `lsm`")?;
        self.years.simulate(terms, lsm)
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        self.years.first_surprise()
    }

    fn total_at_most(&self, amounts: &[f64], _: &Regulatory) -> Result<Vec<Estimate>, Error> {
        self.years.total_at_most(amounts)
    }
}
