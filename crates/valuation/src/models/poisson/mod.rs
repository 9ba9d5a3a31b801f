//! Cash flows whose years are independent compound Poisson totals.

mod delayed;
mod reviewed;
mod total;

use claims::{Aggregation, Compound, Count, Distribution};
use qmc_core::{Chunks, Estimate, Progress};

pub use reviewed::ReviewedClaims;

use crate::lsm::Independent;
use crate::step::{Cover, Rule, Terms};
use crate::{Error, Lsm, OneYear, Valuation};

/// The years' totals.
struct Years<'a> {
    /// The expected number of claims in each year.
    counts: Vec<f64>,
    /// What they are expected to cost, in today's money.
    payments: Vec<f64>,
    /// One for all years, or one for each.
    severities: &'a [Distribution],
    discounts: &'a [f64],
}

impl Years<'_> {
    fn severity(&self, year: usize) -> &Distribution {
        &self.severities[year % self.severities.len()]
    }

    /// The undiscounted total of a share of one year.
    fn total(&self, year: usize, share: f64) -> Result<Compound, Error> {
        Ok(Compound::new(Count::poisson(share * self.counts[year])?, self.severity(year).clone())?)
    }

    /// What `work` finds for that total in each year. A run of equal years is worked on once.
    fn map<T: Clone + Send>(
        &self,
        share: f64,
        progress: &Progress,
        work: impl Fn(&Compound) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let years: Vec<usize> = (0..self.counts.len()).collect();
        let is_same = |&a: &usize, &b: &usize| {
            self.counts[a] == self.counts[b] && self.severity(a).is_clone_of(self.severity(b))
        };
        let runs: Vec<_> = years.chunk_by(is_same).collect();
        let found = Chunks::new(runs.len() as u64, 1).with_progress(progress.clone()).map(|chunk| {
            let run = runs[chunk.index() as usize];
            Ok(vec![work(&self.total(run[0], share)?)?; run.len()])
        });
        Ok(found.into_iter().collect::<Result<Vec<_>, Error>>()?.concat())
    }

    /// The discounted step over a share of each year, under this rule and at the cost of capital of so long a time.
    fn steps(&self, share: f64, rule: &Rule, terms: &Terms<'_>) -> Result<Vec<OneYear>, Error> {
        let covers = self.map(share, terms.progress, |claims| total::cover(claims, rule))?;
        let rate = |year: usize| (share * terms.rates[year].ln_1p()).exp_m1();
        Ok(covers
            .iter()
            .enumerate()
            .map(|(year, cover)| cover.at(rate(year)).times(self.discounts[year]))
            .collect())
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        let tail = 1.0 / lsm.plan(terms)?.inner as f64;
        let laws = self.map(1.0, terms.progress, |claims| Ok((total::law(claims, tail)?, claims.mean())))?;
        Independent(laws).simulate(self.discounts, &self.payments, terms, lsm)
    }

    fn first_surprise(&self) -> Result<Estimate, Error> {
        let Cover { mean, requirement, .. } = total::cover(&self.total(0, 1.0)?, &Rule::solvency())?;
        Ok(Estimate::new(
            self.discounts[0] * (requirement.value - mean),
            self.discounts[0] * requirement.error,
        ))
    }

    /// The discounted total is itself compound Poisson, with a mixture of the years' discounted claims.
    fn total_at_most(&self, amounts: &[f64]) -> Result<Vec<Estimate>, Error> {
        let count: f64 = self.counts.iter().sum();
        if count == 0.0 {
            return Ok(amounts.iter().map(|&amount| Estimate::exact(f64::from(amount >= 0.0))).collect());
        }
        let discounted = |year: usize| self.severity(year).scaled(self.discounts[year]);
        let claim = if self.severities.iter().all(|severity| severity.is_clone_of(self.severity(0)))
            && self.discounts.iter().all(|&discount| discount == self.discounts[0])
        {
            discounted(0)?
        } else {
            let weights: Vec<f64> = self.counts.iter().map(|mean| mean / count).collect();
            Distribution::mixture(
                weights,
                (0..self.counts.len()).map(discounted).collect::<Result<Vec<_>, _>>()?,
            )?
        };
        let question = Aggregation::default().with_levels([]).with_amounts(amounts);
        Ok(total::answer(question, &Compound::new(Count::poisson(count)?, claim)?, 1e-4)?
            .probabilities()
            .to_vec())
    }
}
