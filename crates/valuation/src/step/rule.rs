//! How a loss is covered: what the regulator demands, and what the investor's claim is worth.

use claims::{Atom, Distribution, Measure, RiskMeasure};
use qmc_core::{Estimate, Progress};

use super::loss::Signed;
use super::{Atoms, Loss, OneYear, Spectrum};
use crate::Error;

/// The level of the solvency capital requirement.
pub(crate) const SOLVENCY_LEVEL: f64 = 0.995;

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
    Measure(RiskMeasure),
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
    pub(crate) fn at(&self, rate: f64) -> OneYear {
        let buffer = self.requirement.value - self.mean;
        OneYear {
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

    /// Whether a weight on the quantiles grows without bound, so that a finite mean does not make the value finite.
    pub(crate) fn has_unbounded_weight(&self) -> bool {
        matches!(&self.requirement, Requirement::Spectral(spectrum) if spectrum.is_unbounded())
            || self.utility.as_ref().is_some_and(Spectrum::is_unbounded)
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

    /// Holds Solvency II's value at risk, and bears every shortfall.
    pub(crate) fn solvency() -> Self {
        let measure = RiskMeasure::value_at_risk(SOLVENCY_LEVEL).expect("the level is between 0 and 1");
        Self { requirement: Requirement::Measure(measure), is_limited: false, utility: None }
    }
}

impl Requirement {
    pub(crate) fn level(&self) -> Option<f64> {
        if let Self::Measure(risk) = self { Some(risk.level()) } else { None }
    }

    /// The level, if the requirement is a value at risk.
    pub(crate) fn quantile_level(&self) -> Option<f64> {
        self.level().filter(|_| matches!(self, Self::Measure(risk) if risk.measure() == Measure::ValueAtRisk))
    }

    pub(crate) fn of(&self, loss: &impl Loss) -> Result<Estimate, Error> {
        let level = match self {
            Self::Measure(risk) => risk.level(),
            Self::Spectral(spectrum) => return loss.weighted(spectrum.as_given(), f64::INFINITY),
        };
        let quantile = loss.quantile(level);
        let beyond = if self.quantile_level().is_some() { 0.0 } else { loss.stop_loss(quantile) };
        Ok(Estimate::exact(quantile + beyond / (1.0 - level)))
    }
}
