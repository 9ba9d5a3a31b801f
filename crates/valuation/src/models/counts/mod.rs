//! Cash flows whose state is the number of events so far, and whose forecast of the total is linear in each count.

mod law;
mod life;
mod negative_multinomial;
mod recursion;

use qmc_core::{Estimate, random::Stream};

use law::Law;
pub use life::Life;
pub use negative_multinomial::NegativeMultinomial;

use super::Normal;
use crate::cash_flow::Model;
use crate::lsm::{self, Chain, Inner, Simulated};
use crate::step::{Atoms, Loss, SOLVENCY_LEVEL, Terms};
use crate::{Error, Lsm, OneYear, Regulatory, Valuation, Warning};

/// The laws of a model's yearly counts.
trait Counting: Sync {
    /// That of the year that starts at `time`, after so many events.
    fn next(&self, time: usize, so_far: u64) -> Law;

    /// That of all the events up to `time`.
    fn so_far(&self, time: usize) -> Law;

    /// The mean variance of [`next`](Self::next).
    fn mean_variance(&self, time: usize) -> f64;
}

/// Such a model in today's money. Its chain pays only the changes in the forecast of the total.
struct Counts<C> {
    counting: C,
    payments: Vec<f64>,
    /// What one more event in each year adds to the forecast of the total.
    effects: Vec<f64>,
    /// What every event costs, if that is the same in all years and nothing else is paid.
    cost: Option<f64>,
}

impl<C: Counting> Counts<C> {
    fn surprise(&self, time: usize, mean: f64, count: u64) -> f64 {
        self.effects[time] * (count as f64 - mean)
    }
}

impl<C: Counting> Model for Counts<C> {
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        match self.exact(terms) {
            Err(Error::TooLarge { .. }) => {
                let mut valuation = self.formula(terms)?;
                valuation.warnings.insert(0, Warning::TooManyTransitions);
                Ok(valuation)
            }
            outcome => outcome,
        }
    }

    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        recursion::value(self, terms)
    }

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let error = |(time, effect): (usize, &f64)| effect.abs() * self.counting.mean_variance(time).sqrt();
        Normal::new(self.payments.clone(), self.effects.iter().enumerate().map(error).collect())
            .stand_in(terms)
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        Ok(Simulated::run(self, terms, lsm)?.on_top_of(&self.payments, terms))
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        let law = self.counting.next(0, 0);
        let mut atoms = law.row()?.atoms(|count| self.surprise(0, law.mean(), count));
        Ok(Estimate::exact(Atoms::sorting(&mut atoms).quantile(SOLVENCY_LEVEL)))
    }

    fn total_at_most(&self, amounts: &[f64], options: &Regulatory) -> Result<Vec<Estimate>, Error> {
        let years = self.payments.len();
        if let Some(cost) = self.cost
            && let Ok(row) = self.counting.so_far(years).row()
        {
            let level = |&amount: &f64| {
                let covered = row.counts().filter(|&(count, _)| cost * count as f64 <= amount);
                Estimate::exact(covered.fold(0.0, |sum, (_, probability)| sum + probability).min(1.0))
            };
            return Ok(amounts.iter().map(level).collect());
        }
        lsm::total_at_most(self, years, amounts, self.payments.iter().sum(), options)
    }
}

impl<C: Counting> Chain for Counts<C> {
    type State = u64;

    fn start(&self) -> u64 {
        0
    }

    fn features(&self, _: usize, so_far: &u64) -> impl IntoIterator<Item = f64> {
        [*so_far as f64]
    }

    fn advance(
        &self,
        time: usize,
        states: &mut [u64],
        payments: &mut [f64],
        stream: &mut Stream,
    ) -> Result<(), Error> {
        for (so_far, payment) in states.iter_mut().zip(payments) {
            let law = self.counting.next(time, *so_far);
            let count = law.draw(stream)?;
            (*so_far, *payment) = (so_far.saturating_add(count), self.surprise(time, law.mean(), count));
        }
        Ok(())
    }

    fn branch(&self, time: usize, &so_far: &u64, inner: &mut Inner<'_>) -> Result<OneYear, Error> {
        let law = self.counting.next(time, so_far);
        let (effect, mean) = (self.effects[time], law.mean());
        inner.value(&law.row()?.atoms(|count| count as f64), |count, slot| {
            slot.set(effect * (count[0] - mean), [so_far as f64 + count[0]]);
        })
    }
}
