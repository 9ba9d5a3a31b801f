//! What the simulation asks of a model.

use qmc_core::random::Stream;
use qmc_core::{Chunks, Estimate};

use super::{Inner, Purpose};
use crate::{Error, Regulatory};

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

    /// Takes one step from this state for each of the inner draws.
    fn branch(&self, time: usize, state: &Self::State, inner: &mut Inner<'_>) -> Result<(), Error>;
}

/// The share of simulated paths whose payments add up to at most this amount.
pub(crate) fn total_at_most(
    chain: &impl Chain,
    years: usize,
    amount: f64,
    options: &Regulatory,
) -> Result<Estimate, Error> {
    let streams = Purpose::Total.of(options.streams);
    let counts = Chunks::new(options.paths, 1024).with_progress(options.progress.clone()).map(|chunk| {
        let (paths, mut stream) = (chunk.items().count(), streams.stream(chunk.index()));
        let (mut states, mut payments, mut totals) =
            (vec![chain.start(); paths], vec![0.0; paths], vec![0.0; paths]);
        for time in 0..years {
            chain.advance(time, &mut states, &mut payments, &mut stream)?;
            totals.iter_mut().zip(&payments).for_each(|(total, payment)| *total += payment);
            all_finite(&totals, time)?;
        }
        Ok(totals.iter().filter(|&&total| total <= amount).count())
    });
    let share = counts.into_iter().sum::<Result<usize, Error>>()? as f64 / options.paths as f64;
    Ok(Estimate::new(share, (share * (1.0 - share) / options.paths as f64).sqrt()))
}

/// Passes what step `time` gave.
pub(super) fn all_finite<'a>(values: impl IntoIterator<Item = &'a f64>, time: usize) -> Result<(), Error> {
    if values.into_iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Error::NotFinite { year: time + 1 })
    }
}
