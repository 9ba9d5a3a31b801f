//! The best retention far from ruin.

use qmc_core::roots::{self, Search};

use super::{Principle, ReinsuranceModel, Treaty};
use crate::Error;

/// What stands for an infinite moment in a search.
const VAST: f64 = 1e200;

/// The constant retention under which the value falls fastest as the surplus grows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Asymptote {
    /// That retention. It is ∞ for an excess-of-loss treaty that cedes nothing.
    pub retention: f64,
    /// The rate γ: far from ruin the value is proportional to exp(−γx).
    pub adjustment_coefficient: f64,
}

impl ReinsuranceModel<'_> {
    /// The retention u that the best policy tends to as the surplus grows. It has the greatest root γ > 0 of
    ///
    /// ```text
    /// λ(E exp(γr) − 1) − δ = c(u)·γ
    /// ```
    ///
    /// There is none for a proportional treaty on claims with no exponential moment. The search alternates between the
    /// root for a retention and the retention that is best at that root, and finds about six digits of the retention.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range.
    pub fn asymptote(&self) -> Result<Option<Asymptote>, Error> {
        self.check()?;
        let mut retention = self.treaty.full_retention();
        if self.treaty == Treaty::ExcessOfLoss {
            // A finite retention gives up at most half of the margin.
            let (margin, mean) = (self.gross()? - self.severity.mean(), self.severity.mean());
            retention = mean;
            while self.ceded(retention)? - self.severity.stop_loss(retention) > 0.5 * margin
                && retention < 1e30 * mean
            {
                retention *= 2.0;
            }
        }
        let Some(mut rate) = self.decay_under(retention)? else { return Ok(None) };
        for _ in 0..60 {
            retention = self.best_at(rate, retention)?;
            let earlier = std::mem::replace(&mut rate, self.decay_under(retention)?.unwrap_or(0.0));
            if rate <= earlier * (1.0 + 1e-9) {
                break;
            }
        }
        if self.treaty == Treaty::ExcessOfLoss && retention >= self.severity.support().1 {
            retention = f64::INFINITY;
        }
        Ok((rate > 0.0).then_some(Asymptote { retention, adjustment_coefficient: rate }))
    }

    /// The root γ for a constant retention, if there is one.
    pub(super) fn decay_under(&self, retention: f64) -> Result<Option<f64>, Error> {
        if self.treaty.share_and_cap(retention).1.is_infinite() && self.severity.decay_rate() == 0.0 {
            return Ok(None);
        }
        let (premium, discount) = (self.gross()? - self.ceded(retention)?, self.discount / self.claim_rate);
        let gap = |rate: f64| ((self.growth(retention, rate) - discount) / rate - premium).min(VAST);
        let mut low = self.severity.mean().recip();
        for _ in 0..400 {
            match (gap(low) < 0.0, gap(2.0 * low) < 0.0) {
                (true, false) => return Ok(Some(roots::find(gap, low, 2.0 * low)?.value)),
                (true, true) => low *= 2.0,
                (false, _) => low *= 0.5,
            }
        }
        Ok(None)
    }

    /// E exp(γr) − 1.
    fn growth(&self, retention: f64, rate: f64) -> f64 {
        let found = match self.treaty.share_and_cap(retention) {
            (share, f64::INFINITY) => self.severity.cumulant(rate * share).map(f64::exp_m1),
            (_, cap) => self
                .severity
                .expectation(|claim| (rate * claim.min(cap)).exp_m1(), &[cap])
                .map(|found| found.value),
        };
        found.unwrap_or(VAST).min(VAST)
    }

    /// The retention with the least E exp(γr) − c(u)·γ. That need not have one minimum, so a scan comes first.
    fn best_at(&self, rate: f64, near: f64) -> Result<f64, Error> {
        let full = self.treaty.full_retention();
        if self.treaty == Treaty::ExcessOfLoss && self.principle == Principle::ExpectedValue {
            return Ok(self.reinsurer_loading.ln_1p() / rate);
        }
        let cost = |retention: f64| {
            (self.growth(retention, rate) + rate * self.ceded(retention).unwrap_or(VAST)).min(VAST)
        };

        let scan = (-12..=12).map(|step| (near * 1.5_f64.powi(step)).min(full));
        let least = scan
            .map(|retention| (retention, cost(retention)))
            .fold((near, cost(near)), |a, b| if b.1 < a.1 { b } else { a });
        let found = Search::default().with_relative_tolerance(1e-8).minimum(
            cost,
            least.0 / 1.5,
            (least.0 * 1.5).min(full),
        )?;
        Ok(if found.value < least.1 { found.location.value } else { least.0 })
    }
}
