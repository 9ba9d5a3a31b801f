//! Binomial and negative binomial probabilities, a row at a time.

use claims::{Atom, Count};
use qmc_core::random::Stream;
use rand::RngExt;

use crate::Error;

/// The most counts in a row.
const LONGEST: usize = 1 << 22;

/// The probability that a row leaves out at each end, unless told otherwise.
pub(super) const NEGLIGIBLE: f64 = 1e-16;

#[derive(Debug, Clone, Copy)]
pub(super) enum Law {
    Binomial { trials: u64, probability: f64 },
    NegativeBinomial { size: f64, mean: f64 },
}

/// The probabilities of successive counts.
#[derive(Default)]
pub(super) struct Row {
    pub(super) first: u64,
    pub(super) probabilities: Vec<f64>,
}

impl Law {
    pub(super) fn mean(self) -> f64 {
        match self {
            Self::Binomial { trials, probability } => trials as f64 * probability,
            Self::NegativeBinomial { mean, .. } => mean,
        }
    }

    /// The greatest possible count.
    pub(super) fn most(self) -> u64 {
        match self {
            Self::Binomial { trials, .. } => trials,
            Self::NegativeBinomial { .. } => u64::MAX,
        }
    }

    pub(super) fn draw(self, stream: &mut Stream) -> Result<u64, Error> {
        Ok(stream.sample(match self {
            Self::Binomial { trials, probability } => Count::binomial(trials, probability)?,
            Self::NegativeBinomial { size, mean } => Count::negative_binomial(mean.min(1e15), size)?,
        }))
    }

    pub(super) fn row(self) -> Result<Row, Error> {
        let mut row = Row::default();
        self.fill(&mut row, NEGLIGIBLE)?;
        Ok(row)
    }

    /// Writes all counts but those in two tails of about this probability.
    ///
    /// The probability of 0 may underflow, so the row grows from the mode by the ratios of neighbours, and is then
    /// scaled to add up to 1.
    pub(super) fn fill(self, row: &mut Row, tail: f64) -> Result<(), Error> {
        match self {
            Self::Binomial { trials, probability } => {
                let trials = trials as f64;
                let mode = ((trials + 1.0) * probability).floor().min(trials);
                row.grow(mode, tail, 0.0, |count| {
                    [(trials - count) * probability, (count + 1.0) * (1.0 - probability)]
                })
            }
            Self::NegativeBinomial { size, mean } => {
                let (mode, limit) = ((mean * (1.0 - 1.0 / size)).floor().max(0.0), mean / (size + mean));
                row.grow(mode, tail, limit, |count| [(size + count) * limit, count + 1.0])
            }
        }
    }
}

impl Row {
    /// `ratio(k)` is P(k + 1)/P(k) as a numerator and a denominator, and tends to `limit`.
    fn grow(
        &mut self,
        mode: f64,
        tail: f64,
        limit: f64,
        ratio: impl Fn(f64) -> [f64; 2],
    ) -> Result<(), Error> {
        let (weights, mut total) = (&mut self.probabilities, 1.0);
        // Adds a weight unless all from it on, which fall at least as fast as by `decay`, are negligible.
        let mut push = |weights: &mut Vec<f64>, weight: f64, decay: f64| {
            let matters = weight > tail * total * (1.0 - decay) && weights.len() < LONGEST;
            if matters {
                weights.push(weight);
                total += weight;
            }
            matters
        };
        weights.clear();
        let (mut count, mut weight) = (mode, 1.0);
        while count > 0.0 {
            let [above, below] = ratio(count - 1.0);
            weight *= below / above;
            if !push(weights, weight, below / above) {
                break;
            }
            count -= 1.0;
        }
        self.first = count as u64;
        weights.reverse();
        weights.push(1.0);
        (count, weight) = (mode, 1.0);
        loop {
            let [above, below] = ratio(count);
            weight *= above / below;
            if !push(weights, weight, (above / below).max(limit)) {
                break;
            }
            count += 1.0;
        }
        if weights.len() >= LONGEST {
            return Err(Error::TooLarge {
                what: "the law of a count",
                limit: "2^22 values; use the formula",
            });
        }
        let scale = 1.0 / total;
        weights.iter_mut().for_each(|weight| *weight *= scale);
        Ok(())
    }

    /// Each count with its probability.
    pub(super) fn counts(&self) -> impl Iterator<Item = (u64, f64)> {
        (self.first..).zip(self.probabilities.iter().copied())
    }

    pub(super) fn atoms(&self, value: impl Fn(u64) -> f64) -> Vec<Atom> {
        self.counts().map(|(count, probability)| Atom::new(value(count), probability)).collect()
    }
}
