//! The closed form, for Gaussian cash flows and for those that one stands in for.

use claims::Distribution;
use qmc_core::{Estimate, normal};

use super::{Factor, forecasts, length};
use crate::cash_flow::Model;
use crate::lsm::Independent;
use crate::step::{SOLVENCY_LEVEL, Terms};
use crate::{Error, Lsm, Method, Regulatory, Valuation, Warning};

/// Expected payments and yearly errors in today's money.
pub(crate) struct Normal<'a> {
    payments: Vec<f64>,
    errors: Vec<f64>,
    /// The joint law of the payments, which only a simulation needs.
    factor: Option<&'a Factor>,
}

impl<'a> Normal<'a> {
    pub(crate) fn new(payments: Vec<f64>, errors: Vec<f64>) -> Self {
        Self { payments, errors, factor: None }
    }

    pub(super) fn with_factor(self, factor: &'a Factor) -> Self {
        Self { factor: Some(factor), ..self }
    }

    /// Its value as the large-exposure limit of another cash flow's.
    pub(crate) fn stand_in(self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let mut valuation = self.formula(terms)?;
        valuation.warnings.push(Warning::NormalApproximation);
        valuation.stand_in = Some(self.errors);
        Ok(valuation)
    }
}

impl Model for Normal<'_> {
    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.formula(terms)
    }

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let unit = terms.rule.standard_normal()?;
        let steps: Vec<_> =
            self.errors.iter().zip(&terms.rates).map(|(&error, &rate)| unit.at(rate).times(error)).collect();
        Ok(Valuation::new(Method::Formula, &self.payments, &steps))
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        if let Some(factor) = self.factor {
            return forecasts::simulate(factor, &self.payments, terms, lsm);
        }
        let years = Independent(vec![(Distribution::normal(0.0, 1.0)?, 0.0); self.errors.len()]);
        years.simulate(&self.errors, &self.payments, terms, lsm)
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        Ok(Estimate::exact(self.errors.first().map_or(0.0, |error| error * normal::quantile(SOLVENCY_LEVEL))))
    }

    fn total_at_most(&self, amounts: &[f64], _: &Regulatory) -> Result<Vec<Estimate>, Error> {
        let (mean, deviation) = (self.payments.iter().sum::<f64>(), length(&self.errors));
        let level = |&amount: &f64| {
            if deviation == 0.0 {
                f64::from(amount >= mean)
            } else {
                normal::cdf((amount - mean) / deviation)
            }
        };
        Ok(amounts.iter().map(level).map(Estimate::exact).collect())
    }
}
