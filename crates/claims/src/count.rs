use qmc_core::check::{self, InvalidParameter};
use rand::{Rng, RngExt};

use crate::{Distribution, Error};

/// The greatest mean count: whole numbers far beyond it are still exact in an `f64`.
const MOST: f64 = 1e15;
/// The greatest mean of a renewal count, which is drawn one claim at a time.
const MOST_RENEWALS: f64 = 1e9;

/// The law of a number of claims N. It draws a `u64` from any [`rand::Rng`].
///
/// ```
/// let count = claims::Count::negative_binomial(20.0, 4.0)?;
/// assert_eq!((count.mean(), count.variance()), (20.0, 120.0));
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Count(pub(crate) Kind);

#[derive(Debug, Clone)]
pub(crate) enum Kind {
    Poisson { mean: f64 },
    NegativeBinomial { mean: f64, size: f64 },
    Binomial { trials: u64, probability: f64 },
    MixedPoisson { mean: f64, factor: Distribution },
    Renewal { waiting: Distribution, exposure: f64 },
}

impl Count {
    /// The Poisson count, whose variance is its mean.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the mean is from 0 to 1e15.
    pub fn poisson(mean: f64) -> Result<Self, Error> {
        Ok(Self(Kind::Poisson { mean: checked_mean(mean)? }))
    }

    /// The negative binomial count, with variance mean + mean²/size: a Poisson count with a gamma factor of that shape.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the mean is from 0 to 1e15 and the size from 1e-15 to 1e100.
    pub fn negative_binomial(mean: f64, size: f64) -> Result<Self, Error> {
        check::that(
            "size",
            check::above("size", size, 0.0)?,
            (1e-15..=1e100).contains(&size),
            "from 1e-15 to 1e100",
        )?;
        Ok(Self(Kind::NegativeBinomial { mean: checked_mean(mean)?, size }))
    }

    /// The number of claims from `trials` risks, each of which has one with this probability.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are at most 1e15 trials and the probability is from 0 to 1.
    pub fn binomial(trials: u64, probability: f64) -> Result<Self, Error> {
        let trials = check::within("trials", trials, 0, MOST as u64)?;
        Ok(Self(Kind::Binomial { trials, probability: check::within("probability", probability, 0.0, 1.0)? }))
    }

    /// A count that is Poisson with mean θ·μ, given a random factor θ: E N = μ·E θ and var N = E N + μ²·var θ.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the factor can be negative, or unless μ and E N are from 0 to 1e15.
    pub fn mixed_poisson(mean: f64, factor: Distribution) -> Result<Self, Error> {
        factor.never_negative("factor")?;
        check::that(
            "factor",
            factor.mean(),
            checked_mean(mean)? * factor.mean() <= MOST,
            "of a mean that keeps the count's below 1e15",
        )?;
        Ok(Self(Kind::MixedPoisson { mean, factor }))
    }

    /// The number of claims up to a time α, the exposure, with independent waits W: P(N ≥ k) = P(W₁ + … + Wₖ ≤ α).
    ///
    /// Draws are exact. The moments are their expansions for a large exposure, with λ = 1/E W:
    ///
    /// ```text
    /// E N ≈ λα + (λ²·var W − 1)/2        var N ≈ αλ³·var W
    /// ```
    ///
    /// These are exact for exponential waits. Otherwise the first is off by a term that dies away, unless the waits lie
    /// on a lattice, and the second by about a constant.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the waits are never negative and have a positive mean and a finite variance, and the
    /// exposure is positive and has room for at most 1e9 claims.
    pub fn renewal(waiting: Distribution, exposure: f64) -> Result<Self, Error> {
        waiting.never_negative("waiting")?;
        if !(waiting.mean() > 0.0 && waiting.variance() / waiting.mean().powi(2) <= MOST_RENEWALS) {
            let found = format_args!("one of mean {} and variance {}", waiting.mean(), waiting.variance());
            return Err(InvalidParameter::new(
                "waiting",
                "a law of positive mean and finite variance",
                found,
            )
            .into());
        }
        let fits = check::above("exposure", exposure, 0.0)? <= MOST_RENEWALS * waiting.mean();
        check::that("exposure", exposure, fits, "at most 1e9 mean waits")?;
        Ok(Self(Kind::Renewal { waiting, exposure }))
    }

    /// The mean E N. For a [`renewal`](Self::renewal) count it is an expansion.
    pub fn mean(&self) -> f64 {
        match &self.0 {
            Kind::Renewal { waiting, .. } => {
                (self.leading_mean() + 0.5 * (waiting.variance() / waiting.mean().powi(2) - 1.0)).max(0.0)
            }
            _ => self.leading_mean(),
        }
    }

    /// The variance. For a [`renewal`](Self::renewal) count it is the leading term.
    pub fn variance(&self) -> f64 {
        let count = self.leading_mean();
        match &self.0 {
            _ if count == 0.0 => 0.0,
            Kind::Poisson { .. } => count,
            Kind::NegativeBinomial { size, .. } => count + count * count / size,
            Kind::Binomial { probability, .. } => count * (1.0 - probability),
            Kind::MixedPoisson { mean, factor } => count + mean * mean * factor.variance(),
            Kind::Renewal { waiting, .. } => count * waiting.variance() / waiting.mean().powi(2),
        }
    }

    /// Whether it was made by [`poisson`](Self::poisson).
    pub fn is_poisson(&self) -> bool {
        matches!(self.0, Kind::Poisson { .. })
    }

    /// The part of the mean that grows with the exposure.
    pub(crate) fn leading_mean(&self) -> f64 {
        match &self.0 {
            Kind::Poisson { mean } | Kind::NegativeBinomial { mean, .. } => *mean,
            Kind::Binomial { trials, probability } => *trials as f64 * probability,
            Kind::MixedPoisson { mean, factor } => mean * factor.mean(),
            Kind::Renewal { waiting, exposure } => exposure / waiting.mean(),
        }
    }
}

impl rand::distr::Distribution<u64> for Count {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        match &self.0 {
            Kind::Poisson { mean } => draw_poisson(*mean, rng),
            Kind::NegativeBinomial { mean, size } => {
                let factor = rand_distr::Gamma::new(*size, 1.0 / size).map_or(1.0, |law| rng.sample(law));
                draw_poisson(mean * factor, rng)
            }
            Kind::Binomial { trials, probability } => draw_binomial(*trials, *probability, rng),
            Kind::MixedPoisson { mean, factor } => draw_poisson(mean * rng.sample(factor), rng),
            Kind::Renewal { waiting, exposure } => {
                let mut time = 0.0;
                let is_in_time = |wait: &f64| {
                    time += wait;
                    time <= *exposure
                };
                std::iter::repeat_with(|| rng.sample(waiting)).take_while(is_in_time).count() as u64
            }
        }
    }
}

fn checked_mean(mean: f64) -> Result<f64, InvalidParameter> {
    check::that("mean", mean, (0.0..=MOST).contains(&mean), "from 0 to 1e15")
}

/// A mean of 0, or one so large that the spread is lost in rounding, is its own draw.
fn draw_poisson(mean: f64, rng: &mut (impl Rng + ?Sized)) -> u64 {
    rand_distr::Poisson::new(mean).map_or(mean, |law| rng.sample(law)) as u64
}

pub(crate) fn draw_binomial(trials: u64, probability: f64, rng: &mut (impl Rng + ?Sized)) -> u64 {
    rand_distr::Binomial::new(trials, probability.clamp(0.0, 1.0)).map_or(0, |law| rng.sample(law))
}
