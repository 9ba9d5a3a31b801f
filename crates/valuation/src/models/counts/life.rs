use qmc_core::check;

use super::{Counting, Counts, Law};
use crate::cash_flow::{Discounted, Sealed};
use crate::{CashFlow, Error, Yearly, checks};

/// Equal policies on independent lives: term insurances, endowments or annuities.
///
/// Of n alive at the start of year t, a Binomial(n, qₜ) number die in it. At its end each death is paid bₜ, and each
/// survivor aₜ. Deaths are seen even in a year that pays nothing. The death probabilities are known, so there is no risk
/// of a trend or a catastrophe.
///
/// The exact value is a recursion over the number alive. The formula is the [`Gaussian`](crate::Gaussian) one, with Aₜ
/// for a survivor's best estimate after year t:
///
/// ```text
/// σₜ² = (expected number alive at t − 1)·qₜ·(1 − qₜ)·(dₜ·(bₜ − aₜ) − Aₜ)²
/// ```
///
/// With a few deaths a year its margin is over a tenth too low. The [front page](crate) has an example.
#[derive(Debug, Clone, PartialEq)]
pub struct Life {
    lives: u64,
    death_probabilities: Vec<f64>,
    death_benefit: Yearly,
    survival_benefit: Yearly,
    /// The logarithm of the probability of being alive at each time, from 0.
    ln_survival: Vec<f64>,
}

impl Life {
    /// From the number of lives and each year's death probability. Nothing is paid until a benefit is set.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 10¹² lives and 1 to 2,400 probabilities from 0 to 1.
    pub fn new(lives: u64, death_probabilities: impl AsRef<[f64]>) -> Result<Self, Error> {
        let probability = |name, value| check::within(name, value, 0.0, 1.0);
        let death_probabilities =
            checks::list("death_probabilities", death_probabilities.as_ref(), probability)?;
        let mut ln_survival = vec![0.0];
        for (time, probability) in death_probabilities.iter().enumerate() {
            ln_survival.push(ln_survival[time] + (-probability).ln_1p());
        }
        Ok(Self {
            lives: check::within("lives", lives, 1, 1_000_000_000_000)?,
            death_benefit: 0.0.into(),
            survival_benefit: 0.0.into(),
            death_probabilities,
            ln_survival,
        })
    }

    /// What each death is paid: one amount, or one for each year.
    #[must_use]
    pub fn with_death_benefit(self, death_benefit: impl Into<Yearly>) -> Self {
        Self { death_benefit: death_benefit.into(), ..self }
    }

    /// What each survivor is paid: one amount, or one for each year. A premium is negative.
    #[must_use]
    pub fn with_survival_benefit(self, survival_benefit: impl Into<Yearly>) -> Self {
        Self { survival_benefit: survival_benefit.into(), ..self }
    }

    fn expected_alive(&self, time: usize) -> f64 {
        self.lives as f64 * self.ln_survival[time].exp()
    }
}

impl CashFlow for Life {}

impl Sealed for Life {
    fn term(&self) -> usize {
        self.death_probabilities.len()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let deaths = self.death_benefit.exactly("death_benefit", self.term(), checks::amount)?;
        let survivals = self.survival_benefit.exactly("survival_benefit", self.term(), checks::amount)?;
        let (mut payments, mut effects, mut per_survivor) =
            (vec![0.0; self.term()], vec![0.0; self.term()], 0.0);
        for (time, &probability) in self.death_probabilities.iter().enumerate().rev() {
            let (death, survival) = (discounts[time] * deaths[time], discounts[time] * survivals[time]);
            let per_life = probability * death + (1.0 - probability) * survival;
            (payments[time], effects[time]) =
                (self.expected_alive(time) * per_life, death - survival - per_survivor);
            per_survivor = per_life + (1.0 - probability) * per_survivor;
        }
        let cost = discounts[0] * deaths[0];
        let is_level = |time: usize| discounts[time] * deaths[time] == cost && survivals[time] == 0.0;
        let cost = (0..self.term()).all(is_level).then_some(cost);
        Ok(Discounted::new(Counts { counting: self, payments, effects, cost }))
    }
}

impl Counting for &Life {
    fn next(&self, time: usize, dead: u64) -> Law {
        Law::Binomial { trials: self.lives - dead, probability: self.death_probabilities[time] }
    }

    fn so_far(&self, time: usize) -> Law {
        Law::Binomial { trials: self.lives, probability: self.ln_survival[time].exp_m1().abs() }
    }

    fn mean_variance(&self, time: usize) -> f64 {
        self.expected_alive(time + 1) * self.death_probabilities[time]
    }
}
