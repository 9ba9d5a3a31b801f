//! Claims that are paid after a delay.

use claims::DelayedPayments;
use qmc_core::{Estimate, check::InvalidParameter};

use super::Years;
use crate::cash_flow::{Discounted, Model, Sealed, lacks};
use crate::models::{Factor, Normal, discounted};
use crate::step::Terms;
use crate::{CashFlow, Error, Lsm, Method, Regulatory, Valuation, checks};

/// Only each year's total is seen. A Poisson count makes the years independent, so the exact value is the sum of one
/// step for each, to about 1e-5 of the margin; the claims need no variance for that. The formula is the
/// [`Gaussian`](crate::Gaussian) one, for any count. It is the limit of a growing book only if the count's variance
/// grows no faster than its mean.
impl CashFlow for DelayedPayments {}

impl Sealed for DelayedPayments {
    fn term(&self) -> usize {
        self.delay().len()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        for severity in self.severities() {
            checks::finite_mean("severity", severity)?;
        }
        let counts = self.delay().iter().map(|share| share * self.count().mean()).collect();
        Ok(Discounted::new(Delayed {
            claims: self,
            years: Years {
                counts,
                payments: discounted(self.means(), discounts),
                severities: self.severities(),
                discounts,
            },
        }))
    }
}

struct Delayed<'a> {
    claims: &'a DelayedPayments,
    years: Years<'a>,
}

impl<'a> Delayed<'a> {
    fn independent(&self, method: &str) -> Result<&Years<'a>, Error> {
        let choices = "`formula`, since the other methods need a `poisson` count";
        if self.claims.count().is_poisson() { Ok(&self.years) } else { Err(lacks(method, choices)) }
    }
}

impl Model for Delayed<'_> {
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        if self.claims.count().is_poisson() { self.exact(terms) } else { self.formula(terms) }
    }

    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let steps = self.independent("exact")?.steps(1.0, terms.rule, terms)?;
        Ok(Valuation::new(Method::Exact, &self.years.payments, &steps))
    }

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let covariance = self.claims.covariance();
        if !covariance.iter().all(|entry| entry.is_finite()) {
            let has_variance = self.claims.count().variance().is_finite();
            let (name, found) =
                (if has_variance { "severity" } else { "count" }, "one whose variance is infinite");
            return Err(
                InvalidParameter::new(name, "a law with a finite variance for the `formula`", found).into()
            );
        }
        Normal::new(self.years.payments.clone(), Factor::new(&covariance, &[]).errors(self.years.discounts))
            .stand_in(terms)
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        self.independent("lsm")?.simulate(terms, lsm)
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        self.independent("exact")?.first_surprise()
    }

    fn total_at_most(&self, amounts: &[f64], _: &Regulatory) -> Result<Vec<Estimate>, Error> {
        self.independent("exact")?.total_at_most(amounts)
    }
}
