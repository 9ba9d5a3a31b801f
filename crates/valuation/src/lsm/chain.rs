//! What the simulation asks of a model.

use qmc_core::{Estimate, random::Stream};

use super::Inner;
use crate::{Error, OneYear, Regulatory};

/// A Markov chain with discounted payments, which steps many paths or draws at a time.
///
/// Step t leads from the state at time t to that at t + 1.
pub(crate) trait Chain: Sync {
    type State: Clone + Send + Sync;

    fn start(&self) -> Self::State;

    /// How many random numbers a step of [`branch`](Self::branch) takes.
    fn dimensions(&self, _time: usize) -> usize {
        1
    }

    /// Turns the uniform numbers of one of those dimensions into the noise that it gets.
    fn transform(&self, _time: usize, _dimension: usize, _uniforms: &mut [f64]) {}

    fn features(&self, time: usize, state: &Self::State) -> impl IntoIterator<Item = f64>;

    /// Whether the features are regressed on as they are.
    fn has_own_basis(&self) -> bool {
        false
    }

    /// Moves each path on by one random step.
    fn advance(
        &self,
        time: usize,
        states: &mut [Self::State],
        payments: &mut [f64],
        stream: &mut Stream,
    ) -> Result<(), Error>;

    /// Values the year that starts in this state, by telling `inner` what each noise leads to.
    fn branch(&self, time: usize, state: &Self::State, inner: &mut Inner<'_>) -> Result<OneYear, Error>;
}

/// The share of simulated paths whose payments, on top of `base`, add up to at most each amount.
pub(crate) fn total_at_most(
    chain: &impl Chain,
    years: usize,
    amounts: &[f64],
    base: f64,
    options: &Regulatory,
) -> Result<Vec<Estimate>, Error> {
    options.shares_at_most(amounts, base, |totals, stream| {
        let (mut states, mut payments) = (vec![chain.start(); totals.len()], vec![0.0; totals.len()]);
        (0..years).try_for_each(|time| {
            chain.advance(time, &mut states, &mut payments, stream)?;
            totals.iter_mut().zip(&payments).for_each(|(total, payment)| *total += payment);
            all_finite(&*totals, time)
        })
    })
}

/// Passes what step `time` gave.
pub(super) fn all_finite<'a>(values: impl IntoIterator<Item = &'a f64>, time: usize) -> Result<(), Error> {
    if values.into_iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Error::NotFinite { what: format!("a simulated amount in year {}", time + 1) })
    }
}
