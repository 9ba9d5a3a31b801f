//! What is still to be paid, by origin and by future year.

use super::projection::{Outlook, Variance};
use crate::Error;

/// What is still to be paid for one origin, or for all.
#[derive(Debug, Clone, Copy)]
pub struct Reserve {
    pub(super) latest: f64,
    pub(super) ultimate: f64,
    pub(super) variance: Option<Variance>,
}

impl Reserve {
    /// The last known cumulative amount.
    pub fn latest(&self) -> f64 {
        self.latest
    }

    /// The expected cumulative amount when all is paid.
    pub fn ultimate(&self) -> f64 {
        self.ultimate
    }

    /// The ultimate less the latest amount.
    pub fn reserve(&self) -> f64 {
        self.ultimate - self.latest
    }

    /// Mack's standard error of prediction: the root of the summed squares of the process and parameter errors.
    pub fn se(&self) -> Option<f64> {
        self.variance.map(|variance| (variance.process + variance.parameter).sqrt())
    }

    /// The error from the randomness of future claims, were the factors known.
    pub fn process_se(&self) -> Option<f64> {
        self.variance.map(|variance| variance.process.sqrt())
    }

    /// The error from estimating the factors.
    pub fn parameter_se(&self) -> Option<f64> {
        self.variance.map(|variance| variance.parameter.sqrt())
    }

    /// The standard error of the change in the estimated ultimate over the next twelve months.
    pub fn one_year_se(&self) -> Option<f64> {
        self.variance.map(|variance| root(variance.first_year))
    }

    pub(super) fn is_finite(&self) -> bool {
        self.reserve().is_finite() && self.se().is_none_or(f64::is_finite)
    }
}

/// Expected payments and errors for each year after the valuation date, up to the last step of any origin.
#[derive(Debug, Clone, PartialEq)]
pub struct RunOff {
    payments: Vec<f64>,
    errors: Option<Vec<f64>>,
}

impl RunOff {
    pub(super) fn new(outlook: Outlook, has_errors: bool) -> Result<Self, Error> {
        let Outlook { payments, yearly_variances, .. } = outlook;
        let errors = has_errors.then(|| yearly_variances.iter().copied().map(root).collect());
        let run_off = Self { payments, errors };
        (run_off.total().is_finite() && all_finite(&yearly_variances))
            .then_some(run_off)
            .ok_or(Error::Overflow)
    }

    /// The expected payment in each year.
    pub fn payments(&self) -> &[f64] {
        &self.payments
    }

    /// The standard error of each year's change in the estimate of all payments, past and future.
    pub fn errors(&self) -> Option<&[f64]> {
        self.errors.as_deref()
    }

    /// The sum of the payments: the reserve or, if they are discounted, its present value.
    pub fn total(&self) -> f64 {
        self.payments.iter().fold(0.0, |sum, payment| sum + payment)
    }
}

/// The root of a variance that rounding may have left just below 0.
fn root(variance: f64) -> f64 {
    variance.max(0.0).sqrt()
}

pub(super) fn all_finite<'a>(values: impl IntoIterator<Item = &'a f64>) -> bool {
    values.into_iter().all(|value| value.is_finite())
}
