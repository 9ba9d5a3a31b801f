//! One year's valuation: from the law of a loss to its requirement, capital and value.

mod loss;
mod spectrum;

use claims::{Atom, Distribution, Measure, RiskMeasure};
use qmc_core::{Estimate, Progress};

use loss::Signed;
pub(crate) use loss::{Atoms, Loss, Strata, Tail};
pub use spectrum::Spectrum;
pub(crate) use spectrum::Weight;

use crate::Error;

/// One loss Y, valued over one year by [`CostOfCapital::step`](crate::CostOfCapital::step).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    mean: f64,
    margin: f64,
    capital: f64,
    error: f64,
}

impl Step {
    /// That of a loss of mean 0.
    pub(crate) const fn new(margin: f64, capital: f64) -> Self {
        Self { mean: 0.0, margin, capital, error: 0.0 }
    }

    pub(crate) fn with_error(self, error: f64) -> Self {
        Self { error, ..self }
    }

    /// That of `factor`·Y, for a factor that is not negative.
    pub(crate) fn times(self, factor: f64) -> Self {
        let [mean, margin, capital, error] =
            [self.mean, self.margin, self.capital, self.error].map(|x| factor * x);
        Self { mean, margin, capital, error }
    }

    /// The mean over equally likely states.
    pub(crate) fn mean(steps: &[Self]) -> Self {
        Self::mean_of(steps.iter().map(|&step| (1.0 / steps.len() as f64, step)))
    }

    /// The mean over states that have these probabilities.
    pub(crate) fn mean_of(states: impl IntoIterator<Item = (f64, Self)>) -> Self {
        states.into_iter().fold(Self::new(0.0, 0.0), |sum, (probability, step)| Self {
            mean: sum.mean + probability * step.mean,
            margin: sum.margin + probability * step.margin,
            capital: sum.capital + probability * step.capital,
            error: sum.error + probability * step.error,
        })
    }

    /// The assets R that the regulator demands.
    pub fn requirement(&self) -> f64 {
        self.value() + self.capital
    }

    /// The part C of them that the investor puts up.
    pub fn capital(&self) -> f64 {
        self.capital
    }

    /// The rest, V = R − C.
    pub fn value(&self) -> f64 {
        self.mean + self.margin
    }

    /// V − E Y.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The absolute error of the value, which is 0 for a closed form.
    pub fn error(&self) -> f64 {
        self.error
    }
}

/// The terms of a [`CostOfCapital`](crate::CostOfCapital), checked for one cash flow.
pub(crate) struct Terms<'a> {
    pub(crate) rule: &'a Rule,
    /// The cost of capital of each year.
    pub(crate) rates: Vec<f64>,
    pub(crate) discounts: Vec<f64>,
    pub(crate) progress: &'a Progress,
}

/// The terms that are the same in every year.
#[derive(Debug, Clone)]
pub(crate) struct Rule {
    pub(crate) requirement: Requirement,
    pub(crate) is_limited: bool,
    pub(crate) utility: Option<Spectrum>,
}

#[derive(Debug, Clone)]
pub(crate) enum Requirement {
    ValueAtRisk(f64),
    ExpectedShortfall(f64),
    Spectral(Spectrum),
}

/// A loss with its assets, before the capital has a price.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cover {
    pub(crate) mean: f64,
    pub(crate) requirement: Estimate,
    /// What the investor's claim is worth beyond R − E Y: the right to walk away, less any dislike of risk.
    pub(crate) option: Estimate,
}

impl Cover {
    /// The step at this cost of capital.
    pub(crate) fn at(&self, rate: f64) -> Step {
        let buffer = self.requirement.value - self.mean;
        Step {
            mean: self.mean,
            margin: (rate * buffer - self.option.value) / (1.0 + rate),
            capital: (buffer + self.option.value) / (1.0 + rate),
            error: (rate * self.requirement.error + self.option.error) / (1.0 + rate),
        }
    }
}

impl Rule {
    /// Whether a step needs more than the mean and the upper tail.
    pub(crate) fn needs_whole_law(&self) -> bool {
        self.utility.is_some() || self.requirement.level().is_none()
    }

    pub(crate) fn cover(&self, loss: &impl Loss) -> Result<Cover, Error> {
        self.cover_at(self.requirement.of(loss)?, loss)
    }

    /// The same, for a requirement that is already known.
    pub(crate) fn cover_at(&self, requirement: Estimate, loss: &impl Loss) -> Result<Cover, Error> {
        let mean = loss.mean();
        let option = match &self.utility {
            None if self.is_limited => Estimate::exact(loss.stop_loss(requirement.value)),
            None => Estimate::exact(0.0),
            Some(utility) => {
                // What is left is least where the loss is greatest, so the weight runs the other way.
                let cap = if self.is_limited { requirement.value } else { f64::INFINITY };
                let paid = loss.weighted(utility.reversed(), cap)?;
                Estimate::new(mean - paid.value, paid.error)
            }
        };
        Ok(Cover { mean, requirement, option })
    }

    /// The cover of `sign`·Z, where Z has this law and the sign is ±1.
    pub(crate) fn cover_of(&self, law: &Distribution, sign: f64) -> Result<Cover, Error> {
        if !law.is_discrete() {
            return self.cover(&Signed { law, sign });
        }
        let signed = |atom: &Atom| Atom::new(sign * atom.value, atom.probability);
        self.cover(&Atoms::sorting(&mut law.atoms().iter().map(signed).collect::<Vec<_>>()))
    }

    pub(crate) fn standard_normal(&self) -> Result<Cover, Error> {
        self.cover_of(&Distribution::normal(0.0, 1.0)?, 1.0)
    }

    /// Holds just the value at risk, and bears every shortfall.
    pub(crate) fn value_at_risk(level: f64) -> Self {
        Self { requirement: Requirement::ValueAtRisk(level), is_limited: false, utility: None }
    }
}

impl Requirement {
    pub(crate) fn level(&self) -> Option<f64> {
        match *self {
            Self::ValueAtRisk(level) | Self::ExpectedShortfall(level) => Some(level),
            Self::Spectral(_) => None,
        }
    }

    pub(crate) fn of(&self, loss: &impl Loss) -> Result<Estimate, Error> {
        match self {
            Self::ValueAtRisk(level) => Ok(Estimate::exact(loss.quantile(*level))),
            Self::ExpectedShortfall(level) => {
                let quantile = loss.quantile(*level);
                Ok(Estimate::exact(quantile + loss.stop_loss(quantile) / (1.0 - level)))
            }
            Self::Spectral(spectrum) => loss.weighted(spectrum.as_given(), f64::INFINITY),
        }
    }
}

impl From<RiskMeasure> for Requirement {
    fn from(risk: RiskMeasure) -> Self {
        if risk.measure() == Measure::ExpectedShortfall {
            Self::ExpectedShortfall(risk.level())
        } else {
            Self::ValueAtRisk(risk.level())
        }
    }
}
