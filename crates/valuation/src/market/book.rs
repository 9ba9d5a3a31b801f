//! The capital that a hedged liability needs in each year.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayRef1, s};
use qmc_core::normal;

use crate::Error;
use crate::models::{Factor, length};
use crate::step::Terms;

/// The liability and the assets, each as what every shock adds to its discounted total.
pub(super) struct Book<'a> {
    /// The shocks of each year.
    pub(super) shocks: &'a [Range<usize>],
    pub(super) liability: Array1<f64>,
    /// A column for each asset.
    pub(super) assets: Array2<f64>,
    /// The unit of each asset: the sum of its payments' standard deviations, or 1 if they are certain. A total that is
    /// tiny beside it is a rounding error.
    pub(super) units: Array1<f64>,
    /// The mean of each shock under Q.
    pub(super) prices: Array1<f64>,
    /// That of a standard normal loss.
    requirement: f64,
    is_limited: bool,
}

/// One year of a residual.
pub(super) struct Year {
    pub(super) capital: f64,
    pub(super) option: f64,
    /// The capital's derivatives: by μ, and by σ over σ. At the kink σ = 0 they give a subgradient.
    pub(super) by_drift: f64,
    pub(super) by_error: f64,
}

impl<'a> Book<'a> {
    /// `assets` has the variables that each asset pays.
    pub(super) fn new(
        factor: &'a Factor,
        assets: &[Vec<usize>],
        prices: Array1<f64>,
        terms: &Terms<'_>,
    ) -> Result<Self, Error> {
        let discounts = &terms.discounts;
        let mut totals = Array2::zeros((prices.len(), assets.len()));
        for (mut column, rows) in totals.columns_mut().into_iter().zip(assets) {
            column.assign(&factor.total(rows.iter().copied(), discounts));
        }
        let deviation = |&row: &usize| discounts[factor.year(row)] * length(factor.row(row));
        let units = assets.iter().map(|rows| rows.iter().map(deviation).sum::<f64>());
        Ok(Self {
            shocks: factor.shocks(),
            liability: factor.total(0..discounts.len(), discounts),
            assets: totals,
            units: units.map(|unit| if unit > 0.0 { unit } else { 1.0 }).collect(),
            prices,
            requirement: terms.rule.standard_normal()?.requirement.value,
            is_limited: terms.rule.is_limited,
        })
    }

    pub(super) fn residual(&self, weights: &Array1<f64>) -> Array1<f64> {
        &self.liability - self.assets.dot(weights)
    }

    pub(super) fn year(&self, residual: &ArrayRef1<f64>, time: usize) -> Year {
        let shocks = s![self.shocks[time].clone()];
        let (error, drift) =
            (length(residual.slice(shocks)), residual.slice(shocks).dot(&self.prices.slice(shocks)));
        if error == 0.0 {
            let by_drift = if self.is_limited { 0.0 } else { -1.0 };
            return Year { capital: 0.0, option: 0.0, by_drift, by_error: 0.0 };
        }
        let buffer = self.requirement - drift / error;
        if !self.is_limited {
            return Year {
                capital: error * buffer,
                option: 0.0,
                by_drift: -1.0,
                by_error: self.requirement / error,
            };
        }
        Year {
            capital: error * normal::stop_loss(-buffer),
            option: error * normal::stop_loss(buffer),
            by_drift: -normal::cdf(buffer),
            by_error: (self.requirement * normal::cdf(buffer) + normal::density(buffer)) / error,
        }
    }
}
