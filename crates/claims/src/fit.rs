//! Maximum-likelihood fits of the built-in families.

use std::f64::consts::TAU;

use qmc_core::check::{self, InvalidParameter};
use qmc_core::roots;

use crate::{Distribution, Error};

/// Fits a [`Family`] to independent observations by maximum likelihood.
///
/// The observations must be complete: claims that were cut off by a deductible or a limit bias every estimate.
///
/// ```
/// use claims::{Family, Fitting};
///
/// let amounts = [0.2, 0.5, 0.9, 1.3, 2.1, 3.4, 6.0, 11.5, 27.0, 80.0];
/// let gamma = Fitting::new(Family::Gamma).fit(amounts)?;
/// let pareto = Fitting::new(Family::Pareto).fit(amounts)?;
/// assert!(pareto.aic() < gamma.aic() && pareto.distribution().mean().is_infinite());
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fitting {
    family: Family,
}

/// A family that [`Fitting`] can fit, with its likelihood equations. The observations are y, and ⟨ ⟩ is their mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// The mean is ⟨y⟩.
    Exponential,
    /// The shape k solves ln k − digamma(k) = ln⟨y⟩ − ⟨ln y⟩, and the scale is ⟨y⟩/k.
    Gamma,
    /// The shape k solves ⟨yᵏ·ln y⟩/⟨yᵏ⟩ − 1/k = ⟨ln y⟩, and the scale is ⟨yᵏ⟩^(1/k).
    Weibull,
    /// The mean and standard deviation of ln y, with divisor n.
    Lognormal,
    /// At the scale s the shape is k = 1/⟨ln(1 + y/s)⟩, and s solves (k + 1)·⟨y/(y + s)⟩ = 1. Data with a tail no
    /// heavier than the exponential's have no solution.
    Pareto,
    /// The minimum is the least y, and the shape 1/⟨ln(y/min)⟩.
    SinglePareto,
    /// The mean and standard deviation of y, with divisor n.
    Normal,
}

/// A distribution fitted by [`Fitting`].
#[derive(Debug, Clone)]
pub struct Fit {
    distribution: Distribution,
    parameters: Vec<(&'static str, f64)>,
    log_likelihood: f64,
}

impl Fit {
    /// The fitted law.
    pub fn distribution(&self) -> &Distribution {
        &self.distribution
    }

    /// The estimates, with the names and in the order of the arguments of the family's constructor.
    pub fn parameters(&self) -> &[(&'static str, f64)] {
        &self.parameters
    }

    /// The sum of the logarithms of the density at the observations.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Akaike's criterion, 2·(parameters − log-likelihood). Among fits to the same data, less is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters.len() as f64 - self.log_likelihood)
    }
}

impl Fitting {
    /// Will fit this family.
    pub fn new(family: Family) -> Self {
        Self { family }
    }

    /// Fits the family.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the values are finite, in the family's support and, for two parameters, not all
    /// equal; if a Pareto likelihood has no maximum; or if an estimate is out of the family's range.
    pub fn fit(&self, values: impl AsRef<[f64]>) -> Result<Fit, Error> {
        self.family.fit(Data(values.as_ref()))
    }
}

impl Family {
    fn fit(self, data: Data<'_>) -> Result<Fit, Error> {
        self.check(data.0)?;
        let (mean, mean_log) = (data.mean(|y| y), data.mean(f64::ln));
        let shaped = |shape, scale| vec![("shape", shape), ("scale", scale)];
        // Each last term is the mean log-density, simplified by the likelihood equations.
        let (distribution, parameters, mean_log_density) = match self {
            Self::Exponential => (Distribution::exponential(mean), vec![("mean", mean)], -mean.ln() - 1.0),
            Self::Gamma => {
                let gap = data.mean(|y| y / mean - 1.0 - (y / mean).ln());
                // ln k − digamma(k) lies between 1/(2k) and 1/k.
                check::that("values", gap, gap > 1e-9, "spread out: ln⟨y⟩ − ⟨ln y⟩ must be above 1e-9")?;
                let shape = roots::find(|k| log_less_digamma(k) - gap, 0.49 / gap, 1.0 / gap)?.value;
                let log_density = shape * (shape.ln() - gap - 1.0) - libm::lgamma(shape) - mean_log;
                (Distribution::gamma(shape, mean / shape), shaped(shape, mean / shape), log_density)
            }
            Self::Weibull => {
                let (shape, scale) = data.weibull(mean_log)?;
                let log_density = shape.ln() + shape * (mean_log - scale.ln()) - mean_log - 1.0;
                (Distribution::weibull(shape, scale), shaped(shape, scale), log_density)
            }
            Self::Lognormal => {
                let sigma = data.mean(|y| (y.ln() - mean_log).powi(2)).sqrt();
                let log_density = -sigma.ln() - 0.5 * (TAU.ln() + 1.0) - mean_log;
                (
                    Distribution::lognormal(mean_log, sigma),
                    vec![("mu", mean_log), ("sigma", sigma)],
                    log_density,
                )
            }
            Self::Pareto => {
                let scale = data.pareto_scale(mean)?;
                let shape = data.pareto_shape(scale);
                (Distribution::pareto(shape, scale), shaped(shape, scale), pareto_log_density(shape, scale))
            }
            Self::SinglePareto => {
                let min = data.least();
                let shape = 1.0 / data.mean(|y| (y / min).ln());
                (
                    Distribution::single_pareto(shape, min),
                    vec![("shape", shape), ("min", min)],
                    pareto_log_density(shape, min),
                )
            }
            Self::Normal => {
                let sd = data.mean(|y| (y - mean).powi(2)).sqrt();
                (
                    Distribution::normal(mean, sd),
                    vec![("mean", mean), ("sd", sd)],
                    -sd.ln() - 0.5 * (TAU.ln() + 1.0),
                )
            }
        };
        Ok(Fit {
            distribution: distribution?,
            parameters,
            log_likelihood: data.0.len() as f64 * mean_log_density,
        })
    }

    fn check(self, values: &[f64]) -> Result<(), InvalidParameter> {
        for &value in values {
            match self {
                Self::Normal => check::finite("values", value),
                Self::Exponential => check::at_least("values", value, 0.0),
                _ => check::above("values", value, 0.0),
            }?;
            check::that("values", value, value.abs() <= 1e100, "of a size up to 1e100")?;
        }
        match values {
            [] => Err(InvalidParameter::new("values", "a list of at least one", "empty")),
            [first, rest @ ..] if self != Self::Exponential && rest.iter().all(|value| value == first) => {
                Err(InvalidParameter::new(
                    "values",
                    "a list with two different values",
                    format_args!("all {first}"),
                ))
            }
            _ => Ok(()),
        }
    }
}

struct Data<'a>(&'a [f64]);

impl Data<'_> {
    fn mean(&self, term: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().map(|&y| term(y)).sum::<f64>() / self.0.len() as f64
    }

    fn least(&self) -> f64 {
        self.0.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The shape and scale. Powers are taken of y over the greatest y, so that none overflows.
    fn weibull(&self, mean_log: f64) -> Result<(f64, f64), Error> {
        let top = self.0.iter().copied().fold(0.0, f64::max);
        let logs: Vec<f64> = self.0.iter().map(|y| y.ln() - top.ln()).collect();
        let (logs, spread) = (Data(&logs), top.ln() - mean_log);
        check::that("values", spread, spread > 1e-9, "spread out: max ln y − ⟨ln y⟩ must be above 1e-9")?;
        let mean_power = |k: f64| logs.mean(|log| (k * log).exp());
        let equation = |k: f64| logs.mean(|log| (k * log).exp() * log) / mean_power(k) - 1.0 / k + spread;
        let shape = roots::find(equation, 0.5 / spread, (self.0.len() as f64 + 2.0) / spread)?.value;
        Ok((shape, top * mean_power(shape).powf(1.0 / shape)))
    }

    fn pareto_shape(&self, scale: f64) -> f64 {
        1.0 / self.mean(|y| (y / scale).ln_1p())
    }

    /// The likelihood can have several peaks, so every fall of its slope through 0 is tried. The best must beat the
    /// exponential law, which is the limit of large scales.
    fn pareto_scale(&self, mean: f64) -> Result<f64, Error> {
        let slope = |scale: f64| (self.pareto_shape(scale) + 1.0) * self.mean(|y| y / (y + scale)) - 1.0;
        let (mut best, mut to_beat) = (None, -mean.ln() - 1.0);
        let (mut scale, mut is_rising) = ((1e-3 * self.least()).max(1e-100), true);
        while scale < 1e5 * mean {
            let still_rises = slope(2.0 * scale) > 0.0;
            if is_rising && !still_rises {
                let peak = roots::find(slope, scale, 2.0 * scale)?.value;
                let log_density = pareto_log_density(self.pareto_shape(peak), peak);
                if log_density > to_beat {
                    (best, to_beat) = (Some(peak), log_density);
                }
            }
            (scale, is_rising) = (2.0 * scale, still_rises);
        }
        let requirement = "heavier in the tail than an exponential law for a Pareto law to fit";
        Ok(best.ok_or_else(|| {
            InvalidParameter::new("values", requirement, "not; fit an exponential or gamma law")
        })?)
    }
}

fn pareto_log_density(shape: f64, scale: f64) -> f64 {
    (shape / scale).ln() - 1.0 - 1.0 / shape
}

/// ln k − digamma(k), by the recurrence up to 20 and the asymptotic series there, without cancellation.
fn log_less_digamma(k: f64) -> f64 {
    if k < 20.0 {
        return log_less_digamma(k + 1.0) + 1.0 / k - (1.0 / k).ln_1p();
    }
    let series = [1.0 / 132.0, -1.0 / 240.0, 1.0 / 252.0, -1.0 / 120.0, 1.0 / 12.0];
    0.5 / k + series.iter().fold(0.0, |sum, term| (sum + term) / (k * k))
}
